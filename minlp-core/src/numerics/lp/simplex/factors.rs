//! FTRAN, BTRAN and updates, by the LU factors or the explicit inverse, and the choice between the two.

use super::inverse::{Inverse, Program};
use super::{NONE, NonbasicSlot, Side, Simplex, Stale, Variable};
use crate::base::budget::Budget;
use crate::numerics::lp::factor::{Factor, Source};
use crate::numerics::lp::lists::Entry;

/// A rewritten row with a smaller pivot in its old slot is left to a fresh factorization.
const REWRITE_PIVOT: f64 = 1e-3;
/// An update of the LU factors takes about this share of the work of a factorization.
const UPDATES_PER_FACTORIZATION: usize = 20;
/// An inverse that misses by more is built again, before the simplex method's tolerances would notice.
const WORN_INVERSE: f64 = 1e-9;
/// The inverse is the cheaper up to this many basic columns where edges are long, and half as many where they move
/// `SHORT_EDGE` columns, since the LU factors skip the others.
const LARGEST_INVERSE: f64 = 180.0;
const SHORT_EDGE: f64 = 20.0;
/// Added to the length of an edge, so that a new program starts on the inverse.
const LEAST_EDGE: f64 = 2.0;
/// The length of an edge is averaged over about this many.
const UPDATES_REMEMBERED: f64 = 64.0;
/// The kernel must be this much smaller to go back to the inverse, since each change costs a factorization.
const HYSTERESIS: f64 = 1.25;
/// However often the inverse has failed, it is tried again after this many factorizations.
const MOST_TURNS: usize = 256;

/// What solves with the matrix of the slots' normals.
#[derive(Clone, Debug, Default)]
pub struct Factors {
    pub(super) lu: Factor,
    pub(super) inverse: Inverse,
    pub uses_inverse: bool,
    /// Updates since the inverse was built.
    inverse_age: usize,
    /// How many more factorizations are left to the LU factors, and how many the next doubt will leave them.
    lu_turns: usize,
    turns_per_doubt: usize,
    /// How many columns have lately moved along an edge.
    edge_length: f64,
}

impl Factors {
    /// Leaves everything to the LU factors, so that a test reaches them with a small program.
    #[cfg(test)]
    pub fn forgo_inverse(&mut self) {
        self.lu_turns = usize::MAX;
    }

    /// Whether no more accurate solves are to be had.
    pub fn are_fresh(&self) -> bool {
        !self.uses_inverse && self.lu.updates() == 0
    }

    /// Whether FTRAN leaves out this variable.
    pub fn skip(&self, variable: usize) -> bool {
        if self.uses_inverse { self.inverse.skips(variable) } else { self.lu.skips(variable) }
    }

    /// Whether the inverse is the cheaper for so many basic columns.
    fn favour_inverse(&self, size: usize) -> bool {
        let size = size as f64 * if self.uses_inverse { 1.0 } else { HYSTERESIS };
        let length = self.edge_length + LEAST_EDGE;
        size * (SHORT_EDGE + length) < LARGEST_INVERSE * length
    }

    /// Leaves the next factorizations to the LU factors: more of them each time that the inverse soon disappoints.
    fn doubt_inverse(&mut self) {
        let has_paid = self.inverse_age > self.inverse.size() + UPDATES_PER_FACTORIZATION;
        let turns = if has_paid { self.turns_per_doubt / 2 } else { 2 * self.turns_per_doubt };
        self.turns_per_doubt = (turns + 1).min(MOST_TURNS);
        (self.lu_turns, self.inverse_age) = (self.turns_per_doubt, 0);
    }
}

/// For a column, its entry in each row that has a slot, by that slot: a row of the matrix that is factorized.
fn held_entries<'a>(column: &'a [Entry], variables: &'a [Variable]) -> impl Iterator<Item = Entry> + 'a {
    let with_slots = column.iter().map(|&(row, value)| (variables[row].slot, value));
    with_slots.filter(|entry| entry.0 != NONE).map(|(slot, value)| (slot as usize, value))
}

