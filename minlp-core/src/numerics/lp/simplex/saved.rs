//! Going back to an earlier vertex: exactly from a snapshot, or through a compact basis.

use super::inverse::Inverse;
use super::journal::Moment;
use super::{NONE, NonbasicSlot, Side, Simplex, Stale, Variable};
use crate::base::budget::Budget;
use crate::numerics::lp::factor::{Checkpoint, Factor};

/// About how many iterations it takes to make up for one variable by which two bases differ.
const STEPS_PER_DIFFERENCE: f64 = 2.0;

/// The variables that a vertex holds at a bound. It stays usable when rows come and go.
#[derive(Clone, Debug, Default)]
pub struct Basis {
    /// Twice the column, or twice the number of columns plus the row's serial number; plus one at the upper bound.
    held: Vec<u32>,
}

impl Basis {
    /// Holds each of the variables once, at its upper bound or else its lower one.
    pub fn holding(variables: Vec<(usize, bool)>, columns: usize, serials: &[u32]) -> Self {
        let mut is_held = vec![false; columns + serials.len()];
        let distinct = variables.into_iter().filter(|own| !std::mem::replace(&mut is_held[own.0], true));
        let name =
            |index: usize| index.checked_sub(columns).map_or(index, |row| columns + serials[row] as usize);
        Self {
            held: distinct.map(|(index, is_upper)| 2 * name(index) as u32 + u32::from(is_upper)).collect(),
        }
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.held[..])
    }
}

/// Where the LU factors of the snapshot are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Whereabouts {
    #[default]
    Nowhere,
    InUse,
    SetAside,
}

#[derive(Clone, Debug, Default)]
pub struct Saved {
    variables: Vec<Variable>,
    slots: Vec<NonbasicSlot>,
    shifted_cost: Vec<f64>,
    is_shifted: bool,
    infeasibilities: Vec<usize>,
    unsettled: Vec<usize>,
    stale: Stale,
    objective: f64,
    travel: f64,
    /// Since when the state may differ from this, if the solution was then written out, or else the default.
    moment: Moment,
    was_checked: bool,
    checkpoint: Checkpoint,
    whereabouts: Whereabouts,
    spare: Factor,
    /// A copy, if the snapshot has no use for the LU factors.
    inverse: Inverse,
}

impl Saved {
    /// Called before `factor` is overwritten: keeps it if the snapshot needs it.
    pub fn set_aside(&mut self, factor: &mut Factor) {
        if self.whereabouts == Whereabouts::InUse {
            std::mem::swap(factor, &mut self.spare);
            self.whereabouts = Whereabouts::SetAside;
        }
    }
}

impl Simplex {
    pub fn snapshot(&mut self, budget: &mut Budget) {
        self.begin_solve();
        self.bring_in_rewritten_rows(budget);
        self.recompute(budget);
        let saved = &mut self.saved;
        saved.variables.clone_from(&self.variables);
        saved.slots.clone_from(&self.slots);
        saved.shifted_cost.clone_from(&self.shifted_cost);
        self.infeasibilities.candidates().clone_into(&mut saved.infeasibilities);
        saved.unsettled.clone_from(&self.unsettled);
        let now = self.journal.now(self.variables.len());
        saved.moment = if self.written == now { now } else { Moment::default() };
        saved.was_checked = self.checked == now;
        (saved.is_shifted, saved.stale) = (self.is_shifted, self.stale);
        (saved.objective, saved.travel) = (self.objective, self.travel);
        if self.factors.uses_inverse {
            saved.inverse.copy_from(&self.factors.inverse);
            self.work += std::mem::take(&mut saved.inverse.work);
            saved.whereabouts = Whereabouts::Nowhere;
        } else {
            (saved.checkpoint, saved.whereabouts) = (self.factors.lu.checkpoint(), Whereabouts::InUse);
        }
        self.work += self.variables.len() + self.slots.len();
    }

    /// The variables that `restore` will change, here and in the solution as written out. `None` if any may.
    pub fn changes_since_snapshot(&self) -> Option<&[u32]> {
        self.journal.since(self.saved.moment)
    }

    fn restore_variables(&mut self) {
        let saved = &mut self.saved;
        if let Some(changed) = self.journal.since(saved.moment) {
            for index in changed.iter().map(|&index| index as usize) {
                self.variables[index] = saved.variables[index];
                let slot = saved.variables[index].slot as usize;
                self.slots.get_mut(slot).into_iter().for_each(|own| *own = saved.slots[slot]);
            }
            self.work += 8 * changed.len();
        } else {
            self.variables.clone_from(&saved.variables);
            self.slots.clone_from(&saved.slots);
            self.work += self.variables.len() + self.slots.len();
        }
        self.journal.record_all();
        let now = self.journal.now(self.variables.len());
        if saved.moment != Moment::default() {
            (saved.moment, self.written) = (now, now);
        }
        if saved.was_checked {
            self.checked = now;
        }
    }

