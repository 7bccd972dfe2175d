//! The primal simplex method, with Devex pricing (Harris, 1973): for a changed cost, and to clean up after a shifted one.

use super::ratio::Breakpoint;
use super::{End, Limits, NONE, NonbasicSlot, Scratch, Side, Simplex};
use crate::base::tolerances::DUAL_FEASIBILITY;
use crate::numerics::lp::status::LpStatus;

/// Every step moves the blocking variable at least this share of its tolerance, so that none can cycle.
const LEAST_PROGRESS: f64 = 1e-3;

impl Simplex {
    /// Runs from a feasible vertex until every dual has the right sign.
    pub(super) fn run_primal(&mut self, limits: &mut Limits) -> End {
        let start = self.iterations;
        self.scratch.primal_weights.clear();
        self.scratch.primal_weights.resize(self.slots.len(), 1.0);
        loop {
            self.recompute(limits.budget);
            if self.stale.values {
                let repaired = !self.scratch.repairs.is_empty();
                self.stale.sides = false;
                self.unsettled.clear();
                self.settle(false);
                if repaired {
                    break;
                }
            }
            let Some(slot) = self.steepest_slot() else { break };
            self.stale.sides = true;
            if let Some(end) = self.must_stop(limits, start) {
                return end;
            }
            if !self.primal_step(slot) {
                if self.factors.are_fresh() {
                    return End::Stop(LpStatus::Unbounded);
                }
                self.doubt_factors();
            }
        }
        // Targets may be a little off their bounds.
        self.stale.sides = self.iterations > start || self.stale.sides && !self.scratch.repairs.is_empty();
        End::Done
    }

    fn steepest_slot(&mut self) -> Option<usize> {
        let (mut best, mut best_merit) = (None, 0.0);
        for (index, (slot, weight)) in self.slots.iter().zip(&self.scratch.primal_weights).enumerate() {
            let is_wrong = slot.dual_violation() > DUAL_FEASIBILITY.absolute;
            if is_wrong & (slot.dual * slot.dual > best_merit * weight) {
                (best, best_merit) = (Some(index), slot.dual * slot.dual / weight);
            }
        }
        self.work += 2 * self.slots.len();
        best
    }

    /// Lets go of a slot's variable. False if nothing stops it.
    fn primal_step(&mut self, index: usize) -> bool {
        let slot = self.slots[index];
        let way = -slot.dual.signum();
        let own = self.variables[slot.variable as usize];
        let (own_side, own_bound) =
            if way > 0.0 { (Side::Upper, own.upper) } else { (Side::Lower, own.lower) };
        let own_room = (own_bound - slot.target).abs();
        self.compute_edge(index);
        let Some((blocking, step)) = self.primal_ratio_test(way).filter(|found| found.1 < own_room) else {
            if own_room.is_infinite() {
                self.advance(0.0);
                return false;
            }
            self.advance(way * own_room);
            self.slots[index] = NonbasicSlot { side: own_side, target: own_bound, ..slot };
            self.iterations += 1;
            return true;
        };
        let rate = self.scratch.rates.get(blocking);
        self.compute_tableau_row(blocking);
        let pivot =
            self.scratch.tableau_row.iter().find(|entry| entry.0 == index).map_or(0.0, |entry| entry.1);
        if !self.confirm_pivot(pivot, rate) {
            self.scratch.primal_weights[index] *= 1e6;
            return true;
        }
        let weights = &mut self.scratch.primal_weights;
        let weight = weights[index] / (pivot * pivot);
        for &(other, value) in &self.scratch.tableau_row {
            weights[other] = weights[other].max(value * value * weight);
        }
        weights[index] = weight.max(1.0);
        if weight > 1e8 {
            // The reference frame has drifted too far to say anything.
            weights.fill(1.0);
        }
        self.advance(way * step);
        self.variables[slot.variable as usize].weight = 1.0;
        let side = if way * rate > 0.0 { Side::Upper } else { Side::Lower };
        let target = self.variables[blocking].value;
        self.exchange(index, pivot, NonbasicSlot { dual: 0.0, target, variable: blocking as u32, side });
        self.iterations += 1;
        true
    }

    /// Harris's test: of the variables that block first, within tolerance, the fastest, and the step to it.
    fn primal_ratio_test(&mut self, way: f64) -> Option<(usize, f64)> {
        let Scratch { rates, breakpoints: blockers, .. } = &mut self.scratch;
        // Few variables come near to blocking first, so the others cost one comparison and no division.
        blockers.clear();
        let mut limit = f64::INFINITY;
        for (index, rate) in rates.entries() {
            let (variable, speed) = (&self.variables[index], rate.abs());
            let rooms = [variable.value - variable.lower, variable.upper - variable.value];
            let room = rooms[usize::from(way * rate > 0.0)];
            let blocks = (variable.slot == NONE) & (speed > self.pivot_tolerance) & (room < f64::INFINITY);
            if blocks & (room <= limit * speed) {
                let room = room.max(0.0);
                limit = limit.min((room + 0.5 * f64::from(variable.tolerance)) / speed);
                blockers.push(Breakpoint { place: index, size: speed, room });
            }
        }
        self.work += 4 * rates.count() + 10 * blockers.len();
        let first = blockers.iter().filter(|blocker| blocker.room / blocker.size <= limit);
        let Breakpoint { place, size, room } =
            *first.max_by(|left, right| left.size.total_cmp(&right.size))?;
        Some((place, room.max(LEAST_PROGRESS * f64::from(self.variables[place].tolerance)) / size))
    }
}
