minlp::minlp! {
    model Comparisons {
        var x: i32;
        var y: i32;
        minimize x <= y;
        subject to {
            less: x < y;
            greater: x > y;
            unequal: x != y;
            assigned: x = y;
            reversed: x =< y;
            none: x + y;
            both_ways: 0 <= x >= y;
            joined: x <= 1 && y <= 1;
        }
        x + y <= 3;
    }
}

fn main() {
    let plan = Comparisons.solve().unwrap();
    println!("{plan} {}", plan.x);
}
