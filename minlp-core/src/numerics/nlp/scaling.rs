//! The scales of the objective, the constraints and the variables, taken from their slopes.

use super::iterate::{ELASTIC_COST, Iterate};
use super::matrix::largest;
use super::reduced::Reduced;

/// The steepest slope of the objective once scaled. That of a constraint is 1, or less if it was less.
const OBJECTIVE_SLOPE: f64 = 10.0;
/// Slopes that are small at the start may only be so there, so the objective is scaled up by no more than this.
const LARGEST_OBJECTIVE_SCALE: f64 = 100.0;
/// Nothing is scaled down by more than this, for slopes that are huge near a pole.
const SMALLEST_SCALE: f64 = 1e-8;
/// No variable has a larger unit than this, however extreme its slopes are near a pole.
const LARGEST_UNIT: f64 = 1e6;
/// A new scale sets the iteration back, so it must differ by this factor.
const WORTHWHILE_CHANGE: f64 = 30.0;

/// Scales by the slopes at the point last evaluated.
pub(super) fn scale(model: &mut Reduced, steepest_in_column: &mut [f64]) {
    steepest_in_column.fill(0.0);
    for index in 0..model.constraints.len() {
        let scale = steepest(model, model.slopes(index)).recip().clamp(SMALLEST_SCALE, 1.0);
        model.constraints[index].scale *= scale;
        for (place, slope) in model.slopes(index) {
            steepest_in_column[place] = steepest_in_column[place].max(scale * slope.abs());
        }
    }
    for (place, &slope) in steepest_in_column.iter().enumerate().filter(|(_, slope)| **slope > 0.0) {
        let (lower, upper) = model.range(place);
        model.units[place] = slope.recip().min(upper - lower).clamp(1.0, LARGEST_UNIT);
    }
    let steepest = steepest(model, model.gradient.iter().copied().enumerate());
    model.objective_scale = (OBJECTIVE_SLOPE / steepest).clamp(SMALLEST_SCALE, LARGEST_OBJECTIVE_SCALE);
    model.gather_values();
    model.gather_slopes();
}

/// Scales up the constraints and the objective where their slopes have become far smaller. Says if it did.
pub(super) fn rescale(model: &mut Reduced, iterate: &mut Iterate, barrier: &mut f64) -> bool {
    let (count, mut changed) = (model.constraints.len(), false);
    for index in 0..count {
        let side = model.constraints[index];
        if side.scale.abs() * WORTHWHILE_CHANGE > 1.0 {
            continue;
        }
        let factor = steepest(model, model.slopes(index)).max(side.scale.abs()).recip();
        if factor > WORTHWHILE_CHANGE {
            model.constraints[index].scale *= factor;
            let slack = (!side.is_equality).then(|| factor * iterate.gaps[index]);
            iterate.set_multiplier(index, slack, iterate.multipliers[index] / factor, *barrier);
            changed = true;
        }
    }
    let steepest = steepest(model, model.gradient.iter().copied().enumerate());
    let heaviest = largest(iterate.multipliers.iter().map(|multiplier| multiplier.abs()));
    let factor =
        (OBJECTIVE_SLOPE / steepest).min(1.0 / model.objective_scale).min(0.1 * ELASTIC_COST / heaviest);
    if factor > WORTHWHILE_CHANGE {
        model.objective_scale *= factor;
        *barrier *= factor;
        for (index, side) in model.constraints.iter().enumerate() {
            let slack = (!side.is_equality).then(|| iterate.gaps[index]);
            iterate.set_multiplier(index, slack, factor * iterate.multipliers[index], *barrier);
        }
        iterate.duals[2 * count..].iter_mut().for_each(|dual| *dual *= factor);
        changed = true;
    }
    changed
}

fn steepest(model: &Reduced, slopes: impl Iterator<Item = (usize, f64)>) -> f64 {
    largest(slopes.map(|(place, slope)| slope.abs() * model.units[place]))
}
