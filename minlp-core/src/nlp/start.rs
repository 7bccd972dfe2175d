//! The first iterate: a point inside the bounds where all is defined, the scales, and centred duals.

use super::iterate::{ELASTIC_COST, Iterate, magnitude};
use super::matrix::largest;
use super::reduced::Reduced;
use crate::budget::Budget;
use crate::problem::Order;

const RAISE: f64 = 10.0;
const MOST_RAISED: f64 = 10000.0;
const SIZE_POWER: f64 = 0.0;
const UNIT_POWER: f64 = 1.0;
const LARGEST_UNIT: f64 = 1000000.0;
const RANGE_POWER: f64 = 0.0;
const BOUND_PUSH: f64 = 0.1;
const RANGE_PUSH: f64 = 0.01;
const DUAL_POWER: f64 = 1.0;
const RESIDUAL_BARRIER: f64 = 1.0;
const RESCALE_AT: f64 = 30.0;
const WARM_SLACK: f64 = 0.001;
/// How far a start is moved inside its bounds, as a share of its size or range.
const COLD_PUSH: f64 = 1e-2;
const WARM_PUSH: f64 = 1e-3;
/// The start is also shifted at random by this share of the push, off any saddle point or line of symmetry.
const JITTER: f64 = 0.3;
/// The first barrier weight, in units of the scaled objective.
const COLD_BARRIER: f64 = 1.0;
const WARM_BARRIER: f64 = 1e-2;
/// The least room that a cold start gives an inequality.
const COLD_SLACK: f64 = 1.0;
/// The steepest slope of each row, and of the objective, once scaled.
const ROW_SLOPE: f64 = 1.0;
const OBJECTIVE_SLOPE: f64 = 10.0;
/// Slopes that are small at the start may only be so there, so nothing is scaled up by more than this.
const LARGEST_ROW_SCALE: f64 = 1.0;
const LARGEST_OBJECTIVE_SCALE: f64 = 100.0;
/// Nor down by more than this, for slopes that are huge near a pole.
const SMALLEST_SCALE: f64 = 1e-8;
/// Tries at a point where all is defined. Each redraws only what is undefined, so few are needed.
const MOST_DRAWS: i32 = 60;

/// Moves `iterate.x` inside the bounds and evaluates there. False if no defined point is found.
pub(super) fn place(model: &mut Reduced, iterate: &mut Iterate, warm: bool, budget: &mut Budget) -> bool {
    let push = if warm { WARM_PUSH } else { COLD_PUSH };
    let mut random = fastrand::Rng::with_seed(0);
    for (place, value) in iterate.x.iter_mut().enumerate() {
        let (lower, upper) = model.range(place);
        let wanted = if value.is_finite() { *value } else { 0.0 }.max(lower).min(upper);
        let at_bound = !warm && (wanted == lower || wanted == upper);
        let margin = if at_bound {
            (BOUND_PUSH * magnitude(wanted).min(upper - lower)).max(if upper - lower < 1e5 {
                RANGE_PUSH * (upper - lower)
            } else {
                0.0
            })
        } else {
            push * magnitude(wanted).min(upper - lower)
        };
        *value =
            wanted.max(lower + margin).min(upper - margin) + JITTER * margin * (2.0 * random.f64() - 1.0);
    }
    for draw in 0..MOST_DRAWS {
        let finite_values = model.evaluate(iterate.x.iter().copied(), Order::Hessian, budget);
        if model.gather_slopes() && finite_values {
            return true;
        }
        if budget.interrupted() {
            break;
        }
        let mut suspects = vec![false; iterate.x.len()];
        mark_undefined(model, &mut suspects);
        for (place, value) in iterate.x.iter_mut().enumerate().filter(|(place, _)| suspects[*place]) {
            *value = redraw(model.range(place), draw, &mut random);
        }
    }
    false
}

fn mark_undefined(model: &Reduced, suspects: &mut [bool]) {
    for (index, value) in model.values.iter().enumerate() {
        for (place, slope) in model.slopes(index) {
            suspects[place] |= !value.is_finite() || !slope.is_finite();
        }
    }
    for (suspect, &slope) in suspects.iter_mut().zip(&model.gradient) {
        *suspect |= !slope.is_finite() || !model.objective.is_finite() && slope != 0.0;
    }
    if !suspects.contains(&true) {
        suspects.fill(true);
    }
}

/// By turns high, low and anywhere, within a reach of zero that grows: many variables often need the same side.
fn redraw((lower, upper): (f64, f64), draw: i32, random: &mut fastrand::Rng) -> f64 {
    let centre = 0.0_f64.max(lower).min(upper);
    let reach = magnitude(centre) * 2.0_f64.powi(draw / 3);
    let (lower, upper) = (lower.max(centre - reach), upper.min(centre + reach));
    let (from, to) = [(0.8, 0.99), (0.01, 0.2), (0.01, 0.99)][draw as usize % 3];
    lower + (upper - lower) * (from + (to - from) * random.f64())
}

