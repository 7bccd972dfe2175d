//! When to look for cuts on several products at once. They slow every later solve, so they must earn their place.

use super::{Effort, Search};
use crate::base::budget::Budget;

/// How deep a cut must be at the root, and below it.
const LEAST_DEPTHS: [f64; 2] = [1e-4, 1e-2];
/// A round at the root stalls if it closes less than this share of the gap, and this many in a row end the rounds.
const LEAST_GAIN: f64 = 0.01;
const MOST_STALLS: u32 = 2;
/// Below the root they are sought if the rounds closed this share of the gap, and within this share of the work.
const WORTHWHILE_GAIN: f64 = 0.1;
const WORK_SHARE: f64 = 0.1;

#[derive(Debug, Default)]
pub struct JointCuts {
    /// The program's optimum before the last round, until its gain is known.
    before: Option<f64>,
    stalls: u32,
    /// The shares of the gap that the rounds have closed.
    gain: f64,
    work_below_root: u64,
}

impl JointCuts {
    /// Allows another round, after the bounds have changed.
    pub fn renew(&mut self) {
        self.stalls = self.stalls.min(MOST_STALLS - 1);
    }
}

impl Search {
    /// At the root: one more round, if the last ones paid. Returns whether there are new cuts.
    pub(super) fn cut_products_at_root(&mut self, objective: f64, budget: &mut Budget) -> bool {
        let rounds = &mut self.joint_cuts;
        if let Some(before) = rounds.before.take() {
            let gain = ((objective - before) / self.objective.gap(before)).max(0.0);
            rounds.gain += gain;
            rounds.stalls = if gain > LEAST_GAIN { 0 } else { rounds.stalls + 1 };
        }
        if self.effort != Effort::Proof || rounds.stalls >= MOST_STALLS {
            return false;
        }
        self.relaxation.narrow_ranges(&self.propagator);
        let added = self.relaxation.add_joint_cuts(&self.point, LEAST_DEPTHS[0], budget);
        rounds.before = (added > 0).then_some(objective);
        added > 0
    }

    /// Returns the number of new cuts.
    pub(super) fn cut_products_below_root(&mut self, budget: &mut Budget) -> usize {
        let is_affordable = (self.joint_cuts.work_below_root as f64) < WORK_SHARE * self.work(budget) as f64;
        if self.joint_cuts.gain < WORTHWHILE_GAIN || !is_affordable {
            return 0;
        }
        let start = budget.used();
        let added = self.relaxation.add_joint_cuts(&self.point, LEAST_DEPTHS[1], budget);
        self.joint_cuts.work_below_root += budget.used() - start;
        added
    }
}
