//! The operators of the format and their numbers.

use crate::base::math::op::{Binary, Unary};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Negate,
    SumOfList,
    Unary(Unary),
    /// `Min` and `Max` take a list; the others take two operands.
    Binary(Binary),
    Greater,
    GreaterEq,
    NotEqual,
    Or,
    And,
    Not,
    If,
}

/// Roughly by how common they are, because a lookup scans the table.
const OPCODES: [(u8, Operator); 40] = [
    (2, Operator::Binary(Binary::Mul)),
    (16, Operator::Negate),
    (0, Operator::Add),
    (5, Operator::Binary(Binary::Pow)),
    (54, Operator::SumOfList),
    (3, Operator::Binary(Binary::Div)),
    (1, Operator::Subtract),
    (43, Operator::Unary(Unary::Ln)),
    (44, Operator::Unary(Unary::Exp)),
    (39, Operator::Unary(Unary::Power(0.5))),
    (41, Operator::Unary(Unary::Sin)),
    (46, Operator::Unary(Unary::Cos)),
    (15, Operator::Unary(Unary::Abs)),
    (4, Operator::Binary(Binary::Rem)),
    (11, Operator::Binary(Binary::Min)),
    (12, Operator::Binary(Binary::Max)),
    (13, Operator::Unary(Unary::Floor)),
    (14, Operator::Unary(Unary::Ceil)),
    (20, Operator::Or),
    (21, Operator::And),
    (22, Operator::Binary(Binary::Less)),
    (23, Operator::Binary(Binary::LessEq)),
    (24, Operator::Binary(Binary::Equal)),
    (28, Operator::GreaterEq),
    (29, Operator::Greater),
    (30, Operator::NotEqual),
    (34, Operator::Not),
    (35, Operator::If),
    (37, Operator::Unary(Unary::Tanh)),
    (38, Operator::Unary(Unary::Tan)),
    (40, Operator::Unary(Unary::Sinh)),
    (42, Operator::Unary(Unary::Log10)),
    (45, Operator::Unary(Unary::Cosh)),
    (47, Operator::Unary(Unary::Atanh)),
    (48, Operator::Binary(Binary::Atan2)),
    (49, Operator::Unary(Unary::Atan)),
    (50, Operator::Unary(Unary::Asinh)),
    (51, Operator::Unary(Unary::Asin)),
    (52, Operator::Unary(Unary::Acosh)),
    (53, Operator::Unary(Unary::Acos)),
];

impl Operator {
    pub fn from_opcode(opcode: usize) -> Option<Self> {
        OPCODES.iter().find(|entry| usize::from(entry.0) == opcode).map(|entry| entry.1)
    }

    /// `None` for an operator of ours that the format must spell with others.
    pub fn opcode(self) -> Option<u8> {
        OPCODES.iter().find(|entry| entry.1 == self).map(|entry| entry.0)
    }

    /// `None` where the file gives the count on the next line.
    pub fn operand_count(self) -> Option<usize> {
        match self {
            Self::SumOfList | Self::Binary(Binary::Min | Binary::Max) => None,
            Self::Negate | Self::Unary(_) | Self::Not => Some(1),
            Self::If => Some(3),
            Self::Add | Self::Subtract | Self::Binary(_) | Self::Or | Self::And => Some(2),
            Self::Greater | Self::GreaterEq | Self::NotEqual => Some(2),
        }
    }
}

/// What AMPL calls an operator that we do not support.
pub(super) fn unsupported_name(opcode: usize) -> Option<&'static str> {
    Some(match opcode {
        6 => "less",
        55 => "div",
        56 => "precision",
        57 => "round",
        58 => "trunc",
        59 => "count",
        60 | 61 => "numberof",
        62 | 67 => "atleast",
        63 | 68 => "atmost",
        64 => "piecewise-linear term",
        65 => "symbolic if",
        66 | 69 => "exactly",
        70 => "forall",
        71 => "exists",
        72 => "==>",
        73 => "<==>",
        74 | 75 => "alldiff",
        _ => return None,
    })
}
