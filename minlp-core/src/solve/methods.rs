//! The methods that make one attempt and prove nothing.

use std::sync::Arc;

use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::statistics::ComponentKind::Heuristic;
use crate::model::binarized::has_encoding;
use crate::model::fbbt::Fbbt;
use crate::model::logic::DataError;
use crate::model::problem::Problem;
use crate::numerics::nlp::{LocalOptions, LocalSolver};
use crate::penalty::{LocalRun, local_loop};
use crate::search::{self, Ending, Findings, Task};

/// A range this wide is taken for that of the integer's type, and not for one that the user wrote.
const WIDE_RANGE: f64 = u16::MAX as f64;

pub(super) fn local(task: Task, budget: &mut Budget) -> Findings {
    budget.tally(Heuristic, "local", |budget| {
        let (problem, units) = (&task.units.problem, &task.units.of_variables);
        let (lower, upper) = problem.bounds();
        let mut solver = LocalSolver::new(problem, budget);
        solver.solve(&lower, &upper, &problem.start(), &LocalOptions::default(), budget);
        let end = solver.point().iter().zip(units).map(|(value, unit)| value * unit).collect();
        conclude(task, vec![end], "a local solve proves nothing", budget)
    })
}

/// `problem` with the bounds that FBBT gives its integers, which must then all have an encoding in bits.
pub(super) fn with_integers_bounded(problem: &Problem, budget: &mut Budget) -> Result<Problem, DataError> {
    let (mut bounded, mut fbbt) = (problem.clone(), Fbbt::new(problem));
    // With no solution any box will do.
    let is_empty = fbbt.propagate(budget).is_err();
    for (index, variable) in bounded.variables.iter_mut().enumerate() {
        if !variable.integer || variable.upper - variable.lower < WIDE_RANGE {
            continue;
        }
        let range = if is_empty { Interval::point(variable.nearest(0.0)) } else { fbbt.bounds(index) };
        (variable.lower, variable.upper) = (range.lower, range.upper);
        if !has_encoding(variable) && !budget.interrupted() {
            let reason = "the exact penalty method writes each integer in bits, so it needs both bounds, \
                          written or implied by the constraints";
            return Err(DataError::new(problem.variable_name(index), reason));
        }
    }
    Ok(bounded)
}

/// The exact penalty loop with local minimisers, on the problem with its integers `bounded`.
pub(super) fn local_penalty(task: Task, bounded: Problem, budget: &mut Budget) -> Findings {
    budget.tally(Heuristic, "local_penalty", |budget| {
        let LocalRun { mut points, rounds } =
            local_loop(Arc::new(bounded), task.settings.penalty, task.settings.tolerance, budget);
        points.reverse();
        points.dedup_by(|a, b| task.problem.has_same_decisions(a, b));
        Findings {
            rounds,
            ..conclude(task, points, "a local run of the penalty loop proves nothing", budget)
        }
    })
}

/// Rounds the points that a method came to, fits the continuous variables to each, and takes the best.
fn conclude(task: Task, ends: Vec<Vec<f64>>, why_no_bound: &str, budget: &mut Budget) -> Findings {
    let Task { problem, settings, .. } = task;
    let fit = |end: &Vec<f64>| search::solve_sub_nlp(problem, end, settings.tolerance, budget);
    let fitted: Vec<_> = ends.iter().filter(|_| problem.has_integers()).filter_map(fit).collect();
    // A feasible start is never worsened, nor lost when the run is cut short.
    let start = problem.variables.iter().any(|variable| variable.start.is_some()).then(|| problem.start());
    let ending = if budget.interrupted() { Ending::Interrupted } else { Ending::WorkDone };
    let points = fitted.into_iter().chain(ends).chain(start);
    search::best_of(task, points, Err(why_no_bound.into()), ending, budget)
}
