//! The gap on trim-loss models, with and without trying the integer factors in bits: `cargo bench --bench trim_loss`.

use std::time::Duration;

use minlp::{Options, Part, SolveError, minlp};

minlp! {
    model TrimLoss {
        param width: Vec<u32>;
        param demand: Vec<u32>;
        let n = width.len();

        var used[pattern in 0..n]: bool;
        var rolls[pattern in 0..n]: u32 in 0..=15;
        var pieces[order in 0..n, pattern in 0..n]: u32 in 0..=5;

        minimize sum(0.1 * (j + 1) * used[j] + rolls[j] for j in 0..n);

        subject to {
            fits[j in 0..n]: 1750 <= sum(width[i] * pieces[i, j] for i in 0..n) <= 2000;
            knives[j in 0..n]: sum(pieces[i, j] for i in 0..n) <= 5;
            cut[j in 0..n]: used[j] <= rolls[j];
            set_up[j in 0..n]: rolls[j] <= 15 * used[j];
            orders[i in 0..n]: sum(rolls[j] * pieces[i, j] for j in 0..n) >= demand[i];
        }
    }
}

fn main() -> Result<(), SolveError> {
    const MODELS: u32 = 5;
    let with_bits = Options::default().time_limit(Duration::from_secs(1));
    let without = with_bits.clone().disable(Part::BinaryExpansion);
    let mut random = fastrand::Rng::with_seed(1);
    println!("| Orders | Mean gap without bits | With bits |\n|---|--:|--:|");
    for orders in [5, 6, 7] {
        let mut gaps = [0.0; 2];
        for _ in 0..MODELS {
            let model = TrimLoss {
                width: (0..orders).map(|_| 5 * random.u32(56..124)).collect(),
                demand: (0..orders).map(|_| random.u32(6..=18)).collect(),
            };
            for (gap, options) in gaps.iter_mut().zip([&without, &with_bits]) {
                *gap += 100.0 * model.solve_with(options)?.gap().unwrap_or(1.0) / f64::from(MODELS);
            }
        }
        println!("| {orders} | {:.1}% | {:.1}% |", gaps[0], gaps[1]);
    }
    Ok(())
}
