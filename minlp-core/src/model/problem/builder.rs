//! Builds a problem: folds constants, keeps quadratic terms as coefficients, and stores equal parts once.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHasher};
use smallvec::SmallVec;

use super::{CompiledKernel, Element, Input, Kernel, Label, Problem, Row, Sense, Step, Sum, Variable};
use crate::base::math::inexact::{DATA_ERROR, Inexact, printing_error};
use crate::base::math::op::{Binary, Unary, times};

/// The most products that multiplying out two linear sums may give; past it one element is cheaper.
const MOST_EXPANDED_PRODUCTS: usize = 16;
/// A factor is not multiplied out if its terms are this many times its value: the product would lose the square of
/// that in cancellation.
const LARGEST_CANCELLATION: f64 = 32.0;

/// A function's value that is smaller than this may be zero but for rounding, as `sin(pi)` is.
const LARGEST_RESIDUE: f64 = 1e-9;

/// A problem under construction.
#[derive(Clone, Debug, Default)]
pub struct Builder {
    problem: Problem,
    /// By hash alone: a collision costs a second copy and no more.
    known_sums: FxHashMap<u64, usize>,
    known_elements: FxHashMap<u64, usize>,
    multiplies_out: bool,
}

impl Builder {
    pub fn new() -> Self {
        Self::default()
    }

    /// A builder that multiplies out products of linear sums, so that they share their terms. That changes the
    /// rounding of a formula, so it is for copies that are searched and never for the model that points are checked on.
    pub(crate) fn multiplying_out() -> Self {
        Self { multiplies_out: true, ..Self::default() }
    }

    /// Goes on building `problem`.
    pub fn resume(problem: Problem) -> Self {
        Self { problem: Problem { known_solution: None, ..problem }, ..Self::default() }
    }

