//! Newton's direction for the barrier problem.
//!
//! With the slacks and duals eliminated, the matrix is `[H + S, J'; J, -D]` for positive diagonals `S` and `D`.

use super::factor::Factors;
use super::iterate::Iterate;
use super::matrix::{largest, reset};
use super::reduced::Reduced;
use crate::budget::Budget;

const ROW_SIZE_POWER: f64 = 1.0;
const NOISE_SHIFT: f64 = 1.5;
const METRIC_POWER: f64 = 100000000.0;

const METRIC_FLOOR: f64 = 0.01;
const METRIC_H: f64 = 1.0;
const RETRY_ZERO: f64 = 0.001;
/// Added to the two blocks so that any pivot order works: near the root of the rounding error.
const PRIMAL_REGULARIZATION: f64 = 1e-8;
const DUAL_REGULARIZATION: f64 = 1e-9;
/// The first shift of a Hessian that curves downwards, and how the shift grows and fades.
const FIRST_SHIFT: f64 = 1e-4;
const SHIFT_GROWTH: f64 = 8.0;
const FIRST_SHIFT_GROWTH: f64 = 30.0;
const SHIFT_DECAY: f64 = 4.0;
const LARGEST_SHIFT: f64 = 1e30;
/// A solution is refined while its residual is above this share of the right-hand side.
const REFINED_RESIDUAL: f64 = 1e-7;
const MOST_REFINEMENTS: usize = 2;

/// A change of the iterate.
#[derive(Clone, Default)]
pub(super) struct Direction {
    /// The change of the variables, then that of the multipliers.
    pub solution: Vec<f64>,
    pub gaps: Vec<f64>,
    pub duals: Vec<f64>,
}

impl Direction {
    pub fn resize(&mut self, iterate: &Iterate) {
        reset(&mut self.solution, iterate.x.len() + iterate.multipliers.len(), 0.0);
        reset(&mut self.gaps, iterate.gaps.len(), 0.0);
        reset(&mut self.duals, iterate.gaps.len(), 0.0);
    }

    /// The longest primal and dual steps, up to 1, that use no more than `share` of any gap or dual.
    pub fn step_lengths(&self, iterate: &Iterate, share: f64) -> (f64, f64) {
        let longest = |values: &[f64], changes: &[f64]| {
            let mut length = 1.0 / share;
            for (&value, &change) in values.iter().zip(changes) {
                if value + length * change < 0.0 {
                    length = -value / change;
                }
            }
            (share * length).min(1.0)
        };
        (longest(&iterate.gaps, &self.gaps), longest(&iterate.duals, &self.duals))
    }
}

#[derive(Clone, Default)]
pub(super) struct Newton {
    pub factors: Factors,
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
    /// What a shift of 1 adds to each variable: enough to outweigh its row of the Hessian.
    metric: Vec<f64>,
    right_side: Vec<f64>,
    residual: Vec<f64>,
}

impl Newton {
    pub fn resize(&mut self, iterate: &Iterate) {
        reset(&mut self.slopes, iterate.x.len(), 0.0);
        reset(&mut self.metric, iterate.x.len(), 0.0);
        reset(&mut self.values, iterate.multipliers.len(), 0.0);
        reset(&mut self.targets, iterate.gaps.len(), 0.0);
        reset(&mut self.inverses, iterate.gaps.len(), 0.0);
        for vector in [&mut self.diagonal, &mut self.right_side, &mut self.residual] {
            reset(vector, iterate.x.len() + iterate.multipliers.len(), 0.0);
        }
        (self.shift, self.last_shift, self.dual_shift) = (0.0, 0.0, 0.0);
    }

