//! The iteration: measure the errors, find a direction, step, and recover when that fails.

use super::barrier::Barrier;
use super::errors::Errors;
use super::iterate::{ELASTIC_COST, Iterate};
use super::kkt::{Direction, KktSystem};
use super::line_search::{Line, LineSearch};
use super::matrix::reset;
use super::projection::Projection;
use super::reduced::Reduced;
use super::termination::{ACCEPTABLE, Termination, diverges};
use super::{LocalOptions, LocalStatus, scaling, start};
use crate::base::budget::Budget;
use crate::model::problem::Order;

/// Scales are looked at again after this many iterations.
const RESCALE_EVERY: usize = 4;
/// By how much the objective is scaled down when it outweighs the elastic cost, and how often.
const OBJECTIVE_CUT: f64 = 1e-2;
const MOST_CUTS: usize = 6;
/// The objective is taken to outrun the constraints once they miss by this many times their least.
const RUNAWAY: f64 = 100.0;
/// The least and the greatest share of each gap that a step leaves. It falls with the barrier weight.
const LEAST_MARGIN: f64 = 1e-6;
const GREATEST_MARGIN: f64 = 1e-2;
/// After this many short steps in a row, the slacks take up the residuals.
const SHORT_STEP: f64 = 0.02;
const MOST_SHORT_STEPS: usize = 6;
/// After a recovery the barrier weight is this share of what the slacks cost, so that the iterate has room to move.
const RECOVERY_SHARE: f64 = 0.1;
/// Line searches that may fail in one solve, as they do at a kink.
const MOST_FAILURES: usize = 10;

/// What the method remembers of its earlier iterations.
#[derive(Clone, Copy, Default)]
struct History {
    iterations: usize,
    least_infeasibility: f64,
    short_steps: usize,
    failures: usize,
    cuts: usize,

    /// The iterations that lacked only feasibility.
    nearly_done: usize,
}

pub(super) struct Interior {
    pub model: Reduced,
    pub iterate: Iterate,
    pub options: LocalOptions,
    /// The feasible iterate of least objective, if there was one.
    pub best: Vec<f64>,
    pub best_objective: f64,
    pub kkt: KktSystem,
    direction: Direction,
    search: LineSearch,
    barrier: Barrier,
    termination: Termination,
    projection: Projection,
    history: History,
    /// The latest iterate that missed the constraints by about the least.
    anchor: Vec<f64>,
    scratch: Vec<f64>,
    /// The pattern that the factors are prepared for.
    analysed: Vec<u32>,
}

impl Interior {
    pub fn new(model: Reduced) -> Self {
        Self {
            model,
            iterate: Iterate::default(),
            options: LocalOptions::default(),
            best: Vec::new(),
            best_objective: f64::INFINITY,
            kkt: KktSystem::default(),
            direction: Direction::default(),
            search: LineSearch::default(),
            barrier: Barrier::default(),
            termination: Termination::default(),
            projection: Projection::default(),
            history: History::default(),
            anchor: Vec::new(),
            scratch: Vec::new(),
            analysed: Vec::new(),
        }
    }

    pub fn iterations(&self) -> usize {
        self.history.iterations
    }

    /// Sets out from the model's point, with the given multipliers if warm. False if that cannot be done.
    pub fn begin(&mut self, multipliers: Option<&[f64]>, budget: &mut Budget) -> bool {
        let Self { model, iterate, .. } = self;
        self.history = History { least_infeasibility: f64::INFINITY, ..History::default() };
        self.best_objective = f64::INFINITY;
        iterate.resize(model);
        iterate.x.iter_mut().zip(&model.free).for_each(|(x, &variable)| *x = model.point[variable]);
        if model.free.is_empty() || !start::place(model, iterate, multipliers.is_some(), budget) {
            return false;
        }
        if self.analysed != model.matrix.columns {
            self.analysed.clear();
            if !self.kkt.factors.analyse(&model.matrix, budget) {
                return false;
            }
            self.analysed.extend(&model.matrix.columns);
        }
        reset(&mut self.scratch, iterate.x.len(), 0.0);
        reset(&mut self.best, iterate.x.len(), 0.0);
        self.anchor.clone_from(&iterate.x);
        self.kkt.resize(iterate);
        self.direction.resize(iterate);
        self.projection.resize(model);
        scaling::scale(model, &mut self.scratch);
        self.barrier = Barrier::new(start::centre(model, iterate, multipliers, &mut self.scratch));
        self.termination = Termination::new(model, self.options.tolerance);
        self.search.begin(model, iterate);
        true
    }

