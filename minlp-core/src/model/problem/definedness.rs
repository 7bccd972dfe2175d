//! Whether a kernel has a value at its inputs. Floating point gives `1 / (1 / 0)` one, and mathematics does not.

use smallvec::SmallVec;

use super::{Kernel, Step};
use crate::base::math::op::{Binary, Unary};

/// A value, and whether it is a sum of several terms.
#[derive(Clone, Copy, Default)]
pub(super) struct Operand {
    pub value: f64,
    pub is_sum: bool,
}

impl From<f64> for Operand {
    fn from(value: f64) -> Self {
        Self { value, is_sum: false }
    }
}

impl Kernel {
    /// The value, or NaN if it comes by way of a pole or an overflow. A sum that overflows may still be a divisor, as in
    /// the logistic function: the quotient is zero to every digit.
    pub(super) fn defined_value(&self, inputs: &[Operand], params: &[f64]) -> f64 {
        match self {
            Self::Unary(op) => unary(*op, inputs[0]),
            Self::Binary(op) => binary(*op, inputs[0], inputs[1]),
            Self::Compiled(kernel) => {
                if kernel.formula().is_some_and(|steps| formula(steps, inputs, params).is_nan()) {
                    return f64::NAN;
                }
                self.value(&inputs.iter().map(|input| input.value).collect::<SmallVec<[f64; 8]>>(), params)
            }
        }
    }
}

fn unary(op: Unary, x: Operand) -> f64 {
    let value = op.value(x.value);
    let is_pole = value.is_infinite() && x.value.abs() <= 1.0;
    let is_logistic = op == Unary::Power(-1.0) && x.is_sum;
    if is_pole || (x.value.is_infinite() && !is_logistic) { f64::NAN } else { value }
}

fn binary(op: Binary, a: Operand, b: Operand) -> f64 {
    let value = op.value(a.value, b.value);
    let is_pole = value.is_infinite() && (a.value == 0.0 || b.value == 0.0);
    let may_overflow = op == Binary::When || (op == Binary::Div && b.is_sum);
    let is_carried = matches!(op, Binary::Mul | Binary::Min | Binary::Max);
    let hides_overflow = a.value.is_infinite() || (b.value.is_infinite() && !may_overflow);
    if is_pole || (hides_overflow && !is_carried) { f64::NAN } else { value }
}

fn formula(steps: &[Step], inputs: &[Operand], params: &[f64]) -> f64 {
    let mut stack: SmallVec<[Operand; 8]> = SmallVec::new();
    for &step in steps {
        let mut pop = || stack.pop().unwrap_or_default();
        let result = match step {
            Step::Input(input) => inputs[input],
            Step::Param(param) => params[param].into(),
            Step::Constant(constant) => constant.into(),
            Step::Add => Operand { value: pop().value + pop().value, is_sum: true },
            Step::Sub => Operand { value: -pop().value + pop().value, is_sum: true },
            Step::Neg => (-pop().value).into(),
            Step::Unary(op) => unary(op, pop()).into(),
            Step::Binary(op) => {
                let b = pop();
                binary(op, pop(), b).into()
            }
        };
        stack.push(result);
    }
    stack.pop().unwrap_or_default().value
}
