//! Rows that cannot bind, that force their variables, or that are bounds in disguise.

use crate::base::math::inexact::{DATA_ERROR, Inexact};
use crate::base::tolerances::{EQUAL_BOUNDS, ZERO_SQUARE};
use crate::model::problem::Sum;
use crate::presolve::Infeasible;
use crate::presolve::activity::{Activity, End, term_range};
use crate::presolve::errors::{excess_error, is_negligible, settled};
use crate::presolve::round::Round;

/// Sweeps go to and fro, so that a chain of rows is followed in either direction.
const MOST_SWEEPS: usize = 10;
/// An integer value is kept if it misses a row by less than this share of the tolerance.
const INTEGER_SLACK: f64 = 0.9;

/// One side of a row, as `sign * body <= limit`.
#[derive(Clone, Copy)]
struct Side {
    sign: f64,
    limit: f64,
    /// The end of the body's range that is farthest from breaking this side.
    best: End,
}

pub(super) fn reduce_rows(round: &mut Round) -> Result<usize, Infeasible> {
    let (count, before) = (round.ranges.len(), round.ranges.iter().flatten().count());
    let mut tightened = 0;
    for sweep in 0..MOST_SWEEPS {
        let earlier = tightened;
        for step in 0..count {
            tightened +=
                usize::from(round.reduce_row(if sweep % 2 == 0 { step } else { count - 1 - step })?);
        }
        if tightened == earlier {
            break;
        }
    }
    Ok(tightened + before - round.ranges.iter().flatten().count())
}

