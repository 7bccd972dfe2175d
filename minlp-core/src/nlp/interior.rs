//! The iteration: choose the barrier weight, find a direction, step, and decide when to stop.

use super::errors::{Errors, rules_out_feasibility};
use super::iterate::{ELASTIC_COST, Iterate};
use super::line_search::{Line, LineSearch, barrier_slope};
use super::matrix::{largest, reset};
use super::newton::{Direction, Newton};
use super::reduced::Reduced;
use super::{LocalOptions, LocalStatus, start};
use crate::budget::Budget;

const AFFORD: f64 = 0.0;
const SHIFTED_SHARE: f64 = 0.001;
const SHORT_SHARE: f64 = 0.001;
const STRUGGLE_STEP: f64 = 0.1;
const STRUGGLE_RISE: f64 = 3.0;
const CEILING: f64 = 0.5;
const MOST_DAMPING: f64 = 1000.0;
const RUNAWAY: f64 = 100.0;
const KEEP_LEAST: f64 = 0.0;
const SHIFTED_FALL: f64 = 0.1;
const PRICE_SHARE: f64 = 0.01;
const BARRIER_RISE: f64 = 1.0;
const RECOVER_SHARE: f64 = 0.1;
const DAMP_BELOW: f64 = 0.1;
const DAMP_LEAST: f64 = 0.0001;
const TRUST_AT: f64 = 0.1;
const KEEP_CORRECTED: f64 = 0.7;
const HOLD_FACTOR: f64 = 0.8;
const FALL_POWER: f64 = 3.0;
const CUT_DUAL: f64 = 0.3;
const CUT_GAP: f64 = 0.1;
const RESCALE_EVERY: f64 = 4.0;
const FORGET: f64 = 1.0;
const BOUNDARY: f64 = 0.01;
const STALL: f64 = 60.0;
const HOLD_ERROR: f64 = 0.0;
/// A point within this many times the tolerance is accepted once it stops getting better.
const ACCEPTABLE: f64 = 50.0;
const ACCEPTABLE_ITERATIONS: usize = 3;
/// Past this a variable or the objective is taken to grow without limit.
const HUGE: f64 = 1e15;
/// The barrier weight stays put after this many iterations without progress, until its problem is solved.
const PATIENCE: f64 = 4.0;
/// The barrier problem counts as solved when its errors are within this many times the weight.
const CENTRED: f64 = 10.0;
/// The least share of its value that the barrier weight keeps in one iteration.
const FASTEST_FALL: f64 = 1e-4;
/// The barrier weight stays above this share of the errors, so that it does not run ahead of them.
const ERROR_SHARE: f64 = 1e-3;
/// By how much the objective is scaled down when it outweighs the elastic cost, and how often.
const OBJECTIVE_CUT: f64 = 1e-2;
const MOST_CUTS: usize = 6;
/// After this many short steps in a row, the slacks take up the residuals.
const SHORT_STEP: f64 = 0.02;
const MOST_SHORT_STEPS: f64 = 6.0;
/// Line searches that may fail in one solve, as they do at a kink.
const MOST_FAILURES: usize = 10;

/// What the method remembers of its earlier iterations.
#[derive(Clone, Copy, Default)]
struct History {
    iterations: usize,
    barrier: f64,
    barrier_is_held: bool,
    least_error: f64,
    /// The barrier weight stays below each one whose problem was solved.
    ceiling: f64,
    least_missed: f64,
    was_short: bool,
    since_progress: usize,
    acceptable: usize,
    infeasible: usize,
    short_steps: usize,
    failures: usize,
    cuts: usize,
    damping: f64,
    /// The iteration, objective and violation at the last clear change of either.
    landmark: (usize, f64, f64),
}

pub(super) struct Interior {
    pub model: Reduced,
    pub iterate: Iterate,
    pub options: LocalOptions,
    /// The feasible iterate of least objective, if there was one.
    pub best: Vec<f64>,
    pub best_objective: f64,
    newton: Newton,
    direction: Direction,
    search: LineSearch,
    history: History,
    scratch: Vec<f64>,
    /// The pattern that the factors are prepared for.
    analysed: Vec<u32>,
    is_linear: bool,
}

