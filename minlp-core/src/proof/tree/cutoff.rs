//! The cutoff, and the level at which a bound closes a node.

use crate::base::tolerances::REACHES_CUTOFF;
use crate::model::graph::ObjectiveStep;

/// The share of a step that is put down to rounding when the objective moves in steps.
const STEP_TOLERANCE: f64 = 1e-4;

/// The least bound that counts as `value`.
pub fn reaching(value: f64) -> f64 {
    value - REACHES_CUTOFF.at(value)
}

#[derive(Clone, Debug)]
pub struct Cutoff {
    cutoff: f64,
    /// A node whose bound is at least this holds no point that beats the cutoff.
    pub level: f64,
    step: Option<ObjectiveStep>,
}

impl Cutoff {
    pub fn new(step: Option<ObjectiveStep>) -> Self {
        Self { cutoff: f64::INFINITY, level: f64::INFINITY, step }
    }

    /// Returns whether it is lower than before.
    pub fn lower_to(&mut self, cutoff: f64) -> bool {
        let is_lower = cutoff < self.cutoff;
        if is_lower {
            self.cutoff = cutoff;
            self.level = reaching(cutoff);
            if let Some(ObjectiveStep { origin, size }) =
                self.step.filter(|step| f64::EPSILON * cutoff.abs() < 0.1 * STEP_TOLERANCE * step.size)
            {
                let last_useful = ((cutoff - origin) / size - REACHES_CUTOFF.relative).ceil() - 1.0;
                self.level = self.level.min(origin + size * (last_useful + STEP_TOLERANCE));
            }
        }
        is_lower
    }

    /// What can be claimed if no open node has a bound below `least`.
    pub fn reported(&self, least: f64) -> f64 {
        let stepped = |ObjectiveStep { origin, size }| {
            origin + size * ((least - origin) / size - STEP_TOLERANCE).ceil()
        };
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
