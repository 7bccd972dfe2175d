//! Kocis and Grossmann's batch plant: how many vessels each stage needs, and of what size.

use minlp::{SolveError, minlp};

minlp! {
    pub model BatchPlant<const PRODUCTS: usize, const STAGES: usize> {
        param cost: [f64; STAGES];
        param demand: [f64; PRODUCTS];
        /// The volume that a unit of each product takes at each stage.
        param size: [[f64; STAGES]; PRODUCTS];
        param hours: [[f64; STAGES]; PRODUCTS];
        param horizon: f64;

        var vessels[j in 0..STAGES]: u32 in 1..=3;
        var volume[j in 0..STAGES]: f64 in 250.0..=2500.0;
        var batch[i in 0..PRODUCTS]: f64 in 1.0..=2500.0;
        var cycle[i in 0..PRODUCTS]: f64 in 1.0..=20.0;

        minimize sum(cost[j] * vessels[j] * volume[j]^0.6 for j in 0..STAGES);

        subject to {
            fits[i in 0..PRODUCTS, j in 0..STAGES]: volume[j] >= size[i][j] * batch[i];
            keeps_up[i in 0..PRODUCTS, j in 0..STAGES]: vessels[j] * cycle[i] >= hours[i][j];
            in_time: sum(demand[i] * cycle[i] / batch[i] for i in 0..PRODUCTS) <= horizon;
        }
    }
}

pub fn model() -> BatchPlant<2, 3> {
    BatchPlant {
        cost: [250.0, 500.0, 340.0],
        demand: [200_000.0, 150_000.0],
        size: [[2.0, 3.0, 4.0], [4.0, 6.0, 3.0]],
        hours: [[8.0, 20.0, 4.0], [10.0, 12.0, 3.0]],
        horizon: 6000.0,
    }
}

fn main() -> Result<(), SolveError> {
    println!("{}", model().solve()?);
    Ok(())
}
