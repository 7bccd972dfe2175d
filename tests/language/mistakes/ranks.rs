minlp::minlp! {
    model NoFirst {
        var x: f64;
        then minimize x;
    }

    model Misspelt {
        var x: f64;
        minimize x;
        then x;
        then maximize x then minimize x;
    }

    model Named {
        var x: f64;
        subject to { budget: x <= 1; }
    }
}

fn main() {
    let plan = Named.solve().unwrap();
    println!("{}", plan.constraints().budgett.slack());
}
