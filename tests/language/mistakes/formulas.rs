minlp::minlp! {
    model Formulas {
        var x: f64;
        var y[i in 0..3]: f64;
        expr a = x ** 2;
        expr b = 2x;
        expr c = 2(x + 1);
        expr d = x % 2;
        expr e = sqrt(x, 2);
        expr f = x.trunc();
        expr g = sum(x, x);
        expr h = (y[i] for i in 0..3);
        expr j = y.iter().sum();
        expr k = if true { x };
        expr l = sum(y[i] for 0..3);
        expr m = x +;
        expr n = (0..3).map(|i| y[i]).sum::<f64>();
        expr o = x == 1;
        minimize a + b + c + d + e + f + g + h + j + k + l + m;
    }
}

fn main() {}
