//! The nonlinear operators of the format, in terms of ours.

use crate::base::math::op::Binary;
use crate::model::nl::opcode::Operator;
use crate::model::problem::{Builder, Sum};

/// Truth is 1 and falsehood 0. `When` hides an undefined value in a branch that is not taken.
pub(super) fn apply(builder: &mut Builder, operator: Operator, operands: Vec<Sum>) -> Sum {
    if operator == Operator::Binary(Binary::Mul) {
        return builder.product(operands);
    }
    // A power keeps a constant exponent inside its kernel, where no later check would see it.
    if operator == Operator::Binary(Binary::Pow) && operands.iter().any(|operand| operand.constant.is_nan()) {
        return Sum::constant(f64::NAN);
    }
    let opposite = |truth| Sum::constant(1.0) - truth;
    let mut operands = operands.into_iter();
    let first = operands.next().unwrap_or_default();
    let mut next = || operands.next().unwrap_or_default();
    match operator {
        Operator::Unary(op) => builder.unary(op, first),
        Operator::Binary(op) => operands.fold(first, |result, operand| builder.binary(op, result, operand)),
        Operator::Greater => builder.binary(Binary::Less, next(), first),
        Operator::GreaterEq => builder.binary(Binary::LessEq, next(), first),
        Operator::NotEqual => opposite(builder.binary(Binary::Equal, first, next())),
        Operator::Not => is_false(builder, first),
        Operator::And => {
            let second = opposite(is_false(builder, next()));
            builder.binary(Binary::When, first, second)
        }
        Operator::Or => {
            let (first_false, second_false) = (is_false(builder, first), is_false(builder, next()));
            opposite(builder.binary(Binary::When, first_false, second_false))
        }
        Operator::If => either(builder, first, next(), next()),
        Operator::Add | Operator::Subtract | Operator::Negate | Operator::SumOfList => {
            unreachable!("linear operators only hand their weights down")
        }
    }
}

/// `taken` where `condition` is not zero, and `otherwise` elsewhere.
pub(super) fn either(builder: &mut Builder, condition: Sum, taken: Sum, otherwise: Sum) -> Sum {
    let fails = is_false(builder, condition.clone());
    builder.binary(Binary::When, condition, taken) + builder.binary(Binary::When, fails, otherwise)
}

fn is_false(builder: &mut Builder, sum: Sum) -> Sum {
    builder.binary(Binary::Equal, sum, Sum::default())
}