/// Borrows the program alone, so that the factors and buffers can change beside it.
macro_rules! program {
    ($simplex:ident) => {
        Program {
            rows: &$simplex.rows,
            columns: &$simplex.columns,
            variables: &$simplex.variables,
            slots: &$simplex.slots,
        }
    };
}

impl Simplex {
    pub(super) fn compute_tableau_row(&mut self, variable: usize) {
        let unit = [(variable, 1.0)];
        let normal = variable.checked_sub(self.slots.len()).map_or(&unit[..], |row| &self.rows[row]);
        if self.factors.uses_inverse {
            self.factors.inverse.ftran(normal, program!(self), &mut self.scratch.tableau_row);
        } else {
            self.work += self.factors.lu.ftran(normal, &mut self.scratch.tableau_row);
        }
    }

    /// From `scratch.right`, by column, to `scratch.solution`, by slot.
    pub(super) fn ftran(&mut self) {
        let (Factors { lu, inverse, uses_inverse, .. }, scratch) = (&mut self.factors, &mut self.scratch);
        if *uses_inverse {
            // The error is watched on the normals alone, which are of size one.
            let error = inverse.error;
            inverse.ftran(&scratch.right, program!(self), &mut scratch.solution);
            inverse.error = error;
        } else {
            self.work += lu.ftran(&scratch.right, &mut scratch.solution);
        }
    }

    /// From `scratch.right`, by slot, to `scratch.solution`, by column.
    pub(super) fn btran(&mut self) {
        let scratch = &mut self.scratch;
        if self.factors.uses_inverse {
            self.factors.inverse.btran(&scratch.right, program!(self), &mut scratch.solution);
        } else {
            let border_row = |column| held_entries(&self.columns[column], &self.variables);
            self.work += self.factors.lu.btran(&scratch.right, border_row, &mut scratch.solution);
        }
    }

    /// Finds the direction of the edge along which the variable of `slot` rises at rate one.
    pub(super) fn btran_unit(&mut self, slot: usize) {
        if self.factors.uses_inverse {
            self.factors.inverse.btran_unit(slot, program!(self), &mut self.scratch.direction);
        } else {
            let border_row = |column| held_entries(&self.columns[column], &self.variables);
            self.work += self.factors.lu.btran_unit(slot, border_row, &mut self.scratch.direction);
        }
    }

    /// Before the slot of the last edge goes to the variable of the last tableau row. Asks for a factorization if
    /// that now costs less than going on without.
    pub(super) fn update_factors(&mut self, slot: usize, entering: usize, pivot: f64) {
        let refresh_work = self.refresh_work();
        let factors = &mut self.factors;
        factors.edge_length +=
            (self.scratch.direction.len() as f64 - factors.edge_length) / UPDATES_REMEMBERED;
        self.stale.factor |= if factors.uses_inverse {
            factors.inverse.update(slot, entering, pivot, program!(self));
            factors.inverse_age += 1;

            factors.inverse.error > WORN_INVERSE || !factors.favour_inverse(factors.inverse.size())
        } else {
            self.work += factors.lu.update(slot, pivot);
            factors.lu.is_worn(refresh_work)
        };
    }

    /// Asks for the most accurate solves.
    pub(super) fn doubt_factors(&mut self) {
        if self.factors.uses_inverse {
            self.factors.doubt_inverse();
        }
        self.factors.lu_turns = self.factors.lu_turns.max(1);
        self.stale.factor = true;
    }

    /// What it costs to take up a basis with this many other variables.
    pub(super) fn factorization_work(&self, differences: usize) -> usize {
        /// The part of a step that the inverse alone takes.
        const UPDATE_SHARE: f64 = 0.35;
        let following = (differences as f64 * self.step_work * UPDATE_SHARE) as usize + 8 * self.slots.len();
        self.refresh_work() + if self.factors.uses_inverse { following } else { self.factors.lu.build_work }
    }

