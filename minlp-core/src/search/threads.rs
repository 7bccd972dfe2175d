//! Runs a worker on each thread, and gathers what they found and counted.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::exchange::Exchange;
use super::findings::{Conclusion, Ending};
use super::settings::Task;
use super::solutions::Solutions;
use super::worker::Worker;
use crate::base::budget::Budget;
use crate::base::statistics::Statistics;
use crate::presolve::Reduced;

/// Only the first worker, on the calling thread, has a say in the conclusion.
pub(super) fn search(reduced: &Reduced, solutions: &mut Solutions, budget: &mut Budget) -> Conclusion {
    let (task, is_repeatable) = (solutions.task, !budget.has_deadline());
    let Task { problem, settings, units, working_units, cutoff, .. } = task;
    let exchange = Exchange::new(task.settings.threads, is_repeatable);
    // Once a model is split, the first thread no longer listens for them.
    let misjudged_rows = &solutions.misjudged_rows.clone().filter(|_| task.share.is_none());
    let finished = &Arc::new(AtomicBool::new(false));
    let mut own = budget.clone().stopped_by(Arc::clone(finished));
    std::thread::scope(|scope| {
        let spawn = |index: usize| {
            let (mut port, points, mut budget) = (exchange.port(index), solutions.points(), own.clone());
            budget.statistics = Statistics::default();
            let work = move || {
                let _if_it_panics = RaiseOnPanic(finished);
                let task = Task { working_units, cutoff, ..Task::new(problem, settings, units) };
                let mut solutions = Solutions::new(task);
                solutions.merge(points, &mut budget);
                solutions.misjudged_rows.clone_from(misjudged_rows);
                let mut worker = Worker::new(index, reduced, &mut solutions, &mut budget);
                worker.run(&mut port, &mut budget);
                let mut instalments = std::mem::take(&mut worker.instalments);
                instalments.push((port.clock(budget.used()), budget.statistics));
                drop(worker);
                finished.fetch_or(!is_repeatable && solutions.meets_target(), Ordering::Relaxed);
                (solutions.points(), instalments)
            };
            // Where the system refuses a thread, the search goes on with fewer.
            std::thread::Builder::new().spawn_scoped(scope, work).ok()
        };
        let others: Vec<_> = (1..task.settings.threads).filter_map(spawn).collect();
        let (conclusion, horizon) = {
            let mut port = exchange.port(0);
            let _if_the_observer_panics = RaiseOnPanic(finished);
            let mut worker = Worker::new(0, reduced, solutions, &mut own);
            let ending = worker.run(&mut port, &mut own);
            finished.store(true, Ordering::Relaxed);
            (worker.conclude(ending), port.horizon)
        };
        let ending = conclusion.ending;
        budget.spend((own.used() - budget.used()) as usize);
        budget.statistics = std::mem::take(&mut own.statistics);
        // What another thread did after the first last heard from it depends on timing.
        let takes_all = !is_repeatable || ending == Ending::Interrupted;
        for other in others {
            let (points, instalments) = other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            for (_, statistics) in instalments.into_iter().filter(|paid| takes_all || paid.0 < horizon) {
                budget.statistics.add(statistics);
            }
            if takes_all {
                solutions.merge(points, budget);
            }
        }
        let ending = solutions.ending().filter(|_| ending == Ending::Interrupted).unwrap_or(ending);
        Conclusion { ending, ..conclusion }
    })
}

/// No thread may wait for the nodes of one that is gone.
struct RaiseOnPanic<'a>(&'a AtomicBool);

impl Drop for RaiseOnPanic<'_> {
    fn drop(&mut self) {
        self.0.fetch_or(std::thread::panicking(), Ordering::Relaxed);
    }
}
