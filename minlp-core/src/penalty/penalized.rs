//! The exact penalty function of Aliakbari Shandiz and Mahdavi-Amiri (2011).
//!
//! With each integer written in bits `y` that are relaxed to `[0, 1]`, it is
//!
//! ```text
//! H = f + mu * p + r * sum q(y),      p = sum max(0, g) + sum |h|.
//! ```
//!
//! It equals `f` at every solution, so its minimum over the box is a bound on the optimum for any weights.

use std::sync::Arc;

use super::Penalty;
use crate::base::budget::Budget;
use crate::model::binarized::Binarized;
use crate::model::problem::{Builder, KnownSolution, Label, Problem, Sense, Variable};
use crate::numerics::nlp::{LocalOptions, LocalSolver, LocalStatus};

/// `r` grows slowly, since bits that are forced early are forced blindly.
const MU_GROWTH: f64 = 10.0;
const R_GROWTH: f64 = 3.0;

/// One round of the exact penalty loop: its weights, and what it reached with them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Round {
    /// The weight of violated constraints.
    pub mu: f64,
    /// The weight of fractional bits.
    pub r: f64,
    /// The least `H = f + mu * p + r * sum q(y)` found, where `f` is the objective, negated if it is to be maximised.
    pub h: f64,
    /// No point has a lower `H`, and so no solution has a lower `f`. `None` if the round proved no bound.
    pub bound: Option<f64>,
    /// The greatest distance of a bit from 0 or 1.
    pub fractionality: f64,
    /// The most by which a constraint misses.
    pub violation: f64,
}

impl Round {
    /// The one round of a run that ended before the loop began, as when presolve solves the model.
    pub(crate) fn of_solution(f: f64, is_proved: bool) -> Self {
        Sample::of_solution(f).round(Weights::FIRST, is_proved.then_some(f))
    }

