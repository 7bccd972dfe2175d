//! Removes each continuous variable that stands in one row alone: a slack, or a name for part of the objective.

use crate::base::math::inexact::Inexact;
use crate::presolve::Infeasible;
use crate::presolve::activity::term_range;
use crate::presolve::columns::{Column, LARGEST_RATIO};
use crate::presolve::errors::cancellation_error;
use crate::presolve::postsolve::Solved;
use crate::presolve::round::Round;

pub(super) fn remove_singletons(round: &mut Round) -> Result<usize, Infeasible> {
    let before = round.solved.len();
    for (index, column) in round.columns().iter().enumerate() {
        let is_singleton = column.rows == 1 && !column.nonlinear && !round.variables[index].integer;
        let is_open = !round.is_fixed(index) && !round.is_frozen[index];
        if is_singleton && is_open && !round.row_is_taken[column.last_row] {
            round.row_is_taken[column.last_row] = solve_for(round, index, column);
        }
    }
    Ok(round.solved.len() - before)
}

fn solve_for(round: &mut Round, index: usize, column: &Column) -> bool {
    let Column { cost, last_row: row, last_weight: weight, .. } = *column;
    let Some(mut range) = round.ranges[row] else { return false };
    let (variable, body) = (round.variables[index], &round.source.rows[row].body);
    let (least, most) = term_range(&variable, weight);
    if cost != 0.0 && range.0 != range.1 {
        // The objective pushes the variable against one side of the row, unless its own bound comes first.
        let (side, own_bound) = if cost / weight > 0.0 { (range.0, least) } else { (range.1, most) };
        if side.is_infinite() || own_bound.is_finite() {
            return false;
        }
        range = (side, side);
    }
    let rest = (range.0 - most, range.1 - least);
    let row_stays = rest.0.is_finite() || rest.1.is_finite();
    // Dropping the row would lose its elements' domains; keeping it would state a formula twice.
    let unwanted =
        if cost == 0.0 { !row_stays && !body.elements.is_empty() } else { row_stays && !body.is_linear() };
    let is_small = body.weights().any(|other| other.abs() > LARGEST_RATIO * weight.abs());
    if unwanted || (row_stays && is_small) {
        return false;
    }
    if cost != 0.0 {
        let price = round.source.objective.inexact(cost) / body.inexact(weight);
        round.objective.add_multiple(body, -price);
        round.objective.add_offset(price * Inexact::datum(range.0));
    }
    round.ranges[row] = row_stays.then_some(rest);
    let moved = [(range.0, most), (range.1, least)]
        .map(|(limit, term)| cancellation_error(limit, body.inexact(term)));
    round.range_errors[row] =
        moved[0].max(moved[1]) + weight.abs() * std::mem::take(&mut round.bound_errors[index]);
    round.solved.push(Solved { index, variable, weight, body: body.clone(), range });
    round.fix(index, 0.0);
    true
}
