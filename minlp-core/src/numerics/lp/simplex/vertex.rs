//! Keeping values, duals and the factor true to the slots, and the steps that both methods share.

use super::{NONE, NonbasicSlot, Side, Simplex, Stale};
use crate::base::budget::Budget;
use crate::base::tolerances::DUAL_FEASIBILITY;
use crate::numerics::lp::lists::dot;

/// A variable is not sent to a scaled bound this far away just to suit a dual: coming back loses its digits.
const FAR: f64 = 1e7;
/// Moves of this total size may have left errors near the primal tolerance.
const MAX_TRAVEL: f64 = 1e6;
/// The two ways to compute a pivot may differ by this share.
const PIVOT_AGREEMENT: f64 = 1e-7;
/// A smaller rate is what cancellation leaves of a zero.
const RATE_NOISE: f64 = 1e-14;

impl Simplex {
    /// Holds every column at a bound.
    pub(super) fn start_from_bounds(&mut self) {
        let columns = self.cost.len();
        for (index, variable) in self.variables.iter_mut().enumerate() {
            variable.slot = if index < columns { index as u32 } else { NONE };
            variable.weight = 1.0;
        }
        self.slots.clear();
        let slot = |variable| NonbasicSlot { dual: 0.0, target: 0.0, variable, side: Side::Between };
        self.slots.extend((0..columns as u32).map(slot));
        self.shifted_cost.clone_from(&self.cost);
        self.is_shifted = false;
        self.stale = Stale { factor: true, ..Stale::default() };
    }

    /// Brings the factor and the duals up to date.
    pub(super) fn recompute(&mut self, budget: &mut Budget) {
        if self.stale.factor {
            self.factorize(budget);
        }
        if self.stale.duals {
            self.compute_duals();
        }
    }

    /// Brings everything up to date, with duals of the right sign.
    pub(super) fn make_dual_feasible(&mut self, budget: &mut Budget) {
        self.recompute(budget);
        if self.stale.sides || self.stale.values || !self.unsettled.is_empty() {
            self.settle(true);
        }
    }

    /// The work of computing all values afresh.
    pub(super) fn refresh_work(&self) -> usize {
        6 * self.variables.len() + self.rows.footprint()
    }

    fn compute_duals(&mut self) {
        let scratch = &mut self.scratch;
        scratch.right.clear();
        scratch.right.extend(self.shifted_cost.iter().copied().enumerate().filter(|entry| entry.1 != 0.0));
        self.work += 2 * self.slots.len();
        self.ftran();
        self.slots.iter_mut().for_each(|slot| slot.dual = 0.0);
        self.scratch.solution.iter().for_each(|&(slot, dual)| self.slots[slot].dual = dual);
        self.journal.record_all();
        (self.stale.duals, self.stale.sides) = (false, true);
    }

    /// Goes back to the true cost.
    pub(super) fn remove_shifts(&mut self) {
        self.shifted_cost.copy_from_slice(&self.cost);
        self.is_shifted = false;
        self.compute_duals();
    }

    /// Changes the cost so that one dual becomes `dual`.
    pub(super) fn shift_dual(&mut self, slot: usize, dual: f64) {
        let shift = dual - std::mem::replace(&mut self.slots[slot].dual, dual);
        let variable = self.slots[slot].variable as usize;
        self.journal.record_one(variable);
        match variable.checked_sub(self.slots.len()) {
            None => self.shifted_cost[variable] += shift,
            Some(row) => {
                self.rows[row].iter().for_each(|entry| self.shifted_cost[entry.0] += shift * entry.1)
            }
        }
        self.is_shifted = true;
    }

    /// Puts the slots that may need it on a bound, one that suits the dual if `for_duals`, and moves there.
    pub(super) fn settle(&mut self, for_duals: bool) {
        self.scratch.right.clear();
        if std::mem::take(&mut self.stale.sides) {
            self.unsettled.clear();
            self.journal.record_all();
            for slot in 0..self.slots.len() {
                if !(self.stale.values && self.keeps_side(slot)) {
                    self.place(slot, for_duals);
                }
            }
            self.work += 5 * self.slots.len();
        }
        while let Some(slot) = self.unsettled.pop() {
            self.journal.record_one(self.slots[slot].variable as usize);
            self.place(slot, for_duals);
        }
        if self.stale.values {
            self.compute_values();
        } else {
            self.follow_targets();
        }
    }