    /// Goes back to the snapshot. Rows and cost must be as they were, and the solution is put back by the caller.
    pub fn restore(&mut self) {
        self.restore_variables();
        let saved = &mut self.saved;
        if self.is_shifted || saved.is_shifted {
            self.shifted_cost.clone_from(&saved.shifted_cost);
        }
        self.infeasibilities.clear();
        saved
            .infeasibilities
            .iter()
            .for_each(|&index| self.infeasibilities.check(index, &self.variables[index]));
        self.unsettled.clone_from(&saved.unsettled);
        (self.is_shifted, self.stale) = (saved.is_shifted, saved.stale);
        (self.objective, self.travel) = (saved.objective, saved.travel);
        self.factors.uses_inverse = saved.whereabouts == Whereabouts::Nowhere;
        if self.factors.uses_inverse {
            self.factors.inverse.copy_from(&saved.inverse);
        } else {
            if std::mem::replace(&mut saved.whereabouts, Whereabouts::InUse) == Whereabouts::SetAside {
                std::mem::swap(&mut self.factors.lu, &mut saved.spare);
            }
            self.factors.lu.rewind(saved.checkpoint);
        }
    }

    /// The variables at a bound, each with whether that is the upper one.
    pub fn held(&self) -> impl Iterator<Item = (usize, bool)> + '_ {
        let taken = self.slots.iter().filter(|slot| slot.variable != NONE);
        taken.map(|slot| (slot.variable as usize, slot.side == Side::Upper))
    }

    /// The present basis, given the serial number of each row.
    pub fn basis(&self, serials: &[u32]) -> Basis {
        let columns = self.slots.len() as u32;
        let mut held = Vec::with_capacity(self.slots.len());
        held.extend(self.slots.iter().filter(|slot| slot.variable != NONE).map(|slot| {
            let name = slot
                .variable
                .checked_sub(columns)
                .map_or(slot.variable, |row| columns + serials[row as usize]);
            2 * name + u32::from(slot.side == Side::Upper)
        }));
        Basis { held }
    }

    /// The variables that a basis holds and that are still there, each with its slot and side.
    fn decode<'a>(
        basis: &'a Basis,
        columns: usize,
        serials: &'a [u32],
    ) -> impl Iterator<Item = (usize, usize, Side)> + 'a {
        basis.held.iter().enumerate().take(columns).filter_map(move |(slot, &code)| {
            let name = code as usize / 2;
            let serial = name.saturating_sub(columns) as u32;
            // The first rows are seldom removed, so most are still where they began.
            let is_in_place = (name < columns) | (serials.get(serial as usize) == Some(&serial));
            let index = if is_in_place { name } else { columns + serials.binary_search(&serial).ok()? };
            Some((index, slot, if code % 2 == 1 { Side::Upper } else { Side::Lower }))
        })
    }

    /// Whether iterations from the present vertex are likely to make up the difference for less than a factorization.
    fn is_near(&mut self, basis: &Basis, serials: &[u32]) -> bool {
        if self.stale.factor || basis.held.is_empty() {
            return false;
        }
        let held = Self::decode(basis, self.slots.len(), serials);
        let differences = held.filter(|&(index, ..)| self.variables[index].slot == NONE).count();
        self.work += 3 * self.slots.len();
        let differences = differences + self.rewritten.len();
        differences as f64 * self.step_work * STEPS_PER_DIFFERENCE
            < self.factorization_work(differences) as f64
    }

    /// Takes up a basis, unless the present one is near it. The slots of rows that have gone are filled when it is
    /// factorized.
    pub fn set_basis(&mut self, basis: &Basis, serials: &[u32]) {
        if self.is_near(basis, serials) {
            return;
        }
        let columns = self.slots.len();
        for slot in &mut self.slots {
            if let Some(variable) = self.variables.get_mut(slot.variable as usize) {
                variable.slot = NONE;
            }
            slot.variable = NONE;
        }
        for (index, slot, side) in Self::decode(basis, columns, serials) {
            self.variables[index].slot = slot as u32;
            self.slots[slot] = NonbasicSlot { dual: 0.0, target: 0.0, variable: index as u32, side };
        }
        self.shifted_cost.copy_from_slice(&self.cost);
        self.journal.record_all();
        (self.is_shifted, self.stale.factor) = (false, true);
        self.work += 10 * columns;
    }
}
