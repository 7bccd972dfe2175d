//! Estimates how large each variable and element of a problem is at a solution.
//!
//! The terms of one sum tend to be of one size. In logarithms that is a linear equation for each term, and their
//! least-squares solution is the scaling of Curtis and Reid (1972). Operators and bounds add equations of their own.

use super::least_squares::LeastSquares;
use crate::base::budget::Budget;
use crate::base::interval::Interval;
use crate::base::math::op::{Binary, Unary};
use crate::model::fbbt::sum_range;
use crate::model::problem::{Element, Input, Kernel, Problem, Sum};

/// The weights of the evidence, beside 1 for a term of a sum. A formula leaves no doubt.
const BY_FORMULA: f64 = 4.0;
/// A range that is narrow beside its distance from zero tells the size. A wider one is only a limit to it.
const BY_TELLING_RANGE: f64 = 1.0;
const BY_WIDE_RANGE: f64 = 0.03;
/// With nothing to go by, a number is about one.
const BY_DEFAULT: f64 = 1e-3;
/// A size that was seen at a point outweighs every guess.
const BY_OBSERVATION: f64 = 100.0;
/// Estimates within this many doublings of one lead to no change of units, and are not worth refining.
const ORDINARY_DOUBLINGS: f64 = 5.0;
const REWEIGHTINGS: usize = 2;
/// A bound that is a power of ten and at least this large is taken to stand for infinity.
const LEAST_MADE_UP_BOUND: f64 = 1e6;
/// No estimate is further from one than this factor, so that products of a few stay in range.
const EXTREME: f64 = 1e30;

/// The typical absolute value of each part of a problem.
#[derive(Debug)]
pub(super) struct Magnitudes {
    pub variables: Vec<f64>,
    pub elements: Vec<f64>,
    pub inner: Vec<f64>,
    /// The range of each element under the variables' bounds.
    pub ranges: Vec<Interval>,
    pub estimates: Estimates,
}

/// The answer of each least-squares solve. Those of a like problem spare most of the iterations.
#[derive(Clone, Debug, Default)]
pub struct Estimates(Vec<Vec<f64>>);

impl Magnitudes {
    /// The problem must have no compiled kernels but the user's functions.
    ///
    /// `observed` lists rows with the size that their terms were seen to have.
    pub fn of(
        problem: &Problem,
        observed: &[(usize, f64)],
        earlier: &Estimates,
        budget: &mut Budget,
    ) -> Self {
        let mut evidence = Evidence::gather(problem, observed);
        let (mut guesses, mut estimates) = (earlier.0.iter().map(Vec::as_slice), Estimates::default());
        let mut logarithms = evidence.solve(guesses.next(), budget);
        for _ in 0..REWEIGHTINGS {
            let of_parts = &logarithms[..problem.variables.len() + problem.elements.len()];
            if of_parts.iter().all(|logarithm| logarithm.abs() < ORDINARY_DOUBLINGS) {
                break;
            }
            evidence.discount_outliers(&logarithms);
            estimates.0.push(std::mem::replace(&mut logarithms, evidence.solve(guesses.next(), budget)));
        }
        let (of_variables, of_elements) = logarithms.split_at(problem.variables.len());
        let estimate = |(variable, logarithm): (&crate::model::problem::Variable, &f64)| {
            let size = variable.range().abs();
            let size = if size.upper > 0.0 { size.clamp(logarithm.exp2()) } else { 1.0 };
            size.clamp(if variable.integer { 1.0 } else { 1.0 / EXTREME }, EXTREME)
        };
        let variables = problem.variables.iter().zip(of_variables).map(estimate).collect();
        let mut found =
            Self { variables, elements: Vec::new(), inner: Vec::new(), ranges: Vec::new(), estimates };
        let mut ranges = Vec::with_capacity(problem.elements.len());
        for (element, logarithm) in problem.elements.iter().zip(of_elements) {
            found.push_element(problem, element, logarithm.exp2(), &mut ranges);
        }
        found.estimates.0.push(logarithms);
        Self { ranges, ..found }
    }

    pub fn of_input(&self, input: Input) -> f64 {
        match input {
            Input::Variable(variable) => self.variables[variable],
            Input::Sum(sum) => self.inner[sum],
        }
    }

    /// The size of each term of `sum`.
    fn terms<'a>(&'a self, sum: &'a Sum) -> impl Iterator<Item = f64> + 'a {
        term_sizes(sum, &self.variables, &self.elements)
    }

