//! Takes a model as written to the problem that the solver gets.

use std::sync::Arc;

use super::DataError;
use super::bounds::{declared_bounds, propagated_bounds};
use super::kinks::{has_kink, with_kinks_exposed};
use super::lowering::Lowering;
use super::ranges::Ranges;
use super::rounding::roundings;
use super::switching::without_conditions;
use crate::base::math::inexact::Inexact;
use crate::model::problem::{Builder, Label, Logic, Problem, Rewriter, Row, Substitute, Variable, Written};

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
    let mut problem = without_conditions(problem, &lowering.conditions);
    problem.written = Some(Arc::new(Written { problem: written, logic, helpers: lowering.helpers }));
    Ok(problem)
}

/// The smooth problem that is left of `problem` once every discrete decision is taken as at `point`.
///
/// It holds no number that was derived from a row, so its multipliers are those of the rows as written. A row
/// that is not in force, or has no variable left, limits nothing. It comes twice: with each fixed variable
/// replaced by its value, and with those variables still in place.
pub(crate) fn with_decisions_fixed(problem: &Problem, point: &[f64]) -> Option<(Problem, Problem)> {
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
    Some((builder.finish(), source))
}

/// The problem with no kinks, and what is still to be done for its conditional rows.
fn smoothed(written: &Problem, logic: &Logic) -> Result<(Problem, Lowering), DataError> {
    let mut lowering = Lowering { keeps_unbounded_kinks: logic.keeps_unbounded_kinks, ..Lowering::default() };
    let mut problem = with_kinks_exposed(written).into_owned();
    problem.outputs.clear();
    let has_kinks = problem.elements.iter().any(has_kink);
    if logic.conditions.is_empty() && !has_kinks {
        return Ok((problem, lowering));
    }

    let bounds = propagated_bounds(&problem, logic).unwrap_or_else(|| {
        // The model is infeasible whatever becomes of its logic, and the solver is the one to say so.
        lowering.keeps_unbounded_kinks = true;
        declared_bounds(written)
    });
    let ranges = Ranges::new(&problem, bounds);
    let switchable = lowering.add_conditions(&problem, &logic.conditions, &ranges);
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
