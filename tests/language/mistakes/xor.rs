#![deny(deprecated)]

fn both<D: minlp::Real>(x: D) -> [D; 2] {
    [x, x]
}

minlp::minlp! {
    model Mistaken {
        param n: usize = 10^6;
        param table: Vec<f64> = vec![0.0; 2^n];
        param fixed: [u8; 2^3];
        let top = 3 * 2u32^(n as u32 + 1);
        let tiny = 10^-3;
        var x[i in 0..n - 2^table.len() if i > 1 && 3^i > 4]: f64 in 0..=table[2^i];
        minimize x[2^n] + sum(x[j] for j in 0..2^3^2) + if 2^n > 5 { 1 } else { 0 };
        subject to {
            cast: both(x[0])[2^3] <= (2^n) as u32;
        }
    }

    model Meant {
        param a: usize = 0xff ^ 3;
        param b: usize = 0b10 ^ a ^ 2 ^ a;
        param pair: (u8, u8, usize) = (0, 0, 5 ^ 0x3);
        #[cfg(any())]
        param absent: usize = 2^3;
        let mixed = (a ^ b, a ^ 2, 1 ^ a, pair.2 ^ a, a >> 3 ^ a, a & 15 ^ b);
        var x[i in 0..a ^ b]: f64 in 0..=10^6, start 2^i;
        minimize 2^x[0] + 10^3;
    }
}

fn main() {}