    /// The common case of `place`, without its branches: puts a slot on the bound of its side, if that suits the dual.
    #[inline]
    fn keeps_side(&mut self, index: usize) -> bool {
        let slot = &mut self.slots[index];
        let variable = &self.variables[slot.variable as usize];
        let (is_fixed, is_upper) = (variable.is_fixed(), slot.side == Side::Upper);
        let bound = [variable.lower, variable.upper][usize::from(is_upper & !is_fixed)];
        let suits =
            (is_upper | (slot.side == Side::Lower)) & (slot.dual_violation() <= DUAL_FEASIBILITY.absolute);
        let keeps = is_fixed | (suits & bound.is_finite());
        if keeps {
            (slot.side, slot.target) = ([slot.side, Side::Fixed][usize::from(is_fixed)], bound);
        }
        keeps
    }

    /// Chooses the side of a slot, and adds the change of its target to `scratch.right`.
    #[inline]
    fn place(&mut self, index: usize, for_duals: bool) {
        let slot = &mut self.slots[index];
        let variable = &self.variables[slot.variable as usize];
        let (lower, upper) = (variable.lower, variable.upper);
        let lower_is_near =
            lower > -FAR || (lower.is_finite() && (slot.side == Side::Lower || upper <= -FAR));
        let upper_is_near = upper < FAR || (upper.is_finite() && (slot.side == Side::Upper || lower >= FAR));
        let prefers_upper = match slot.side {
            _ if for_duals && slot.dual.abs() > DUAL_FEASIBILITY.absolute => slot.dual < 0.0,
            Side::Lower => false,
            Side::Upper => true,
            Side::Fixed | Side::Between => upper - slot.target < slot.target - lower,
        };
        let (side, target) = if lower >= upper {
            (Side::Fixed, lower)
        } else if upper_is_near && (prefers_upper || !lower_is_near) {
            (Side::Upper, upper)
        } else if lower_is_near {
            (Side::Lower, lower)
        } else {
            (Side::Between, if slot.target.abs() < FAR { slot.target } else { 0.0 })
        };
        if target != slot.target {
            self.scratch.right.push((index, target - slot.target));
        }
        (slot.side, slot.target) = (side, target);
        if for_duals && slot.dual_violation() > DUAL_FEASIBILITY.absolute {
            self.shift_dual(index, self.tie_breaker(index));
        }
    }

    /// A small dual of the right sign, different for each slot.
    pub(super) fn tie_breaker(&self, slot: usize) -> f64 {
        /// Well above the dual tolerance, and too small to lead far from the optimum.
        const SIZE: f64 = 5e-7;
        let hash = ((slot + self.iterations) as u32).wrapping_mul(0x9E37_79B9);
        let size = SIZE * (1.0 + f64::from(hash) / f64::from(u32::MAX));
        match self.slots[slot].side {
            Side::Lower => size,
            Side::Upper => -size,
            Side::Fixed | Side::Between => 0.0,
        }
    }

    /// Moves the vertex by the changes of target in `scratch.right`.
    pub(super) fn follow_targets(&mut self) {
        let scratch = &mut self.scratch;
        // Solves drop what is small in absolute terms, so the right side is brought to size one.
        let size = scratch.right.iter().fold(0.0, |most, entry| entry.1.abs().max(most));
        if size > 0.0 {
            let size = size.min(1.0);
            scratch.right.iter_mut().for_each(|entry| entry.1 /= size);
            self.btran();
            std::mem::swap(&mut self.scratch.solution, &mut self.scratch.direction);
            self.compute_rates();
            self.advance(size);
        }
    }

    fn compute_values(&mut self) {
        let columns = self.slots.len();
        let scratch = &mut self.scratch;
        scratch.right.clear();
        scratch
            .right
            .extend(self.slots.iter().map(|slot| slot.target).enumerate().filter(|entry| entry.1 != 0.0));
        self.btran();
        let scratch = &mut self.scratch;
        scratch.solution.iter().for_each(|&(column, value)| scratch.dense[column] = value);
        self.infeasibilities.clear();
        self.journal.record_all();
        for (index, variable) in self.variables.iter_mut().enumerate() {
            variable.value = match index.checked_sub(columns) {
                None => scratch.dense[index],
                Some(row) => dot(&self.rows[row], &scratch.dense),
            };
            self.infeasibilities.check(index, variable);
        }
        self.objective = dot(&scratch.solution, &self.cost);
        scratch.dense[..columns].fill(0.0);
        self.work += self.refresh_work();
        if self.collect_residuals() {
            self.follow_targets();
        }
        (self.stale.values, self.travel) = (false, 0.0);
    }

