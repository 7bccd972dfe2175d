//! The cutoff, and the level at which a bound closes a node.

use crate::base::tolerances::REACHES_CUTOFF;
use crate::model::graph::Graph;

/// The share of a step that is put down to rounding when the objective moves in steps.
const STEP_TOLERANCE: f64 = 1e-4;
/// Weights are searched for a common step down to this many decimals.
const MOST_DECIMALS: i32 = 4;

/// The least bound that counts as `value`.
pub fn reaching(value: f64) -> f64 {
    value - REACHES_CUTOFF.at(value)
}

#[derive(Debug)]
pub struct Cutoff {
    cutoff: f64,
    /// A node whose bound is at least this holds no point that beats the cutoff.
    pub level: f64,
    constant: f64,
    /// The objective is the constant plus a whole multiple of this.
    step: Option<f64>,
}

impl Cutoff {
    pub fn new(graph: &Graph) -> Self {
        let constant = graph.rows[graph.objective].constant;
        Self { cutoff: f64::INFINITY, level: f64::INFINITY, constant, step: common_step(graph) }
    }

    /// Returns whether it is lower than before.
    pub fn lower_to(&mut self, cutoff: f64) -> bool {
        let is_lower = cutoff < self.cutoff;
        if is_lower {
            self.cutoff = cutoff;
            self.level = reaching(cutoff);
            if let Some(step) =
                self.step.filter(|step| f64::EPSILON * cutoff.abs() < 0.1 * STEP_TOLERANCE * step)
            {
                let last_useful = ((cutoff - self.constant) / step - REACHES_CUTOFF.relative).ceil() - 1.0;
                self.level = self.level.min(self.constant + step * (last_useful + STEP_TOLERANCE));
            }
        }
        is_lower
    }

    /// What can be claimed if no open node has a bound below `least`.
    pub fn reported(&self, least: f64) -> f64 {
        let stepped =
            |step: f64| self.constant + step * ((least - self.constant) / step - STEP_TOLERANCE).ceil();
        if least >= self.level {
            self.cutoff
        } else {
            self.step.map_or(least, stepped).max(least).min(self.cutoff)
        }
    }

    /// The rise from `bound` that would be much: to the level, or by a share of its size.
    pub fn gap(&self, bound: f64) -> f64 {
        (self.level - bound).min(bound.abs().max(1.0))
    }
}

fn common_step(graph: &Graph) -> Option<f64> {
    let entries = graph.entries(graph.objective);
    if entries.iter().any(|entry| !graph.integer[entry.0]) {
        return None;
    }
    (0..=MOST_DECIMALS).map(|decimals| 10f64.powi(decimals)).find_map(|scale| {
        let mut divisor = 0.0;
        for &(_, weight) in entries {
            let mut whole = (weight * scale).abs().round();
            if ((weight * scale).abs() - whole).abs() > 4.0 * f64::EPSILON * whole || whole > 1e9 {
                return None;
            }
            while whole > 0.0 {
                (divisor, whole) = (whole, divisor % whole);
            }
        }
        Some(divisor.max(1.0) / scale)
    })
}
