//! The methods that make one attempt and prove nothing.

use crate::base::budget::Budget;
use crate::base::statistics::ComponentKind;
use crate::model::logic::DataError;
use crate::model::problem::Problem;
use crate::numerics::nlp::{LocalOptions, LocalSolver};
use crate::penalty::{self, Round};
use crate::presolve::units::Units;
use crate::search::{self, Candidate, Ending, Findings, Settings};

pub(super) fn local(problem: &Problem, units: &Units, settings: &Settings, budget: &mut Budget) -> Findings {
    let (lower, upper) = units.problem.bounds();
    let mut solver = LocalSolver::new(&units.problem, budget);
    solver.solve(&lower, &upper, &units.problem.start(), &LocalOptions::default(), budget);
    let end = solver.point().iter().zip(&units.of_variables).map(|(value, unit)| value * unit).collect();
    conclude(problem, units, end, "a local solve proves nothing", settings, budget)
}

pub(super) fn exact_penalty(
    problem: &Problem,
    units: &Units,
    settings: &Settings,
    budget: &mut Budget,
) -> Result<(Findings, Vec<Round>), DataError> {
    let run = penalty::published(problem, settings.penalty, &problem.start(), settings.tolerance, budget);
    let run = run.map_err(|unbounded| {
        let reason = "the exact penalty method writes each integer in bits, so it needs both bounds";
        DataError::new(problem.variable_name(unbounded.variable), reason)
    })?;
    Ok((
        conclude(problem, units, run.point, "the penalty loop alone proves nothing", settings, budget),
        run.rounds,
    ))
}

/// Rounds the point that a method ended at, fits the continuous variables to it, and checks it.
fn conclude(
    problem: &Problem,
    units: &Units,
    end: Vec<f64>,
    why_no_bound: &str,
    settings: &Settings,
    budget: &mut Budget,
) -> Findings {
    let fit = || search::solve_sub_nlp(problem, &end, settings.tolerance, budget);
    let fitted = problem.has_integers().then(fit).flatten();
    // A feasible start is never worsened, nor lost when the run is cut short.
    let start = problem.variables.iter().any(|variable| variable.start.is_some()).then(|| problem.start());
    let assessed = [fitted, Some(end), start].into_iter().flatten().map(|mut point| {
        problem.snap(&mut point);
        (problem.assess(&point, units.tolerance(settings.tolerance)), point)
    });
    let best = assessed.min_by(|(a, _), (b, _)| {
        let [a_cost, b_cost] =
            [a, b].map(|of| if of.feasible { problem.sense.sign() * of.objective } else { of.violation });
        b.feasible.cmp(&a.feasible).then(a_cost.total_cmp(&b_cost))
    });
    let (solutions, closest) = match best {
        Some((assessment, point)) if assessment.feasible => {
            (vec![Candidate { point, objective: assessment.objective, finder: budget.running() }], None)
        }
        best => (Vec::new(), best.map(|(_, point)| point)),
    };
    budget.note_found(ComponentKind::Heuristic, solutions.len());
    let ending = if budget.interrupted() { Ending::Interrupted } else { Ending::WorkDone };
    Findings { solutions, closest, bound: Err(why_no_bound.into()), ending }
}
