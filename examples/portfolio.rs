//! A portfolio of whole lots in a few assets, with the least variance.

use minlp::nalgebra::DMatrix;
use minlp::{SolveError, minlp};

minlp! {
    /// The least risky way to invest in whole lots.
    pub model Portfolio {
        param price: Vec<f64>;
        param risk: DMatrix<f64>;
        param max_assets: usize = 3;
        let n = price.len();

        var lots[i in 0..n]: u32 in 0..=50;
        var held[i in 0..n]: bool;
        var cash: f64 in 0.0..=200.0, start 100.0;

        expr value[i in 0..n] = price[i] * lots[i];

        minimize sum(risk[(i, j)] * value[i] * value[j] for i in 0..n, j in 0..n);

        subject to {
            budget: sum(value[i] for i in 0..n) + cash == 10_000;
            link[i in 0..n]: lots[i] <= 50 * held[i];
            few: sum(held[i] for i in 0..n) <= max_assets;
        }
    }
}

pub fn model() -> Portfolio {
    let price = vec![120.0, 85.0, 240.0, 150.0, 310.0];
    let covariance = [
        [0.040, 0.006, 0.010, 0.002, 0.012],
        [0.006, 0.025, 0.004, 0.003, 0.005],
        [0.010, 0.004, 0.060, -0.008, 0.015],
        [0.002, 0.003, -0.008, 0.030, 0.001],
        [0.012, 0.005, 0.015, 0.001, 0.090],
    ];
    Portfolio::new(price, DMatrix::from_fn(5, 5, |i, j| covariance[i][j]))
}

fn main() -> Result<(), SolveError> {
    let plan = model().solve()?;
    println!("{plan}");
    for (asset, lots) in plan.lots.iter().filter(|(asset, _)| plan.held[*asset]) {
        println!("buy {lots} lots of asset {asset}");
    }
    Ok(())
}
