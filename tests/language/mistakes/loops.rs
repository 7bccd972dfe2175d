minlp::minlp! {
    model Loops {
        var k: usize in 0..3;
        var x[i in 0..3]: f64;
        for i in 0..3 { x[i] <= 1 };
        subject to {
            for i in 0..3 x[i] <= 1;
            for 0..3 { x[0] <= 1 }
            for i in 0..k { x[i] <= 1 }
            for i in 0..3 { cap: x[i] <= 1 }
            for i in 0..3 { cap: x[i] >= 0 }
            for i in x { x[i] <= 1 }
            for i in 0..3 {
                let (low, high) = (x[i], 1);
                max(x, 0) <= 1;
            }
        }
    }
}

fn main() {}
