minlp::minlp! {
    model Vectors {
        param a: Vec<Vec<f64>>;
        var t: f64;
        var x[i in 0..3]: f64;
        var y[i in 0..3]: f64;
        minimize a * x;
        subject to {
            product: x * y <= 1;
            one_number: x <= 100 * y[0];
            one_argument: dot(a * x) <= 1;
            two_arguments: norm(x - y, 2) <= 1;
            one_row: (a * x)[0] <= 1;
            method: x.norm() <= 1;
        }
    }
}

fn main() {}
