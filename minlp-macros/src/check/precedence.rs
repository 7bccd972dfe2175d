//! Regroups a chain of Rust's operators so that `^` binds as a power does.

use std::iter::Peekable;
use std::vec::IntoIter;

use syn::{BinOp, Expr, ExprBinary, ExprUnary, UnOp};

/// How tightly an operator on numbers binds in mathematics. `None` for the others, such as comparisons.
pub fn tightness(op: &BinOp) -> Option<u8> {
    Some(match op {
        BinOp::BitOr(_) => 0,
        BinOp::BitAnd(_) => 1,
        BinOp::Shl(_) | BinOp::Shr(_) => 2,
        BinOp::Add(_) | BinOp::Sub(_) => 3,
        BinOp::Mul(_) | BinOp::Div(_) | BinOp::Rem(_) => 4,
        BinOp::BitXor(_) => POWER,
        _ => return None,
    })
}

const POWER: u8 = 5;

/// The same tokens, with `^` above a sign and `*`, and grouped to the right. Brackets are not entered.
pub fn regrouped(chain: Expr) -> Expr {
    let mut rest = Vec::new();
    let first = flatten(chain, &mut rest);
    climb(first, &mut rest.into_iter().peekable(), 0)
}

/// The first operand. Each of the others is added to `rest`, with the operator before it.
fn flatten(chain: Expr, rest: &mut Vec<(BinOp, Expr)>) -> Expr {
    match chain {
        Expr::Binary(ExprBinary { left, op, right, .. }) if tightness(&op).is_some() => {
            let first = flatten(*left, rest);
            let at = rest.len();
            let second = flatten(*right, rest);
            rest.insert(at, (op, second));
            first
        }
        operand => operand,
    }
}

fn climb(mut left: Expr, rest: &mut Peekable<IntoIter<(BinOp, Expr)>>, loosest: u8) -> Expr {
    while let Some((op, right)) = rest.next_if(|(op, _)| tightness(op) >= Some(loosest)) {
        let own = tightness(&op).unwrap_or(POWER);
        let right = climb(right, rest, POWER.min(own + 1));
        left = if own == POWER { power(left, op, right) } else { binary(left, op, right) };
    }
    left
}

fn binary(left: Expr, op: BinOp, right: Expr) -> Expr {
    Expr::Binary(ExprBinary { attrs: Vec::new(), left: Box::new(left), op, right: Box::new(right) })
}

/// `-10^6` is the negative of a power, and so is `-n as f64^2`.
fn power(mut base: Expr, op: BinOp, exponent: Expr) -> Expr {
    match take_sign(&mut base) {
        Some(sign) => {
            Expr::Unary(ExprUnary { attrs: Vec::new(), op: sign, expr: Box::new(power(base, op, exponent)) })
        }
        None => binary(base, op, exponent),
    }
}

fn take_sign(operand: &mut Expr) -> Option<UnOp> {
    match operand {
        Expr::Cast(cast) => take_sign(&mut cast.expr),
        Expr::Unary(ExprUnary { op: sign @ UnOp::Neg(_), expr, .. }) => {
            let sign = *sign;
            *operand = std::mem::replace(expr, Expr::PLACEHOLDER);
            Some(sign)
        }
        _ => None,
    }
}