    /// Works an element out from its inputs where its operator allows that, and else takes the `estimate`.
    fn push_element(
        &mut self,
        problem: &Problem,
        element: &Element,
        estimate: f64,
        ranges: &mut Vec<Interval>,
    ) {
        let of_variable = |index: usize| problem.variables[index].range();
        for &input in &element.inputs {
            while matches!(input, Input::Sum(sum) if sum >= self.inner.len()) {
                let sum = &problem.inner[self.inner.len()];
                let largest = self.terms(sum).fold(sum.constant.abs(), f64::max);
                let range = sum_range(sum, of_variable, |index| ranges[index]);
                self.inner.push(moderated(largest, range));
            }
        }
        let size = |place: usize| self.of_input(element.inputs[place]);
        let range = |place: usize| match element.inputs[place] {
            Input::Variable(variable) => of_variable(variable),
            Input::Sum(sum) => sum_range(&problem.inner[sum], of_variable, |index| ranges[index]),
        };
        let (size, range) = match element.kernel {
            Kernel::Unary(op) => {
                (unary_degree(op).map_or(estimate, |degree| size(0).powf(degree)), op.image(range(0)))
            }
            Kernel::Binary(op) => {
                let size = match op {
                    Binary::Mul => size(0) * size(1),
                    Binary::Div => size(0) / size(1),
                    Binary::Min | Binary::Max => size(0).max(size(1)),
                    _ => estimate,
                };
                (size, op.image(range(0), range(1)))
            }
            Kernel::Compiled(_) => (estimate, Interval::ALL),
        };
        self.elements.push(moderated(size, range));
        ranges.push(if range.is_empty() { Interval::ALL } else { range });
    }
}

/// The size of each term of `sum`, from those of the variables and the elements. Terms of size zero are left out.
pub(super) fn term_sizes<'a>(
    sum: &'a Sum,
    variables: &'a [f64],
    elements: &'a [f64],
) -> impl Iterator<Item = f64> + 'a {
    let linear = sum.linear.iter().map(|&(variable, weight)| weight * variables[variable]);
    let quadratic = sum.quadratic.iter().map(|&(a, b, weight)| weight * variables[a] * variables[b]);
    let elements = sum.elements.iter().map(|&(element, weight)| weight * elements[element]);
    linear.chain(quadratic).chain(elements).map(f64::abs).filter(|size| size.is_normal())
}

/// The constant of `sum`, with its terms of fixed variables.
fn fixed_part(problem: &Problem, sum: &Sum) -> f64 {
    let fixed = sum.linear.iter().filter(|term| problem.variables[term.0].is_fixed());
    fixed.fold(sum.constant, |total, term| total + term.1 * problem.variables[term.0].lower)
}

/// `size`, brought within what `range` allows.
fn moderated(size: f64, range: Interval) -> f64 {
    let size = if range.abs().upper > 0.0 { range.abs().clamp(size) } else { size };
    if size > 0.0 { size.clamp(1.0 / EXTREME, EXTREME) } else { 1.0 }
}

/// The power of its argument's size that gives the size of the result, if there is one.
fn unary_degree(op: Unary) -> Option<f64> {
    match op {
        Unary::Power(exponent) => Some(exponent),
        Unary::Abs => Some(1.0),
        _ => None,
    }
}

/// The unknowns are the binary logarithms of the variables, the elements, and the terms of each inner sum and function.
struct Evidence<'a> {
    problem: &'a Problem,
    system: LeastSquares,
}

impl<'a> Evidence<'a> {
    fn gather(problem: &'a Problem, observed: &[(usize, f64)]) -> LeastSquares {
        let first_inner = problem.variables.len() + problem.elements.len();
        let first_row = first_inner + problem.inner.len();
        let objective = first_row + problem.rows.len();
        let mut evidence = Self { problem, system: LeastSquares::new(objective + 1) };
        (0..problem.variables.len()).for_each(|variable| evidence.add_range(variable));
        (0..problem.elements.len()).for_each(|element| evidence.add_element(element));
        for (level, sum) in (first_inner..).zip(&problem.inner) {
            evidence.add_sum(level, sum, fixed_part(problem, sum), false);
        }
        for (level, row) in (first_row..).zip(&problem.rows) {
            let limits = [row.lower, row.upper].into_iter().filter(|limit| limit.is_finite());
            let limit = limits.map(|limit| (limit - fixed_part(problem, &row.body)).abs()).reduce(f64::max);
            if let Some(limit) = limit {
                evidence.add_sum(level, &row.body, limit, row.lower < row.upper);
            }
        }
        evidence.add_sum(objective, &problem.objective, 0.0, false);
        observed.iter().for_each(|&(row, size)| {
            evidence.system.ask(&[(first_row + row, 1.0)], size.log2(), BY_OBSERVATION)
        });
        evidence.system
    }