    /// The same round of `unit` times `H`.
    pub(crate) fn scaled(self, unit: f64) -> Self {
        let Self { mu, r, h, bound, .. } = self;
        Self { mu: mu * unit, r: r * unit, h: h * unit, bound: bound.map(|bound| bound * unit), ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Weights {
    pub mu: f64,
    pub r: f64,
}

impl Weights {
    /// Rows start far dearer than fractions, so that the first round is close to the continuous relaxation.
    pub const FIRST: Self = Self { mu: 100.0, r: 0.1 };

    /// The paper's step: `r` rises for a fractional minimiser, and `mu` for one that violates a row.
    pub fn raised(self, is_fractional: bool, is_violated: bool) -> Self {
        Self {
            mu: if is_violated { MU_GROWTH * self.mu } else { self.mu },
            r: if is_fractional { R_GROWTH * self.r } else { self.r },
        }
    }

    pub fn largest(self) -> f64 {
        self.mu.max(self.r)
    }
}

/// A point of the box, the variables followed by the bits, with the parts of `H` there.
#[derive(Clone, Debug)]
pub(super) struct Sample {
    pub point: Vec<f64>,
    pub f: f64,
    pub p: f64,
    /// The sum over all bits.
    pub q: f64,
    pub fractionality: f64,
    pub violation: f64,
}

impl Sample {
    /// A solution whose point is of no interest.
    pub fn of_solution(f: f64) -> Self {
        Self { point: Vec::new(), f, p: 0.0, q: 0.0, fractionality: 0.0, violation: 0.0 }
    }

    pub fn replace_if_lower(self, least: &mut Option<Self>, weights: Weights) {
        if self.h(weights) < least.as_ref().map_or(f64::INFINITY, |least| least.h(weights)) {
            *least = Some(self);
        }
    }
    pub fn h(&self, weights: Weights) -> f64 {
        self.f + weights.mu * self.p + weights.r * self.q
    }

    pub fn round(&self, weights: Weights, bound: Option<f64>) -> Round {
        let (Weights { mu, r }, &Self { fractionality, violation, .. }) = (weights, self);
        let h = self.h(weights);
        Round { mu, r, h, bound: bound.map(|bound| bound.min(h)), fractionality, violation }
    }
}

/// The function `H` of one problem.
pub(super) struct Penalized {
    pub problem: Arc<Problem>,
    pub binarized: Binarized,
    penalty: Penalty,
}

impl Penalized {
    pub fn new(problem: Arc<Problem>, penalty: Penalty) -> Self {
        Self { binarized: Binarized::new(&problem, |_| true), problem, penalty }
    }

    /// At `point`, of which anything after the bits is ignored.
    pub fn sample(&self, point: &[f64], budget: &mut Budget) -> Sample {
        budget.spend(4 * self.problem.size());
        let variables = &self.binarized.problem.variables;
        let point: Vec<f64> = variables.iter().zip(point).map(|(own, &value)| own.clamp(value)).collect();
        let values = self.problem.values_at(&point);
        let violations = self.problem.rows.iter().map(|row| values.violation(row));
        let (p, violation) = violations.fold((0.0, 0.0), |(sum, most), own| (sum + own, own.max(most)));
        let fractions =
            || self.binarized.bits().map(|bit| point[bit].min(1.0 - point[bit])).filter(|&y| y > 0.0);
        let f = self.problem.sense.sign() * values.of(&self.problem.objective);
        let q = fractions().map(|y| self.penalty.value(y)).sum();
        Sample { f, p, q, fractionality: fractions().fold(0.0, f64::max), violation, point }
    }

    /// The variables of `point`, with each integer what its rounded bits spell.
    pub fn rounded(&self, point: &[f64]) -> Vec<f64> {
        let mut point = point.to_vec();
        self.binarized.decode(&mut point);
        point.truncate(self.problem.variables.len());
        point
    }

    /// Each finite side of each row: its row, its limit, and the sign of the slack that takes up its violation.
    fn sides(&self) -> impl Iterator<Item = (usize, f64, f64)> {
        let rows = self.problem.rows.iter().enumerate();
        let sides = rows.flat_map(|(index, row)| [(index, row.lower, 1.0), (index, row.upper, -1.0)]);
        sides.filter(|side| side.1.is_finite())
    }

    /// The minimisation of `H` as a smooth problem with no integers: a slack of cost `mu` takes up each violation.
    pub fn as_problem(&self, weights: Weights) -> Problem {
        let mut builder = Builder::resume(self.binarized.problem.clone());
        let mut h = self.problem.objective.clone() * self.problem.sense.sign();
        for bit in self.binarized.bits() {
            h.add_scaled(&self.penalty.formula(&mut builder, bit), weights.r);
        }
        let first_slack = builder.problem().variables.len();
        for _ in self.sides() {
            let slack = builder.add_variable(Variable::continuous(0.0, f64::INFINITY), Label::Helper);
            h.linear.push((slack, weights.mu));
        }
        builder.set_objective(h, Sense::Minimize);
        let mut problem = builder.finish();
        problem.variables.iter_mut().for_each(|variable| variable.integer = false);
        for ((row, _, sign), slack) in self.sides().zip(first_slack..) {
            problem.rows[row].body.linear.push((slack, sign));
        }
        problem.known_solution = self.problem.known_solution.as_ref().map(|known| {
            let mut point = self.binarized.encode(&known.point);
            point.resize(problem.variables.len(), 0.0);
            KnownSolution { point, objective: known.objective }
        });
        problem
    }

    /// A point of the box as one of [`Self::as_problem`].
    pub fn with_slacks(&self, point: &[f64]) -> Vec<f64> {
        let values = self.problem.values_at(point);
        let slack = |(row, limit, sign): (usize, f64, f64)| {
            (sign * (limit - values.of(&self.problem.rows[row].body))).max(0.0)
        };
        point.iter().copied().chain(self.sides().map(slack)).collect()
    }

    /// A local minimiser near `start`; `None` if `H` has no floor for this `mu`, or is nowhere defined.
    pub fn minimise_locally(
        &self,
        start: &[f64],
        weights: Weights,
        warm: bool,
        budget: &mut Budget,
    ) -> Option<Sample> {
        let problem = self.as_problem(weights);
        let (lower, upper) = problem.bounds();
        let mut solver = LocalSolver::new(&problem, budget);
        let options = LocalOptions { warm, ..LocalOptions::default() };
        let status = solver.solve(&lower, &upper, &self.with_slacks(start), &options, budget);
        (status != LocalStatus::Unbounded && solver.violation().is_finite())
            .then(|| self.sample(solver.point(), budget))
    }
}