    /// Iterates until there is a verdict or the budget is spent, but at least once however small the allowance.
    pub fn run(&mut self, budget: &mut Budget) -> LocalStatus {
        let status = self.iterate_to_verdict(budget);
        let gave_up = status == LocalStatus::Failed || status == LocalStatus::Limit && !budget.exhausted();
        if gave_up && self.model.violation() > self.options.tolerance {
            self.project(budget);
        }
        status
    }

    fn iterate_to_verdict(&mut self, budget: &mut Budget) -> LocalStatus {
        let first = self.history.iterations;
        while !(budget.interrupted() || self.history.iterations > first && budget.exhausted()) {
            let mut errors = self.errors(budget);
            let residual = self.search.filter.current.residual;
            if let Some(status) =
                self.termination.check(&self.model, &self.iterate, &self.kkt, &errors, residual)
            {
                return status;
            }
            if self.finishes_by_projection(&errors, budget) {
                return LocalStatus::Optimal;
            }
            if self.history.iterations >= self.options.max_iterations {
                break;
            }
            self.history.iterations += 1;
            let runs_away = errors.infeasibility > RUNAWAY * self.history.least_infeasibility
                && RUNAWAY * errors.objective_slope > ELASTIC_COST * errors.infeasibility;
            let must_cut = runs_away || self.settles_outside(&errors);
            if must_cut && self.history.cuts == MOST_CUTS {
                return LocalStatus::Infeasible;
            }
            if self.adjust_scales(must_cut) {
                if runs_away {
                    self.return_to_anchor(budget);
                }

                errors = self.errors(budget);
            }
            if !self.advance(&errors, budget) && !budget.interrupted() {
                self.history.failures += 1;
                if self.history.failures > MOST_FAILURES {
                    return LocalStatus::Failed;
                }
                self.recover();
            }
        }
        LocalStatus::Limit
    }

    fn errors(&mut self, budget: &mut Budget) -> Errors {
        let Self { model, iterate, .. } = self;
        budget.spend(300 + 3 * model.matrix.values.len() + 10 * iterate.gaps.len());
        let mut errors = Errors::of(model, iterate, &mut self.kkt.slopes, &mut self.scratch);
        let tolerance = self.options.tolerance;
        if errors.violation > tolerance
            && (errors.optimality() <= ACCEPTABLE * tolerance || diverges(model, iterate))
        {
            errors.violation = model.violation_beyond_rounding();
        }
        let objective = model.objective / model.objective_scale;
        if errors.violation <= ACCEPTABLE * tolerance && objective < self.best_objective {
            self.best_objective = objective;
            self.best.copy_from_slice(&iterate.x);
        }
        if errors.infeasibility <= self.history.least_infeasibility {
            self.history.least_infeasibility = errors.infeasibility.max(1.0);
            self.anchor.copy_from_slice(&iterate.x);
        }
        errors
    }

    /// Tries, ever more rarely, to end a solve that lacks only feasibility.
    fn finishes_by_projection(&mut self, errors: &Errors, budget: &mut Budget) -> bool {
        let tolerance = self.options.tolerance;
        if errors.optimality() > ACCEPTABLE * tolerance || errors.violation <= tolerance {
            return false;
        }
        self.history.nearly_done += 1;
        if !self.history.nearly_done.is_power_of_two() {
            return false;
        }
        let objective = self.model.objective;
        let has_finished = self
            .project(budget)
            .is_some_and(|new| new - objective <= ACCEPTABLE * tolerance * errors.objective_size);
        if has_finished {
            self.iterate.x.copy_from_slice(&self.projection.x);
        }
        has_finished
    }