    fn add_range(&mut self, index: usize) {
        let variable = self.problem.variables[index];
        let Interval { lower: least, upper: most } = variable.range().abs();
        let is_made_up = most >= LEAST_MADE_UP_BOUND && most.log10().fract() == 0.0 || most == f64::INFINITY;
        let (size, weight) = match (least > 0.0, is_made_up) {
            _ if variable.is_binary() => (1.0, BY_FORMULA * BY_FORMULA),
            (true, false) if most < 1e3 * least => ((least * most).sqrt(), BY_TELLING_RANGE),

            (_, false) => (most, BY_WIDE_RANGE),
            (_, true) => (least.max(1.0), BY_DEFAULT),
        };
        self.system.ask(&[(index, 1.0)], size.log2(), weight);
    }

    fn add_element(&mut self, index: usize) {
        let Problem { variables, elements, .. } = self.problem;
        let (own, element) = (variables.len() + index, &elements[index]);
        let input = |place: usize| match element.inputs[place] {
            Input::Variable(variable) => variable,
            Input::Sum(sum) => variables.len() + elements.len() + sum,
        };
        let mut ask = |terms: &[(usize, f64)], weight: f64| self.system.ask(terms, 0.0, weight);
        match element.kernel {
            Kernel::Unary(op) if unary_degree(op).is_some() => {
                let degree = unary_degree(op).unwrap_or(1.0);
                ask(&[(own, -1.0), (input(0), degree)], BY_FORMULA);
            }
            Kernel::Binary(Binary::Mul) => ask(&[(own, -1.0), (input(0), 1.0), (input(1), 1.0)], BY_FORMULA),
            Kernel::Binary(Binary::Div) => ask(&[(own, -1.0), (input(0), 1.0), (input(1), -1.0)], BY_FORMULA),
            Kernel::Binary(Binary::Min | Binary::Max) => {
                (0..2).for_each(|place| ask(&[(own, -1.0), (input(place), 1.0)], 1.0));
            }
            // An exponential takes any size from a modest argument, and a logarithm is modest for any.
            Kernel::Unary(Unary::Exp | Unary::PowerOf(_)) => {
                ask(&[(input(0), 1.0)], BY_FORMULA);
                ask(&[(own, 1.0)], BY_WIDE_RANGE);
            }
            Kernel::Unary(Unary::Ln | Unary::Log10 | Unary::Log2) => ask(&[(own, 1.0)], BY_FORMULA),
            Kernel::Unary(Unary::Floor | Unary::Ceil) => ask(&[(own, -1.0), (input(0), 1.0)], 1.0),
            Kernel::Unary(_) => {
                ask(&[(input(0), 1.0)], 1.0);
                ask(&[(own, 1.0)], BY_FORMULA);
            }
            Kernel::Binary(_) | Kernel::Compiled(_) => ask(&[(own, 1.0)], BY_WIDE_RANGE),
        }
    }

    /// Asks that each term of `sum`, and its `constant`, be of the size `level`.
    fn add_sum(&mut self, level: usize, sum: &Sum, constant: f64, is_inequality: bool) {
        let variables = &self.problem.variables;
        // Beside other variables, the weight of a binary may be a big M, and the limit then holds M as well.
        let is_switch = |term: &(usize, f64)| variables[term.0].is_binary();
        let may_hold_big_m =
            is_inequality && sum.linear.iter().any(is_switch) && !sum.linear.iter().all(is_switch);
        for term in sum.linear.iter().filter(|term| !variables[term.0].is_fixed()) {
            let weight = if may_hold_big_m && is_switch(term) { BY_DEFAULT } else { 1.0 };
            self.system.ask(&[(level, 1.0), (term.0, -1.0)], term.1.abs().log2(), weight);
        }
        for &(a, b, weight) in &sum.quadratic {
            let terms: &[_] =
                if a == b { &[(level, 1.0), (a, -2.0)] } else { &[(level, 1.0), (a, -1.0), (b, -1.0)] };
            self.system.ask(terms, weight.abs().log2(), 1.0);
        }
        for &(element, weight) in &sum.elements {
            self.system.ask(&[(level, 1.0), (variables.len() + element, -1.0)], weight.abs().log2(), 1.0);
        }
        self.system.ask(
            &[(level, 1.0)],
            constant.abs().log2(),
            if may_hold_big_m { BY_DEFAULT } else { 1.0 },
        );
    }
}
