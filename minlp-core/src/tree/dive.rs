//! Dives: round one integer after another, solving again each time, in the hope of a solution. They prove nothing.

use super::node::Progress;
use super::{Effort, Search};
use crate::budget::Budget;
use crate::host::Host;
use crate::interval::Interval;
use crate::propagate::Mark;
use crate::search::knob; // TRACE

/// One dive may take this much work for each part of the graph.
const DIVE_WORK_PER_PART: u64 = 20_000;
/// The share of a term's value by which a tangent on the way down must be violated.
const TANGENT_VIOLATION: f64 = 1e-2;

/// Which integer to round next, and which way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Rule {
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
    /// Away from the objective.
    Pump,
}

const RULES: [Rule; 7] =
    [Rule::Upwards, Rule::Safe, Rule::Pump, Rule::Cheap, Rule::Guided, Rule::Risky, Rule::Covering];

#[derive(Clone, Copy, Debug, Default)]
struct Record {
    work: u64,
    successes: u32,
}

#[derive(Debug, Default)]
pub struct Dives {
    records: [Record; RULES.len()],
    /// For each variable: how many rows a step down may violate, and a step up.
    locks: Vec<[f64; 2]>,
}

impl Search {
    /// Dives from the solved node if that is due. Returns whether it did, which leaves the program elsewhere.
    pub(super) fn dive_if_due(
        &mut self,
        progress: &mut Progress,
        host: &mut dyn Host,
        budget: &mut Budget,
    ) -> bool {
        let records = &self.dives.records;
        let spent: u64 = records.iter().map(|record| record.work).sum();
        let successes: u32 = records.iter().map(|record| record.successes).sum();
        let share = match (self.effort, self.objective.level.is_finite()) {
            (Effort::Proof, false) => knob("dive0", 0.6),
            (Effort::Proof, true) => knob("dive1", 0.05) * f64::from(1 + successes.min(3)),
            (Effort::Heuristic, _) => knob("hdive", 0.0),
        };
        if spent as f64 >= share * self.work(budget) as f64 {
            return false;
        }
        let has_incumbent = host.incumbent().is_some();
        let suits = |&index: &usize| {
            (knob("rules", 127.0) as usize >> index) & 1 == 1
                && match RULES[index] {
                    Rule::Guided => has_incumbent,
                    Rule::Pump => !self.objective.level.is_finite(),
                    _ => true,
                }
        };
        let debt = |&index: &usize| records[index].work / u64::from(1 + records[index].successes);
        let Some(index) = (0..RULES.len()).filter(suits).min_by_key(debt) else { return false };
        let (start, level, mark) = (budget.used(), self.objective.level, self.propagator.mark());
        progress.basis = Some(self.relaxation.lp.basis());
        let work = DIVE_WORK_PER_PART * self.graph.size() as u64;
        budget.granting(work, |budget| match RULES[index] {
            Rule::Pump => self.pump(host, budget),
            rule => self.dive(rule, host, budget),
        });
        self.propagator.undo(mark);
        let record = &mut self.dives.records[index];
        record.work += budget.used() - start + 20 * self.graph.size() as u64;
        record.successes += u32::from(self.objective.level < level);
        if knob("TT", 0.0) > 2.0 {
            eprintln!(
                "dive {:?} work {} level {}",
                RULES[index],
                (budget.used() - start) / 1000,
                self.objective.level
            );
        } // TRACE
        true
    }

    #[rustfmt::skip]    pub(super) fn dive_trace(&self) -> String { self.dives.records.iter().map(|r| format!("{}:{} ", r.work / 1000000, r.successes)).collect() } // TRACE

    fn dive(&mut self, rule: Rule, host: &mut dyn Host, budget: &mut Budget) {
        if self.dives.locks.is_empty() {
            self.count_locks(budget);
        }
        let mut untried: Vec<(Mark, usize, Interval)> = Vec::new();
        let mut backtracks = 0;
        let mut progress = Progress::starting_from(None);
        while !budget.exhausted() {
            let Some((column, [first, second])) = self.next_rounding(rule, host, budget) else {
                let is_changed =
                    self.try_point(host, budget) || self.polish_point(&mut progress, host, budget);
                if is_changed && self.solve_in_dive(budget) {
                    continue;
                }
                return;
            };
            self.relaxation.add_tangents(&self.point, &self.point, TANGENT_VIOLATION, budget);
            untried.push((self.propagator.mark(), column, second));
            let mut step = (column, first);
            let mut failures = 0;
            while self.propagator.tighten(step.0, step.1.lower, step.1.upper).is_err()
                || !self.solve_in_dive(budget)
            {
                backtracks += failures.min(1);
                failures += 1;
                let Some((mark, column, range)) = untried.pop() else { return };
                if backtracks > knob("back", 4.0) as u32 || budget.exhausted() {
                    return;
                }
                self.propagator.undo(mark);
                step = (column, range);
            }
        }
    }

    /// Propagates and solves. Returns whether that gave a point below the level.
    fn solve_in_dive(&mut self, budget: &mut Budget) -> bool {
        self.propagator.set_cutoff(self.objective.level);
        if self.propagator.propagate(budget).is_err() {
            return false;
        }
        self.relaxation.follow(&self.propagator, budget);
        let cutoff = self.objective.level - self.relaxation.offset();
        let lp = &mut self.relaxation.lp;
        let is_open =
            lp.solve(cutoff, usize::MAX, budget) == crate::lp::LpStatus::Optimal && lp.objective() < cutoff;
        if is_open {
            self.point.copy_from_slice(lp.primal());
            self.relaxation.age_cuts();
        }
        is_open
    }

    /// The integer to round, and its two ranges in the order in which to try them.
    fn next_rounding(
        &mut self,
        rule: Rule,
        host: &dyn Host,
        budget: &mut Budget,
    ) -> Option<(usize, [Interval; 2])> {
        let candidates = self.integer_candidates();
        budget.spend(4 * self.integers.len() + 30 * candidates.len());
        let rated = candidates.into_iter().map(|candidate| {
            let (column, [below, above]) = (candidate.column, candidate.distances);
            let [down_locks, up_locks] = self.dives.locks[column];
            let toward = |is_up: bool| if is_up { above } else { below };
            let (is_up, merit) = match rule {
                Rule::Upwards | Rule::Pump => (true, below),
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
            (
                merit * (1.0 + knob("noise", 0.2) * self.rng.f64()),
                column,
                if is_up { [up, down] } else { [down, up] },
            )
        });
        rated.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, column, ranges)| (column, ranges))
    }

    fn count_locks(&mut self, budget: &mut Budget) {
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
