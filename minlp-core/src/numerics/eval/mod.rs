//! Values, gradient, Jacobian and Hessian of a problem, with no allocation.
//!
//! The problem is compiled once into flat lists: kernels run over all their elements in one loop, and the
//! chain rule is a list of multiply-adds whose places are known beforehand.

mod adjoints;
mod derivatives;
mod first;
mod pattern;
mod second;
mod tape;
#[cfg(test)]
mod tests;

pub use derivatives::{Derivatives, LengthError};
use first::FirstDerivatives;
pub use pattern::Pattern;
use second::SecondDerivatives;
use tape::Tape;

use crate::model::problem::{Order, Problem, Row, Sum};

/// Evaluates the objective, as written, and the rows.
#[derive(Clone)]
pub struct Evaluator {
    tape: Tape,
    first: FirstDerivatives,
    second: SecondDerivatives,
}

impl Evaluator {
    pub fn new(problem: &Problem) -> Self {
        Self::with_objective(problem, &problem.objective, Order::Hessian)
    }

    /// An evaluator of `objective` and the rows, for derivatives up to `highest`.
    pub fn with_objective(problem: &Problem, objective: &Sum, highest: Order) -> Self {
        Self::of_functions(problem, objective, &problem.rows, highest)
    }

    fn of_functions(problem: &Problem, objective: &Sum, rows: &[Row], highest: Order) -> Self {
        let (tape, layout) = Tape::new(problem, objective, rows);
        let first =
            if highest >= Order::Gradient { FirstDerivatives::new(&layout) } else { Default::default() };
        let second = if highest >= Order::Hessian {
            SecondDerivatives::new(&layout, &first)
        } else {
            Default::default()
        };
        Self { tape, first, second }
    }

    /// Computes the values at `point`, the first derivatives unless `order` is `Value`, and with `Hessian`
    /// all that [`Self::hessian`] needs.
    pub fn evaluate(&mut self, point: &[f64], order: Order) {
        self.tape.run(point, order);
        self.tape.sum_functions();
        if order >= Order::Gradient {
            self.first.run(&self.tape.slots);
        }
    }

    /// Computes the gradient and the Jacobian, but not the values.
    fn evaluate_slopes(&mut self, point: &[f64]) {
        self.tape.run(point, Order::Gradient);
        self.first.run(&self.tape.slots);
    }

    /// Computes what [`Self::hessian`] needs, and no more.
    fn evaluate_curvatures(&mut self, point: &[f64]) {
        self.tape.run(point, Order::Hessian);
        self.first.run_inner(&self.tape.slots);
    }

    pub fn objective(&self) -> f64 {
        self.tape.functions[0]
    }

    /// The body of each row.
    pub fn rows(&self) -> &[f64] {
        &self.tape.functions[1..]
    }

    /// The variables that the objective depends on, in rising order.
    pub fn gradient_columns(&self) -> &[usize] {
        self.first.objective_columns()
    }

    /// The objective's slope in each of [`Self::gradient_columns`].
    pub fn gradient(&self) -> &[f64] {
        self.first.objective_gradient()
    }

    pub fn jacobian_pattern(&self) -> &Pattern {
        &self.first.jacobian_pattern
    }

    pub fn jacobian(&self) -> &[f64] {
        self.first.jacobian()
    }

    /// The lower triangle: no column is past its row.
    pub fn hessian_pattern(&self) -> &Pattern {
        &self.second.pattern
    }

    /// Writes the Hessian of `objective_weight * objective + multipliers . rows` at the point last
    /// evaluated, which must have been with `Order::Hessian`.
    pub fn hessian(&mut self, objective_weight: f64, multipliers: &[f64], out: &mut [f64]) {
        self.second.run(&self.tape.slots, &self.first.entries, objective_weight, multipliers, out);
    }

    /// The work of one evaluation, with that of [`Self::hessian`] for `Order::Hessian`.
    pub fn work(&self, order: Order) -> usize {
        match order {
            Order::Value => self.tape.work,
            Order::Gradient => self.tape.work + self.first.work(),
            Order::Hessian => self.tape.work + self.first.work() + self.second.work(),
        }
    }
}
