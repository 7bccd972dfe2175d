//! Rules for rounding in a dive, after Achterberg (2007).

use crate::budget::Budget;
use crate::host::Host;
use crate::interval::Interval;
use crate::tree::Search;

/// Merits are raised at random by up to this share, so that two dives by one rule differ.
const NOISE: f64 = 0.2;

/// Which integer to round next, and which way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// The largest fraction goes up, which settles most where one of several is to be chosen.
    Upwards,
    /// The way that endangers fewer rows.
    Safe,
    /// The way in which the value has moved from the root's, where the other way would cost most.
    Cheap,
    /// Towards the best solution.
    Guided,
    /// The way that endangers more rows, so that a dead end shows early.
    Risky,
    /// The least rise of the cost for each row that the column is in.
    Covering,
}

impl Search {
    /// The fractional integers, the best to round first, each with its two ranges in the order in which to try them.
    pub(super) fn roundings(
        &mut self,
        rule: Rule,
        host: &dyn Host,
        budget: &mut Budget,
    ) -> Vec<(usize, [Interval; 2])> {
        let candidates = self.integer_candidates();
        budget.spend(4 * self.integers.len() + 30 * candidates.len());
        let rated = candidates.into_iter().map(|candidate| {
            let (column, [below, above]) = (candidate.column, candidate.distances);
            let [down_locks, up_locks] = self.dives.locks[column];
            let toward = |is_up: bool| if is_up { above } else { below };
            let (is_up, merit) = match rule {
                Rule::Upwards => (true, below),
                Rule::Safe => {
                    let is_up = up_locks < down_locks || (up_locks == down_locks && above < below);
                    (is_up, 1.0 / (1.0 + up_locks.min(down_locks) + toward(is_up)))
                }
                Rule::Risky => {
                    let is_up = above < 0.9 && (up_locks >= down_locks || below > 0.9);
                    (is_up, (1.0 + if is_up { up_locks } else { down_locks }) * (1.0 - toward(is_up)))
                }
                Rule::Guided => {
                    let is_up = host.incumbent().is_some_and(|best| best[column] > self.point[column]);
                    (is_up, 1.0 - toward(is_up))
                }
                Rule::Cheap => {
                    let [down, up] = self.integer_costs.gains(&candidate);
                    let is_up = below > 0.7 || (below > 0.3 && up < down);
                    let (own, other) = if is_up { (up, down) } else { (down, up) };
                    (is_up, (1.0 - toward(is_up)).sqrt() * (1.0 + other) / (1.0 + own))
                }
                Rule::Covering => {
                    let cost = self.relaxation.lp.cost()[column];
                    let is_up = cost >= 0.0;
                    (is_up, (1.0 + up_locks + down_locks) / ((cost.abs() + 1e-6) * toward(is_up)))
                }
            };
            let [down, up] = candidate.ranges;
            (merit * (1.0 + NOISE * self.rng.f64()), column, if is_up { [up, down] } else { [down, up] })
        });
        let mut rated: Vec<_> = rated.collect();
        rated.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        rated.into_iter().map(|(_, column, ranges)| (column, ranges)).collect()
    }

    pub(super) fn count_locks(&mut self, budget: &mut Budget) {
        let (lp, locks) = (&self.relaxation.lp, &mut self.dives.locks);
        locks.resize(lp.column_count(), [0.0; 2]);
        for row in 0..self.relaxation.model_rows {
            let (lower, upper) = lp.row_bounds(row);
            for &(column, weight) in lp.row(row) {
                locks[column][usize::from(weight < 0.0)] += f64::from(lower.is_finite());
                locks[column][usize::from(weight > 0.0)] += f64::from(upper.is_finite());
            }
        }
        budget.spend(2 * self.graph.size());
    }
}
