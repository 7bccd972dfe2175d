//! Sandgren's gear train: the teeth of four gears whose ratio is nearest to a target.

use minlp::{Options, SolveError, minlp};

minlp! {
    pub model GearTrain {
        param reduction: f64 = 6.931;

        var driving[gear in 0..2]: u32 in 12..=60;
        var driven[gear in 0..2]: u32 in 12..=60;

        minimize (1 / reduction - driving[0] * driving[1] / (driven[0] * driven[1]))^2;
    }
}

pub fn model() -> GearTrain {
    GearTrain::default()
}

fn main() -> Result<(), SolveError> {
    // Many trains are within the default absolute gap of the best one.
    println!("{}", model().solve_with(&Options::default().absolute_gap(0.0))?);
    Ok(())
}
