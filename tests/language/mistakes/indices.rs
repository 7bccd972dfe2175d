minlp::minlp! {
    model Indices {
        param cost: Vec<f64>;
        var count: usize in 0..3;
        var x[i in 0..3]: f64;
        var grid[i in 0..3, j in 0..3]: f64;
        var in_range: f64 in 0.0..=count;
        var in_start: f64, start count;
        let in_let = count + 1;
        subject to {
            too_few: grid[0] <= 1;
            too_many: x[0, 1] <= 1;
            nested: grid[0][1] <= 1;
            missing: max(x, 0) <= 1;
            scalar: count[0] <= 1;
            in_set: sum(x[i] for i in 0..count) <= 1;
            in_filter[i in 0..3 if x[i] > 0.0]: x[i] <= 1;
            in_subscript: x[in_start] <= 1;
            in_data: cost[in_start as usize] <= 1;
        }
    }
}

fn main() {}