    /// Lists in `scratch.right` the slots whose variables have strayed from their targets since the last call,
    /// some perhaps twice unless all values are new.
    fn collect_residuals(&mut self) -> bool {
        let strays = &mut self.scratch.right;
        strays.clear();
        let mut check = |index: usize, slot: &NonbasicSlot| {
            let variable = &self.variables[slot.variable as usize];
            let residual = slot.target - variable.value;
            if residual.abs() > 0.1 * f64::from(variable.tolerance) + 1e-14 * slot.target.abs() {
                strays.push((index, residual));
            }
        };
        if let Some(changed) = self.journal.since(self.checked) {
            let slots = changed.iter().map(|&variable| self.variables[variable as usize].slot);
            slots
                .filter(|&slot| slot != NONE)
                .for_each(|slot| check(slot as usize, &self.slots[slot as usize]));
            self.work += 5 * changed.len();
        } else {
            self.slots.iter().enumerate().for_each(|(index, slot)| check(index, slot));
            self.work += 2 * self.slots.len();
        }
        self.checked = self.journal.now(self.variables.len());
        !strays.is_empty()
    }

    /// Whether the values can be trusted. If not, they are marked to be computed afresh.
    pub(super) fn values_are_accurate(&mut self) -> bool {
        self.stale.values = self.travel > MAX_TRAVEL || (self.travel > 0.0 && self.collect_residuals());
        !self.stale.values
    }

    /// Finds the edge along which the variable of `slot` rises at rate one, and all rates along it.
    pub(super) fn compute_edge(&mut self, slot: usize) {
        self.btran_unit(slot);
        self.compute_rates();
    }

    fn compute_rates(&mut self) {
        let scratch = &mut self.scratch;
        let mut entries = 0;
        for &(column, rate) in &scratch.direction {
            scratch.rates.add(&[(column, 1.0)], rate);
            entries += self.columns[column].len();
        }
        let terms = scratch.direction.iter().map(|&(column, rate)| (&self.columns[column], rate));
        self.work += 12 * scratch.direction.len() + scratch.rates.add_all(terms, entries, RATE_NOISE);
    }

    /// Moves by `step` at the computed rates, and clears them.
    pub(super) fn advance(&mut self, step: f64) {
        let scratch = &mut self.scratch;
        self.work += 5 * scratch.rates.count();
        self.infeasibilities.moves += scratch.rates.count();
        self.journal.record(scratch.rates.places().iter().copied());
        scratch.rates.drain(|index, rate| {
            let variable = &mut self.variables[index];
            variable.value += step * rate;
            self.infeasibilities.check(index, variable);
        });
        let (mut slope, mut length) = (0.0, 0.0);
        for &(column, rate) in &scratch.direction {
            slope += rate * self.cost[column];
            length += rate.abs();
        }
        self.objective += step * slope;
        self.travel += step.abs() * length;
    }

    /// Whether a pivot from the tableau row agrees with the rate of its variable along the edge. If not, the
    /// step is given up and a fresh factorization asked for.
    pub(super) fn confirm_pivot(&mut self, pivot: f64, rate: f64) -> bool {
        /// With a fresh factor nothing better is to be had.
        const FRESH_AGREEMENT: f64 = 1e-3;
        let allowed = if self.factors.are_fresh() { FRESH_AGREEMENT } else { PIVOT_AGREEMENT };
        let agrees = (pivot - rate).abs() < allowed * pivot.abs();
        if !agrees {
            self.advance(0.0);
            if self.factors.are_fresh() {
                self.troubles += 1;
            } else {
                self.doubt_factors();
            }
        }
        agrees
    }

    /// Gives slot `index` to `entering.variable`, whose tableau row holds `pivot` there.
    pub(super) fn exchange(&mut self, index: usize, pivot: f64, entering: NonbasicSlot) {
        self.update_factors(index, entering.variable as usize, pivot);
        self.journal.record(self.scratch.tableau_row.iter().map(|entry| self.slots[entry.0].variable));
        self.journal.record_one(entering.variable as usize);
        let dual = self.slots[index].dual / pivot;
        if dual != 0.0 {
            self.scratch.tableau_row.iter().for_each(|&(slot, value)| self.slots[slot].dual -= dual * value);
        }
        let released = self.slots[index].variable as usize;
        self.variables[released].slot = NONE;
        self.infeasibilities.check(released, &self.variables[released]);
        let variable = &mut self.variables[entering.variable as usize];
        variable.slot = index as u32;
        let side = if variable.is_fixed() { Side::Fixed } else { entering.side };
        self.slots[index] = NonbasicSlot { dual, side, ..entering };
        self.work += 130 + 2 * self.scratch.tableau_row.len();
    }
}
