minlp::minlp! {
    model Declarations {
        param untyped_price;
        param price: f64;
        var untyped in 0..5;
        var narrow: f32;
        var x: f64;
        var x: bool;
        var bounded: f64 >= 0;
        var started: f64 in 0.0..=1.0 start 0.5;
        expr early = 2 * late;
        var late: f64;
        var yield: f64;
        minimize x;
        maximize late;
        minimise x;
        subject to {
            cap: x <= price;
            cap: untyped + narrow + bounded + started + early <= 2;
        }
    }
}

fn main() {
    let plan = Declarations { price: 1.0 }.solve().unwrap();
    println!("{}", plan.bounded + plan.early + plan.late);
}
