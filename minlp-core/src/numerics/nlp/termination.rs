//! When a solve ends, and how.

use super::LocalStatus;
use super::errors::{Errors, rules_out_feasibility};
use super::iterate::Iterate;
use super::kkt::KktSystem;
use super::matrix::largest;
use super::reduced::Reduced;

/// A point within this many times the tolerance is accepted once it has been so for some iterations.
pub(super) const ACCEPTABLE: f64 = 50.0;
const ACCEPTABLE_ITERATIONS: usize = 3;
/// A variable larger than this is taken to diverge, and so is an objective below minus its square.
const HUGE: f64 = 1e15;
/// A slope this steep leads into a pole, and a little further on its square overflows.
const POLE_SLOPE: f64 = 1e60;
/// A solve is given up after this many iterations with no clear change of objective or violation.
const STALL: usize = 40;
/// A solve that was never feasible is given up if its violation has not halved in this many iterations.
const FRUITLESS: usize = 150;
/// For so many iterations in a row curved constraints must rule out feasibility; longer where they are not convex.
const CONVEX_EVIDENCE: usize = 2;
const NONCONVEX_EVIDENCE: usize = 5;

/// What the termination tests remember of earlier iterations.
#[derive(Clone, Copy, Default)]
pub(super) struct Termination {
    tolerance: f64,
    is_linear: bool,
    /// For how many iterations in a row the point was acceptable, feasibility was ruled out, and nothing changed.
    acceptable: usize,
    infeasible: usize,
    stalled: usize,
    /// The objective and violation at the last clear change of either.
    landmark: (f64, f64),
    /// The violation when it last halved, and the iterations since.
    record: (f64, usize),
}

impl Termination {
    pub fn new(model: &Reduced, tolerance: f64) -> Self {
        let is_linear = model.constraints.iter().all(|constraint| model.bounds.is_linear(constraint.row));
        Self {
            tolerance,
            is_linear,
            landmark: (f64::INFINITY, f64::INFINITY),
            record: (f64::INFINITY, 0),
            ..Self::default()
        }
    }

    pub fn has_signs_of_infeasibility(&self) -> bool {
        self.infeasible > 0
    }

    /// Looks at one iterate, whose elastic equations miss by `residual`.
    pub fn check(
        &mut self,
        model: &Reduced,
        iterate: &Iterate,
        kkt: &KktSystem,
        errors: &Errors,
        residual: f64,
    ) -> Option<LocalStatus> {
        let feasible = errors.violation <= ACCEPTABLE * self.tolerance;
        if diverges(model, iterate) {
            return Some(if feasible { LocalStatus::Unbounded } else { LocalStatus::Failed });
        }
        let acceptable = feasible && errors.optimality() <= ACCEPTABLE * self.tolerance;
        self.acceptable = if acceptable { self.acceptable + 1 } else { 0 };
        if errors.violation.max(errors.optimality()) <= self.tolerance
            || self.acceptable > ACCEPTABLE_ITERATIONS
        {
            return Some(LocalStatus::Optimal);
        }
        if errors.objective_slope > POLE_SLOPE * model.objective_scale && feasible
            || self.has_stalled(model.objective / model.objective_scale, errors.violation)
        {
            return Some(LocalStatus::Failed);
        }
        // A linearisation of curved constraints is trusted only where the slacks have come to rest.
        let trusted = self.is_linear || errors.is_settled(residual);
        let ruled_out =
            !feasible && trusted && rules_out_feasibility(model, iterate, &kkt.slopes, self.tolerance);
        self.infeasible = if ruled_out { self.infeasible + 1 } else { 0 };
        let needed = match (self.is_linear, kkt.shift > 0.0) {
            (true, _) => 1,
            (false, false) => CONVEX_EVIDENCE,
            (false, true) => NONCONVEX_EVIDENCE,
        };
        (self.infeasible >= needed).then_some(LocalStatus::Infeasible)
    }

    fn has_stalled(&mut self, objective: f64, violation: f64) -> bool {
        self.stalled += 1;
        if (objective - self.landmark.0).abs() > 1e2 * self.tolerance * objective.abs().max(1.0)
            || violation.max(ACCEPTABLE * self.tolerance) < 0.9 * self.landmark.1
        {
            (self.stalled, self.landmark) = (0, (objective, violation));
        }
        let is_fruitful = violation < 0.5 * self.record.0 || self.record.0 <= ACCEPTABLE * self.tolerance;
        self.record =
            if is_fruitful { (violation.min(self.record.0), 0) } else { (self.record.0, self.record.1 + 1) };
        self.stalled > STALL || self.record.1 > FRUITLESS
    }
}

pub(super) fn diverges(model: &Reduced, iterate: &Iterate) -> bool {
    largest(iterate.x.iter().map(|x| x.abs())) > HUGE
        || model.objective < -HUGE * HUGE * model.objective_scale
}