impl Interior {
    pub fn new(model: Reduced) -> Self {
        Self {
            model,
            iterate: Iterate::default(),
            options: LocalOptions::default(),
            best: Vec::new(),
            best_objective: f64::INFINITY,
            newton: Newton::default(),
            direction: Direction::default(),
            search: LineSearch::default(),
            history: History::default(),
            scratch: Vec::new(),
            analysed: Vec::new(),
            is_linear: false,
        }
    }

    pub fn iterations(&self) -> usize {
        self.history.iterations
    }

    /// Sets out from the model's point, with the given multipliers if warm. False if that cannot be done.
    pub fn begin(&mut self, multipliers: Option<&[f64]>, budget: &mut Budget) -> bool {
        let Self { model, iterate, .. } = self;
        self.history = History { least_error: f64::INFINITY, ceiling: f64::INFINITY, ..History::default() };
        self.best_objective = f64::INFINITY;
        iterate.resize(model);
        iterate.x.iter_mut().zip(&model.free).for_each(|(x, &variable)| *x = model.point[variable]);
        if model.free.is_empty() || !start::place(model, iterate, multipliers.is_some(), budget) {
            return false;
        }
        if self.analysed != model.matrix.columns {
            self.analysed.clear();
            if !self.newton.factors.analyse(&model.matrix, budget) {
                return false;
            }
            self.analysed.extend(&model.matrix.columns);
        }
        self.is_linear = model.constraints.iter().all(|constraint| model.bounds.is_linear(constraint.row));
        reset(&mut self.scratch, iterate.x.len(), 0.0);
        reset(&mut self.best, iterate.x.len(), 0.0);
        self.newton.resize(iterate);
        self.direction.resize(iterate);
        start::scale(model, &iterate.x, &mut self.scratch);
        self.history.least_missed = f64::INFINITY;
        self.history.barrier = start::centre(model, iterate, multipliers, &mut self.scratch);
        self.search.begin(model, iterate);
        true
    }

