//! The first iterate: a point inside the bounds where all is defined, and centred duals.

use super::iterate::{ELASTIC_COST, Iterate, magnitude};
use super::matrix::largest;
use super::reduced::Reduced;
use crate::base::budget::Budget;
use crate::model::problem::Order;

/// How far a start is moved inside its bounds, as a share of its size or range.
const COLD_PUSH: f64 = 1e-2;
const WARM_PUSH: f64 = 1e-3;
/// A cold start on a bound is likely no guess at all, and moves further: by these shares of its size and range.
const BOUND_PUSH: f64 = 0.1;
const RANGE_PUSH: f64 = 0.01;
/// A range wider than this stands for no bound, and says nothing of the variable's size.
const WIDEST_RANGE: f64 = 1e5;
/// A variable that starts at 0, where products have no slope, moves up by this. All go up, as signs often must agree.
const ZERO_PUSH: f64 = 0.1;
/// The start is also shifted at random by this share of the push, off any saddle point or line of symmetry.
const JITTER: f64 = 0.3;
/// The first barrier weight, in units of the scaled objective.
const COLD_BARRIER: f64 = 3.0;
const WARM_BARRIER: f64 = 1e-2;
/// The least room that a start gives an inequality.
const COLD_SLACK: f64 = 0.1;
const WARM_SLACK: f64 = 1e-3;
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
        let (range, size) = (upper - lower, magnitude(wanted).min(upper - lower));
        let margin = match at_bound {
            true if range < WIDEST_RANGE => (BOUND_PUSH * size).max(RANGE_PUSH * range),
            true => BOUND_PUSH * size,
            false => push * size,
        };
        *value =
            wanted.max(lower + margin).min(upper - margin) + JITTER * margin * (2.0 * random.f64() - 1.0);
        if !warm && !at_bound && wanted == 0.0 {
            *value += ZERO_PUSH * upper.min(1.0);
        }
    }
    for draw in 0..MOST_DRAWS {
        let finite_values = model.evaluate(iterate.x.iter().copied(), Order::Hessian, budget);
        if model.gather_slopes() && finite_values {
            return true;
        }
        if budget.interrupted() {
            break;
        }
        let mut to_redraw = vec![false; iterate.x.len()];
        mark_undefined(model, &mut to_redraw);
        for (place, value) in iterate.x.iter_mut().enumerate().filter(|(place, _)| to_redraw[*place]) {
            *value = redraw(model.range(place), draw, &mut random);
        }
    }
    false
}

fn mark_undefined(model: &Reduced, to_redraw: &mut [bool]) {
    for (index, value) in model.values.iter().enumerate() {
        for (place, slope) in model.slopes(index) {
            to_redraw[place] |= !value.is_finite() || !slope.is_finite();
        }
    }
    for (redraw, &slope) in to_redraw.iter_mut().zip(&model.gradient) {
        *redraw |= !slope.is_finite() || !model.objective.is_finite() && slope != 0.0;
    }
    if !to_redraw.contains(&true) {
        to_redraw.fill(true);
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

/// Sets the slacks and duals, from the unscaled multipliers of the rows if warm. Returns the barrier weight.
pub(super) fn centre(
    model: &Reduced,
    iterate: &mut Iterate,
    known: Option<&[f64]>,
    slopes: &mut [f64],
) -> f64 {
    let violations = model.constraints.iter().zip(&model.values).map(|(side, &value)| side.excess(value));
    let barrier = if known.is_some() { WARM_BARRIER } else { COLD_BARRIER * largest(violations).max(1.0) };
    let least_slack = if known.is_some() { WARM_SLACK } else { COLD_SLACK };
    slopes.copy_from_slice(&model.gradient);
    for (index, (constraint, &value)) in model.constraints.iter().zip(&model.values).enumerate() {
        let guess =
            known.map_or(0.0, |known| known[constraint.row] * model.objective_scale / constraint.scale);
        let slack = if known.is_some() { -value } else { value.abs() }.max(least_slack);
        let least = if constraint.is_equality { -ELASTIC_COST / 2.0 } else { barrier / slack };
        let multiplier = guess.max(least).min(ELASTIC_COST / 2.0);
        iterate.set_multiplier(index, (!constraint.is_equality).then_some(slack), multiplier, barrier);
        if known.is_some() {
            model.slopes(index).for_each(|(place, slope)| slopes[place] += multiplier * slope);
        }
    }
    for (pair, bound) in (iterate.slack_count()..).zip(&iterate.bounds) {
        let gap = (bound.sign * (iterate.x[bound.place] - bound.value)).max(f64::MIN_POSITIVE.sqrt());
        let near = known.is_some() && gap < 2.0 * WARM_PUSH * magnitude(bound.value);
        let guess = if near { bound.sign * slopes[bound.place] } else { 0.0 };
        (iterate.gaps[pair], iterate.duals[pair]) = (gap, guess.max(barrier / gap));
    }
    barrier
}
