minlp::minlp! {
    model Comparisons {
        var x: f64;
        var y: f64;
        minimize x <= y;
        subject to {
            less: x < y;
            greater: x > y;
            unequal: x != y;
            assigned: x = y;
            reversed: x =< y;
            none: x + y;
            both_ways: 0 <= x >= y;
            half_open: 0 <= x < y;
            joined: x <= 1 && y <= 1;
        }
        x + y <= 3;
    }
}

fn main() {
    let plan = Comparisons.solve().unwrap();
    println!("{plan} {}", plan.x);
}