impl Round<'_> {
    /// Returns whether a bound changed.
    fn reduce_row(&mut self, row: usize) -> Result<bool, Infeasible> {
        let body = &self.source.rows[row].body;
        let Some((mut lower, mut upper)) = self.ranges[row].filter(|_| body.elements.is_empty()) else {
            return Ok(false);
        };
        let Activity { least, most } = Activity::of(body, &self.variables, &self.bound_errors);
        if lower != upper {
            if least.value().is_some_and(|value| value >= lower) {
                lower = f64::NEG_INFINITY;
            }
            if most.value().is_some_and(|value| value <= upper) {
                upper = f64::INFINITY;
            }
        }
        let is_bound = body.quadratic.is_empty()
            && body.linear.iter().filter(|term| !self.is_fixed(term.0)).nth(1).is_none();
        let mut changed = false;
        let mut drop = is_bound || (lower.is_infinite() && upper.is_infinite());
        for side in
            [Side { sign: 1.0, limit: upper, best: least }, Side { sign: -1.0, limit: -lower, best: most }]
        {
            if side.limit.is_infinite() {
                continue;
            }
            let room = side.best.value().map_or(f64::INFINITY, |value| side.limit - side.sign * value);
            if room < -self.options.tolerance - side.best.error() {
                return Err(Infeasible);
            }
            if room <= side.best.error() && !changed && self.can_force(body, side) {
                changed |= self.force(body, side.sign, (room + side.best.error()).max(0.0));
                drop = true;
                break;
            }
            if is_bound && !self.is_sharp(body, side) {
                drop = false;
                continue;
            }
            changed |= self.tighten(body, side, is_bound)?;
            if changed && !is_bound {
                // The other side's activity is out of date, and the next sweep sees to it.
                break;
            }
        }
        // One side may have fixed an integer where the other side fails, which the next sweep finds.
        drop &= !(is_bound && changed && lower.is_finite() && upper.is_finite());
        self.ranges[row] = (!drop).then_some((lower, upper));
        Ok(changed)
    }

    /// Whether the end of the body's range is reached at one point, which is known.
    fn can_force(&self, body: &Sum, Side { sign, best, .. }: Side) -> bool {
        let is_lone_square = |&(a, b, weight): &(usize, usize, f64)| {
            let absent = body.linear.binary_search_by_key(&a, |term| term.0).is_err();
            let is_held = best.error() <= ZERO_SQUARE.absolute * weight.abs();
            a == b && absent && sign * weight > 0.0 && self.variables[a].clamp(0.0) == 0.0 && is_held
        };
        let is_loose = |&(index, weight): &(usize, f64)| {
            let variable = self.variables[index];
            let held_at = if sign * weight > 0.0 { variable.lower } else { variable.upper };
            let is_held = if variable.integer {
                weight.abs() > self.options.tolerance + 2.0 * best.error()
            } else {
                is_negligible(Inexact::new(held_at, 2.0 * best.error() / weight.abs()))
            };
            !is_held && !self.is_fixed(index)
        };
        body.quadratic.iter().all(is_lone_square) && !body.linear.iter().any(is_loose)
    }

    /// Fixes the variables where `sign * body` is least. The row may leave them `room` that is lost in its error.
    fn force(&mut self, body: &Sum, sign: f64, room: f64) -> bool {
        let mut changed = false;
        for &(index, weight) in &body.linear {
            let variable = self.variables[index];
            if !self.is_fixed(index) {
                self.fix(index, if sign * weight > 0.0 { variable.lower } else { variable.upper });
                self.allow_bound_error(index, room / weight.abs());
                changed = true;
            }
        }
        for &(variable, ..) in &body.quadratic {
            changed |= !self.is_fixed(variable);
            self.fix(variable, 0.0);
        }
        changed
    }

    /// Tightens the integers of a row, and its one free variable if it `is_bound`.
    fn tighten(&mut self, body: &Sum, side: Side, is_bound: bool) -> Result<bool, Infeasible> {
        let mut changed = false;
        for &(index, weight) in &body.linear {
            let variable = self.variables[index];
            if !(variable.integer || is_bound) || variable.lower == variable.upper {
                continue;
            }
            let Some(known_room) = self.room_of(body, index, weight, side, is_bound) else { continue };
            let forgiven = if variable.integer {
                INTEGER_SLACK * self.options.tolerance + known_room.error
            } else {
                0.0
            };
            let room = known_room.value + forgiven;
            // The bound on `direction * variable` from above.
            let direction = (side.sign * weight).signum();
            let (floor, ceiling) = if direction > 0.0 {
                (variable.lower, variable.upper)
            } else {
                (-variable.upper, -variable.lower)
            };
            let weight_slack = (DATA_ERROR + body.weight_error) * (room / weight).abs();
            let quotient = settled(Inexact { value: room, ..known_room } / body.inexact(weight.abs()));
            let bound =
                if variable.integer { (room / weight.abs() + weight_slack).floor() } else { quotient.value };
            if bound < floor && weight.abs() * floor - room > self.options.tolerance + side.best.error() {
                return Err(Infeasible);
            }
            if bound < ceiling && bound.is_finite() {
                let is_flat = floor.is_finite() && bound - floor <= EQUAL_BOUNDS.at(floor);
                self.allow_bound_error(
                    index,
                    excess_error(quotient) + if is_flat { (bound - floor).max(0.0) } else { 0.0 },
                );
                let bound = direction * if is_flat { floor } else { bound } + 0.0;
                *if direction > 0.0 {
                    &mut self.variables[index].upper
                } else {
                    &mut self.variables[index].lower
                } = bound;
                changed = true;
            }
        }
        Ok(changed)
    }

    /// Whether a row of one free variable is known well enough to become its bound.
    fn is_sharp(&self, body: &Sum, side: Side) -> bool {
        let mut free =
            body.linear.iter().filter(|term| !self.is_fixed(term.0) && !self.variables[term.0].integer);
        free.all(|&(index, weight)| {
            self.room_of(body, index, weight, side, true)
                .is_none_or(|room| is_negligible(room / body.inexact(weight)))
        })
    }

    /// What one side leaves to a variable's term, if the other terms do their best.
    fn room_of(
        &self,
        body: &Sum,
        variable: usize,
        weight: f64,
        side: Side,
        is_bound: bool,
    ) -> Option<Inexact> {
        let rest = if is_bound {
            // Summed afresh: taking a large term out again would cost the bound its last digits.
            self.fixed_part(body)
        } else {
            let (least, most) = term_range(&self.variables[variable], weight);
            Inexact::new(side.best.without(if side.sign > 0.0 { least } else { most })?, side.best.error())
        };
        Some(Inexact::datum(side.limit) - rest.times(side.sign))
    }
}
