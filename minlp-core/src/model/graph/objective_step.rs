//! The values that an objective of whole columns can take.

use super::Graph;

/// Weights are often whole in thirds, sixteenths or ten-thousandths, all of which divide this.
const DENOMINATOR: f64 = 90_000.0;
/// A larger multiple of its reciprocal is whole for lack of digits.
const LARGEST_NUMERATOR: f64 = 1e13;

/// The objective, signed to be minimised, is `origin` plus a whole multiple of `size`.
#[derive(Clone, Copy, Debug)]
pub struct ObjectiveStep {
    pub origin: f64,
    pub size: f64,
}

impl Graph {
    pub fn objective_step(&self) -> Option<ObjectiveStep> {
        let mut divisor = 0_u64;
        for &(column, weight) in self.entries(self.objective) {
            let scaled = weight.abs() * DENOMINATOR;
            let is_whole = (scaled - scaled.round()).abs() <= 4.0 * f64::EPSILON * scaled;
            if !self.integer[column] || scaled > LARGEST_NUMERATOR || !is_whole {
                return None;
            }
            let mut rest = scaled.round() as u64;
            while rest != 0 {
                (divisor, rest) = (rest, divisor % rest);
            }
        }
        let origin = self.rows[self.objective].constant;
        (divisor > 0).then_some(ObjectiveStep { origin, size: divisor as f64 / DENOMINATOR })
    }
}
