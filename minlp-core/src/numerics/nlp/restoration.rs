//! Feasibility restoration by the method of Levenberg and Marquardt, with the bounds kept by affine scaling.
//!
//! Far from many curved equations the multipliers are huge, and their curvature keeps Newton's steps short. These steps
//! ignore the objective and all curvature, and only lower the weighted sum of the squared violations.

use super::factor::{Factors, Inertia};
use super::matrix::largest;
use super::projection::GIVE;
use super::reduced::Reduced;
use crate::base::budget::Budget;
use crate::model::problem::Order;

/// The steps between two renewals of the weights, which are fixed meanwhile so that points can be compared.
const STEPS_PER_ROUND: usize = 20;
/// It is given up after this many rounds in a row that each leave more than this share of the squares.
const MOST_SLOW_ROUNDS: u32 = 3;
const SLOW_FALL: f64 = 0.85;
/// The factors on the damping after a step that is taken, and after one that is not.
const DAMPING_FALL: f64 = 1.0 / 3.0;
const DAMPING_RISE: f64 = 4.0;
/// A constraint whose terms are smaller than this weighs no more for it.
const LEAST_TERM: f64 = 1e-3;
/// A variable on a bound still has this much room, and a step takes no more than this share of the way to one.
const LEAST_ROOM: f64 = 1e-10;
const LONGEST_SHARE: f64 = 0.9;

struct Restoration<'a> {
    /// Evaluated at `x` between steps.
    model: &'a mut Reduced,
    x: &'a mut [f64],
    factors: &'a mut Factors,
    /// Of each constraint's square.
    weights: Vec<f64>,
    damping: f64,
}

/// Goes from `x`, where the model is evaluated, towards the constraints until the budget is exhausted.
pub(super) fn restore(
    model: &mut Reduced,
    x: &mut [f64],
    factors: &mut Factors,
    tolerance: f64,
    budget: &mut Budget,
) {
    let mut own = Restoration { model, x, factors, weights: Vec::new(), damping: 1.0 };
    let mut slow_rounds = 0;
    while slow_rounds < MOST_SLOW_ROUNDS {
        own.weigh();
        let before = own.squares();
        for _ in 0..STEPS_PER_ROUND {
            if own.model.violation_beyond_rounding() <= tolerance || budget.exhausted() {
                return;
            }
            own.damping *= if own.step(budget) { DAMPING_FALL } else { DAMPING_RISE };
        }
        slow_rounds = if own.squares() < SLOW_FALL * before { 0 } else { slow_rounds + 1 };
    }
}

impl Restoration<'_> {
    /// Measures each constraint by its largest term.
    fn weigh(&mut self) {
        let Self { model, x, .. } = self;
        let term = |(place, slope): (usize, f64)| slope.abs() * model.size(place, x[place]);
        let weight = |index| largest(model.slopes(index).map(term)).max(LEAST_TERM).powi(-2);
        self.weights = (0..model.values.len()).map(weight).collect();
    }

    fn miss(&self, index: usize) -> f64 {
        let value = self.model.values[index];
        if self.model.constraints[index].is_equality { value } else { value.max(0.0) }
    }

    fn squares(&self) -> f64 {
        self.weights.iter().enumerate().map(|(index, weight)| weight * self.miss(index).powi(2)).sum()
    }

    /// Returns whether it was taken.
    fn step(&mut self, budget: &mut Budget) -> bool {
        let before = self.squares();
        self.pose();
        budget.spend(16 * self.model.matrix.values.len());
        if self.factors.factor(&self.model.matrix, self.weights.len(), &[], budget) != Inertia::Expected {
            return false;
        }
        let mut trial = self.x.to_vec();
        // A second move by the same factors takes back most of what curvature did to the first.
        let is_better = (0..2).all(|_| self.shift(&mut trial, budget)) && self.squares() < before;
        if is_better {
            self.x.copy_from_slice(&trial);
        } else {
            self.model.evaluate(self.x.iter().copied(), Order::Gradient, budget);
            self.model.gather_slopes();
        }
        is_better
    }

    /// Writes the diagonal of the matrix. A variable's room is the way to the bound that the descent leads to.
    fn pose(&mut self) {
        let count = self.x.len();
        let mut rooms = vec![0.0; count];
        for (index, weight) in self.weights.iter().enumerate() {
            let pull = weight * self.miss(index);
            self.model.slopes(index).for_each(|(place, slope)| rooms[place] += pull * slope);
        }
        let model = &mut *self.model;
        model.matrix.values[..model.matrix.starts[count] as usize].fill(0.0);
        for (place, (room, &x)) in rooms.iter_mut().zip(&*self.x).enumerate() {
            let ((lower, upper), diagonal) = (model.range(place), model.matrix.diagonal(place));
            let ahead = if *room > 0.0 { x - lower } else { upper - x };
            *room = ahead.min(model.size(place, x)).max(LEAST_ROOM);
            model.matrix.values[diagonal] = room.powi(-2);
        }
        for (index, weight) in self.weights.iter().enumerate() {
            let slack = if model.constraints[index].is_equality { 0.0 } else { model.values[index].min(0.0) };
            let term = largest(model.slopes(index).map(|(place, slope)| slope.abs() * rooms[place]));
            let diagonal = model.matrix.diagonal(count + index);
            model.matrix.values[diagonal] = -(self.damping / weight + slack * slack + (GIVE * term).powi(2));
        }
    }

    /// Moves `point`, where the model is evaluated, and evaluates it anew. Returns whether all is defined there.
    fn shift(&mut self, point: &mut [f64], budget: &mut Budget) -> bool {
        let mut step = vec![0.0; point.len()];
        step.extend((0..self.weights.len()).map(|index| -self.miss(index)));
        self.factors.solve(&mut step, budget);
        for (place, (x, change)) in point.iter_mut().zip(step).enumerate() {
            let (lower, upper) = self.model.range(place);
            *x += change.max(LONGEST_SHARE * (lower - *x)).min(LONGEST_SHARE * (upper - *x));
        }
        self.model.evaluate(point.iter().copied(), Order::Gradient, budget) && self.model.gather_slopes()
    }
}
