//! The dual ratio test, with Harris's tolerance (1973) and bound flipping (Fourer, 1994).

use super::{Side, Simplex};
use crate::base::tolerances::DUAL_FEASIBILITY;

/// A pivot this much smaller than one that an earlier breakpoint offers is not worth the longer step.
const PIVOT_SHARE: f64 = 0.05;

/// A slot whose dual reaches zero at a dual step of `room / size`.
#[derive(Clone, Copy, Debug)]
pub struct Breakpoint {
    /// In the tableau row.
    place: usize,
    size: f64,
    room: f64,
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
                if best.is_none_or(|best| point.size > best.size) {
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
        scratch.breakpoints.clear();
        let mut limit = f64::INFINITY;
        for (place, &(index, value)) in scratch.tableau_row.iter().enumerate() {
            let slot = &self.slots[index];
            let way = match slot.side {
                Side::Lower => 1.0,
                Side::Upper => -1.0,
                Side::Fixed => 0.0,
                Side::Between => (sign * value).signum(),
            };
            let size = way * sign * value;
            if size > self.pivot_tolerance {
                let room = (way * slot.dual).max(-0.5 * DUAL_FEASIBILITY.absolute);
                scratch.breakpoints.push(Breakpoint { place, size, room });
                if room + DUAL_FEASIBILITY.absolute < limit * size {
                    limit = (room + DUAL_FEASIBILITY.absolute) / size;
                }
            }
        }
        self.work += 6 * scratch.tableau_row.len();
        limit
    }
}
