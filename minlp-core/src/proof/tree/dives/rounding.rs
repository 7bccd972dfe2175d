//! Diving: rounds one integer after another, solving again each time, and goes back a little from a dead end.
//!
//! Where many are fractional, a batch of them that share no row is rounded for each solve.

use super::dive::Dive;
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::model::fbbt::Mark;
use crate::numerics::eval::Pattern;
use crate::numerics::lp::LpStatus;
use crate::proof::tree::branching::integer_candidates;
use crate::proof::tree::separators::add_tangents;
use crate::proof::tree::solutions::NodeSolutions;
use crate::proof::tree::workspace::Workspace;
use crate::solution_store::SolutionStore;

/// A dive ends after this many steps to an earlier choice than the last.
const MOST_BACKTRACKS: u32 = 4;
/// The share of a term's value by which a tangent on the way down must be violated.
const TANGENT_VIOLATION: f64 = 1e-2;
/// Merits are raised at random by up to this share, so that two dives by one rule differ.
const NOISE: f64 = 0.2;
/// A batch holds one in this many of the fractional integers.
const FRACTIONAL_PER_BATCH: usize = 8;
/// With fewer, each is worth a solve of its own: small models reach their best values less often with batches.
const FEWEST_FOR_BATCHES: usize = 200;
/// A row may hold one integer of a batch, and one more for each this many entries.
const ENTRIES_PER_ROUNDING: usize = 512;

/// An integer, and its two ranges in the order in which to try them.
type Rounding = (usize, [Interval; 2]);

/// How many integers to round at once, if so many are `fractional`.
pub fn batch_size(fractional: usize) -> usize {
    if fractional < FEWEST_FOR_BATCHES { 1 } else { fractional / FRACTIONAL_PER_BATCH }
}

/// Which integer to round next, and which way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// The largest fraction goes up, which settles most where one of several is to be chosen.
    Upwards,
    /// The one that endangers the fewest rows.
    FewestLocks,
}

#[derive(Debug)]
pub struct RoundingDive {
    rule: Rule,
    /// For each column: how many rows a step down may violate, and a step up.
    locks: Vec<[f64; 2]>,
    /// The roundings not taken, each with the bounds before it.
    alternatives: Vec<(Mark, usize, Interval)>,
    /// The number of alternatives before the last choice.
    last_choice: usize,
    /// The roundings since then, and the most that a batch may hold: one that fails is tried again by halves.
    batch: Vec<Rounding>,
    largest_batch: usize,
    /// For each column, the model's rows that hold it. Made for the first batch.
    rows_of_column: Option<Pattern>,
    backtracks: u32,
    sub_nlp_solves: u32,
}

