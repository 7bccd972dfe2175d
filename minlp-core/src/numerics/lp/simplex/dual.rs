//! The dual simplex method, with steepest-edge pricing (Forrest and Goldfarb, 1992) or Devex (Harris, 1973).

use super::ratio::Ratio;
use super::{End, Limits, NONE, NonbasicSlot, Side, Simplex, Variable};
use crate::base::tolerances::DUAL_FEASIBILITY;
use crate::numerics::lp::lists::{Entry, dot};
use crate::numerics::lp::status::LpStatus;

/// Steps without progress before ties are broken by changing the cost, which then needs a clean-up.
const STALL_LIMIT: usize = 100;
/// A variable whose true weight is this many times the recorded one was chosen by mistake.
const WEIGHT_SURPRISE: f64 = 4.0;
/// Keeps a weight that cancellation has worn down from drawing every choice.
const LEAST_WEIGHT: f64 = 1e-4;
/// With a smaller pivot, a factor that has been updated is not trusted.
const SMALL_PIVOT: f64 = 1e-6;
/// Iterations between two tries at a cutoff that a shifted cost has spoilt.
const CUTOFF_PAUSE: usize = 5;
/// The work of a step is averaged over about this many.
const STEPS_REMEMBERED: usize = 100;
/// What it costs to begin and end a loop over a sparse vector, in entries.
const LIST_WORK: usize = 7;

impl Simplex {
    /// Runs until no variable is violated.
    pub(super) fn run_dual(&mut self, limits: &mut Limits) -> End {
        let cutoff = limits.cutoff / self.objective_unit;
        let start = self.iterations;
        let (mut stalled, mut next_cutoff_try) = (0, start);
        loop {
            self.make_dual_feasible(limits.budget);
            if self.objective > cutoff && self.iterations >= next_cutoff_try {
                if self.dual_bound() > cutoff {
                    return End::Stop(LpStatus::Cutoff);
                }
                next_cutoff_try = self.iterations + CUTOFF_PAUSE;
            }
            limits.budget.spend(self.take_work());
            let work_before = limits.budget.used();
            let Some(violated) = self.choose_violated() else {
                if !self.objective.is_finite() {
                    return End::Stop(LpStatus::Failed);
                } else if self.values_are_accurate() {
                    return End::Done;
                }
                continue;
            };
            if let Some(end) = self.must_stop(limits, start) {
                return end;
            }
            match self.dual_ratio_test(violated) {
                Ratio::Blocked { shortfall } => {
                    self.blocked = (violated, shortfall);
                    return End::Stop(LpStatus::Infeasible);
                }
                Ratio::Pivot { pivot, .. } if pivot.abs() < SMALL_PIVOT && !self.factors.are_fresh() => {
                    self.doubt_factors();
                }
                Ratio::Pivot { slot, pivot } => {
                    stalled = if self.slots[slot].dual.abs() <= DUAL_FEASIBILITY.absolute {
                        stalled + 1
                    } else {
                        0
                    };
                    self.dual_step(violated, slot, pivot);
                    limits.budget.spend(self.take_work());
                    let work = limits.budget.used() - work_before;
                    self.step_work +=
                        (work as f64 - self.step_work) / self.iterations.clamp(1, STEPS_REMEMBERED) as f64;
                    if stalled > STALL_LIMIT {
                        self.break_ties();
                        stalled = 0;
                    }
                }
            }
        }
    }

    /// The bound on the true cost that the duals give, but for rounding.
    fn dual_bound(&mut self) -> f64 {
        let (columns, mut bound) = (self.slots.len(), self.objective);
        if !self.is_shifted {
            return bound;
        }
        self.work += 3 * columns;
        for (column, variable) in self.variables[..columns].iter().enumerate() {
            let dual = self.slots.get(variable.slot as usize).map_or(0.0, |slot| slot.dual);
            let reduced = dual + self.cost[column] - self.shifted_cost[column];
            let side = if reduced > 0.0 { variable.lower } else { variable.upper };
            if reduced.abs() > DUAL_FEASIBILITY.absolute {
                bound += reduced * (side - variable.value);
            }
        }
        bound
    }

    fn break_ties(&mut self) {
        for slot in 0..self.slots.len() {
            let dual = self.tie_breaker(slot);
            if self.slots[slot].dual.abs() < 0.5 * dual.abs() {
                self.shift_dual(slot, dual);
            }
        }
        self.work += 10 * self.slots.len();
    }

    /// The variable with the greatest violation for its weight.
    pub(super) fn most_violated(&mut self) -> Option<usize> {
        self.infeasibilities.most_violated(&self.variables, &mut self.work)
    }

    /// Chooses the variable to bring to its bound, and computes its tableau row and its true weight.
    fn choose_violated(&mut self) -> Option<usize> {
        /// Bounds the work of an iteration when all weights are guesses.
        const MAX_TRIES: usize = 8;
        let columns = self.slots.len();
        let mut tries = 0;
        loop {
            let index = self.most_violated()?;
            self.compute_tableau_row(index);
            let of_rows = |&(slot, value): &Entry| {
                value * value * f64::from(self.slots[slot].variable as usize >= columns)
            };
            let own = if index < columns { 0.0 } else { 1.0 };
            let weight = (own + self.scratch.tableau_row.iter().map(of_rows).sum::<f64>()).max(LEAST_WEIGHT);
            let recorded = std::mem::replace(&mut self.variables[index].weight, weight);
            self.journal.record_one(index);
            tries += 1;
            if weight <= WEIGHT_SURPRISE * recorded || tries == MAX_TRIES {
                return Some(index);
            }
        }
    }

