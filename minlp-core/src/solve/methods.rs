//! The methods that make one attempt and prove nothing.

use crate::base::budget::Budget;
use crate::base::statistics::ComponentKind::Heuristic;
use crate::model::logic::DataError;
use crate::numerics::nlp::{LocalOptions, LocalSolver};
use crate::penalty::{self, Round};
use crate::search::{self, Ending, Findings, Task};

pub(super) fn local(task: Task, budget: &mut Budget) -> Findings {
    budget.tally(Heuristic, "local", |budget| {
        let (problem, units) = (&task.units.problem, &task.units.of_variables);
        let (lower, upper) = problem.bounds();
        let mut solver = LocalSolver::new(problem, budget);
        solver.solve(&lower, &upper, &problem.start(), &LocalOptions::default(), budget);
        let end = solver.point().iter().zip(units).map(|(value, unit)| value * unit).collect();
        conclude(task, end, "a local solve proves nothing", budget)
    })
}

pub(super) fn exact_penalty(task: Task, budget: &mut Budget) -> Result<(Findings, Vec<Round>), DataError> {
    let Task { problem, settings, .. } = task;
    budget.tally(Heuristic, "exact_penalty", |budget| {
        let run = penalty::published(problem, settings.penalty, &problem.start(), settings.tolerance, budget);
        let run = run.map_err(|unbounded| {
            let reason = "the exact penalty method writes each integer in bits, so it needs both bounds";
            DataError::new(problem.variable_name(unbounded.variable), reason)
        })?;
        Ok((conclude(task, run.point, "the penalty loop alone proves nothing", budget), run.rounds))
    })
}

/// Rounds the point that a method ended at, fits the continuous variables to it, and checks it.
fn conclude(task: Task, end: Vec<f64>, why_no_bound: &str, budget: &mut Budget) -> Findings {
    let Task { problem, settings, .. } = task;
    let fit = || search::solve_sub_nlp(problem, &end, settings.tolerance, budget);
    let fitted = problem.has_integers().then(fit).flatten();
    // A feasible start is never worsened, nor lost when the run is cut short.
    let start = problem.variables.iter().any(|variable| variable.start.is_some()).then(|| problem.start());
    let ending = if budget.interrupted() { Ending::Interrupted } else { Ending::WorkDone };
    let points = [fitted, Some(end), start].into_iter().flatten();
    search::best_of(task, points, Err(why_no_bound.into()), ending, budget)
}
