//! One thread's solutions of the model as written. Objectives that go in and out are minimised.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::findings::{Candidate, Ending, Event, Findings, Observer};
use super::pool::insert_distinct;
use super::settings::Task;
use crate::base::budget::Budget;
use crate::base::statistics::ComponentKind;
use crate::model::graph::ObjectiveStep;

/// The cutoff uses this share of the gap, so that the reported gap is within the gap asked for.
const GAP_SHARE: f64 = 0.9;
/// How far, as a share of the objective's step, a computed value may stray from its exact one.
const STEP_ERROR: f64 = 1e-3;

pub(super) struct Solutions<'a> {
    pub task: Task<'a>,
    pub observer: Option<Observer<'a>>,
    /// Raised once there is an [`Self::ending`], so that the heuristic at work returns at once.
    pub must_end: Arc<AtomicBool>,
    was_stopped: bool,
    /// The task's cutoff. It waits until the model is split, which it must not change.
    given_cutoff: Option<f64>,
    bound: Option<f64>,
    /// Rows that a promising point showed to need other units, where those can still be changed.
    pub misjudged_rows: Option<Vec<(usize, f64)>>,
    /// The presolved objective is `origin` plus a whole multiple of this. A point that presolve ruled out, such
    /// as the start, can lie between two steps.
    step: Option<f64>,
    origin: f64,
    /// The best first.
    kept: Vec<Candidate>,
    /// The infeasible point of least violation, with that violation.
    closest: Option<(Candidate, f64)>,
}

impl<'a> Solutions<'a> {
    pub fn new(task: Task<'a>) -> Self {
        Self {
            task,
            observer: None,
            must_end: Arc::default(),
            was_stopped: false,
            given_cutoff: task.minimised_cutoff().filter(|_| task.share.is_none()),
            bound: None,
            misjudged_rows: None,
            step: None,
            origin: 0.0,
            kept: Vec::new(),
            closest: None,
        }
    }

    pub fn set_step(&mut self, step: Option<ObjectiveStep>) {
        // `H` has no steps between the solutions.
        let (step, unit) = (step.filter(|_| !self.task.settings.is_exact_penalty), self.objective_unit());
        (self.step, self.origin) =
            step.map_or((None, 0.0), |step| (Some(step.size * unit), step.origin * unit));
    }

    /// For a share of a model: the split is made, or never will be. A search in other units would make another.
    pub fn end_sampling(&mut self) {
        if self.task.share.is_some() {
            self.given_cutoff = self.task.minimised_cutoff();
            self.misjudged_rows.take_if(|rows| rows.is_empty());
        }
    }

    /// The best objective, or the given cutoff if that is better.
    pub fn to_beat(&self) -> Option<f64> {
        self.best_objective().into_iter().chain(self.given_cutoff).reduce(f64::min)
    }

    /// What one unit of the presolved objective is in the model's.
    pub fn objective_unit(&self) -> f64 {
        self.task.working_units.of_objective
    }

    pub fn best_objective(&self) -> Option<f64> {
        self.kept.first().map(|best| self.sign() * best.objective)
    }

    /// The factor between the user's objective and the minimised one.
    fn sign(&self) -> f64 {
        self.task.problem.sense.sign()
    }

    /// Rounds and checks `point`, and returns its objective if it is feasible. If it is the new best, the heuristic
    /// at work gets the credit and the observer is told.
    pub fn enter(
        &mut self,
        mut point: Vec<f64>,
        finder: Option<&'static str>,
        budget: &mut Budget,
    ) -> Option<f64> {
        let Task { problem, settings, units, working_units, lazy, .. } = self.task;
        let tolerance = units.tolerance(settings.tolerance);
        problem.snap(&mut point);
        let assessment = problem.assess(&point, tolerance);
        let new = Candidate { point, objective: assessment.objective, finder };
        let objective = self.sign() * new.objective;
        if !assessment.feasible {
            if objective < self.cutoff() && self.misjudged_rows.as_ref().is_some_and(Vec::is_empty) {
                self.misjudged_rows = Some(working_units.misjudged_rows(problem, &new.point, tolerance));
                self.must_end.fetch_or(self.needs_other_units(), Ordering::Relaxed);
            }
            self.note_miss(new, assessment.violation);
            return None;
        }
        let place = self.kept.partition_point(|other| self.sign() * other.objective <= objective);
        if let Some(violation) =
            lazy.and_then(|lazy| lazy.refusal(&new.point, place < settings.keep, tolerance, budget))
        {
            self.must_end.fetch_or(self.ending().is_some(), Ordering::Relaxed);
            self.note_miss(new, violation);
            return None;
        }
        let are_twins = |a: &Candidate, b: &Candidate| problem.has_same_decisions(&a.point, &b.point);
        insert_distinct(&mut self.kept, place, new, settings.keep, are_twins);
        if place == 0 {
            budget.note_found(ComponentKind::Heuristic, 1);
            self.report(true, budget);
        }
        Some(objective)
    }

