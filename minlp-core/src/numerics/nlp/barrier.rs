//! The barrier weight: Mehrotra's predictor-corrector (1992) while the errors fall, and a held weight when not.

use super::errors::Errors;

use super::filter::Filter;
use super::line_search::{Line, barrier_slope};
use crate::base::budget::Budget;
use crate::base::tolerances::BARRIER_FEASIBILITY;

/// The weight is held after this many iterations without progress, until its problem is solved.
const PATIENCE: usize = 6;
/// A held weight is lowered anyway if its barrier problem is still unsolved after this many iterations, as at a kink.
const LONGEST_HOLD: usize = 10;
const UNSOLVED_FALL: f64 = 0.1;
/// A held weight is this share of the mean product of gap and dual.
const HELD_SHARE: f64 = 0.8;
/// Once released, the weight stays below this share of the value at which it was held.
const CEILING_SHARE: f64 = 0.5;
/// The barrier problem counts as solved when its errors are within this many times the weight.
const CENTRED: f64 = 10.0;
/// The least share of its value that the weight keeps in one iteration. A shifted Hessian predicts less well.
const FASTEST_FALL: f64 = 1e-4;
const FASTEST_SHIFTED_FALL: f64 = 0.01;
/// The weight stays above this share of the dual error, so that it does not run ahead of it.
const ERROR_SHARE: f64 = 1e-3;
/// A predictor that can go no further than this says little of the second-order error.
const TRUSTED_STEP: f64 = 0.1;
/// The corrector is dropped if it can go less than this share as far as the predictor, or raises the products.
const KEPT_SHARE: f64 = 0.7;

#[derive(Clone, Copy, Default)]
pub(super) struct Barrier {
    pub weight: f64,
    is_held: bool,
    least_error: f64,
    since_progress: usize,
    /// The weight stays below each one whose problem was solved.
    ceiling: f64,
}

impl Barrier {
    pub fn new(weight: f64) -> Self {
        Self { weight, least_error: f64::INFINITY, ceiling: f64::INFINITY, ..Self::default() }
    }

    /// Forgets what was measured in other scales.
    pub fn forget(&mut self) {
        (self.least_error, self.ceiling) = (f64::INFINITY, f64::INFINITY);
    }

    pub fn hold(&mut self, weight: f64) {
        (self.weight, self.is_held, self.least_error) = (weight, true, f64::INFINITY);
    }

    /// Chooses the weight, and writes it and the direction for it to `line`.
    pub fn direct(
        &mut self,
        line: &mut Line,
        filter: &mut Filter,
        errors: &Errors,
        tolerance: f64,
        budget: &mut Budget,
    ) {
        let pairs = line.iterate.gaps.len().max(1) as f64;
        let (mean, before) = (errors.complementarity / pairs, self.weight);
        let least = 0.1 * tolerance * errors.objective_size / pairs;
        self.hold_or_release(
            errors.dual_error.max(filter.current.residual),
            errors.complementarity,
            mean,
            least,
        );
        let is_feasible = errors.infeasibility < BARRIER_FEASIBILITY.absolute;
        if self.is_held && is_feasible && self.since_progress >= PATIENCE + LONGEST_HOLD {
            (self.weight, self.since_progress) = ((UNSOLVED_FALL * self.weight).max(least), PATIENCE);
        }
        let mut is_corrected = false;
        if !self.is_held && !line.iterate.gaps.is_empty() {
            line.kkt.targets.fill(0.0);
            line.solve(budget);
            let (lengths, reached) = reach(line);
            let fastest = if line.kkt.shift > 0.0 { FASTEST_SHIFTED_FALL } else { FASTEST_FALL };
            let fall = (reached / errors.complementarity).powi(3).clamp(fastest, 1.0);
            let behind = (ERROR_SHARE * errors.dual_error / pairs).min(mean);
            self.weight = (fall * mean).max(behind).min(self.ceiling).max(least);
            is_corrected =
                correct(line, self.weight, lengths, errors.complementarity.max(least * pairs), budget)
                    && (filter.current.residual > BARRIER_FEASIBILITY.absolute
                        || barrier_slope(line.model, line.iterate, line.direction, self.weight) < 0.0);
        }
        if !self.is_held || self.weight != before {
            filter.forget();
        }
        if !is_corrected {
            line.kkt.targets.fill(self.weight);
            line.solve(budget);
        }
        line.barrier = self.weight;
    }

    fn hold_or_release(&mut self, infeasibility: f64, complementarity: f64, mean: f64, least: f64) {
        let error = infeasibility + complementarity;
        self.since_progress = if error < 0.99 * self.least_error { 0 } else { self.since_progress + 1 };
        self.least_error = self.least_error.min(error);
        if self.is_held && infeasibility.max(mean) <= CENTRED * self.weight {
            (self.is_held, self.since_progress, self.least_error) = (false, 0, error);
            self.ceiling = CEILING_SHARE * self.weight;
        } else if !self.is_held && self.since_progress >= PATIENCE {
            (self.is_held, self.weight) = (true, (HELD_SHARE * mean).min(self.ceiling).max(least));
        }
    }
}

/// How far the direction can go, primal and dual, and the complementarity there.
fn reach(line: &Line) -> ((f64, f64), f64) {
    let Line { iterate, direction, .. } = line;
    let (primal, dual) = direction.step_lengths(1.0);
    let gaps = iterate.gaps.iter().zip(&direction.gaps).map(|(gap, change)| gap + primal * change);
    let duals = iterate.duals.iter().zip(&direction.duals).map(|(own, change)| own + dual * change);
    ((primal, dual), gaps.zip(duals).map(|(gap, dual)| gap * dual).sum())
}

/// The direction for `weight` that makes up for the predictor's second-order error. Says if it is of use.
fn correct(
    line: &mut Line,
    weight: f64,
    (primal, dual): (f64, f64),
    complementarity: f64,
    budget: &mut Budget,
) -> bool {
    let trust = if primal.min(dual) > TRUSTED_STEP { 1.0 } else { primal * dual };
    let changes = line.direction.gaps.iter().zip(&line.direction.duals);
    line.kkt
        .targets
        .iter_mut()
        .zip(changes)
        .for_each(|(target, (gap, dual))| *target = weight - trust * gap * dual);
    line.solve(budget);
    let (lengths, reached) = reach(line);
    lengths.0.min(lengths.1) >= KEPT_SHARE * primal.min(dual) && reached < complementarity
}
