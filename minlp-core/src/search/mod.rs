//! The search around the penalty loop: several methods share one incumbent and one budget, and effort goes to
//! those that pay.

mod clerk;
#[cfg(test)]
mod decimal_tests;
mod exchange;
mod findings;
mod ledger;
mod methods;
mod neighbourhood;
mod polish;
mod pool;
#[cfg(test)]
mod proof_tests;
mod repair;
mod restarts;
mod settings;
mod shares;
mod station;
mod structure;
mod tabu;
mod unbounded;
mod worker;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub use findings::{Candidate, Ending, Event, Findings};
pub use settings::{Part, Settings};

use crate::base::budget::Budget;
use crate::model::problem::Problem;
use crate::presolve::units::Units;
use crate::presolve::{Depth, Reduced, Rules, presolve};
use crate::solution_store::SubNlpResult;
use clerk::Clerk;
use exchange::Exchange;
use ledger::Ledger;
use methods::NO_BOUND_YET;
use worker::Worker;

/// Each change of units starts the search afresh, and brings a row nearer by several powers of ten.
const MOST_CHANGES_OF_UNITS: usize = 6;

/// Sees each new best point, and the bound from time to time, and may stop the search.
pub type Observer<'a> = &'a mut (dyn FnMut(Event) -> ControlFlow<()> + 'a);

/// Searches for the best point of `problem`. The observer runs on the calling thread.
pub fn run(problem: &Problem, settings: &Settings, observer: Observer, budget: &mut Budget) -> Findings {
    run_in(problem, &Units::of(problem), settings, observer, budget)
}

/// Like [`run`], where the units of `problem` are known.
pub fn run_in(
    problem: &Problem,
    units: &Units,
    settings: &Settings,
    observer: Observer,
    budget: &mut Budget,
) -> Findings {
    let (mut observed, mut other_units) = (Vec::new(), None);
    let mut points: Vec<Vec<f64>> = Vec::new();
    let mut changes_left = MOST_CHANGES_OF_UNITS;
    let (solutions, closest, ending, bound) = loop {
        let working_units: &Units = other_units.as_ref().unwrap_or(units);
        let mut clerk = Clerk::new(Ledger::new(problem, units, settings), Some(&mut *observer));
        if observed.is_empty() {
            clerk.enter(problem.start());
        } else {
            // The observer has seen these.
            points.drain(..).for_each(|point| _ = clerk.ledger.enter(point));
        }
        clerk.ledger.working_units = working_units;
        clerk.ledger.misjudged_rows = (changes_left > 0).then(Vec::new);
        let (ending, bound) = match clerk.ending() {
            Some(ending) => (ending, Err(NO_BOUND_YET.to_owned())),
            None => match reduce(working_units, settings, &mut clerk, budget) {
                Some(reduced) => search(problem, &reduced, settings, &mut clerk, budget),
                None => (Ending::Infeasible, Ok(f64::INFINITY)),
            },
        };
        let bound = bound
            .map(|bound| problem.sense.sign() * clerk.ledger.sharpened(bound * working_units.of_objective));
        let misjudged = clerk.ledger.misjudged_rows.take().unwrap_or_default();
        let (solutions, closest) = clerk.ledger.finish();
        if misjudged.is_empty() || ending != Ending::WorkDone {
            break (solutions, closest, ending, bound);
        }
        observed.retain(|seen: &(usize, f64)| misjudged.iter().all(|row| row.0 != seen.0));
        observed.extend(misjudged);
        points = solutions.into_iter().map(|solution| solution.point).chain(closest).collect();
        (other_units, changes_left) = (Some(Units::given(problem, &observed)), changes_left - 1);
    };
    // A point that holds within the tolerance outranks a proof that none holds exactly.
    let ending = if ending == Ending::Infeasible && !solutions.is_empty() { Ending::Optimal } else { ending };
    Findings { solutions, closest, bound, ending }
}

/// Rounds and fixes the integers of `point`, and solves for the rest from there.
pub fn polish(problem: &Problem, point: &[f64], tolerance: f64, budget: &mut Budget) -> Option<SubNlpResult> {
    let mut start = point.to_vec();
    problem.snap(&mut start);
    let mut point = polish::Fixed::new(problem, &start, tolerance, budget)?.solve(&start, false, budget);
    problem.snap(&mut point);
    let assessment = problem.assess(&point, tolerance);
    Some(SubNlpResult { point, objective: assessment.objective, feasible: assessment.feasible })
}

/// The problem to search, or `None` if its bounds or its constant rows rule out every point.
fn reduce(units: &Units, settings: &Settings, clerk: &mut Clerk, budget: &mut Budget) -> Option<Reduced> {
    let mut at = |depth| {
        let rules = Rules { depth, tolerance: settings.tolerance };
        let mut reduced = presolve(&units.problem, units.problem.variables.clone(), rules, budget).ok()?;
        reduced.postsolve.units.clone_from(&units.of_variables);
        Some(reduced)
    };
    // Presolve does not round outwards, so where it finds no solution the tree is left to prove that.
    let mut is_sound = |reduced: &Reduced| {
        !reduced.problem.variables.is_empty() || clerk.enter(reduced.postsolve.restore(&[])).is_some()
    };
    let full = if settings.uses(Part::Presolve) { at(Depth::Probe).filter(&mut is_sound) } else { None };
    full.or_else(|| at(Depth::Copy).filter(&mut is_sound))
}

fn search<'a>(
    problem: &Problem,
    reduced: &Reduced,
    settings: &Settings,
    clerk: &mut Clerk<'a, '_>,
    budget: &mut Budget,
) -> (Ending, Result<f64, String>) {
    if reduced.problem.variables.is_empty() {
        return (Ending::Optimal, Ok(f64::INFINITY));
    }
    clerk.ledger.set_step(structure::objective_step(&reduced.problem), reduced.problem.objective.constant);
    let is_repeatable = !budget.has_deadline();
    let exchange = Exchange::new(settings.threads, is_repeatable);
    let finished = Arc::new(AtomicBool::new(false));
    let allowance = budget.clone().stopped_by(Arc::clone(&finished));
    std::thread::scope(|scope| {
        let spawn = |index: usize| {
            let (port, ledger, mut budget) = (exchange.port(index), clerk.ledger.clone(), allowance.clone());
            let finished = &finished;
            let work = move || {
                let mut clerk = Clerk::new(ledger, None);
                clerk.ledger.misjudged_rows = None;
                // Only the first worker has a bound, or a say in how the run ended.
                let _ = Worker::new(index, problem, reduced, settings).run(&mut clerk, port, &mut budget);
                finished.fetch_or(!is_repeatable && clerk.ledger.meets_target(), Ordering::Relaxed);
                clerk.ledger
            };
            // Where the system refuses a thread, the search goes on with fewer.
            std::thread::Builder::new().spawn_scoped(scope, work).ok()
        };
        let others: Vec<_> = (1..settings.threads).filter_map(spawn).collect();
        let mut own = allowance.clone();
        let (ending, bound) = {
            let _even_if_the_observer_panics = RaiseOnDrop(&finished);
            Worker::new(0, problem, reduced, settings).run(clerk, exchange.port(0), &mut own)
        };
        budget.spend((own.used() - allowance.used()) as usize);
        for other in others {
            let ledger = other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            // What another thread found last depends on timing.
            if !is_repeatable || ending == Ending::Interrupted {
                clerk.merge(ledger);
            }
        }
        (if ending == Ending::Interrupted { clerk.ending().unwrap_or(ending) } else { ending }, bound)
    })
}

struct RaiseOnDrop<'a>(&'a AtomicBool);

impl Drop for RaiseOnDrop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