    /// Takes over the rows that another thread found misjudged, unless it has its own.
    pub fn hear_of_misjudged(&mut self, rows: &[(usize, f64)]) {
        self.misjudged_rows.iter_mut().filter(|own| own.is_empty()).for_each(|own| own.extend(rows));
    }

    fn note_miss(&mut self, candidate: Candidate, violation: f64) {
        if self.closest.as_ref().is_none_or(|closest| violation < closest.1) {
            self.closest = Some((candidate, violation));
        }
    }

    /// Takes in the [`Self::points`] of another thread, or of a search in other units.
    pub fn merge(&mut self, points: Vec<Candidate>, budget: &mut Budget) {
        for Candidate { point, finder, .. } in points {
            self.enter(point, finder, budget);
        }
    }

    /// The solutions, or without any the closest point.
    pub fn points(&self) -> Vec<Candidate> {
        let closest = self.closest.iter().filter(|_| self.kept.is_empty()).map(|closest| &closest.0);
        self.kept.iter().chain(closest).cloned().collect()
    }

    pub fn findings(&self, bound: Result<f64, String>, ending: Ending) -> Findings {
        let mut solutions = self.points();
        let closest = solutions.pop_if(|_| self.kept.is_empty()).map(|closest| closest.point);
        // A point that holds within the tolerance outranks a proof that none holds exactly.
        let is_refuted = ending == Ending::Infeasible && !solutions.is_empty();
        let ending = if is_refuted { Ending::Optimal } else { ending };
        Findings { solutions, closest, bound, ending, rounds: Vec::new(), record: None }
    }

    /// Tells the observer of a bound on the presolved objective.
    pub fn report_bound(&mut self, bound: Option<f64>, budget: &Budget) {
        self.bound = bound;
        self.report(false, budget);
    }

    fn report(&mut self, improved: bool, budget: &Budget) {
        let bound = self.bound.map(|bound| self.reported(bound));
        if let Some(observer) = self.observer.as_mut().filter(|_| !self.was_stopped) {
            let event = Event { best: self.kept.first(), bound, improved, statistics: &budget.statistics };
            self.was_stopped = observer(event).is_break();
        }
        self.must_end.store(self.ending().is_some(), Ordering::Relaxed);
    }

    /// Why the search must end, if the solutions or the observer give a reason.
    pub fn ending(&self) -> Option<Ending> {
        let reasons = [
            (self.was_stopped, Ending::Stopped),
            (self.meets_target(), Ending::Target),
            (
                self.needs_other_units() || self.task.lazy.is_some_and(|lazy| lazy.ends_search()),
                Ending::WorkDone,
            ),
        ];
        reasons.into_iter().find_map(|(holds, ending)| holds.then_some(ending))
    }

    /// Only objectives below this are of use.
    pub fn cutoff(&self) -> f64 {
        self.to_beat().map_or(f64::INFINITY, |best| self.clearly_below(best))
    }

    /// What an objective must be under to count as better than `objective`.
    pub fn clearly_below(&self, objective: f64) -> f64 {
        let Task { settings, units, .. } = self.task;
        let gap = settings.absolute_gap(units).max(settings.relative_gap * objective.abs());
        let step_below = |step: f64| self.rounded_up(objective, step) - (1.0 - STEP_ERROR) * step;
        self.usable_step(objective).map_or(objective, step_below).min(objective - GAP_SHARE * gap)
    }

    /// The least value of the presolved objective that is not below `value`.
    fn rounded_up(&self, value: f64, step: f64) -> f64 {
        self.origin + step * ((value - self.origin) / step - STEP_ERROR / 2.0).ceil()
    }

    /// The step, where it stands well clear of the tolerance and of rounding error.
    fn usable_step(&self, objective: f64) -> Option<f64> {
        self.step.filter(|step| {
            STEP_ERROR * step
                >= 10.0 * self.task.settings.tolerance * self.objective_unit() + 1e-12 * objective.abs()
        })
    }

    /// A bound on the presolved objective, as the user sees it.
    pub fn reported(&self, bound: f64) -> f64 {
        self.sign() * self.sharpened(bound * self.objective_unit())
    }

    /// A lower bound raised to the next value that the objective can take, and no higher than the best.
    fn sharpened(&self, bound: f64) -> f64 {
        let Some(best) = self.to_beat() else { return bound };
        let Some(step) = self.usable_step(best) else { return bound.min(best) };
        let raised = self.rounded_up(bound, step);
        if raised < best - STEP_ERROR / 2.0 * step { raised } else { best }
    }

    fn needs_other_units(&self) -> bool {
        self.misjudged_rows.as_ref().is_some_and(|rows| !rows.is_empty())
    }

    pub fn meets_target(&self) -> bool {
        let target = self.task.settings.target.map(|target| self.sign() * target);
        self.best_objective().zip(target).is_some_and(|(best, target)| best <= target)
    }
}
