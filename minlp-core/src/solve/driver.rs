//! Runs the chosen method, and turns its findings into a solution or an error.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use super::outcome::Details;
use super::resume::Earlier;
use super::status::relative_gap;
use super::{
    Conflict, Method, Options, Outcome, Progress, SolveError, Status, StopReason, alternatives, methods,
    report, resume,
};
use crate::base::budget::Budget;
use crate::base::statistics::ComponentKind::Heuristic;
use crate::base::statistics::ModelSize;
use crate::base::work_limits::SHORT_OF_STEPS;
use crate::model::logic::complete_point;
use crate::model::problem::Problem;
use crate::penalty::Round;
use crate::presolve::units::Units;
use crate::search::{
    self, Candidate, Ending, Event, Findings, History, LazyConstraints, Part, Record, Settings, Task,
};

impl Problem {
    /// Solves with the default options.
    ///
    /// # Errors
    ///
    /// As for [`Self::solve_with`].
    pub fn solve(&self) -> Result<Outcome, SolveError> {
        self.solve_with(&Options::default())
    }

    /// Solves with the given options.
    ///
    /// # Errors
    ///
    /// The problem is infeasible or unbounded, no solution was found, or an option is out of range.
    pub fn solve_with(&self, options: &Options) -> Result<Outcome, SolveError> {
        solve(Arc::new(self.clone()), options, None)
    }

    /// Solves, and calls `watch` as [`Options::on_progress`] does its callback. This one may borrow.
    ///
    /// # Errors
    ///
    /// As for [`Self::solve_with`].
    pub fn solve_watched(
        &self,
        options: &Options,
        mut watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Outcome, SolveError> {
        solve_watched(Arc::new(self.clone()), options, None, &mut watch)
    }

    /// Solves from the solution of a like problem. Variables are matched by name; new ones keep their own start.
    ///
    /// # Errors
    ///
    /// As for [`Self::solve_with`].
    pub fn solve_from(&self, previous: &Outcome, options: &Options) -> Result<Outcome, SolveError> {
        solve(Arc::new(self.clone()), options, Some(previous))
    }
}

/// Solves `problem`, from `previous` if there is one. The outcome keeps the problem, to explain itself later.
pub fn solve(
    problem: Arc<Problem>,
    options: &Options,
    previous: Option<&Outcome>,
) -> Result<Outcome, SolveError> {
    solve_watched(problem, options, previous, &mut |_| ControlFlow::Continue(()))
}

/// A progress callback that may borrow.
pub type Watch<'a> = &'a mut dyn FnMut(&Progress) -> ControlFlow<()>;

/// The same, with `watch` called beside the callback of the options.
pub fn solve_watched(
    problem: Arc<Problem>,
    options: &Options,
    previous: Option<&Outcome>,
    watch: Watch,
) -> Result<Outcome, SolveError> {
    options.check()?;
    if problem.objectives().count() > 1 {
        return super::ranked::solve_ranked(problem, options, previous, watch);
    }
    solve_one(problem, options, Earlier { start: previous, proof: previous }, watch)
}

/// For a problem with one objective, and checked options.
pub(super) fn solve_one(
    mut problem: Arc<Problem>,
    options: &Options,
    earlier: Earlier,
    watch: Watch,
) -> Result<Outcome, SolveError> {
    let began = Instant::now();
    let (mut settings, mut budget) = (options.settings(), options.budget(began));
    budget.statistics.original_size = ModelSize::of(&problem);
    let history = earlier.resume(&mut problem, &mut settings, &mut budget);
    if let Some(part) = problem.short_of_steps().filter(|_| options.method != Method::Local) {
        resume::start_from_part(&part, SHORT_OF_STEPS, Arc::make_mut(&mut problem), &settings, &mut budget);
    }
    let units = earlier.proof.map_or_else(
        || Units::within(&problem, &budget),
        |proof| Units::after(&problem, &proof.details.estimates, &budget),
    );
    let mut run = Run { problem: &problem, units, options, settings, began, budget };
    let (findings, status) = run.search(watch, None, &history)?;
    run.conclude(findings, status)
}

pub(super) struct Run<'a> {
    pub problem: &'a Arc<Problem>,
    pub units: Units<'a>,
    pub options: &'a Options,
    pub settings: Settings,
    pub began: Instant,
    pub budget: Budget,
}