    /// What has been built so far.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    pub fn set_maker(&mut self, maker: usize) {
        self.problem.maker = maker;
    }

    pub fn variable_mut(&mut self, variable: usize) -> &mut Variable {
        &mut self.problem.variables[variable]
    }

    pub fn add_variable(&mut self, variable: Variable, label: Label) -> usize {
        self.problem.variables.push(variable);
        self.problem.variable_labels.push(label);
        self.problem.variables.len() - 1
    }

    pub fn add_row(&mut self, body: Sum, lower: f64, upper: f64, label: Label) -> usize {
        self.problem.rows.push(Row { body: body.normalized(), lower, upper });
        self.problem.row_labels.push(label);
        self.problem.rows.len() - 1
    }

    /// A row whose numbers the user gave.
    pub fn add_written_row(&mut self, mut body: Sum, lower: f64, upper: f64, label: Label) -> usize {
        body.constant_error =
            [lower, upper, body.constant].map(printing_error).into_iter().fold(body.constant_error, f64::max);
        self.add_row(body, lower, upper, label)
    }

    pub fn set_objective(&mut self, objective: Sum, sense: Sense) {
        self.problem.objective = objective.normalized();
        self.problem.sense = sense;
    }

    /// Adds a formula whose value is wanted at the solution.
    pub fn add_output(&mut self, formula: Sum, label: Label) -> usize {
        self.problem.outputs.push(formula.normalized());
        self.problem.output_labels.push(label);
        self.problem.outputs.len() - 1
    }

    /// Adds an objective that chooses among the best solutions for those before it.
    pub fn add_later_objective(&mut self, objective: Sum, sense: Sense) {
        let output = self.add_output(objective, Label::Helper);
        self.problem.later_objectives.push((output, sense));
    }

    /// Has `variable` take the value of `formula`, which holds no element, once the integers are rounded.
    pub fn add_definition(&mut self, variable: usize, formula: Sum) {
        self.problem.definitions.push((variable, formula.normalized()));
    }

    pub fn finish(self) -> Problem {
        self.problem
    }

    pub fn unary(&mut self, op: Unary, argument: Sum) -> Sum {
        if op == Unary::Power(1.0) {
            return argument;
        }
        let argument = argument.normalized();
        if let Some(constant) = argument.as_constant() {
            let [value, slope, _] = op.jet(constant);
            return folded(value, times(slope.abs(), argument.constant_error));
        }
        match (op, as_scaled_variable(&argument)) {
            (Unary::Power(0.0) | Unary::PowerOf(1.0), _) => Sum::constant(1.0),
            (Unary::Power(2.0), Some((variable, weight))) => {
                let weight_error = 2.0 * argument.weight_error;
                Sum { quadratic: vec![(variable, variable, weight * weight)], weight_error, ..Sum::default() }
            }
            _ => self.apply(Kernel::Unary(op), [argument], &[]),
        }
    }

    pub fn binary(&mut self, op: Binary, a: Sum, b: Sum) -> Sum {
        // Scaling needs no normalizing, which would make a long nested sum cost its square.
        match (op, a.as_constant(), b.as_constant()) {
            (_, Some(first), Some(second)) => {
                let [value, by_a, by_b, ..] = op.jet(first, second);
                return folded(
                    value,
                    times(by_a.abs(), a.constant_error) + times(by_b.abs(), b.constant_error),
                );
            }
            (Binary::Mul, Some(_), _) => return scaled(b, a.offset()),
            (Binary::Mul, _, Some(_)) => return scaled(a, b.offset()),
            _ => {}
        }
        let (mut a, b) = (a.normalized(), b.normalized());
        match (op, a.as_constant(), b.as_constant()) {
            (_, Some(_), Some(_)) | (Binary::Mul, Some(_), _) | (Binary::Mul, _, Some(_)) => {
                self.binary(op, a, b)
            }
            (Binary::Mul, ..) => self.multiply(a, b),
            (Binary::Div, _, Some(divisor)) if divisor != 0.0 => {
                a.divide(b.offset());
                a
            }
            (Binary::Div, Some(dividend), _) if dividend != 0.0 => {
                scaled(self.unary(Unary::Power(-1.0), b), a.offset())
            }
            (Binary::Div, None, None) => self.apply_unscaled(op, a, b),
            (Binary::Pow, _, Some(exponent)) => self.unary(Unary::Power(exponent), a),
            (Binary::Pow, Some(base), _) if base > 0.0 => self.unary(Unary::PowerOf(base), b),
            (Binary::When, Some(0.0), _) => Sum::default(),
            (Binary::When, Some(condition), _) if !condition.is_nan() => b,
            _ => self.apply(Kernel::Binary(op), [a, b], &[]),
        }
    }

    /// The product of all `factors`, as a balanced tree of two-input products.
    pub fn product(&mut self, mut factors: Vec<Sum>) -> Sum {
        while factors.len() > 1 {
            let mut level = std::mem::take(&mut factors).into_iter();
            while let Some(a) = level.next() {
                factors.push(match level.next() {
                    Some(b) => self.binary(Binary::Mul, a, b),
                    None => a,
                });
            }
        }
        factors.pop().unwrap_or(Sum::constant(1.0))
    }

    /// One element of a kernel that the macro emitted.
    pub fn compiled(
        &mut self,
        kernel: &Arc<dyn CompiledKernel>,
        inputs: impl IntoIterator<Item = Sum>,
        params: &[f64],
    ) -> Sum {
        let inputs: SmallVec<[Sum; 4]> = inputs.into_iter().map(Sum::normalized).collect();
        let kernel = Kernel::Compiled(Arc::clone(kernel));
        match inputs.iter().map(Sum::as_constant).collect::<Option<SmallVec<[f64; 4]>>>() {
            Some(constants) => Sum::constant(kernel.value(&constants, params)),
            None => self.apply(kernel, inputs, params),
        }
    }

    /// A formula in postfix order, as elements of one operator each.
    pub fn formula(&mut self, steps: &[Step], inputs: &[Sum], params: &[f64]) -> Sum {
        run_steps(self, steps, |input| inputs[input].clone(), params, Self::unary, Self::binary)
    }

    fn multiply(&mut self, a: Sum, b: Sum) -> Sum {
        if a == b {
            return self.unary(Unary::Power(2.0), a);
        }
        if !self.should_multiply_out(&a, &b) {
            return self.apply_unscaled(Binary::Mul, a, b);
        }
        let mut product = Sum::from(a.offset() * b.offset());
        product.weight_error = a.weight_error + b.weight_error;
        for (own, other) in [(&a, &b), (&b, &a)] {
            if other.constant != 0.0 {
                product
                    .linear
                    .extend(own.linear.iter().map(|&(variable, weight)| (variable, weight * other.constant)));
                product.allow_weight_error(own.weight_error + other.offset().relative_error());
            }
        }
        for &(first, outer) in &a.linear {
            product.quadratic.extend(b.linear.iter().map(|&(second, inner)| (first, second, outer * inner)));
        }
        product
    }

    fn should_multiply_out(&self, a: &Sum, b: &Sum) -> bool {
        let lone = [a, b].map(|factor| as_scaled_variable(factor).is_some());
        let is_short = a.linear.len() * b.linear.len() <= MOST_EXPANDED_PRODUCTS
            || a.linear.len().min(b.linear.len()) == 1;
        let is_mild = |factor: &Sum| factor.is_linear() && !self.cancels(factor);
        lone == [true; 2] || (self.multiplies_out && is_short && is_mild(a) && is_mild(b))
    }

    /// Whether the terms of a linear sum are far larger than its value, as those of `x - 900` are near 900.
    fn cancels(&self, sum: &Sum) -> bool {
        let (mut size, mut least, mut most) = (sum.constant.abs(), sum.constant, sum.constant);
        for &(index, weight) in &sum.linear {
            let variable = &self.problem.variables[index];
            let ends = [weight * variable.lower, weight * variable.upper];
            size += (weight * variable.clamp(0.0)).abs();
            (least, most) = (least + ends[0].min(ends[1]), most + ends[0].max(ends[1]));
        }
        size > LARGEST_CANCELLATION * least.max(-most).max((most - least).min(1.0))
    }

    /// A product or quotient with lone weights moved outside, so that `2 x f` and `3 f x` share an element.
    fn apply_unscaled(&mut self, op: Binary, mut a: Sum, mut b: Sum) -> Sum {
        let (first, second) = (take_weight(&mut a), take_weight(&mut b));
        let factor = if op == Binary::Mul { first * second } else { first / second };
        let mut inputs: SmallVec<[Input; 2]> = [a, b].into_iter().map(|sum| self.input(sum)).collect();
        if op == Binary::Mul {
            if inputs[0] == inputs[1] {
                inputs.pop();
                return scaled(self.element(Kernel::Unary(Unary::Power(2.0)), inputs, &[]), factor);
            }
            inputs.sort_by_key(|input| match *input {
                Input::Variable(variable) => (0, variable),
                Input::Sum(sum) => (1, sum),
            });
        }
        scaled(self.element(Kernel::Binary(op), inputs, &[]), factor)
    }

    fn apply(&mut self, kernel: Kernel, inputs: impl IntoIterator<Item = Sum>, params: &[f64]) -> Sum {
        let inputs = inputs.into_iter().map(|sum| self.input(sum)).collect();
        self.element(kernel, inputs, params)
    }

    fn element(&mut self, kernel: Kernel, inputs: SmallVec<[Input; 2]>, params: &[f64]) -> Sum {
        let mut hasher = FxHasher::default();
        (kernel.identity(), &inputs).hash(&mut hasher);
        params.iter().for_each(|param| hash_number(*param, &mut hasher));
        let elements = &mut self.problem.elements;
        let known = *self.known_elements.entry(hasher.finish()).or_insert(elements.len());
        let same = |other: &Element| {
            other.kernel.identity() == kernel.identity()
                && other.inputs == inputs
                && other.params[..] == *params
        };
        if elements.get(known).is_some_and(same) {
            return Sum::element(known);
        }
        elements.push(Element { kernel, inputs, params: params.into() });
        Sum::element(elements.len() - 1)
    }

    fn input(&mut self, sum: Sum) -> Input {
        if let Some(variable) = sum.as_variable() {
            return Input::Variable(variable);
        }
        let inner = &mut self.problem.inner;
        let known = *self.known_sums.entry(hash_sum(&sum)).or_insert(inner.len());
        if inner.get(known) == Some(&sum) {
            return Input::Sum(known);
        }
        inner.push(sum);
        Input::Sum(inner.len() - 1)
    }
}

