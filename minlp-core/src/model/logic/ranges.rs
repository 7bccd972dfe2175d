//! What values each part of a problem can take, and whether it can be undefined.

use smallvec::SmallVec;

use super::{Support, curve_of};
use crate::base::interval::Interval;
use crate::base::math::op::{Binary, Unary};
use crate::model::fbbt::sum_range;
use crate::model::problem::{Element, Input, Kernel, Problem, Step, Sum};

pub(super) struct Ranges {
    pub variables: Vec<Interval>,
    elements: Vec<Interval>,
    inner: Vec<Interval>,
    /// For each element: whether its own kernel is defined on all of its inputs' ranges.
    is_total: Vec<bool>,
    /// For each element: whether that also holds for every element below it.
    is_defined: Vec<bool>,
}

impl Ranges {
    pub fn new(problem: &Problem, variables: Vec<Interval>) -> Self {
        let mut ranges =
            Self { variables, elements: vec![], inner: vec![], is_total: vec![], is_defined: vec![] };
        let mut inner_is_defined = Vec::new();
        for element in &problem.elements {
            let mut inputs: SmallVec<[Interval; 4]> = SmallVec::new();
            let mut inputs_are_defined = true;
            for &input in &element.inputs {
                if let Input::Sum(sum) = input {
                    for missing in problem.inner.iter().take(sum + 1).skip(ranges.inner.len()) {
                        inner_is_defined.push(ranges.is_defined(missing));
                        ranges.inner.push(ranges.of(missing));
                    }
                    inputs_are_defined &= inner_is_defined[sum];
                }
                inputs.push(ranges.of_input(input));
            }
            let (range, is_total) = image(element, &inputs);
            ranges.elements.push(if range.is_empty() { Interval::ALL } else { range });
            ranges.is_total.push(is_total);
            ranges.is_defined.push(is_total && inputs_are_defined);
        }
        ranges
    }

    pub fn of(&self, sum: &Sum) -> Interval {
        sum_range(sum, |variable| self.variables[variable], |element| self.elements[element])
    }

    pub fn of_input(&self, input: Input) -> Interval {
        match input {
            Input::Variable(variable) => self.variables[variable],
            Input::Sum(sum) => self.inner[sum],
        }
    }

    pub fn of_element(&self, element: usize) -> Interval {
        self.elements[element]
    }

    pub fn is_total(&self, element: usize) -> bool {
        self.is_total[element]
    }

    /// Whether `sum` has a value wherever the variables are within their bounds.
    pub fn is_defined(&self, sum: &Sum) -> bool {
        sum.elements.iter().all(|term| self.is_defined[term.0])
    }

    /// A variable that lacks a bound, and so lets `sum` grow without limit in `direction`, which is 1 or -1.
    /// With it comes the direction in which it lacks one.
    pub fn unbounded_variable(&self, problem: &Problem, sum: &Sum, direction: f64) -> Option<(usize, f64)> {
        let is_open = |range: Interval, direction: f64| end(range, direction).is_infinite();
        let linear = sum.linear.iter().map(|&(variable, weight)| (variable, direction * weight.signum()));
        if let Some(found) =
            linear.into_iter().find(|&(variable, way)| is_open(self.variables[variable], way))
        {
            return Some(found);
        }
        let mut open =
            Sum { quadratic: sum.quadratic.clone(), elements: sum.elements.clone(), ..Sum::default() };
        open.quadratic
            .retain(|&term| is_open(self.of(&Sum { quadratic: vec![term], ..Sum::default() }), direction));
        open.elements
            .retain(|&(element, weight)| is_open(self.elements[element], direction * weight.signum()));
        self.first_unbounded(&Support::of(problem, &open).variables)
    }

    /// The first of `variables` that lacks a bound, and the direction in which it does.
    pub fn first_unbounded(&self, variables: &[usize]) -> Option<(usize, f64)> {
        let mut ends = variables.iter().flat_map(|&variable| [(variable, 1.0), (variable, -1.0)]);
        ends.find(|&(variable, direction)| end(self.variables[variable], direction).is_infinite())
    }
}

/// The upper end for a positive `direction`, else the lower.
pub(super) fn end(range: Interval, direction: f64) -> f64 {
    if direction > 0.0 { range.upper } else { range.lower }
}

/// The range of an element, and whether it is defined on all of `inputs`.
fn image(element: &Element, inputs: &[Interval]) -> (Interval, bool) {
    if let Some(curve) = curve_of(element) {
        return (curve.heights(), curve.covers(inputs[0]));
    }
    match &element.kernel {
        Kernel::Unary(op) => unary_image(*op, inputs[0]),
        Kernel::Binary(op) => binary_image(*op, inputs[0], inputs[1]),
        Kernel::Compiled(kernel) => match kernel.formula() {
            Some(steps) => formula_image(steps, inputs, &element.params),
            None => (Interval::ALL, false),
        },
    }
}

fn unary_image(op: Unary, x: Interval) -> (Interval, bool) {
    (op.image(x), op.is_defined_on(x))
}

fn binary_image(op: Binary, a: Interval, b: Interval) -> (Interval, bool) {
    (op.image(a, b), op.is_defined_on(a, b))
}

fn formula_image(steps: &[Step], inputs: &[Interval], params: &[f64]) -> (Interval, bool) {
    let mut stack: SmallVec<[Interval; 8]> = SmallVec::new();
    let mut is_total = true;
    for &step in steps {
        let mut pop = || stack.pop().unwrap_or(Interval::ALL);
        let (range, is_step_total) = match step {
            Step::Input(input) => (inputs[input], true),
            Step::Param(param) => (Interval::point(params[param]), true),
            Step::Constant(constant) => (Interval::point(constant), true),
            Step::Add => (pop() + pop(), true),
            Step::Sub => (-pop() + pop(), true),
            Step::Neg => (-pop(), true),
            Step::Unary(op) => unary_image(op, pop()),
            Step::Binary(op) => match (op, pop(), pop()) {
                (Binary::Pow, exponent, base) if exponent.width() == 0.0 => {
                    unary_image(Unary::Power(exponent.lower), base)
                }
                (_, b, a) => binary_image(op, a, b),
            },
        };
        is_total &= is_step_total;
        stack.push(if range.is_empty() { Interval::ALL } else { range });
    }
    (stack.pop().unwrap_or(Interval::ALL), is_total)
}