    fn dual_step(&mut self, violated: usize, slot: usize, pivot: f64) {
        let variable = self.variables[violated];
        let (side, target) = if variable.value < variable.lower {
            (Side::Lower, variable.lower)
        } else {
            (Side::Upper, variable.upper)
        };
        self.compute_edge(slot);
        if !self.confirm_pivot(pivot, self.scratch.rates.get(violated)) {
            if !self.stale.factor {
                // Others go first, after which this one may have a better pivot.
                self.variables[violated].weight *= 1e6;
            }
            return;
        }
        if self.solve_lengths.call_for_steepest_edge() {
            self.update_steepest_edge_weights(variable.weight, pivot);
        } else {
            self.update_devex_weights(variable.weight, pivot);
        }
        self.solve_lengths.count_step();
        self.variables[self.slots[slot].variable as usize].weight =
            (variable.weight / (pivot * pivot)).max(LEAST_WEIGHT);
        let flipped = self.flip_targets();
        self.advance((target - variable.value - flipped) / pivot);
        self.follow_targets();
        let rises = (side == Side::Lower) == (pivot > 0.0);
        if self.slots[slot].dual != 0.0 && (self.slots[slot].dual > 0.0) != rises {
            // The tolerance let this dual pass zero; a step from there would go backwards.
            self.shift_dual(slot, 0.0);
        }
        self.exchange(slot, pivot, NonbasicSlot { dual: 0.0, target, variable: violated as u32, side });
        self.iterations += 1;
    }

    /// Sends the flipped slots to their other bounds, lists the changes in `scratch.right`, and returns what
    /// they do to the variable of the tableau row.
    fn flip_targets(&mut self) -> f64 {
        let scratch = &mut self.scratch;
        scratch.right.clear();
        let mut effect = 0.0;
        for &place in &scratch.flips {
            let (index, coefficient) = scratch.tableau_row[place];
            let slot = &mut self.slots[index];
            let variable = &self.variables[slot.variable as usize];
            let (side, target) = if slot.side == Side::Lower {
                (Side::Upper, variable.upper)
            } else {
                (Side::Lower, variable.lower)
            };
            scratch.right.push((index, target - slot.target));
            effect += coefficient * (target - slot.target);
            (slot.side, slot.target) = (side, target);
        }
        effect
    }

    /// A guess from below that needs no solve. The weight of a chosen variable is still computed exactly.
    fn update_devex_weights(&mut self, weight: f64, pivot: f64) {
        let scale = weight / (pivot * pivot);
        for (index, rate) in self.scratch.rates.entries() {
            let (old, new) = (&mut self.variables[index].weight, rate * rate * scale);
            *old = if new > *old { new } else { *old };
        }
        self.work += 2 * self.scratch.rates.count();
    }

    /// The update of Forrest and Goldfarb.
    fn update_steepest_edge_weights(&mut self, weight: f64, pivot: f64) {
        let columns = self.slots.len();
        let scratch = &mut self.scratch;
        scratch.solution.clear();
        scratch.right.clear();
        scratch.right.extend(
            scratch.tableau_row.iter().filter(|entry| self.slots[entry.0].variable as usize >= columns),
        );
        if !scratch.right.is_empty() {
            self.btran();
        }
        let scratch = &mut self.scratch;
        // The overlap of each moving row with the tableau row: by columns or by rows, whichever reads less.
        let by_columns: usize =
            scratch.solution.iter().map(|entry| LIST_WORK + self.columns[entry.0].len()).sum();
        let by_rows =
            scratch.rates.count() * (2 + LIST_WORK + self.rows.footprint() / self.rows.count().max(1));
        let is_by_columns = by_columns + self.variables.len() / 8 < by_rows;
        let overlaps = &mut scratch.dense[..];
        for &(column, value) in &scratch.solution {
            overlaps[column] = value;
            if is_by_columns {
                self.columns[column].iter().for_each(|&(row, entry)| overlaps[row] += value * entry);
            }
        }
        let inverse = 1.0 / pivot;
        let update = |variable: &mut Variable, rate: f64, overlap: f64, is_row: bool| {
            let (ratio, least) = (rate * inverse, [LEAST_WEIGHT, 1.0][usize::from(is_row)]);
            let updated = variable.weight + ratio * (ratio * weight - 2.0 * overlap);
            variable.weight = if updated > least { updated } else { least };
        };
        if is_by_columns {
            // The weight of a variable with a slot is set when it leaves, so it does no harm to update that too.
            for (index, rate) in scratch.rates.entries() {
                update(&mut self.variables[index], rate, overlaps[index], index >= columns);
            }
            overlaps.fill(0.0);
            self.work += by_columns + overlaps.len() / 8 + 3 * scratch.rates.count();
            return;
        }
        for (index, rate) in scratch.rates.entries() {
            let variable = &mut self.variables[index];
            if variable.slot != NONE {
                continue;
            }
            let overlap = index.checked_sub(columns).map_or_else(
                || overlaps[index],
                |row| {
                    self.work += 4 + self.rows[row].len();
                    dot(&self.rows[row], overlaps)
                },
            );
            update(variable, rate, overlap, index >= columns);
        }
        scratch.solution.iter().for_each(|&(column, _)| overlaps[column] = 0.0);
        self.work += 6 * scratch.rates.count();
    }
}