/// Runs a formula in postfix order on sums, with `unary` and `binary` adding its operators to `target`.
pub(crate) fn run_steps<T>(
    target: &mut T,
    steps: &[Step],
    input: impl Fn(usize) -> Sum,
    params: &[f64],
    unary: fn(&mut T, Unary, Sum) -> Sum,
    binary: fn(&mut T, Binary, Sum, Sum) -> Sum,
) -> Sum {
    let mut stack: Vec<Sum> = Vec::new();
    for &step in steps {
        let mut pop = || stack.pop().unwrap_or_default();
        let result = match step {
            Step::Input(place) => input(place),
            Step::Param(param) => Sum::constant(params[param]),
            Step::Constant(constant) => Sum::constant(constant),
            Step::Add => pop() + pop(),
            Step::Sub => -pop() + pop(),
            Step::Neg => -pop(),
            Step::Unary(op) => unary(target, op, pop()),
            Step::Binary(op) => {
                let b = pop();
                binary(target, op, pop(), b)
            }
        };
        stack.push(result);
    }
    stack.pop().unwrap_or_default()
}

fn as_scaled_variable(sum: &Sum) -> Option<(usize, f64)> {
    (sum.constant == 0.0 && sum.term_count() == 1).then(|| sum.linear.first().copied()).flatten()
}