    /// Factors the matrix, with the Hessian shifted by at least `damping` and until the model curves upwards.
    pub fn factor(
        &mut self,
        model: &mut Reduced,
        iterate: &Iterate,
        damping: f64,
        budget: &mut Budget,
    ) -> bool {
        self.set_diagonal(model, iterate);
        let variables = iterate.x.len();
        let resumed = self.last_shift / SHIFT_DECAY;
        let mut shift = damping.max(if self.shift > RETRY_ZERO { resumed } else { 0.0 });
        let mut dual_shift = (self.dual_shift / 2.0).max(DUAL_REGULARIZATION);
        let mut has_metric = false;
        while shift < LARGEST_SHIFT && !budget.interrupted() {
            if shift > 0.0 && !std::mem::replace(&mut has_metric, true) {
                self.set_metric(model, iterate);
            }
            for (row, &own) in self.diagonal.iter().enumerate() {
                let place = model.matrix.diagonal(row);
                model.matrix.values[place] = match iterate.x.get(row) {
                    Some(&value) => {
                        own + PRIMAL_REGULARIZATION / model.size(row, value).powi(2)
                            + shift * self.metric[row]
                    }
                    None => {
                        own - dual_shift
                            * largest(
                                model
                                    .matrix
                                    .left(row)
                                    .map(|(place, slope)| slope.abs() * model.size(place, iterate.x[place])),
                            )
                            .max(1.0)
                            .powf(ROW_SIZE_POWER)
                    }
                };
            }
            match self.factors.factor(&model.matrix, budget) {
                Some(positive) if positive == variables => {
                    self.shift = shift;
                    self.dual_shift = dual_shift;
                    self.last_shift = if shift > 0.0 { shift } else { self.last_shift };
                    return true;
                }
                Some(positive) if positive < variables && shift < NOISE_SHIFT => {}
                // Only rounding error gives a constraint a positive pivot.
                _ if dual_shift < 1e-5 => {
                    dual_shift *= 30.0;
                    continue;
                }
                _ => {}
            }
            shift = match (shift > 0.0, resumed > 0.0) {
                (true, true) => (shift * SHIFT_GROWTH).min(NOISE_SHIFT.max(2.0 * shift)),
                (true, false) => (shift * FIRST_SHIFT_GROWTH).min(NOISE_SHIFT.max(2.0 * shift)),
                (false, true) => resumed.max(PRIMAL_REGULARIZATION),
                (false, false) => FIRST_SHIFT,
            };
        }
        false
    }

    fn set_metric(&mut self, model: &Reduced, iterate: &Iterate) {
        for (row, &x) in iterate.x.iter().enumerate() {
            let size = model.size(row, x);
            self.metric[row] = METRIC_FLOOR / (size * size) + (-model.curvatures[row]).max(0.0);
            for (column, value) in model.matrix.left(row) {
                let ratio = model.size(column, iterate.x[column]) / size;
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
        variables.copy_from_slice(&model.curvatures);
        for (pair, bound) in (slacks..).zip(&iterate.bounds) {
            variables[bound.place] += iterate.duals[pair] * self.inverses[pair];
        }
        let ratio = |pair: usize| iterate.gaps[pair] * self.inverses[pair];
        for (index, entry) in constraints.iter_mut().enumerate() {
            *entry = -ratio(index) - ratio(count + index);
        }
    }

    /// The direction for the present `slopes`, `values` and `targets`, refined if it is to be `accurate`.
    pub fn solve(
        &mut self,
        model: &Reduced,
        iterate: &Iterate,
        accurate: bool,
        out: &mut Direction,
        budget: &mut Budget,
    ) {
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
        self.right_side.copy_from_slice(&out.solution);
        self.factors.solve(&mut out.solution, budget);
        if accurate {
            self.refine(model, &mut out.solution, budget);
        }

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
        budget.spend(6 * iterate.gaps.len());
    }

    fn refine(&mut self, model: &Reduced, solution: &mut [f64], budget: &mut Budget) {
        let size = |vector: &[f64]| largest(vector.iter().map(|entry| entry.abs()));
        let mut last = size(&self.right_side);
        let enough = REFINED_RESIDUAL * last;
        for _ in 0..MOST_REFINEMENTS {
            self.residual.copy_from_slice(&self.right_side);
            model.matrix.subtract_product(solution, &mut self.residual);
            budget.spend(2 * model.matrix.values.len());
            let error = size(&self.residual);
            if error <= enough || error > last {
                return;
            }
            last = error;
            self.factors.solve(&mut self.residual, budget);
            solution.iter_mut().zip(&self.residual).for_each(|(entry, change)| *entry += change);
        }
    }
}
