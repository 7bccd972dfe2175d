//! The KKT system, whose solution is Newton's direction for the barrier problem, and its inertia correction.
//!
//! With the slacks and duals eliminated, the matrix is `[H + S, J'; J, -D]` for positive diagonals `S` and `D`.

use super::factor::{Factors, Inertia};
use super::iterate::Iterate;
use super::matrix::{largest, reset};
use super::reduced::Reduced;
use super::stiffness::Stiffness;
use crate::base::budget::Budget;

/// Added to the two blocks so that any pivot order works: near the root of the rounding error.
const PRIMAL_REGULARIZATION: f64 = 1e-8;
const DUAL_REGULARIZATION: f64 = 1e-9;
/// The first shift of a Hessian that curves downwards, and how the shift grows and fades.
const FIRST_SHIFT: f64 = 1e-4;
const SHIFT_GROWTH: f64 = 8.0;
const FIRST_SHIFT_GROWTH: f64 = 30.0;
const SHIFT_DECAY: f64 = 2.5;
const LARGEST_SHIFT: f64 = 1e30;
/// A shift this large makes the Hessian diagonally dominant, so a wrong inertia past it is rounding error.
const DOMINANT_SHIFT: f64 = 1.5;
/// After a larger shift than this, the next iteration does not try without one.
const NEGLIGIBLE_SHIFT: f64 = 1e-3;
/// What a shift of 1 adds to a variable of size 1 that has no curvature.
const METRIC_FLOOR: f64 = 0.01;
/// Rounding error is met by raising the regularization of the constraints, by this factor up to this limit.
const DUAL_SHIFT_GROWTH: f64 = 30.0;
const LARGEST_DUAL_SHIFT: f64 = 1e-5;

/// A change of the iterate.
#[derive(Clone, Default)]
pub(super) struct Direction {
    /// The change of the variables, then that of the multipliers.
    pub solution: Vec<f64>,
    pub gaps: Vec<f64>,
    pub duals: Vec<f64>,
    /// The greatest share of itself by which a gap falls, and by which a dual does.
    falls: (f64, f64),
}

impl Direction {
    pub fn resize(&mut self, iterate: &Iterate) {
        reset(&mut self.solution, iterate.x.len() + iterate.multipliers.len(), 0.0);
        reset(&mut self.gaps, iterate.gaps.len(), 0.0);
        reset(&mut self.duals, iterate.gaps.len(), 0.0);
    }

    /// The longest primal and dual steps, up to 1, that use no more than `share` of any gap or dual.
    pub fn step_lengths(&self, share: f64) -> (f64, f64) {
        (share / self.falls.0.max(share), share / self.falls.1.max(share))
    }
}

#[derive(Clone, Default)]
pub(super) struct KktSystem {
    pub factors: Factors,
    pub stiffness: Stiffness,
    /// The gradient of the objective plus the multipliers times the constraints.
    pub slopes: Vec<f64>,
    /// The values of the constraints that the direction is to correct.
    pub values: Vec<f64>,
    /// What each product of gap and dual is to become.
    pub targets: Vec<f64>,
    /// What was added to the Hessian in the last factorisation.
    pub shift: f64,
    last_shift: f64,
    dual_shift: f64,
    /// One over the dual of each slack and the gap of each bound.
    inverses: Vec<f64>,
    diagonal: Vec<f64>,
    /// The size of each variable, and of the largest term of each constraint.
    sizes: Vec<f64>,
    row_sizes: Vec<f64>,
    /// What a shift of 1 adds to each variable: enough to outweigh its row of the Hessian.
    metric: Vec<f64>,
}

impl KktSystem {
    pub fn resize(&mut self, iterate: &Iterate) {
        self.stiffness.resize(iterate.x.len());
        reset(&mut self.slopes, iterate.x.len(), 0.0);
        reset(&mut self.metric, iterate.x.len(), 0.0);
        reset(&mut self.sizes, iterate.x.len(), 0.0);
        reset(&mut self.row_sizes, iterate.multipliers.len(), 0.0);
        reset(&mut self.values, iterate.multipliers.len(), 0.0);
        reset(&mut self.targets, iterate.gaps.len(), 0.0);
        reset(&mut self.inverses, iterate.gaps.len(), 0.0);
        reset(&mut self.diagonal, iterate.x.len() + iterate.multipliers.len(), 0.0);
        (self.shift, self.last_shift, self.dual_shift) = (0.0, 0.0, 0.0);
    }

