//! How far an iterate is from a solution, and from showing that there is none nearby.

use super::iterate::Iterate;
use super::matrix::largest;
use super::reduced::Reduced;

/// The share of the terms of a slope that is taken for rounding error.
const SLOPE_NOISE: f64 = 1e-11;
/// In ruling out feasible points, a variable with no bound is taken to move by at most this times its size.
const REACH: f64 = 1e6;

/// All but `violation` are in scaled units.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Errors {
    pub violation: f64,
    /// The primal infeasibility in the l1 norm.
    pub infeasibility: f64,
    /// The dual infeasibility: the largest slope of the Lagrangian, times how far its variable can move.
    pub dual_error: f64,
    /// The largest slope of the objective, times the size of its variable.
    pub objective_slope: f64,
    pub complementarity: f64,
    /// A change of the objective that counts as large: the lesser of its size and that of its slopes.
    pub objective_size: f64,
    /// What the violated constraints whose multipliers have reached the elastic cost miss by.
    pub saturated: f64,
}

impl Errors {
    /// Also writes the gradient of the objective plus the multipliers times the constraints to `slopes`.
    pub fn of(model: &Reduced, iterate: &Iterate, slopes: &mut [f64], scratch: &mut [f64]) -> Self {
        model.lagrangian_slopes(&iterate.multipliers, slopes);
        let mut saturated = 0.0;
        for index in 0..iterate.multipliers.len() {
            if iterate.is_saturated(index, model.values[index]) {
                saturated += model.values[index].abs();
            }
        }
        scratch.copy_from_slice(slopes);
        for (bound, dual) in iterate.bounds.iter().zip(&iterate.duals[iterate.slack_count()..]) {
            scratch[bound.place] -= bound.sign * dual;
        }
        let noise = SLOPE_NOISE * largest(iterate.multipliers.iter().map(|multiplier| multiplier.abs()));
        let sized = |slopes: &[f64], noise: f64| {
            largest(
                slopes
                    .iter()
                    .zip(&iterate.x)
                    .enumerate()
                    .map(|(place, (slope, &x))| (slope.abs() - noise) * model.size(place, x)),
            )
        };
        let objective_slope = sized(&model.gradient, 0.0);

        // However steep a slope that leads into a bound, the objective can only fall over the room that is left.
        for (bound, gap) in iterate.bounds.iter().zip(&iterate.gaps[iterate.slack_count()..]) {
            let fall = bound.sign * slopes[bound.place] * gap;
            if fall > 0.0 && fall < scratch[bound.place].abs() {
                scratch[bound.place] = fall;
            }
        }
        Self {
            violation: model.violation(),
            infeasibility: model.infeasibility(),
            dual_error: sized(scratch, noise),
            objective_slope,
            complementarity: iterate.complementarity(),
            objective_size: model.objective.abs().min(1e2 * objective_slope).max(model.objective_scale),
            saturated,
        }
    }

    /// Whether the slacks have taken up nearly all that the saturated constraints miss by, leaving `residual`.
    pub fn is_settled(&self, residual: f64) -> bool {
        residual < 0.1 * self.saturated
    }

    /// The distance from a stationary point, relative to the objective.
    pub fn optimality(&self) -> f64 {
        (0.1 * self.dual_error).max(self.complementarity) / self.objective_size
    }
}

/// Whether the constraints, linearised and added up by their multipliers, miss by `margin` on all of the box.
///
/// For convex constraints on a finite box this is a proof; otherwise it holds nearby.
pub(super) fn rules_out_feasibility(model: &Reduced, iterate: &Iterate, slopes: &[f64], margin: f64) -> bool {
    let (mut combined, mut weight) = (0.0, 0.0);
    for ((multiplier, value), constraint) in
        iterate.multipliers.iter().zip(&model.values).zip(&model.constraints)
    {
        combined += multiplier * value;
        weight += (multiplier * constraint.scale).abs();
    }
    // A product or a square is flat near zero, and grows to meet a large limit only far from there.
    let infeasibility = model.infeasibility();
    let falls =
        slopes.iter().zip(&model.gradient).zip(&iterate.x).enumerate().map(|(place, ((total, own), &x))| {
            let (slope, (lower, upper)) = (total - own, model.range(place));
            let room = if slope > 0.0 { x - lower } else { upper - x };
            slope.abs()
                * if room.is_finite() { room } else { REACH * model.size(place, x).max(infeasibility) }
        });
    combined > margin * weight && falls.sum::<f64>() < 0.5 * combined
}
