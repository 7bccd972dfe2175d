//! Narrows one column after another, solving again each time, and goes back a little from a dead end.

use super::rules::Rule;
use crate::budget::Budget;
use crate::host::Host;
use crate::interval::Interval;
use crate::lp::LpStatus;
use crate::propagate::Mark;
use crate::search::knob; // TRACE
use crate::tree::Search;
use crate::tree::node::Progress;

/// A descent ends after this many steps to an earlier choice than the last.
const MOST_BACKTRACKS: u32 = 4;
/// The share of the fractional integers that are rounded between two solves. It is halved when that fails.
const FIRST_BATCH: f64 = 0.1;
/// The share of a term's value by which a tangent on the way down must be violated.
const TANGENT_VIOLATION: f64 = 1e-2;

/// What to try instead if the steps after `mark` lead nowhere.
#[derive(Debug)]
struct Alternative {
    mark: Mark,
    column: usize,
    range: Interval,
    /// Whether it stands in for a whole batch.
    is_for_batch: bool,
}

#[derive(Debug)]
pub struct Descent {
    rule: Rule,
    fixes_arguments: bool,
    alternatives: Vec<Alternative>,
    /// The number of alternatives before the last choice.
    last_choice: usize,
    backtracks: u32,
    batch: f64,
    progress: Progress,
}

impl Descent {
    pub fn new(rule: Rule, fixes_arguments: bool) -> Self {
        let progress = Progress::starting_from(None);
        Self {
            rule,
            fixes_arguments,
            alternatives: Vec::new(),
            last_choice: 0,
            backtracks: 0,
            batch: knob("batch", FIRST_BATCH),
            progress,
        }
    }
}

impl Search {
    /// Returns whether the descent is over.
    pub(super) fn descend(
        &mut self,
        descent: &mut Descent,
        host: &mut dyn Host,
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
                match self
                    .fix_argument(descent, budget)
                    .or_else(|| self.round_integers(descent, host, budget))
                {
                    Some(true) => {
                        self.relaxation.add_tangents(
                            &self.point,
                            &self.point,
                            knob("dtan", TANGENT_VIOLATION),
                            budget,
                        );
                        continue;
                    }
                    Some(false) => {}
                    None if self.try_point(host, budget)
                        || self.polish_point(&mut descent.progress, host, budget) =>
                    {
                        continue;
                    }
                    None => return true,
                }
            }
            if !self.backtrack(descent, budget) {
                return true;
            }
        }
        false
    }

    /// Returns whether that stood propagation, or none if there is nothing to fix.
    fn fix_argument(&mut self, descent: &mut Descent, budget: &mut Budget) -> Option<bool> {
        if !descent.fixes_arguments || !self.has_nonconvex_violation(budget) {
            return None;
        }
        let candidates = self
            .spatial_candidates(budget)
            .into_iter()
            .filter(|candidate| !self.graph.integer[candidate.column]);
        let rated = candidates.map(|candidate| (candidate.distances[0] * (1.0 + self.rng.f64()), candidate));
        let (_, candidate) = rated.max_by(|a, b| a.0.total_cmp(&b.0))?;
        // The relaxation's value is often extreme, so the others lie towards where a split would be.
        let (column, place) = (candidate.column, candidate.ranges[0].upper);
        let (range, value, mark) =
            (self.propagator.bounds(column), self.point[column], self.propagator.mark());
        let towards_place = |share: f64| Interval::point(range.clamp(value + share * (place - value)));
        for share in [2.0 * self.rng.f64(), 0.0] {
            descent.alternatives.push(Alternative {
                mark,
                column,
                range: towards_place(share),
                is_for_batch: false,
            });
        }
        let first = towards_place(knob("pull", 2.0) * self.rng.f64().powi(2));
        Some(self.try_narrowing(column, first, budget))
    }

    /// Returns whether that stood propagation, or none if all integers are whole.
    fn round_integers(
        &mut self,
        descent: &mut Descent,
        host: &dyn Host,
        budget: &mut Budget,
    ) -> Option<bool> {
        let roundings = self.roundings(descent.rule, host, budget);
        let &(column, [first, second]) = roundings.first()?;
        let mark = self.propagator.mark();
        descent.alternatives.push(Alternative { mark, column, range: second, is_for_batch: false });
        if !self.try_narrowing(column, first, budget) {
            return Some(false);
        }
        let batch = (descent.batch * roundings.len() as f64) as usize;
        if batch > 1 {
            descent.alternatives.push(Alternative { mark, column, range: first, is_for_batch: true });
            for &(column, [range, _]) in &roundings[1..batch] {
                self.try_narrowing(column, range, budget);
            }
        }
        Some(true)
    }

    /// Takes the latest alternative that stands propagation. Returns false to give up.
    fn backtrack(&mut self, descent: &mut Descent, budget: &mut Budget) -> bool {
        while let Some(Alternative { mark, column, range, is_for_batch }) = descent.alternatives.pop() {
            descent.backtracks += u32::from(descent.alternatives.len() < descent.last_choice);
            if descent.backtracks > knob("back", MOST_BACKTRACKS as f64) as u32 {
                break;
            }
            descent.batch /= if is_for_batch { 2.0 } else { 1.0 };
            self.propagator.undo(mark);
            if self.try_narrowing(column, range, budget) {
                return true;
            }
        }
        false
    }
}