    /// The scaled objective at the projection of the iterate, if that is feasible. The iterate stays where it is.
    fn project(&mut self, budget: &mut Budget) -> Option<f64> {
        let Self { model, iterate, projection, .. } = self;
        let violation =
            projection.run(model, &iterate.x, &mut self.kkt.factors, self.options.tolerance, budget);
        let objective = (violation <= ACCEPTABLE * self.options.tolerance).then_some(model.objective);
        if objective.is_some_and(|objective| objective / model.objective_scale < self.best_objective) {
            self.best_objective = model.objective / model.objective_scale;
            self.best.copy_from_slice(&projection.x);
        }
        model.evaluate(iterate.x.iter().copied(), Order::Hessian, budget);
        model.gather_slopes();
        objective
    }

    fn is_violated(&self, errors: &Errors) -> bool {
        errors.violation > ACCEPTABLE * self.options.tolerance
    }

    /// Whether the iterate is settling where it pays for violating the constraints.
    fn settles_outside(&self, errors: &Errors) -> bool {
        let paid = ELASTIC_COST * errors.saturated;
        let noise = if self.kkt.shift == 0.0 { 1e-9 * paid } else { 0.0 };
        let is_stationary = errors.complementarity < 0.1 * paid
            && errors.dual_error < (0.3 * errors.objective_slope).min(0.1 * paid).max(noise);
        let settles = is_stationary && errors.is_settled(self.search.filter.current.residual);
        settles && self.is_violated(errors) && !self.termination.has_signs_of_infeasibility()
    }

    /// Says whether any scale has changed.
    fn adjust_scales(&mut self, must_cut: bool) -> bool {
        let Self { model, iterate, barrier, history, .. } = self;
        if must_cut {
            history.cuts += 1;
            model.objective_scale *= OBJECTIVE_CUT;
        } else if !history.iterations.is_multiple_of(RESCALE_EVERY)
            || !scaling::rescale(model, iterate, &mut barrier.weight)
        {
            return false;
        }
        model.gather_values();
        model.gather_slopes();
        history.least_infeasibility = f64::INFINITY;
        barrier.forget();
        self.search.filter.restart(model, iterate);
        true
    }

    /// Far from the constraints, an objective may outgrow any linear penalty.
    fn return_to_anchor(&mut self, budget: &mut Budget) {
        let Self { model, iterate, .. } = self;
        iterate.x.copy_from_slice(&self.anchor);
        start::place(model, iterate, false, budget);
        self.barrier = Barrier::new(start::centre(model, iterate, None, &mut self.scratch));
        self.search.begin(model, iterate);
    }

    /// With no residual left, Newton's direction lowers the barrier objective, so the line search can go on.
    fn recover(&mut self) {
        let Self { model, iterate, barrier, .. } = self;
        let pairs = iterate.gaps.len().max(1) as f64;
        barrier.hold(
            barrier.weight.max(RECOVERY_SHARE * ELASTIC_COST * self.search.filter.current.residual / pairs),
        );
        iterate.absorb_residuals(model, barrier.weight);
        let slacks = iterate.slack_count();
        for (dual, gap) in iterate.duals[slacks..].iter_mut().zip(&iterate.gaps[slacks..]) {
            *dual = barrier.weight / gap;
        }
        self.history.short_steps = 0;
        self.search.filter.restart(model, iterate);
    }

    /// One step. False if there is none, or too many were short.
    fn advance(&mut self, errors: &Errors, budget: &mut Budget) -> bool {
        let is_violated = self.is_violated(errors);
        let Self { model, iterate, kkt, direction, search, barrier, history, .. } = self;
        model.gather_hessian(&iterate.multipliers);
        if !kkt.factor(model, iterate, budget) {
            return false;
        }
        kkt.values.copy_from_slice(&model.values);
        let mut line = Line { model, iterate, kkt, direction, barrier: barrier.weight, boundary: 1.0 };
        barrier.direct(&mut line, &mut search.filter, errors, self.options.tolerance, budget);
        line.boundary -= (barrier.weight / errors.objective_size).clamp(LEAST_MARGIN, GREATEST_MARGIN);
        let Some(length) = search.step(line, budget) else { return false };
        history.short_steps = if length < SHORT_STEP && is_violated { history.short_steps + 1 } else { 0 };
        history.short_steps < MOST_SHORT_STEPS
    }
}
