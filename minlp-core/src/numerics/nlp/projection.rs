//! The shortest way from a nearly feasible point onto the constraints.
//!
//! Where the optimum is not unique, Newton's steps wander over it and keep breaking curved constraints. These
//! steps ignore the objective, and move each variable in proportion to its room.

use super::factor::{Factors, Inertia};
use super::matrix::{largest, reset};
use super::reduced::Reduced;
use crate::base::budget::Budget;
use crate::model::problem::Order;

/// The steps converge quadratically or not at all, so a few are enough.
const MOST_STEPS: usize = 6;
/// The projection is given up once a step leaves more than this share of the infeasibility.
const REQUIRED_FALL: f64 = 0.6;
/// A variable on a bound may still move as if it had this share of its size for room.
const LEAST_ROOM: f64 = 1e-4;
/// Each constraint may give way by this share of its largest term, so that dependent ones do no harm.
pub(super) const GIVE: f64 = 1e-6;

#[derive(Clone, Default)]
pub(super) struct Projection {
    pub x: Vec<f64>,
    rooms: Vec<f64>,
    step: Vec<f64>,
}

impl Projection {
    pub fn resize(&mut self, model: &Reduced) {
        reset(&mut self.x, model.free.len(), 0.0);
        reset(&mut self.rooms, model.free.len(), 0.0);
        reset(&mut self.step, model.matrix.dimension(), 0.0);
    }

    /// Goes from `start`, where the model is evaluated, to `x`, where it then is. Returns the violation there.
    pub fn run(
        &mut self,
        model: &mut Reduced,
        start: &[f64],
        factors: &mut Factors,
        tolerance: f64,
        budget: &mut Budget,
    ) -> f64 {
        self.x.copy_from_slice(start);
        let mut infeasibility = model.infeasibility();
        for _ in 0..MOST_STEPS {
            self.pose(model);
            budget.spend(4 * model.matrix.values.len());
            if factors.factor(&model.matrix, model.values.len(), &[], budget) != Inertia::Expected {
                break;
            }
            factors.solve(&mut self.step, budget);
            for (place, (x, change)) in self.x.iter_mut().zip(&self.step).enumerate() {
                let (lower, upper) = model.range(place);
                *x += change.max(0.99 * (lower - *x)).min(0.99 * (upper - *x));
            }
            if !(model.evaluate(self.x.iter().copied(), Order::Gradient, budget) && model.gather_slopes()) {
                return f64::INFINITY;
            }
            let before = std::mem::replace(&mut infeasibility, model.infeasibility());
            if model.violation() <= tolerance || infeasibility > REQUIRED_FALL * before {
                break;
            }
        }
        model.violation_beyond_rounding()
    }

    /// Writes the matrix and the right-hand side of one step.
    fn pose(&mut self, model: &mut Reduced) {
        let count = self.x.len();
        model.matrix.values[..model.matrix.starts[count] as usize].fill(0.0);
        self.step.fill(0.0);
        for (place, (room, &x)) in self.rooms.iter_mut().zip(&self.x).enumerate() {
            let ((lower, upper), size) = (model.range(place), model.size(place, x));
            *room = (x - lower).min(upper - x).min(size).max(LEAST_ROOM * x.abs()).max(1e-12);
            let diagonal = model.matrix.diagonal(place);
            model.matrix.values[diagonal] = room.powi(-2);
        }
        for (index, (side, &value)) in model.constraints.iter().zip(&model.values).enumerate() {
            let term = largest(model.slopes(index).map(|(place, slope)| slope.abs() * self.rooms[place]));
            let slack = if side.is_equality { 0.0 } else { value.min(0.0) };
            let diagonal = model.matrix.diagonal(count + index);
            model.matrix.values[diagonal] = -(GIVE * term - slack).max(1e-30).powi(2);
            self.step[count + index] = slack - value;
        }
    }
}
