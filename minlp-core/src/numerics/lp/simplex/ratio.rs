//! The dual ratio test, with Harris's tolerance (1973) and bound flipping (Fourer, 1994).

use super::{Side, Simplex};
use crate::base::tolerances::DUAL_FEASIBILITY;

/// A pivot this much smaller than one that an earlier breakpoint offers is not worth the longer step.
const PIVOT_SHARE: f64 = 0.05;

/// A dual that reaches zero, or a variable that reaches its bound, at a step of `room / size`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Breakpoint {
    /// In the tableau row, or among the variables.
    pub place: usize,
    pub size: f64,
    pub room: f64,
}

pub enum Ratio {
    /// The slot to take, after the flips in `scratch.flips`.
    Pivot { slot: usize, pivot: f64 },
    /// Nothing brings the variable nearer than this to its bound.
    Blocked { shortfall: f64 },
}

impl Simplex {
    /// Finds the slot that the violated variable takes, given its tableau row.
    pub(super) fn dual_ratio_test(&mut self, violated: usize) -> Ratio {
        let variable = self.variables[violated];
        let mut step_limit =
            self.collect_breakpoints(if variable.value < variable.lower { 1.0 } else { -1.0 });
        let scratch = &mut self.scratch;
        scratch.flips.clear();
        let mut shortfall = variable.violation();
        // The best pivot so far, and the number of flips before its group.
        let mut choice: Option<(Breakpoint, usize)> = None;
        let mut largest: f64 = 0.0;
        while !scratch.breakpoints.is_empty() {
            let flips_before = scratch.flips.len();
            let mut best: Option<Breakpoint> = None;
            let mut next_limit = f64::INFINITY;
            self.work += 3 * scratch.breakpoints.len();
            scratch.breakpoints.retain(|point| {
                if point.room > step_limit * point.size {
                    if point.room + DUAL_FEASIBILITY.absolute < next_limit * point.size {
                        next_limit = (point.room + DUAL_FEASIBILITY.absolute) / point.size;
                    }
                    return true;
                }
                let slot = &self.slots[scratch.tableau_row[point.place].0];
                let held = &self.variables[slot.variable as usize];
                shortfall -= if slot.side == Side::Between {
                    f64::INFINITY
                } else {
                    point.size * (held.upper - held.lower)
                };
                scratch.flips.push(point.place);
                if best.is_none_or(|best| point.size >= best.size) {
                    best = Some(*point);
                }
                false
            });
            if let Some(best) = best {
                largest = largest.max(best.size);
                if best.size >= PIVOT_SHARE * largest.min(1.0) {
                    choice = Some((best, flips_before));
                }
            }
            if shortfall <= f64::from(variable.tolerance) {
                break;
            }
            // Rounding may leave a group empty; the limit must still grow.
            step_limit = if best.is_some() { next_limit } else { f64::INFINITY };
        }
        match choice {
            Some((point, flips)) if shortfall <= f64::from(variable.tolerance) => {
                scratch.flips.truncate(flips);
                let (slot, pivot) = scratch.tableau_row[point.place];
                Ratio::Pivot { slot, pivot }
            }
            _ => Ratio::Blocked { shortfall },
        }
    }

    /// Lists the slots that can move the variable the way of `sign`. Returns the longest dual step that keeps
    /// all their duals within tolerance.
    fn collect_breakpoints(&mut self, sign: f64) -> f64 {
        let scratch = &mut self.scratch;
        // Half of the entries qualify, at random, so each is written down and counted without a branch.
        scratch.breakpoints.resize(scratch.tableau_row.len(), Breakpoint::default());
        let mut count = 0;
        for (place, &(index, value)) in scratch.tableau_row.iter().enumerate() {
            let (slot, rate) = (&self.slots[index], sign * value);
            // In the order of `Side`.
            let way = [1.0, -1.0, 0.0, 1.0f64.copysign(rate)][slot.side as usize];
            scratch.breakpoints[count] = Breakpoint { place, size: way * rate, room: way * slot.dual };
            count += usize::from(way * rate > self.pivot_tolerance);
        }
        scratch.breakpoints.truncate(count);
        let mut limit = f64::INFINITY;
        for point in &mut scratch.breakpoints {
            point.room = point.room.max(-0.5 * DUAL_FEASIBILITY.absolute);
            let step = (point.room + DUAL_FEASIBILITY.absolute) / point.size;
            limit = if step < limit { step } else { limit };
        }
        self.work += 4 * scratch.tableau_row.len();
        limit
    }
}
