//! The search: the tree and the heuristics share one incumbent and one budget, and effort goes to those that pay.

mod alns;
mod bandit;
#[cfg(test)]
mod decimal_tests;
mod decomposition;
mod division;
mod engine;
mod exchange;
mod findings;
mod headway;
mod heuristics;
mod history;
#[cfg(test)]
mod history_tests;
mod lazy;
#[cfg(test)]
mod polynomial_tests;
mod pool;
#[cfg(test)]
mod proof_tests;
mod prover;
#[cfg(test)]
mod reduction_tests;
mod restart;
mod settings;
#[cfg(test)]
mod size_tests;
mod solutions;
mod specialist;
mod store;
mod structure;
mod sub_nlp;
#[cfg(test)]
mod test_plans;
#[cfg(test)]
mod thread_tests;
mod threads;
mod unbounded;
mod windows;
mod worker;

pub use findings::{Candidate, Ending, Event, Findings, Observer};
pub use history::{History, Record};
pub use lazy::LazyConstraints;
pub(crate) use pool::insert_distinct;
pub use settings::{Part, Settings, Share, Task};
pub use sub_nlp::solve_sub_nlp;

use crate::base::budget::Budget;
use crate::base::statistics::ComponentKind::{Heuristic, Propagator};
use crate::base::statistics::ModelSize;
use crate::model::fbbt::ends_in_conflict;
use crate::model::problem::Problem;
use crate::penalty::Round;
use crate::presolve::units::Units;
use crate::presolve::{Depth, PresolveOptions, Reduced, presolve};
use crate::proof::convexity::lifted;
use findings::Conclusion;
use prover::NO_BOUND_YET;
use solutions::Solutions;

/// Each change of units starts the search afresh, and brings a row nearer by several powers of ten.
const MOST_CHANGES_OF_UNITS: usize = 6;
/// The simplex method soon gets to the end of a shorter chain of rows.
const MANY_ROWS: usize = 5_000;

/// Searches for the best point of `problem`, with no observer.
pub fn run(problem: &Problem, settings: &Settings, budget: &mut Budget) -> Findings {
    let unwatched = &mut |_: Event| std::ops::ControlFlow::Continue(());
    budget.anew(|budget| {
        run_observed(Task::new(problem, settings, &Units::within(problem, budget)), unwatched, budget)
    })
}

/// The best of `points`, each rounded and checked, with no search.
pub fn best_of(
    task: Task,
    points: impl IntoIterator<Item = Vec<f64>>,
    bound: Result<f64, String>,
    ending: Ending,
    budget: &mut Budget,
) -> Findings {
    let settings = &Settings { keep: 1, ..task.settings.clone() };
    let mut solutions = Solutions::new(Task { settings, ..task });
    points.into_iter().for_each(|point| _ = solutions.enter(point, budget.running(), budget));
    solutions.findings(bound, ending)
}

/// Searches for the best point. The observer runs on the calling thread.
pub fn run_observed(task: Task, observer: Observer, budget: &mut Budget) -> Findings {
    let Task { problem, units, .. } = task;
    let (mut observed, mut other_units) = (Vec::new(), None);
    let (mut points, mut changes_left) = (Vec::new(), MOST_CHANGES_OF_UNITS);
    loop {
        let working_units = other_units.as_ref().unwrap_or(units);
        let mut solutions = Solutions::new(Task { working_units, ..task });
        // The observer has seen these.
        solutions.merge(points, budget);
        solutions.observer = Some(&mut *observer);
        if observed.is_empty() {
            budget.tally(Heuristic, "start", |budget| {
                solutions.enter(problem.start(), budget.running(), budget)
            });
        }
        solutions.misjudged_rows = (changes_left > 0).then(Vec::new);
        let Conclusion { ending, bound, mut rounds, record } = presolve_and_search(&mut solutions, budget);
        let misjudged = solutions.misjudged_rows.take().unwrap_or_default();
        if misjudged.is_empty() || ending != Ending::WorkDone {
            rounds.iter_mut().for_each(|round| *round = round.scaled(solutions.objective_unit()));
            if let Some(best) =
                solutions.best_objective().filter(|_| task.settings.is_exact_penalty && rounds.is_empty())
            {
                rounds.push(Round::of_solution(best, ending == Ending::Optimal));
            }
            return Findings {
                rounds,
                record: record.map(std::sync::Arc::new),
                ..solutions.findings(bound.map(|bound| solutions.reported(bound)), ending)
            };
        }
        points = solutions.points();
        observed.retain(|seen: &(usize, f64)| misjudged.iter().all(|row| row.0 != seen.0));
        observed.extend(misjudged);
        (other_units, changes_left) = (Some(Units::given(problem, &observed, budget)), changes_left - 1);
    }
}

fn presolve_and_search(solutions: &mut Solutions, budget: &mut Budget) -> Conclusion {
    let at_once = |ending, bound| Conclusion { ending, bound, rounds: Vec::new(), record: None };
    if let Some(ending) = solutions.ending() {
        return at_once(ending, Err(NO_BOUND_YET.to_owned()));
    }
    let (before, problem) = (budget.used(), &*solutions.task.working_units.problem);
    // On a long model each of these steps takes a while, and cannot be cut short.
    let is_long = problem.rows.len() >= MANY_ROWS;
    let must_end = |budget: &Budget| is_long && budget.interrupted();
    let interrupted = || at_once(Ending::Interrupted, Err(NO_BOUND_YET.to_owned()));
    if must_end(budget) {
        return interrupted();
    }
    if is_long && budget.tally(Propagator, "chains", |budget| ends_in_conflict(lifted(problem), budget)) {
        return at_once(Ending::Infeasible, Ok(f64::INFINITY));
    }
    if must_end(budget) {
        return interrupted();
    }
    let Some(reduced) = reduce(solutions, budget) else {
        return at_once(Ending::Infeasible, Ok(f64::INFINITY));
    };
    budget.statistics.presolved_size = Some(ModelSize::of(&reduced.problem));
    solutions.report_bound(None, budget);
    if reduced.problem.variables.is_empty() {
        return at_once(Ending::Optimal, Ok(f64::INFINITY));
    }
    budget.statistics.serial_work += budget.used() - before;
    if must_end(budget) {
        return interrupted();
    }
    threads::search(&reduced, solutions, budget)
}

/// The problem to search, or `None` if its bounds or its constant rows rule out every point.
fn reduce(solutions: &mut Solutions, budget: &mut Budget) -> Option<Reduced> {
    let Task { settings, working_units: units, lazy, .. } = solutions.task;
    let mut at = |depth| {
        let rules = PresolveOptions { depth, tolerance: settings.tolerance };
        let mut reduced = presolve(&units.problem, units.problem.variables.clone(), rules, budget).ok()?;
        reduced.postsolve.units.clone_from(&units.of_variables);
        // Presolve does not round outwards, so where it finds no solution the tree is left to prove that.
        if reduced.problem.variables.is_empty() {
            let point = reduced.postsolve.restore(&[]);
            budget.tally(Heuristic, "presolve", |budget| solutions.enter(point, budget.running(), budget))?;
        }
        Some(reduced)
    };
    if lazy.is_some() {
        // Any other reduction may rest on there being no more rows, or remove a variable that they use.
        let mut reduced = at(Depth::Copy)?;
        lazy::lock_costs(std::sync::Arc::make_mut(&mut reduced.problem));
        return Some(reduced);
    }
    let full = if settings.uses(Part::Presolve) { at(Depth::Probe) } else { None };
    full.or_else(|| at(Depth::Copy))
}
