//! The exact penalty loop of Aliakbari Shandiz and Mahdavi-Amiri (2011).
//!
//! With each integer written in bits `y` that are relaxed to `[0, 1]`, it minimises over the box
//!
//! ```text
//! H = f + mu * p + r * sum q(y),      p = sum max(0, g) + sum |h|,
//! ```
//!
//! and raises `r` while a bit is fractional and `mu` while a row is violated.

use std::sync::Arc;

use super::Penalty;
use super::encoding::{Binarized, UnboundedInteger};
use crate::base::budget::Budget;
use crate::model::problem::{Builder, CompiledKernel, Label, Order, Problem, Sense, Step, Sum, Variable};
use crate::numerics::nlp::{LocalOptions, LocalSolver, LocalStatus};

/// Rows start far dearer than fractions, so that the first round is close to the continuous relaxation.
const FIRST_MU: f64 = 100.0;
const FIRST_R: f64 = 0.1;
/// `r` grows slowly, since bits that are forced early are forced blindly.
const MU_GROWTH: f64 = 10.0;
const R_GROWTH: f64 = 3.0;
/// Past this weight, `f` is lost in the rounding error of `H`.
const LARGEST_WEIGHT: f64 = 1e15;
/// A bit this near to 0 or 1 is whole.
const WHOLE: f64 = 1e-6;

/// One round of the exact penalty loop: its weights, and what it reached with them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Round {
    /// The weight of violated constraints.
    pub mu: f64,
    /// The weight of fractional bits.
    pub r: f64,
    /// `H = f + mu * p + r * sum q(y)`, where `f` is the objective, negated if it is to be maximised.
    pub h: f64,
    /// The greatest distance of a bit from 0 or 1.
    pub fractionality: f64,
    /// The most by which a constraint misses.
    pub violation: f64,
}

/// The end of the loop.
#[derive(Clone, Debug)]
pub struct Published {
    /// The last point, rounded. It is not checked, and need not be feasible.
    pub point: Vec<f64>,
    pub rounds: Vec<Round>,
}

/// Runs the loop from `start` until the bits are whole and the rows hold to `tolerance`, or the weights run out.
pub fn published(
    problem: &Problem,
    penalty: Penalty,
    start: &[f64],
    tolerance: f64,
    budget: &mut Budget,
) -> Result<Published, UnboundedInteger> {
    let function = Penalized::new(problem, penalty)?;
    let mut point = function.binarized.encode(start);
    let mut rounds = Vec::new();
    let (mut mu, mut r) = (FIRST_MU, FIRST_R);
    while mu.max(r) <= LARGEST_WEIGHT && !budget.exhausted() {
        let Some(minimiser) = function.minimise(&point, mu, r, !rounds.is_empty(), budget) else {
            mu *= MU_GROWTH;
            continue;
        };
        point = minimiser;
        let round = function.assess(&point, mu, r);
        rounds.push(round);
        let (fractional, violated) = (round.fractionality > WHOLE, round.violation > tolerance);
        if fractional {
            r *= R_GROWTH;
        }
        if violated {
            mu *= MU_GROWTH;
        }
        if !fractional && !violated {
            break;
        }
    }
    function.binarized.decode(&mut point);
    point.truncate(problem.variables.len());
    Ok(Published { point, rounds })
}

/// The function `H`, of the variables followed by the bits.
pub(super) struct Penalized<'a> {
    problem: &'a Problem,
    pub binarized: Binarized,
    penalty: Penalty,
}

impl<'a> Penalized<'a> {
    pub fn new(problem: &'a Problem, penalty: Penalty) -> Result<Self, UnboundedInteger> {
        Ok(Self { problem, binarized: Binarized::new(problem)?, penalty })
    }

    pub fn assess(&self, point: &[f64], mu: f64, r: f64) -> Round {
        let values = self.problem.values_at(point);
        let violations = || self.problem.rows.iter().map(|row| values.violation(row));
        let bits = || self.binarized.bits().map(|bit| point[bit]);
        let f = self.problem.sense.sign() * values.of(&self.problem.objective);
        let p: f64 = violations().sum();
        let q: f64 = bits().map(|y| self.penalty.jet(y)[0]).sum();
        Round {
            mu,
            r,
            h: f + mu * p + r * q,
            fractionality: bits().map(|y| y.min(1.0 - y)).fold(0.0, f64::max),
            violation: violations().fold(0.0, f64::max),
        }
    }

    /// A local minimiser near `start`; `None` if `H` has no floor for this `mu`, or is nowhere defined.
    fn minimise(&self, start: &[f64], mu: f64, r: f64, warm: bool, budget: &mut Budget) -> Option<Vec<f64>> {
        let (subproblem, extended_start) = self.smooth_form(start, mu, r);
        let (lower, upper) = subproblem.bounds();
        let mut solver = LocalSolver::new(&subproblem, budget);
        let options = LocalOptions { warm, ..LocalOptions::default() };
        let status = solver.solve(&lower, &upper, &extended_start, &options, budget);
        (status != LocalStatus::Unbounded && solver.violation().is_finite())
            .then(|| solver.point()[..start.len()].to_vec())
    }

    /// `H` as a smooth problem, in which slacks of cost `mu` take up what each row misses by; and a start for it.
    fn smooth_form(&self, start: &[f64], mu: f64, r: f64) -> (Problem, Vec<f64>) {
        let mut builder = Builder::resume(self.binarized.problem.clone());
        let mut h = self.problem.objective.clone() * self.problem.sense.sign();
        let q: Arc<dyn CompiledKernel> = Arc::new(PenaltyKernel(self.penalty));
        for bit in self.binarized.bits() {
            h.add_scaled(&builder.compiled(&q, [Sum::variable(bit)], &[]), r);
        }
        let (values, mut start) = (self.problem.values_at(start), start.to_vec());
        let mut slacks = Vec::new();
        for (index, row) in self.problem.rows.iter().enumerate() {
            for (side, sign) in
                [(row.lower, 1.0), (row.upper, -1.0)].into_iter().filter(|side| side.0.is_finite())
            {
                let slack = builder.add_variable(Variable::continuous(0.0, f64::INFINITY), Label::Helper);
                start.push((sign * (side - values.of(&row.body))).max(0.0));
                slacks.push((index, slack, sign));
                h.linear.push((slack, mu));
            }
        }
        builder.set_objective(h, Sense::Minimize);
        let mut subproblem = builder.finish();
        slacks
            .into_iter()
            .for_each(|(row, slack, sign)| subproblem.rows[row].body.linear.push((slack, sign)));
        (subproblem, start)
    }
}

/// `q` as an element of a problem.
struct PenaltyKernel(Penalty);

impl CompiledKernel for PenaltyKernel {
    fn input_count(&self) -> usize {
        1
    }

    fn param_count(&self) -> usize {
        0
    }

    fn name(&self) -> &str {
        "q"
    }

    fn formula(&self) -> Option<&[Step]> {
        None
    }

    fn run(&self, _: Order, values: &[f64], slots: &[u32], _: &[f64], out: &mut [f64]) {
        for (&slot, out) in slots.iter().zip(out.as_chunks_mut().0) {
            *out = self.0.jet(values[slot as usize]);
        }
    }
}
