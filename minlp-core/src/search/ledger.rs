//! The solutions so far, each checked on the problem as the user wrote it. Objectives here are minimised.

use super::{Candidate, Settings};
use crate::model::problem::Problem;
use crate::presolve::units::Units;

/// The cutoff uses this share of the gap, so that the reported gap is within the gap asked for.
const GAP_SHARE: f64 = 0.9;
/// How far, as a share of the objective's step, a computed value may stray from its exact one.
const STEP_ERROR: f64 = 1e-3;

#[derive(Clone)]
pub(super) struct Ledger<'a> {
    problem: &'a Problem,
    settings: &'a Settings,
    /// The first units, by which points and gaps are judged throughout.
    units: &'a Units<'a>,
    /// Those that the search works in now.
    pub working_units: &'a Units<'a>,
    /// Rows that a promising point showed to need other units, where those can still be changed.
    pub misjudged_rows: Option<Vec<(usize, f64)>>,
    /// The presolved objective is `origin` plus a whole multiple of this. A point that presolve ruled out, such
    /// as the start, can lie between two steps.
    step: Option<f64>,
    origin: f64,
    /// The best first.
    solutions: Vec<Candidate>,
    /// The infeasible point of least violation, with that violation.
    closest: Option<(Vec<f64>, f64)>,
}

impl<'a> Ledger<'a> {
    pub fn new(problem: &'a Problem, units: &'a Units<'a>, settings: &'a Settings) -> Self {
        Self {
            problem,
            settings,
            units,
            working_units: units,
            misjudged_rows: None,
            step: None,
            origin: 0.0,
            solutions: Vec::new(),
            closest: None,
        }
    }

    pub fn set_step(&mut self, step: Option<f64>, origin: f64) {
        (self.step, self.origin) =
            (step.map(|step| step * self.objective_unit()), origin * self.objective_unit());
    }

    /// What one unit of the presolved objective is in the model's.
    pub fn objective_unit(&self) -> f64 {
        self.working_units.of_objective
    }

    pub fn solutions(&self) -> &[Candidate] {
        &self.solutions
    }

    pub fn best_objective(&self) -> Option<f64> {
        self.solutions.first().map(|best| self.minimised(best))
    }

    /// The factor between the user's objective and the minimised one.
    pub fn sign(&self) -> f64 {
        self.problem.sense.sign()
    }

    fn minimised(&self, candidate: &Candidate) -> f64 {
        self.sign() * candidate.objective
    }

    /// Rounds and checks `point`, and returns its objective if it is feasible.
    pub fn enter(&mut self, mut point: Vec<f64>) -> Option<f64> {
        self.problem.snap(&mut point);
        let assessment = self.problem.assess(&point, self.units.tolerance(self.settings.tolerance));
        if !assessment.feasible {
            let is_promising = self.sign() * assessment.objective < self.cutoff();
            if let Some(rows) = self.misjudged_rows.as_mut().filter(|rows| is_promising && rows.is_empty()) {
                *rows = self.working_units.misjudged_rows(
                    self.problem,
                    &point,
                    self.units.tolerance(self.settings.tolerance),
                );
            }
            if self.closest.as_ref().is_none_or(|closest| assessment.violation < closest.1) {
                self.closest = Some((point, assessment.violation));
            }
            return None;
        }
        let candidate = Candidate { point, objective: assessment.objective };
        let objective = self.minimised(&candidate);
        let place = self.solutions.partition_point(|other| self.minimised(other) <= objective);
        if place < self.settings.keep {
            let twin = self
                .solutions
                .iter()
                .position(|other| self.problem.has_same_decisions(&other.point, &candidate.point));
            if twin.is_none_or(|twin| twin >= place) {
                twin.map(|twin| self.solutions.remove(twin));
                self.solutions.insert(place, candidate);
                self.solutions.truncate(self.settings.keep);
            }
        }
        Some(objective)
    }

    /// Only objectives below this are of use.
    pub fn cutoff(&self) -> f64 {
        self.best_objective().map_or(f64::INFINITY, |best| self.clearly_below(best))
    }

    /// What an objective must be under to count as better than `objective`.
    pub fn clearly_below(&self, objective: f64) -> f64 {
        let gap = self.settings.absolute_gap(self.units).max(self.settings.relative_gap * objective.abs());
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
                >= 10.0 * self.settings.tolerance * self.objective_unit() + 1e-12 * objective.abs()
        })
    }

    /// A lower bound raised to the next value that the objective can take, and no higher than the best.
    pub fn sharpened(&self, bound: f64) -> f64 {
        let Some(best) = self.best_objective() else { return bound };
        let Some(step) = self.usable_step(best) else { return bound.min(best) };
        let raised = self.rounded_up(bound, step);
        if raised < best - STEP_ERROR / 2.0 * step { raised } else { best }
    }

    pub fn needs_other_units(&self) -> bool {
        self.misjudged_rows.as_ref().is_some_and(|rows| !rows.is_empty())
    }

    pub fn meets_target(&self) -> bool {
        let target = self.settings.target.map(|target| self.sign() * target);
        self.best_objective().zip(target).is_some_and(|(best, target)| best <= target)
    }

    /// The solutions, and without any the closest point.
    pub fn finish(self) -> (Vec<Candidate>, Option<Vec<f64>>) {
        let closest = self.closest.filter(|_| self.solutions.is_empty());
        (self.solutions, closest.map(|closest| closest.0))
    }
}