/// The value of an operator on constants, whose errors move it by `carried`.
fn folded(value: f64, carried: f64) -> Sum {
    let rounding = if carried == 0.0 { 0.0 } else { DATA_ERROR * value.abs() };
    // Next to a pole the error can pass the value, which is no reason to take that for zero.
    let carried = if value.abs() < LARGEST_RESIDUE { carried } else { carried.min(value.abs() / 2.0) };
    Inexact::datum(value).widened(carried + rounding).into()
}

fn scaled(mut sum: Sum, factor: Inexact) -> Sum {
    sum.multiply(factor.denoised());
    sum
}

/// Sets the weight of a sum of one term to 1, and returns what it was.
fn take_weight(sum: &mut Sum) -> Inexact {
    let is_lone = sum.constant == 0.0 && sum.term_count() == 1;
    let Some(weight) = sum.weights().next().filter(|weight| is_lone && weight.is_finite()) else {
        return Inexact::exact(1.0);
    };
    let weight = sum.inexact(weight);
    sum.divide(weight);
    sum.weight_error = 0.0;
    weight
}

fn hash_number(number: f64, hasher: &mut FxHasher) {
    // Round numbers differ in their high bits only, which a multiplicative hash would lose; adding zero turns -0 into 0.
    let bits = (number + 0.0).to_bits();
    hasher.write_u64(bits ^ (bits >> 32));
}

fn hash_sum(sum: &Sum) -> u64 {
    let mut hasher = FxHasher::default();
    sum.linear.len().hash(&mut hasher);
    sum.linear.iter().chain(&sum.elements).for_each(|term| term.0.hash(&mut hasher));
    sum.quadratic.iter().for_each(|term| (term.0, term.1).hash(&mut hasher));
    sum.weights().chain([sum.constant]).for_each(|number| hash_number(number, &mut hasher));
    hasher.finish()
}
