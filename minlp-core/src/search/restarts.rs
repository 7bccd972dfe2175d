//! Local solves from fresh starts, for the continuous variables of a nonconvex model.

use fastrand::Rng;

use super::station::Station;
use crate::base::budget::Budget;
use crate::model::problem::Variable;

/// A range wider than this many times a variable's value stands for no bound at all.
const WIDEST_RANGE: f64 = 1e3;

/// One local solve: with the integers of a good point, and some or all of the other variables moved.
pub(super) fn restart(station: &mut Station, rng: &mut Rng, budget: &mut Budget) {
    let records = &station.records;
    let member = if rng.u8(..3) > 0 { records.pool.best() } else { records.pool.random(rng) };
    let mut start = member.map_or_else(|| records.problem.start(), |member| member.point.clone());
    let (share, reach) = match rng.u8(..3) {
        0 => (1.0, 1.0),
        1 => (1.0, 0.03_f64.powf(rng.f64())),
        _ => (0.05_f64.powf(rng.f64()), 1.0),
    };
    for (value, variable) in start.iter_mut().zip(&records.problem.variables) {
        if (!variable.integer || member.is_none()) && rng.f64() < share {
            *value += reach * (random_value(variable, *value, rng) - *value);
        }
    }
    budget.spend(20 * start.len());
    station.polish_again(&start, budget);
}

/// Anywhere in a narrow range; in a wide one, at a distance from `near` that is spread over several scales.
pub(super) fn random_value(variable: &Variable, near: f64, rng: &mut Rng) -> f64 {
    let (width, scale) = (variable.upper - variable.lower, 1.0 + near.abs());
    if width <= WIDEST_RANGE * scale {
        return variable.lower + width * rng.f64();
    }
    let step = scale * 10_f64.powf(2.0 * rng.f64() - 1.0) * (2.0 * rng.f64() - 1.0);
    let is_inside = variable.clamp(near + step) == near + step;
    variable.clamp(if is_inside { near + step } else { near - step })
}
