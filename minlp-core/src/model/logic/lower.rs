//! Takes a model as written to the problem that the solver gets.

use std::sync::Arc;

use super::DataError;
use super::bounds::{declared_bounds, propagated_bounds};
use super::kinks::{has_kink, with_kinks_exposed};
use super::lowering::Lowering;
use super::ranges::Ranges;
use super::rounding::roundings;
use crate::base::interval::Interval;
use crate::base::math::inexact::Inexact;
use crate::model::problem::{
    Builder, Condition, Label, Leniency, Logic, Problem, Rewriter, Row, Substitute, Sum, Variable, Written,
};

/// An M that is mere rounding error would let such errors decide a branch. A larger one is always valid.
const SMALLEST_M: f64 = 1e-3;

/// The problem of `written` and `logic` with no conditions and no kinks.
pub(crate) fn lower(written: Problem, logic: Logic) -> Result<Problem, DataError> {
    let has_logic =
        !(logic.conditions.is_empty() && logic.restrictions.is_empty() && logic.splits.is_empty());
    if !has_logic && !written.elements.iter().any(has_kink) {
        return Ok(written);
    }
    let (mut problem, mut lowering) = smoothed(&written, &logic)?;
    lowering.helpers.roundings = roundings(&written, &logic);
    for &(variable, range) in &lowering.implied {
        (problem.variables[variable].lower, problem.variables[variable].upper) = (range.lower, range.upper);
    }
    for (condition, idle) in &lowering.conditions {
        add_big_m(&mut problem, condition, *idle);
    }
    problem.written = Some(Arc::new(Written { problem: written, logic, helpers: lowering.helpers }));
    Ok(problem)
}

/// The smooth problem that is left of `problem` once every discrete decision is taken as at `point`.
///
/// It holds no number that was derived from a row, so its multipliers are those of the rows as written. A row
/// that is not in force, or has no variable left, limits nothing.
pub(crate) fn with_decisions_fixed(problem: &Problem, point: &[f64]) -> Option<Problem> {
    let mut source = match &problem.written {
        None => problem.clone(),
        Some(written) => {
            let (mut source, lowering) = smoothed(&written.problem, &written.logic).ok()?;
            let idle = lowering.conditions.iter().filter(|(condition, _)| !condition.holds_at(point));
            idle.for_each(|(condition, _)| source.rows[condition.row].release());
            source
        }
    };
    let mut substitutes = Vec::with_capacity(source.variables.len());
    for (index, variable) in source.variables.iter_mut().enumerate() {
        if variable.integer || problem.is_discrete_decision(index) {
            *variable = Variable::continuous(point[index], point[index]);
        }
        let is_fixed = variable.lower == variable.upper;
        substitutes.push(if is_fixed {
            Substitute::constant(Inexact::exact(point[index]))
        } else {
            Substitute::variable(index)
        });
    }

    let mut builder = Builder::new();
    source.variables.iter().for_each(|&variable| _ = builder.add_variable(variable, Label::Numbered));
    let mut rewriter = Rewriter::new(&source, &substitutes);
    let objective = rewriter.rewrite(&mut builder, &source.objective, &mut |_, _, _| None);
    builder.set_objective(objective, source.sense);
    for row in &source.rows {
        let body = rewriter.copy(&mut builder, &row.body);
        let mut row = Row { body, ..*row };
        if row.body.term_count() == 0 {
            row.release();
        }
        builder.add_row(row.body, row.lower, row.upper, Label::Numbered);
    }
    Some(builder.finish())
}

/// The problem with no kinks, and what is still to be done for its conditional rows.
fn smoothed(written: &Problem, logic: &Logic) -> Result<(Problem, Lowering), DataError> {
    let mut lowering = Lowering { leniency: logic.leniency, ..Lowering::default() };
    let mut problem = with_kinks_exposed(written).into_owned();
    problem.outputs.clear();
    let has_kinks = problem.elements.iter().any(has_kink);
    if logic.conditions.is_empty() && !has_kinks {
        return Ok((problem, lowering));
    }

    let bounds = propagated_bounds(&problem, logic).unwrap_or_else(|| {
        // The model is infeasible whatever becomes of its logic, and the solver is the one to say so.
        lowering.leniency = Leniency::Everywhere;
        declared_bounds(written)
    });
    let ranges = Ranges::new(&problem, bounds);
    let switchable = lowering.add_conditions(&problem, &logic.conditions, &ranges)?;
    if !has_kinks {
        return Ok((switchable, lowering));
    }

    let [declared, propagated] = [declared_bounds(written), ranges.variables].map(|mut bounds| {
        bounds.extend(lowering.implied.iter().map(|stand_in| stand_in.1));
        Ranges::new(&switchable, bounds)
    });
    let lifted = lowering.lift_kinks(&switchable, &declared, &propagated)?;
    lowering.helpers.unlifted = switchable;
    Ok((lifted, lowering))
}

/// Widens the row's range to `idle` where a guard fails. A row with two sides becomes two rows.
fn add_big_m(problem: &mut Problem, condition: &Condition, idle: Interval) {
    let mut failing = Sum::default();
    condition.guards.iter().for_each(|&guard| failing.add_scaled(&(!guard).indicator(), 1.0));
    let row = &problem.rows[condition.row];
    let widened = |big_m: f64| {
        let mut body = row.body.clone();
        body.add_scaled(
            &failing,
            if big_m == 0.0 { 0.0 } else { big_m.abs().max(SMALLEST_M).copysign(big_m) },
        );
        body.normalized()
    };
    let from_above = row.upper.is_finite().then(|| Row {
        body: widened((row.upper - idle.upper).min(0.0)),
        lower: f64::NEG_INFINITY,
        upper: row.upper,
    });
    let from_below = row.lower.is_finite().then(|| Row {
        body: widened((row.lower - idle.lower).max(0.0)),
        lower: row.lower,
        upper: f64::INFINITY,
    });
    let mut sides = from_above.into_iter().chain(from_below);
    match sides.next() {
        Some(first) => problem.rows[condition.row] = first,
        None => problem.rows[condition.row].release(),
    }
    if let Some(second) = sides.next() {
        problem.rows.push(second);
        problem.row_labels.push(Label::Helper);
    }
}