impl Run<'_> {
    /// What the method finds, and what is known of its best solution.
    pub fn search(
        &mut self,
        watch: Watch,
        lazy: Option<&dyn LazyConstraints>,
        history: &History,
    ) -> Result<(Findings, Status), SolveError> {
        let Self { problem, units, options, settings, began, budget } = self;
        let (task, absolute_gap) = (
            Task {
                lazy,
                cutoff: options.cutoff,
                share: options.share,
                // The parts of a model must all grow the same tree.
                history: options.share.is_none().then_some(history),
                ..Task::new(problem, settings, units)
            },
            settings.absolute_gap(units),
        );
        let mut observer = |event: Event| {
            let progress = Progress { problem, event, elapsed: began.elapsed(), absolute_gap };
            let of_options = options.callback.as_ref().map(|callback| callback.call(&progress));
            watch(&progress)?;
            of_options.unwrap_or(ControlFlow::Continue(()))
        };
        let is_exact = options.method == Method::ExactPenalty;
        let bounded = is_exact.then(|| methods::with_integers_bounded(problem, budget)).transpose()?;
        let is_search = options.method == Method::Auto
            || (is_exact && (settings.uses(Part::Tree) || settings.uses(Part::Restarts)));
        let mut findings = match bounded {
            _ if is_search => search::run_observed(task, &mut observer, budget),
            Some(bounded) => methods::local_penalty(task, bounded, budget),
            None => methods::local(task, budget),
        };
        let was_reported = is_search && !findings.solutions.is_empty();
        if findings.solutions.is_empty() && findings.ending != Ending::Infeasible {
            // Rounding may have left the closest point in no branch of an `either`, or in the wrong one. In the
            // right one it shows what the user wrote to be violated, or is a solution.
            let mut point = findings.closest.unwrap_or_else(|| problem.start());
            complete_point(problem, &mut point);
            let completed = budget.tally(Heuristic, "completion", |budget| {
                search::best_of(task, [point], findings.bound, findings.ending, budget)
            });
            findings = Findings { rounds: findings.rounds, ..completed };
        }
        if let best @ Some(_) = findings.solutions.first().filter(|_| !was_reported) {
            // The method is over, so there is nothing left to stop.
            let _ = observer(Event { best, bound: None, improved: true, statistics: &budget.statistics });
        }
        let status = if findings.ending == Ending::Optimal { Status::Optimal } else { Status::Feasible };
        if was_reported && settings.keep > 1 {
            findings.ending = alternatives::rank(task, &mut findings, &mut observer, budget);
        }
        Ok((findings, status))
    }

    pub fn conclude(&mut self, findings: Findings, status: Status) -> Result<Outcome, SolveError> {
        let Findings { mut solutions, closest, bound, ending, rounds, mut record } = findings;
        self.budget.statistics.work = self.budget.used();
        if let Some(cutoff) = self.options.cutoff.filter(|_| ending != Ending::Unbounded) {
            solutions.retain(|solution| self.problem.sense.sign() * (solution.objective - cutoff) < 0.0);
        }
        let covers_model = self.options.cutoff.is_none() && self.budget.statistics.split.is_none();
        let stop_reason = match ending {
            Ending::Optimal | Ending::Infeasible => StopReason::Proved,
            Ending::Target => StopReason::TargetReached,
            Ending::Interrupted if self.options.is_cancelled() => StopReason::Cancelled,
            Ending::Interrupted => StopReason::TimeLimit,
            Ending::Stopped => StopReason::Callback,
            Ending::Unbounded | Ending::WorkDone => StopReason::WorkDone,
        };
        let bound = bound.and_then(|bound| {
            if bound.is_finite() { Ok(bound) } else { Err("no finite bound was proved".to_owned()) }
        });
        let mut outcomes =
            solutions.into_iter().map(|solution| self.outcome(solution, stop_reason, &bound, record.take()));
        let Some(best) = outcomes.next() else {
            return Err(if ending == Ending::Infeasible && covers_model {
                SolveError::Infeasible {
                    // Taken first, as the search for a conflict is no part of the proof.
                    statistics: Box::new(self.budget.statistics.clone()),
                    conflict: Conflict::find(
                        self.problem,
                        &self.settings,
                        self.options.conflict_work(),
                        &self.budget,
                    ),
                }
            } else {
                self.no_solution(
                    closest.filter(|_| stop_reason != StopReason::Proved),
                    stop_reason,
                    bound.ok(),
                    rounds,
                )
            });
        };
        let best = Outcome { status, rounds, alternatives: outcomes.collect(), ..best };
        if ending == Ending::Unbounded {
            Err(SolveError::Unbounded { feasible: Box::new(best) })
        } else {
            Ok(best)
        }
    }

    fn outcome(
        &self,
        solution: Candidate,
        stop_reason: StopReason,
        bound: &Result<f64, String>,
        record: Option<Arc<Record>>,
    ) -> Outcome {
        let Candidate { point, objective, .. } = solution;
        let proof_work = if stop_reason == StopReason::Proved {
            resume::proof_work(self.budget.used(), &self.settings)
        } else {
            0
        };
        Outcome {
            objective,
            status: Status::Feasible,
            stop_reason,
            bound: bound.clone(),
            gap: bound
                .as_ref()
                .ok()
                .map(|&bound| relative_gap(objective, bound, self.settings.absolute_gap(&self.units))),
            elapsed: self.began.elapsed(),
            rounds: Vec::new(),
            alternatives: Vec::new(),
            details: Arc::new(Details {
                problem: Arc::clone(self.problem),
                point,
                proof_work,
                estimates: record.as_ref().map(|_| self.units.estimates.clone()).unwrap_or_default(),
                record,
                statistics: self.budget.statistics.clone(),
                ..Details::default()
            }),
        }
    }

    fn no_solution(
        &self,
        point: Option<Vec<f64>>,
        stop_reason: StopReason,
        bound: Option<f64>,
        rounds: Vec<Round>,
    ) -> SolveError {
        let named = point.iter().flat_map(|point| report::named_values(self.problem, point));
        let closest = named.map(|(name, value)| (name.into_owned(), value)).collect();
        let tolerance = self.units.tolerance(self.settings.tolerance);
        let violations =
            point.map_or_else(Vec::new, |point| report::violations(self.problem, &point, tolerance));
        let statistics = Box::new(self.budget.statistics.clone());
        SolveError::NoSolution { stop_reason, closest, violations, bound, rounds, statistics }
    }
}
