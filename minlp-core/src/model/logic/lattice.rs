//! Finds the formulas that move in steps. With whole variables, `0.25 * a + 0.1 * b` is a multiple of 1/20.

use super::ModelBuilder;
use crate::base::math::inexact::DATA_ERROR;
use crate::base::math::op::{Binary, Unary};
use crate::model::problem::{Element, Kernel, Step, Sum};

/// Finer steps than one over this are lost in a constraint's tolerance.
pub(super) const LARGEST_DENOMINATOR: u64 = 1_000_000;
/// A number is a fraction if it is within this share of one. Data has often been through a few operations.
const FRACTION_ERROR: f64 = 8.0 * DATA_ERROR;

/// The whole number that `value` is but for rounding, or else `value`.
pub(super) fn whole_if_near(value: f64) -> f64 {
    if (value - value.round()).abs() <= FRACTION_ERROR * value.abs() { value.round() } else { value }
}

/// The least number whose product with `value` is whole, by its continued fraction.
fn denominator_of(value: f64) -> Option<u64> {
    let (mut rest, mut earlier, mut denominator) = (value.abs(), 0.0, 1.0);
    while denominator <= LARGEST_DENOMINATOR as f64 {
        if whole_if_near(value * denominator).fract() == 0.0 {
            return Some(denominator as u64);
        }
        rest = rest.fract().recip();
        (earlier, denominator) = (denominator, rest.floor() * denominator + earlier);
    }
    None
}

fn product(a: u64, b: u64) -> Option<u64> {
    Some(a * b).filter(|&product| product <= LARGEST_DENOMINATOR)
}

fn least_common_multiple(a: u64, b: u64) -> Option<u64> {
    let (mut divisor, mut rest) = (a, b);
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    product(a / divisor, b)
}

fn common(mut denominators: impl Iterator<Item = Option<u64>>) -> Option<u64> {
    denominators.try_fold(1, |all, next| least_common_multiple(all, next?))
}

impl ModelBuilder {
    /// A number whose product with `sum` is whole at every point, if there is a small one.
    pub(super) fn denominator(&mut self, sum: &Sum) -> Option<u64> {
        let needed = sum.elements.iter().map(|term| term.0 + 1).max().unwrap_or(0);
        for index in self.denominators.len()..needed {
            self.denominators.push(self.of_element(&self.problem().elements[index]));
        }
        self.of_sum(sum)
    }

    fn of_sum(&self, sum: &Sum) -> Option<u64> {
        let linear = sum.linear.iter().map(|&(variable, weight)| (weight, self.of_variable(variable)));
        let of_product = |a, b| product(self.of_variable(a)?, self.of_variable(b)?);
        let quadratic = sum.quadratic.iter().map(|&(a, b, weight)| (weight, of_product(a, b)));
        let elements = sum.elements.iter().map(|&(element, weight)| (weight, self.denominators[element]));
        let terms = linear.chain(quadratic).chain(elements).chain([(sum.constant, Some(1))]);
        common(terms.map(|(weight, own)| denominator_of(weight / own? as f64)))
    }

    fn of_variable(&self, index: usize) -> Option<u64> {
        let variable = self.problem().variables[index];
        match self.selectors.get(&index) {
            _ if variable.integer => Some(1),
            Some(catalogue) => common(catalogue.iter().map(|entry| denominator_of(entry.0))),
            None => denominator_of(variable.lower).filter(|_| variable.is_fixed()),
        }
    }

    fn of_element(&self, element: &Element) -> Option<u64> {
        let input = |position: usize| self.of_sum(&self.problem().input_sum(element.inputs[position]));
        match &element.kernel {
            Kernel::Unary(op) => of_unary(*op, input(0)),
            Kernel::Binary(op) => of_binary(*op, input(0), input(1)),
            Kernel::Compiled(kernel) => {
                let mut stack = Vec::new();
                for &step in kernel.formula()? {
                    let own = match step {
                        Step::Input(position) => input(position),
                        Step::Param(param) => denominator_of(element.params[param]),
                        Step::Constant(constant) => denominator_of(constant),
                        Step::Neg => stack.pop()?,
                        Step::Add | Step::Sub => common([stack.pop()?, stack.pop()?].into_iter()),
                        Step::Unary(op) => of_unary(op, stack.pop()?),
                        Step::Binary(op) => of_binary(op, stack.pop()?, stack.pop()?),
                    };
                    stack.push(own);
                }
                stack.pop()?
            }
        }
    }
}

fn of_unary(op: Unary, argument: Option<u64>) -> Option<u64> {
    match op {
        Unary::Floor | Unary::Ceil => Some(1),
        Unary::Abs => argument,
        Unary::Power(exponent) if exponent >= 0.0 && exponent.fract() == 0.0 => {
            argument?.checked_pow(exponent as u32).filter(|&power| power <= LARGEST_DENOMINATOR)
        }
        _ => None,
    }
}

/// The order of the two does not matter.
fn of_binary(op: Binary, a: Option<u64>, b: Option<u64>) -> Option<u64> {
    match op {
        Binary::Mul => product(a?, b?),
        Binary::Min | Binary::Max => least_common_multiple(a?, b?),
        _ => None,
    }
}
