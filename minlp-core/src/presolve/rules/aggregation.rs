//! Aggregation: substitutes one variable of each equality between two.

use crate::base::math::inexact::Inexact;
use crate::base::tolerances::AGGREGATION_INTEGRALITY;
use crate::model::problem::{Substitute, Sum};
use crate::presolve::Infeasible;
use crate::presolve::columns::{Column, LARGEST_RATIO};
use crate::presolve::errors::{excess_error, is_negligible, settled};
use crate::presolve::round::Round;

/// A larger offset would cancel digits when a product of the variable is multiplied out.
const LARGEST_NONLINEAR_OFFSET: f64 = 1e2;

/// An offset between two integers that has more error than this may stand for either of two whole numbers.
const LARGEST_WHOLE_ERROR: f64 = 0.25;

/// A variable's part in this round's substitutions, which do not chain.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Free,
    Kept,
    Gone,
}

pub(super) fn aggregate_doubletons(round: &mut Round) -> Result<usize, Infeasible> {
    let (columns, before) = (round.columns(), round.aggregated.len());
    let mut roles = vec![Role::Free; columns.len()];
    for row in 0..round.ranges.len() {
        if !round.row_is_taken[row] {
            aggregate(round, row, &columns, &mut roles);
        }
    }
    Ok(round.aggregated.len() - before)
}

fn aggregate(round: &mut Round, row: usize, columns: &[Column], roles: &mut [Role]) {
    let body: &Sum = &round.source.rows[row].body;
    let Some((target, _)) = round.ranges[row].filter(|range| range.0 == range.1 && body.is_linear()) else {
        return;
    };
    let mut free = body.linear.iter().filter(|term| !round.is_fixed(term.0));
    let (Some(&a), Some(&b), None) = (free.next(), free.next(), free.next()) else { return };
    if round.is_frozen[a.0] || round.is_frozen[b.0] {
        return;
    }
    let target = (Inexact::datum(target) - round.fixed_part(body)).denoised();
    let pairs = if columns[a.0].nonlinear { [(b, a), (a, b)] } else { [(a, b), (b, a)] };
    for ((gone, own), (kept, other)) in pairs {
        let (own, other) = (body.inexact(own), body.inexact(other));
        let (mut weight, mut offset) = (-other / own, target / own);
        let is_whole = round.variables[gone].integer;
        if is_whole {
            (weight, offset) = (settled(weight), settled(offset));
        }
        let stays_whole =
            round.variables[kept].integer && weight.value.fract() == 0.0 && offset.value.fract() == 0.0;
        let is_sound = (!is_whole || (stays_whole && offset.error < LARGEST_WHOLE_ERROR))
            && (1.0 / LARGEST_RATIO..=LARGEST_RATIO).contains(&weight.value.abs())
            && (!columns[gone].nonlinear
                || (offset.value.abs() <= LARGEST_NONLINEAR_OFFSET && is_negligible(offset)));
        if !is_sound || roles[gone] != Role::Free || roles[kept] == Role::Gone {
            continue;
        }
        if is_whole {
            (weight.error, offset.error) = (0.0, 0.0);
        }
        if !narrow(round, kept, gone, weight, offset) {
            return;
        }
        if is_whole {
            // A branch on either is one on both.
            round.variables[kept].priority =
                round.variables[kept].priority.max(round.variables[gone].priority);
        }
        round.aggregated.push((gone, Substitute { term: Some((kept, weight)), offset }));
        (roles[gone], roles[kept]) = (Role::Gone, Role::Kept);
        round.ranges[row] = None;
        return;
    }
}

/// Narrows `kept` to where `offset + weight * kept` is within the bounds of `gone`. False, with no change, if
/// there is no such value or the bounds of `gone` would lose digits.
fn narrow(round: &mut Round, kept: usize, gone: usize, weight: Inexact, offset: Inexact) -> bool {
    let image =
        |bound: f64| (Inexact::datum(bound).widened(round.bound_errors[gone]) - offset).denoised() / weight;
    let [mut lower, mut upper] = [round.variables[gone].lower, round.variables[gone].upper].map(image);
    if weight.value < 0.0 {
        std::mem::swap(&mut lower, &mut upper);
    }
    let mut variable = round.variables[kept];
    if variable.integer {
        lower = Inexact::exact((lower.least() - AGGREGATION_INTEGRALITY.absolute).ceil());
        upper = Inexact::exact((upper.most() + AGGREGATION_INTEGRALITY.absolute).floor());
    }
    let binding = [(lower, lower.value > variable.lower), (upper, upper.value < variable.upper)];
    let binding = binding.into_iter().filter_map(|(bound, binds)| binds.then_some(bound));
    (variable.lower, variable.upper) = (variable.lower.max(lower.value), variable.upper.min(upper.value));
    if variable.lower > variable.upper || !binding.clone().all(is_negligible) {
        return false;
    }
    round.variables[kept] = variable;
    binding.for_each(|bound| round.allow_bound_error(kept, excess_error(bound)));
    true
}
