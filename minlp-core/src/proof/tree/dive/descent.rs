//! Rounds one integer after another, solving again each time, and goes back a little from a dead end.

use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::model::fbbt::Mark;
use crate::numerics::lp::LpStatus;
use crate::proof::relax::Relaxation;
use crate::proof::tree::Search;
use crate::proof::tree::node::Progress;
use crate::solution_store::SolutionStore;

/// A descent ends after this many steps to an earlier choice than the last.
const MOST_BACKTRACKS: u32 = 4;
/// The share of a term's value by which a tangent on the way down must be violated.
const TANGENT_VIOLATION: f64 = 1e-2;
/// Merits are raised at random by up to this share, so that two descents by one rule differ.
const NOISE: f64 = 0.2;

/// Which integer to round next, and which way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// The largest fraction goes up, which settles most where one of several is to be chosen.
    Upwards,
    /// The one that endangers the fewest rows.
    Safe,
}

#[derive(Debug)]
pub struct Descent {
    rule: Rule,
    /// For each column: how many rows a step down may violate, and a step up.
    locks: Vec<[f64; 2]>,
    /// The roundings not taken, each with the bounds before it.
    alternatives: Vec<(Mark, usize, Interval)>,
    /// The number of alternatives before the last choice.
    last_choice: usize,
    backtracks: u32,
    progress: Progress,
}

impl Descent {
    pub fn new(rule: Rule, relaxation: &Relaxation, budget: &mut Budget) -> Self {
        let lp = &relaxation.lp;
        let mut locks = vec![[0.0; 2]; lp.column_count()];
        for row in 0..relaxation.model_rows {
            let (lower, upper) = lp.row_bounds(row);
            for &(column, weight) in lp.row(row) {
                locks[column][usize::from(weight < 0.0)] += f64::from(lower.is_finite());
                locks[column][usize::from(weight > 0.0)] += f64::from(upper.is_finite());
            }
            budget.spend(5 + 2 * lp.row(row).len());
        }
        let progress = Progress::starting_from(None);
        Self { rule, locks, alternatives: Vec::new(), last_choice: 0, backtracks: 0, progress }
    }

    /// Whether to round up a column that is this far from its floor and its ceiling, and how soon.
    fn rate(&self, column: usize, distances: [f64; 2]) -> (bool, f64) {
        if self.rule == Rule::Upwards {
            return (true, distances[0]);
        }
        let [down, up] = [0, 1].map(|way| 1.0 + self.locks[column][way] + distances[way]);
        (up < down, 1.0 / up.min(down))
    }
}

impl Search {
    /// Returns whether the descent is over.
    pub(super) fn descend(
        &mut self,
        descent: &mut Descent,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> bool {
        while !budget.exhausted() {
            self.relaxation.follow(&self.propagator, budget);
            let (cutoff, lp) = (self.objective.level - self.relaxation.offset(), &mut self.relaxation.lp);
            let status = lp.solve(cutoff, usize::MAX, budget);
            if status == LpStatus::Limit {
                break;
            }
            if status == LpStatus::Optimal && lp.objective() < cutoff {
                self.point.copy_from_slice(lp.primal());
                self.relaxation.age_cuts();
                descent.last_choice = descent.alternatives.len();
                let Some((column, [first, second])) = self.next_rounding(descent, budget) else {
                    if self.try_point(store, budget)
                        || self.polish_point(&mut descent.progress, store, budget)
                    {
                        continue;
                    }
                    return true;
                };
                self.relaxation.add_tangents(&self.point, &self.point, TANGENT_VIOLATION, budget);
                descent.alternatives.push((self.propagator.mark(), column, second));
                if self.try_narrowing(column, first, budget) {
                    continue;
                }
            }
            if self.objective.level.is_finite() || !self.backtrack(descent, budget) {
                return true;
            }
        }
        false
    }

    /// A fractional integer, and its two ranges in the order in which to try them.
    fn next_rounding(&mut self, descent: &Descent, budget: &mut Budget) -> Option<(usize, [Interval; 2])> {
        let candidates = self.integer_candidates();
        budget.spend(4 * self.integers.len() + 15 * candidates.len());
        let rated = candidates.into_iter().map(|candidate| {
            let ((is_up, merit), [down, up]) =
                (descent.rate(candidate.column, candidate.distances), candidate.ranges);
            (
                merit * (1.0 + NOISE * self.rng.f64()),
                candidate.column,
                if is_up { [up, down] } else { [down, up] },
            )
        });
        rated.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, column, ranges)| (column, ranges))
    }

    /// Takes the latest alternative that stands propagation. Returns false to give up.
    fn backtrack(&mut self, descent: &mut Descent, budget: &mut Budget) -> bool {
        while let Some((mark, column, range)) = descent.alternatives.pop() {
            descent.backtracks += u32::from(descent.alternatives.len() < descent.last_choice);
            if descent.backtracks > MOST_BACKTRACKS {
                break;
            }
            self.propagator.undo(mark);
            if self.try_narrowing(column, range, budget) {
                return true;
            }
        }
        false
    }
}
