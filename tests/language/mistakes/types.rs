fn plain(x: f64) -> f64 {
    x
}

minlp::minlp! {
    model Types {
        param prices: Vec<f64>;
        param cities: Vec<String>;
        param count: usize;
        var text: String;
        var x: f64;
        var untyped[price in &prices]: f64;
        var typed[city: String in &cities]: f64;
        var not_a_range: f64 in count;
        subject to {
            not_a_number: prices * x <= 1;
            wrong_key: typed[count] <= 1;
            not_a_set[i in count]: x <= 1;
            not_generic: plain(x) <= 1;
            not_a_matrix: prices * typed <= 1;
            forgotten[i in 0..count]: typed <= prices[i];
            not_a_bool: count;
        }
    }
}

fn main() {}