    /// Factors the matrix, with the Hessian shifted until the model curves upwards.
    pub fn factor(&mut self, model: &mut Reduced, iterate: &Iterate, budget: &mut Budget) -> bool {
        self.set_diagonal(model, iterate);

        let resumed = self.last_shift / SHIFT_DECAY;
        let mut shift = if self.shift > NEGLIGIBLE_SHIFT { resumed } else { 0.0 };
        let mut dual_shift = (self.dual_shift / 2.0).max(DUAL_REGULARIZATION);
        let mut has_metric = false;
        while shift < LARGEST_SHIFT && !budget.interrupted() {
            if shift > 0.0 && !std::mem::replace(&mut has_metric, true) {
                self.set_metric(model);
            }
            for (row, &own) in self.diagonal.iter().enumerate() {
                let added = match self.metric.get(row) {
                    Some(metric) => shift * metric,
                    None => -dual_shift * self.row_sizes[row - self.metric.len()],
                };
                let place = model.matrix.diagonal(row);
                model.matrix.values[place] = own + added;
            }
            match self.factors.factor(&model.matrix, iterate.multipliers.len(), &self.slopes, budget) {
                Inertia::Expected => {
                    self.shift = shift;
                    self.dual_shift = dual_shift;
                    self.last_shift = if shift > 0.0 { shift } else { self.last_shift };
                    return true;
                }
                Inertia::MoreNegative if shift < DOMINANT_SHIFT => {}
                // Only rounding error gives a constraint a positive pivot.
                _ if dual_shift < LARGEST_DUAL_SHIFT => {
                    dual_shift *= DUAL_SHIFT_GROWTH;
                    continue;
                }
                _ => {}
            }
            shift = match (shift > 0.0, resumed > 0.0) {
                (true, true) => (shift * SHIFT_GROWTH).min(DOMINANT_SHIFT.max(2.0 * shift)),
                (true, false) => (shift * FIRST_SHIFT_GROWTH).min(DOMINANT_SHIFT.max(2.0 * shift)),
                (false, true) => resumed.max(PRIMAL_REGULARIZATION),
                (false, false) => FIRST_SHIFT,
            };
        }
        false
    }

    fn set_metric(&mut self, model: &Reduced) {
        for (row, &size) in self.sizes.iter().enumerate() {
            self.metric[row] = METRIC_FLOOR / (size * size) + (-model.curvatures[row]).max(0.0);
            for (column, value) in model.matrix.left(row) {
                let ratio = self.sizes[column] / size;
                self.metric[row] += value.abs() * ratio;
                self.metric[column] += value.abs() / ratio;
            }
        }
    }

    fn set_diagonal(&mut self, model: &Reduced, iterate: &Iterate) {
        let (count, slacks) = (iterate.multipliers.len(), iterate.slack_count());
        let divisors = iterate.duals[..slacks].iter().chain(&iterate.gaps[slacks..]);
        self.inverses.iter_mut().zip(divisors).for_each(|(inverse, divisor)| *inverse = 1.0 / divisor);
        let (variables, constraints) = self.diagonal.split_at_mut(iterate.x.len());
        for (place, (entry, &x)) in variables.iter_mut().zip(&iterate.x).enumerate() {
            self.sizes[place] = model.size(place, x);
            *entry = model.curvatures[place]
                + self.stiffness.diagonal[place]
                + PRIMAL_REGULARIZATION / self.sizes[place].powi(2);
        }
        for (pair, bound) in (slacks..).zip(&iterate.bounds) {
            variables[bound.place] += iterate.duals[pair] * self.inverses[pair];
        }
        let ratio = |pair: usize| iterate.gaps[pair] * self.inverses[pair];
        for (index, entry) in constraints.iter_mut().enumerate() {
            *entry = -ratio(index) - ratio(count + index);
            self.row_sizes[index] =
                largest(model.slopes(index).map(|(place, slope)| slope.abs() * self.sizes[place])).max(1.0);
        }
    }

    /// The direction for the present `slopes`, `values` and `targets`.
    pub fn solve(&mut self, iterate: &Iterate, out: &mut Direction, budget: &mut Budget) {
        let (count, slacks) = (iterate.multipliers.len(), iterate.slack_count());
        let aim = |pair: usize| self.targets[pair] * self.inverses[pair];
        let (variables, constraints) = out.solution.split_at_mut(iterate.x.len());
        variables.iter_mut().zip(&self.slopes).for_each(|(entry, slope)| *entry = -slope);
        (slacks..)
            .zip(&iterate.bounds)
            .for_each(|(pair, bound)| variables[bound.place] += bound.sign * aim(pair));
        for (index, (entry, value)) in constraints.iter_mut().zip(&self.values).enumerate() {
            *entry = aim(count + index) - aim(index) - value;
        }

        self.factors.solve(&mut out.solution, budget);

        let (variables, constraints) = out.solution.split_at(iterate.x.len());
        let (below, above) = out.duals[..slacks].split_at_mut(count);
        below.copy_from_slice(constraints);
        above.iter_mut().zip(constraints).for_each(|(dual, change)| *dual = -change);
        for (gap, bound) in out.gaps[slacks..].iter_mut().zip(&iterate.bounds) {
            *gap = bound.sign * variables[bound.place];
        }
        let complete = |pairs: std::ops::Range<usize>, values: &[f64], known: &[f64], wanted: &mut [f64]| {
            let givens = self.targets[pairs.clone()].iter().zip(&self.inverses[pairs.clone()]);
            let states = values[pairs.clone()].iter().zip(&known[pairs.clone()]);
            for ((change, (target, inverse)), (value, other)) in
                wanted[pairs].iter_mut().zip(givens).zip(states)
            {
                *change = (target - value * other) * inverse - value;
            }
        };
        complete(0..slacks, &iterate.gaps, &out.duals, &mut out.gaps);
        complete(slacks..iterate.gaps.len(), &iterate.duals, &out.gaps, &mut out.duals);
        let fall = |values: &[f64], changes: &[f64]| {
            largest(values.iter().zip(changes).map(|(value, change)| -change / value))
        };
        out.falls = (fall(&iterate.gaps, &out.gaps), fall(&iterate.duals, &out.duals));
        budget.spend(6 * iterate.gaps.len());
    }
}
