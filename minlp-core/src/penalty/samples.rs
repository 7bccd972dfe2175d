//! What the tree on `H` takes for its solution store.

use super::penalized::{Penalized, Sample, Weights};
use crate::base::budget::Budget;
use crate::base::tolerances::NEARLY_A_SOLUTION;
use crate::solution_store::{SolutionStore, SubNlpResult};

/// Keeps the point of least `H`, and passes roundings on to the problem's own store.
///
/// The tree is told of no point but through the cutoff, which is that of the solutions. So a closed tree proves the best
/// solution optimal, whatever the weights.
pub(super) struct Samples<'a> {
    pub function: &'a Penalized,
    pub weights: Weights,
    pub least: &'a mut Option<Sample>,
    pub store: &'a mut dyn SolutionStore,
    /// The cutoff while there is no solution.
    pub ceiling: f64,
    /// Whether a point that is far from whole may be rounded and solved from, and the work that such points took.
    pub may_round: bool,
    pub rounding_work: &'a mut u64,
}

impl SolutionStore for Samples<'_> {
    fn cutoff(&self) -> f64 {
        self.store.cutoff().min(self.ceiling)
    }

    fn incumbent(&self) -> Option<&[f64]> {
        None
    }

    fn offer(&mut self, point: &[f64], budget: &mut Budget) -> Option<f64> {
        let sample = self.function.sample(point, budget);
        if sample.fractionality.max(sample.violation) <= NEARLY_A_SOLUTION.absolute {
            self.store.offer(&self.function.rounded(&sample.point), budget);
        }
        sample.replace_if_lower(self.least, self.weights);
        None
    }

    /// The end of the solve is returned for its tangents alone.
    fn solve_sub_nlp(&mut self, point: &[f64], budget: &mut Budget) -> Option<SubNlpResult> {
        let sample = self.function.sample(point, budget);
        let is_whole = sample.fractionality <= NEARLY_A_SOLUTION.absolute;
        let rounded = self.function.rounded(&sample.point);
        sample.replace_if_lower(self.least, self.weights);
        if !is_whole && !std::mem::take(&mut self.may_round) {
            return None;
        }
        let before = budget.used();
        let solved = self.store.solve_sub_nlp(&rounded, budget);
        *self.rounding_work += if is_whole { 0 } else { budget.used() - before };
        let SubNlpResult { point, objective, .. } = solved?;
        let point = self.function.with_slacks(&self.function.binarized.encode(&point));
        Some(SubNlpResult { point, objective, feasible: false })
    }
}
