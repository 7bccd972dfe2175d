minlp::minlp! {
    model UnknownNames {
        param price: f64;
        var lots: f64;
        var x[i in 0..3]: f64;
        minimize prise * lots;
        subject to {
            variable: lot <= 1;
            index: x[j] <= 1;
            function: sqr(lots) <= 1;
        }
    }
}

fn main() {}