    pub fn run(&mut self, budget: &mut Budget) -> LocalStatus {
        loop {
            let mut errors = self.errors(budget);
            if budget.exhausted() {
                return LocalStatus::Limit;
            }
            if let Some(status) = self.verdict(&errors) {
                return status;
            }
            if self.history.iterations >= self.options.max_iterations {
                return LocalStatus::Limit;
            }
            self.history.iterations += 1;
            let missed: f64 = self
                .model
                .constraints
                .iter()
                .zip(&self.model.values)
                .map(|(side, &value)| side.excess(value))
                .sum();
            self.history.least_missed = self.history.least_missed.min(missed.max(1.0));
            let runs_away = errors.saturated > RUNAWAY * self.history.least_missed
                && errors.pull > ELASTIC_COST * errors.saturated * 1e-2;
            if runs_away || self.objective_outweighs_constraints(&errors) {
                if self.history.cuts == MOST_CUTS {
                    return LocalStatus::Infeasible;
                }
                self.cut_objective();
                errors = self.errors(budget);
            } else if self.history.iterations % (RESCALE_EVERY as usize) == 0
                && start::rescale(
                    &mut self.model,
                    &mut self.iterate,
                    &mut self.history.barrier,
                    errors.saturated > 0.0
                        && errors.violation > ACCEPTABLE * self.options.tolerance
                        && ELASTIC_COST * errors.saturated < AFFORD * errors.pull,
                )
            {
                self.history.least_error = f64::INFINITY;
                self.history.ceiling = f64::INFINITY;
                self.history.least_missed = f64::INFINITY;
                self.search.restart(&self.model, &self.iterate);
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
    }

    fn errors(&mut self, budget: &mut Budget) -> Errors {
        budget.spend(300 + 3 * self.model.matrix.values.len() + 10 * self.iterate.gaps.len());
        let mut errors = Errors::of(&self.model, &self.iterate, &mut self.newton.slopes, &mut self.scratch);
        let tolerance = self.options.tolerance;
        if errors.violation > tolerance && (errors.optimality() <= ACCEPTABLE * tolerance || self.diverges())
        {
            errors.violation = self.model.violation_beyond_rounding();
        }
        let objective = self.model.objective / self.model.objective_scale;
        if errors.violation <= ACCEPTABLE * tolerance && objective < self.best_objective {
            self.best_objective = objective;
            self.best.copy_from_slice(&self.iterate.x);
        }
        errors
    }

    fn diverges(&self) -> bool {
        largest(self.iterate.x.iter().map(|x| x.abs())) > HUGE
            || self.model.objective < -HUGE * HUGE * self.model.objective_scale
    }

    fn verdict(&mut self, errors: &Errors) -> Option<LocalStatus> {
        let tolerance = self.options.tolerance;
        let feasible = errors.violation <= ACCEPTABLE * tolerance;
        if self.diverges() {
            return Some(if feasible { LocalStatus::Unbounded } else { LocalStatus::Failed });
        }
        let history = &mut self.history;
        let acceptable = feasible && errors.optimality() <= ACCEPTABLE * tolerance;
        history.acceptable = if acceptable { history.acceptable + 1 } else { 0 };
        if errors.violation.max(errors.optimality()) <= tolerance
            || history.acceptable > ACCEPTABLE_ITERATIONS
        {
            return Some(LocalStatus::Optimal);
        }
        let (since, objective, violation) = history.landmark;
        let now = self.model.objective / self.model.objective_scale;
        if (now - objective).abs() > 1e2 * tolerance * now.abs().max(1.0)
            || errors.violation.max(ACCEPTABLE * tolerance) < 0.9 * violation
            || history.iterations == 0
        {
            history.landmark = (history.iterations, now, errors.violation);
        } else if (history.iterations - since) as f64 > STALL {
            return Some(LocalStatus::Failed);
        }
        // A linearisation of curved constraints is trusted only where the slacks have come to rest.
        let trusted = self.is_linear || self.search.current.residual < 0.1 * errors.saturated;
        let ruled_out = !feasible
            && trusted
            && rules_out_feasibility(&self.model, &self.iterate, &self.newton.slopes, tolerance);
        history.infeasible = if ruled_out { history.infeasible + 1 } else { 0 };
        let needed = if self.is_linear {
            1
        } else if self.newton.shift > 0.0 {
            15
        } else {
            2
        };
        (history.infeasible >= needed).then_some(LocalStatus::Infeasible)
    }

    /// Whether the iterate is settling at a point that pays for violating constraints.
    fn objective_outweighs_constraints(&self, errors: &Errors) -> bool {
        let paid = ELASTIC_COST * errors.saturated;
        errors.violation > ACCEPTABLE * self.options.tolerance
            && self.history.infeasible == 0
            && self.search.current.residual < 0.1 * errors.saturated
            && errors.complementarity < CUT_GAP * paid
            && errors.gain
                < (CUT_DUAL * errors.pull)
                    .min(CUT_GAP * paid)
                    .max(1e-9 * paid * f64::from(self.newton.shift == 0.0))
    }

    fn cut_objective(&mut self) {
        self.history.cuts += 1;
        self.history.ceiling = f64::INFINITY;
        self.history.least_missed = f64::INFINITY;
        self.history.least_error = f64::INFINITY;
        self.model.objective_scale *= OBJECTIVE_CUT;
        self.model.gather_values();
        self.model.gather_slopes();
        self.search.restart(&self.model, &self.iterate);
    }

    /// With no residual left, Newton's direction lowers the barrier objective, so the line search can go on.
    fn recover(&mut self) {
        let Self { model, iterate, history, .. } = self;
        let pairs = iterate.gaps.len().max(1) as f64;
        let barrier =
            history.barrier.max(RECOVER_SHARE * ELASTIC_COST * self.search.current.residual / pairs);
        iterate.absorb_residuals(model, barrier);
        let slacks = iterate.slack_count();
        for (dual, gap) in iterate.duals[slacks..].iter_mut().zip(&iterate.gaps[slacks..]) {
            *dual = barrier / gap;
        }
        (history.barrier, history.barrier_is_held, history.short_steps) = (barrier, true, 0);
        history.least_error = f64::INFINITY;
        self.search.restart(model, iterate);
    }

    fn advance(&mut self, errors: &Errors, budget: &mut Budget) -> bool {
        self.model.gather_hessian(&self.iterate.multipliers);
        if !self.newton.factor(&mut self.model, &self.iterate, self.history.damping, budget) {
            return false;
        }
        self.newton.values.copy_from_slice(&self.model.values);
        self.choose_direction(errors, budget);
        let Self { model, iterate, newton, direction, history, .. } = self;
        let boundary = 1.0 - (history.barrier / errors.objective_size).clamp(1e-6, BOUNDARY);
        let line = Line { model, iterate, newton, direction, barrier: history.barrier, boundary };
        let taken = self.search.step(line, budget);
        let share = taken.map_or(0.0, |taken| taken.share);
        history.damping =
            if share < DAMP_BELOW { (10.0 * newton.shift).clamp(DAMP_LEAST, MOST_DAMPING) } else { 0.0 };
        let Some(taken) = taken else { return false };
        history.was_short = taken.length < STRUGGLE_STEP * taken.share;
        let short = taken.length < SHORT_STEP && errors.violation > ACCEPTABLE * self.options.tolerance;
        history.short_steps = if short { history.short_steps + 1 } else { 0 };
        (history.short_steps as f64) < MOST_SHORT_STEPS
    }

    /// Mehrotra's predictor and corrector while the errors fall, and plain steps at a held weight when not.
    fn choose_direction(&mut self, errors: &Errors, budget: &mut Budget) {
        let Self { model, iterate, newton, direction, history, .. } = self;
        let pairs = iterate.gaps.len().max(1) as f64;
        let average = errors.complementarity / pairs;
        let least = 0.1 * self.options.tolerance * errors.objective_size / pairs;
        let infeasibility = errors.gain.max(self.search.current.residual);
        let error = infeasibility + errors.complementarity;
        history.since_progress =
            if error < 0.99 * history.least_error { 0 } else { history.since_progress + 1 };
        history.least_error = history.least_error.min(error);
        if history.barrier_is_held && infeasibility.max(average) <= CENTRED * history.barrier {
            (history.barrier_is_held, history.since_progress) = (false, 0);
            if KEEP_LEAST == 0.0 {
                history.least_error = error;
            }
            history.ceiling = CEILING * history.barrier;
        } else if !history.barrier_is_held && history.since_progress as f64 >= PATIENCE {
            (history.barrier_is_held, history.barrier) = (
                true,
                (HOLD_FACTOR * average).max(HOLD_ERROR * errors.gain / pairs).min(history.ceiling).max(least),
            );
            self.search.forget();
        }
        let share = if history.was_short {
            SHORT_SHARE
        } else if newton.shift > 0.0 {
            SHIFTED_SHARE
        } else {
            0.0
        };
        let needed = (share * errors.gain / pairs).min(STRUGGLE_RISE * average.max(history.barrier));
        if history.barrier_is_held && needed > 2.0 * history.barrier {
            history.barrier = needed;
            self.search.forget();
        }
        if !history.barrier_is_held && !iterate.gaps.is_empty() {
            newton.targets.fill(0.0);
            newton.solve(model, iterate, false, direction, budget);
            let (primal, dual) = direction.step_lengths(iterate, 1.0);
            let gaps = iterate.gaps.iter().zip(&direction.gaps).map(|(gap, change)| gap + primal * change);
            let duals = iterate.duals.iter().zip(&direction.duals).map(|(own, change)| own + dual * change);
            let reached: f64 = gaps.zip(duals).map(|(gap, dual)| gap * dual).sum();
            let fall = (reached / errors.complementarity)
                .powf(FALL_POWER)
                .clamp(if newton.shift > 0.0 { SHIFTED_FALL } else { FASTEST_FALL }, 1.0);
            let count = iterate.multipliers.len();
            let price: f64 = (0..count)
                .map(|index| {
                    (iterate.multipliers[index]
                        * (model.values[index] + iterate.gaps[index] - iterate.gaps[count + index]))
                        .abs()
                })
                .sum();
            let behind =
                ((ERROR_SHARE * errors.gain + PRICE_SHARE * price) / pairs).min(BARRIER_RISE * average);
            history.barrier = (fall * average).max(behind).min(history.ceiling).max(least).max(needed);
            if FORGET > 0.5 {
                self.search.forget();
            }
            let trust = if primal.min(dual) > TRUST_AT { 1.0 } else { primal * dual };
            for ((target, gap), dual) in newton.targets.iter_mut().zip(&direction.gaps).zip(&direction.duals)
            {
                *target = history.barrier - trust * gap * dual;
            }
            newton.solve(model, iterate, true, direction, budget);
            let corrected = direction.step_lengths(iterate, 1.0);
            let descends = || barrier_slope(model, iterate, direction, history.barrier) < 0.0;
            if corrected.0.min(corrected.1) >= KEEP_CORRECTED * primal.min(dual)
                && (self.search.current.residual > 1e-4 || descends())
            {
                return;
            }
        }
        newton.targets.fill(history.barrier);
        newton.solve(model, iterate, true, direction, budget);
    }
}
