//! Kocis and Grossmann's small model whose equalities are not convex.

use minlp::{SolveError, minlp};

minlp! {
    pub model NonconvexEqualities {
        var u: f64 in 0.0..=10.0;
        var v: f64 in 0.0..=10.0;
        var a: bool;
        var b: bool;
        var c: bool;

        minimize 2 * u + 3 * v + 1.5 * a + 2 * b - 0.5 * c;

        subject to {
            u^2 + a == 1.25;
            v^1.5 + 1.5 * b == 3;
            u + a <= 1.6;
            1.333 * v + b <= 3;
            c <= a + b;
        }
    }
}

pub fn model() -> NonconvexEqualities {
    NonconvexEqualities
}

fn main() -> Result<(), SolveError> {
    println!("{}", model().solve()?);
    Ok(())
}