impl RoundingDive {
    pub fn new(rule: Rule, Workspace { relaxation, .. }: &Workspace, budget: &mut Budget) -> Self {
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

        Self {
            rule,
            locks,
            alternatives: Vec::new(),
            last_choice: 0,
            batch: Vec::new(),
            largest_batch: usize::MAX,
            rows_of_column: None,
            backtracks: 0,
            sub_nlp_solves: 0,
        }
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

impl Dive for RoundingDive {
    fn run(
        &mut self,
        workspace: &mut Workspace,
        solutions: &mut NodeSolutions,
        store: &mut dyn SolutionStore,
        budget: &mut Budget,
    ) -> bool {
        while !budget.exhausted() {
            workspace.follow_domain(budget);
            let (cutoff, lp) =
                (workspace.cutoff.level - workspace.relaxation.offset(), &mut workspace.relaxation.lp);
            let status = lp.solve(cutoff, usize::MAX, budget);
            if status == LpStatus::Limit {
                break;
            }
            if status == LpStatus::Optimal && lp.objective() < cutoff {
                workspace.take_lp_solution();
                self.last_choice = self.alternatives.len();
                self.batch = self.next_batch(workspace, budget);
                self.largest_batch = self.largest_batch.saturating_add(self.largest_batch.div_ceil(2));
                if self.batch.is_empty() {
                    if solutions.offer_lp_point(workspace, store, budget)
                        || solutions.solve_sub_nlp(workspace, &mut self.sub_nlp_solves, store, budget)
                    {
                        continue;
                    }
                    return true;
                }
                add_tangents(workspace, None, TANGENT_VIOLATION, budget);
                if self.round_batch(workspace, budget) {
                    continue;
                }
            } else if self.batch.len() > 1 && !workspace.cutoff.level.is_finite() {
                self.largest_batch = self.batch.len() / 2;
                self.batch.truncate(self.largest_batch);
                workspace.domain.undo(self.alternatives[self.last_choice].0);
                self.alternatives.truncate(self.last_choice);
                if self.round_batch(workspace, budget) {
                    continue;
                }
            }
            self.batch.clear();
            if workspace.cutoff.level.is_finite() || !self.backtrack(workspace, budget) {
                return true;
            }
        }
        false
    }
}

impl RoundingDive {
    /// The fractional integers to round next, the most urgent first.
    fn next_batch(&mut self, workspace: &mut Workspace, budget: &mut Budget) -> Vec<Rounding> {
        let candidates = integer_candidates(workspace);
        budget.spend(4 * workspace.integers.len() + 15 * candidates.len());
        let size = batch_size(candidates.len()).min(self.largest_batch);
        let rated = candidates.into_iter().map(|candidate| {
            let ((is_up, merit), [down, up]) =
                (self.rate(candidate.column, candidate.distances), candidate.ranges);
            (
                merit * (1.0 + NOISE * workspace.rng.f64()),
                candidate.column,
                if is_up { [up, down] } else { [down, up] },
            )
        });
        let mut rated: Vec<_> = rated.collect();
        rated.sort_by(|a, b| a.0.total_cmp(&b.0));
        let roundings = rated.into_iter().rev().map(|(_, column, ranges)| (column, ranges));
        if size == 1 {
            return roundings.take(1).collect();
        }
        let (lp, model_rows) = (&workspace.relaxation.lp, workspace.relaxation.model_rows);
        let rows_of_column = self.rows_of_column.get_or_insert_with(|| {
            let entries = |row: usize| lp.row(row).iter().map(move |entry| (entry.0 as u32, row as u32));
            Pattern::of_entries(lp.column_count(), &Vec::from_iter((0..model_rows).flat_map(entries))).0
        });
        budget.spend(model_rows + 100 * roundings.len());
        let mut taken = vec![0; model_rows];
        let has_room = |&(column, _): &Rounding| {
            let rows = rows_of_column.row(column);
            let has_room = rows.iter().all(|&row| taken[row] <= lp.row(row).len() / ENTRIES_PER_ROUNDING);
            rows.iter().for_each(|&row| taken[row] += usize::from(has_room));
            has_room
        };
        roundings.filter(has_room).take(size).collect()
    }

    /// Rounds those of the batch that stand propagation. Returns false if its first does not.
    fn round_batch(&mut self, workspace: &mut Workspace, budget: &mut Budget) -> bool {
        for (place, &(column, [first, second])) in self.batch.iter().enumerate() {
            self.alternatives.push((workspace.domain.mark(), column, second));
            if !workspace.domain.probe(column, first, budget) {
                if place == 0 {
                    return false;
                }
                self.alternatives.pop();
            }
        }
        true
    }

    /// Takes the latest alternative that stands propagation. Returns false to give up.
    fn backtrack(&mut self, workspace: &mut Workspace, budget: &mut Budget) -> bool {
        while let Some((mark, column, range)) = self.alternatives.pop() {
            self.backtracks += u32::from(self.alternatives.len() < self.last_choice);
            if self.backtracks > MOST_BACKTRACKS {
                break;
            }
            workspace.domain.undo(mark);
            if workspace.domain.probe(column, range, budget) {
                return true;
            }
        }
        false
    }
}