    pub(super) fn factorize(&mut self, budget: &mut Budget) {
        self.saved.set_aside(&mut self.factors.lu);
        self.factors.uses_inverse = self.prepare_inverse(budget);
        if !self.factors.uses_inverse {
            self.factorize_lu(budget);
        }
        for &(slot, column) in &self.scratch.repairs {
            if let Some(dropped) = self.variables.get_mut(self.slots[slot].variable as usize) {
                (dropped.slot, dropped.weight) = (NONE, 1.0);
                self.troubles += usize::from(slot == self.scratch.repairs[0].0);
            }
            self.variables[column].slot = slot as u32;
            let target = self.variables[column].value;
            self.slots[slot] =
                NonbasicSlot { dual: 0.0, target, variable: column as u32, side: Side::Between };
        }
        self.rewritten.clear();
        self.journal.record_all();
        self.stale = Stale { factor: false, values: true, duals: true, ..self.stale };
    }

    /// Makes the inverse that of the present basis, if it is to be used.
    fn prepare_inverse(&mut self, budget: &mut Budget) -> bool {
        let (factors, program) = (&mut self.factors, program!(self));
        let rows = program.slots.len() as u32..NONE;
        let size = program.slots.iter().filter(|slot| rows.contains(&slot.variable)).count();
        let is_worn = factors.uses_inverse && factors.inverse.error > WORN_INVERSE;
        if is_worn && factors.inverse_age < size && factors.lu_turns == 0 {
            factors.doubt_inverse();
        }
        if factors.lu_turns > 0 || !factors.favour_inverse(size) {
            factors.lu_turns = factors.lu_turns.saturating_sub(1);
            return false;
        }
        // The first updates from nothing are cheap, since the kernel is small and sparse.
        if is_worn || !factors.uses_inverse || 2 * factors.inverse.missing(program).count() > size {
            factors.inverse.clear(program);
            factors.inverse_age = 0;
        }

        let has_followed = factors.inverse.follow(program, &mut self.scratch.repairs, budget);
        if !has_followed {
            factors.doubt_inverse();
        }
        has_followed
    }

    fn factorize_lu(&mut self, budget: &mut Budget) {
        let columns = self.slots.len();
        let source = |slot: usize| match self.slots[slot].variable {
            NONE => Source::Sparse(&[]),
            row if row as usize >= columns => Source::Sparse(&self.rows[row as usize - columns]),
            // Deep in a tree most columns are fixed, and no iteration needs their duals.
            column if self.variables[column as usize].is_fixed() => Source::Skipped(column as usize),
            column => Source::Unit(column as usize),
        };
        let scratch = &mut self.scratch;
        scratch.factorizer.factorize(columns, source, &mut self.factors.lu, &mut scratch.repairs, budget);
    }

    /// Updates the factors for the rows that changed while they had a slot.
    pub(super) fn bring_in_rewritten_rows(&mut self, budget: &mut Budget) {
        if self.rewritten.is_empty() {
            return;
        }
        self.stale.duals = true;
        if self.factors.uses_inverse {
            let repairs = &mut self.scratch.repairs;
            self.stale.factor = self.stale.factor
                || !self.factors.inverse.follow(program!(self), repairs, budget)
                || !repairs.is_empty();
            return self.rewritten.clear();
        }
        self.rewritten.sort_unstable();
        self.rewritten.dedup();
        self.stale.factor |= self.rewritten.len() > UPDATES_PER_FACTORIZATION;
        while !self.stale.factor
            && let Some(slot) = self.rewritten.pop()
        {
            let variable = self.slots[slot].variable as usize;
            self.compute_tableau_row(variable);
            let row = &self.scratch.tableau_row;
            let pivot = row.iter().find(|entry| entry.0 == slot).map_or(0.0, |entry| entry.1);
            if row.iter().all(|entry| REWRITE_PIVOT * entry.1.abs() < pivot.abs())
                && pivot.abs() > REWRITE_PIVOT
            {
                self.btran_unit(slot);
                self.update_factors(slot, variable, pivot);
            } else {
                self.stale.factor = true;
            }
        }
    }
}