/// Scales the objective and each constraint by its slopes at the point last evaluated.
pub(super) fn scale(model: &mut Reduced, x: &[f64], steepest_in_column: &mut [f64]) {
    steepest_in_column.fill(0.0);
    for place in 0..x.len() {
        let (lower, upper) = model.range(place);
        model.units[place] = magnitude(x[place]).powf(SIZE_POWER).max(if upper - lower < 1e6 {
            (upper - lower).powf(RANGE_POWER)
        } else {
            1.0
        });
    }
    for index in 0..model.constraints.len() {
        let steepest = steepest(model, model.slopes(index));
        let scale = (ROW_SLOPE / steepest).clamp(SMALLEST_SCALE, LARGEST_ROW_SCALE);
        model.constraints[index].scale *= scale;
        for (place, slope) in model.slopes(index) {
            steepest_in_column[place] = steepest_in_column[place].max(scale * slope.abs());
        }
    }
    for (place, &slope) in steepest_in_column.iter().enumerate().filter(|(_, slope)| **slope > 0.0) {
        let (lower, upper) = model.range(place);
        model.units[place] =
            slope.powf(-UNIT_POWER).min(upper - lower).min(LARGEST_UNIT).max(model.units[place]);
    }
    let steepest = steepest(model, model.gradient.iter().copied().enumerate());
    model.objective_scale =
        (model.objective_scale * OBJECTIVE_SLOPE / steepest).clamp(SMALLEST_SCALE, LARGEST_OBJECTIVE_SCALE);
    model.gather_values();
    model.gather_slopes();
}

/// Sets the slacks and duals, from the unscaled multipliers of the rows if warm. Returns the barrier weight.
pub(super) fn centre(
    model: &Reduced,
    iterate: &mut Iterate,
    known: Option<&[f64]>,
    slopes: &mut [f64],
) -> f64 {
    let barrier = if known.is_some() { WARM_BARRIER } else { COLD_BARRIER };
    let missed = model.constraints.iter().zip(&model.values).map(|(side, &value)| side.excess(value));
    let barrier = barrier * (RESIDUAL_BARRIER * if known.is_some() { 0.0 } else { largest(missed) }).max(1.0);
    let centred = |gap: f64| if known.is_some() { barrier / gap } else { barrier / gap.powf(DUAL_POWER) };
    let least_slack = if known.is_some() { WARM_SLACK } else { COLD_SLACK };
    slopes.copy_from_slice(&model.gradient);
    for (index, (constraint, &value)) in model.constraints.iter().zip(&model.values).enumerate() {
        let guess =
            known.map_or(0.0, |known| known[constraint.row] * model.objective_scale / constraint.scale);
        let slack = if known.is_some() { -value } else { value.abs() }.max(least_slack);
        let least = if constraint.is_equality { -ELASTIC_COST / 2.0 } else { centred(slack) };
        let multiplier = guess.max(least).min(ELASTIC_COST / 2.0);
        iterate.set_multiplier(index, constraint.is_equality, multiplier, barrier);
        if !constraint.is_equality {
            iterate.gaps[index] = slack;
        }
        if known.is_some() {
            model.slopes(index).for_each(|(place, slope)| slopes[place] += multiplier * slope);
        }
    }
    for (pair, bound) in (iterate.slack_count()..).zip(&iterate.bounds) {
        let gap = (bound.sign * (iterate.x[bound.place] - bound.value)).max(f64::MIN_POSITIVE.sqrt());
        let near = known.is_some() && gap < 2.0 * WARM_PUSH * magnitude(bound.value);
        let guess = if near { bound.sign * slopes[bound.place] } else { 0.0 };
        (iterate.gaps[pair], iterate.duals[pair]) = (gap, guess.max(centred(gap)));
    }
    barrier
}

/// Scales up the constraints and the objective where their slopes have become far smaller. Says if it did.
pub(super) fn rescale(model: &mut Reduced, iterate: &mut Iterate, barrier: &mut f64, raise: bool) -> bool {
    let (count, mut changed) = (model.constraints.len(), false);
    for index in 0..count {
        let side = model.constraints[index];
        if raise
            && iterate.is_saturated(index, model.values[index])
            && steepest(model, model.slopes(index)) < MOST_RAISED
        {
            model.constraints[index].scale *= RAISE;
            let below = iterate.gaps[index];
            iterate.set_multiplier(index, side.is_equality, iterate.multipliers[index] / RAISE, *barrier);
            let _ = below;
            changed = true;
            continue;
        }
        if side.scale.abs() * RESCALE_AT > LARGEST_ROW_SCALE {
            continue;
        }
        let steepest = steepest(model, model.slopes(index));
        let factor = (ROW_SLOPE / steepest).min(LARGEST_ROW_SCALE / side.scale.abs());
        if factor > RESCALE_AT {
            let below = factor * iterate.gaps[index];
            model.constraints[index].scale *= factor;
            iterate.set_multiplier(index, side.is_equality, iterate.multipliers[index] / factor, *barrier);
            if !side.is_equality {
                iterate.gaps[index] = below;
            }
            changed = true;
        }
    }
    let steepest = steepest(model, model.gradient.iter().copied().enumerate());
    let heaviest = largest(iterate.multipliers.iter().map(|multiplier| multiplier.abs()));
    let factor =
        (OBJECTIVE_SLOPE / steepest).min(1.0 / model.objective_scale).min(0.1 * ELASTIC_COST / heaviest);
    if !raise && factor > RESCALE_AT {
        model.objective_scale *= factor;
        *barrier *= factor;
        for (index, side) in model.constraints.iter().enumerate() {
            let below = iterate.gaps[index];
            iterate.set_multiplier(index, side.is_equality, factor * iterate.multipliers[index], *barrier);
            if !side.is_equality {
                iterate.gaps[index] = below;
            }
        }
        iterate.duals[2 * count..].iter_mut().for_each(|dual| *dual *= factor);
        changed = true;
    }
    if changed {
        model.gather_values();
        model.gather_slopes();
    }
    changed
}

fn steepest(model: &Reduced, slopes: impl Iterator<Item = (usize, f64)>) -> f64 {
    largest(slopes.map(|(place, slope)| slope.abs() * model.units[place]))
}
