//! Duran and Grossmann's process synthesis: which of three units to build, and the flows through them.

use minlp::{SolveError, minlp};

minlp! {
    pub model ProcessSynthesis {
        param fixed_cost: [f64; 3] = [5.0, 6.0, 8.0];

        var feed: f64 in 0.0..=2.0;
        var first_feed: f64 in 0.0..=2.0;
        var product: f64 in 0.0..=1.0;
        var built[unit in 0..3]: bool;

        expr first_yield = ln(first_feed + 1);
        expr second_yield = ln(feed - first_feed + 1);

        minimize sum(fixed_cost[unit] * built[unit] for unit in 0..3)
            + 10 * feed - 7 * product - 18 * first_yield - 19.2 * second_yield + 10;

        subject to {
            supply: 0.8 * first_yield + 0.96 * second_yield >= 0.8 * product;
            purchase: first_yield + 1.2 * second_yield - product - 2 * built[2] >= -2;
            split: first_feed <= feed;
            first_unit: first_feed <= 2 * built[0];
            second_unit: feed - first_feed <= 2 * built[1];
            one_route: built[0] + built[1] <= 1;
        }
    }
}

pub fn model() -> ProcessSynthesis {
    ProcessSynthesis::default()
}

fn main() -> Result<(), SolveError> {
    println!("{}", model().solve()?);
    Ok(())
}
