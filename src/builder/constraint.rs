//! Comparisons, and the logic that joins them.

use std::mem::discriminant;
use std::ops::{BitAnd, BitOr, Not};
use std::sync::Arc;

use minlp_core::model::logic::Sos;

use super::expr::{Expr, Node, Operation, Variable, new_id};

/// What is true or false at a point: a comparison, a binary variable, or `!`, `&` and `|` of those.
///
/// It serves as a constraint, and as a *condition*: under `!`, before [`implies`](Self::implies) or
/// [`if_else`](Self::if_else), or as an [`Expr`] that is 1 or 0. A condition compares only formulas of integer and
/// catalogue variables, since no constraint can say that two real numbers differ.
#[derive(Clone, Debug)]
#[must_use]
pub struct Constraint(pub(super) Expr);

impl Constraint {
    /// That every one of `parts` holds.
    pub fn all(parts: impl IntoIterator<Item: Into<Self>>) -> Self {
        Self::of(Operation::All, parts)
    }

    /// That at least one of `branches` holds.
    pub fn either(branches: impl IntoIterator<Item: Into<Self>>) -> Self {
        Self::of(Operation::Any, branches)
    }

    /// That at most one of `members` is not zero: a special ordered set of type 1.
    pub fn sos1(members: impl IntoIterator<Item = Variable>) -> Self {
        Self(Expr::apply(Operation::Sos(Sos::One), members.into_iter().map(Expr::from).collect()))
    }

    /// That at most two of `members` are not zero, and they are neighbours: a special ordered set of type 2.
    pub fn sos2(members: impl IntoIterator<Item = Variable>) -> Self {
        Self(Expr::apply(Operation::Sos(Sos::Two), members.into_iter().map(Expr::from).collect()))
    }

    fn of(operation: Operation, parts: impl IntoIterator<Item: Into<Self>>) -> Self {
        Self(Expr::apply(operation, parts.into_iter().map(|part| part.into().0).collect()))
    }

    /// Keeps a chain of `&` or of `|` flat.
    fn joined(mut self, operation: Operation, other: Self) -> Self {
        let origin = self.0.origin.join(other.0.origin);
        match Arc::get_mut(&mut self.0.nodes[0]) {
            Some(chain) if discriminant(&chain.operation) == discriminant(&operation) => {
                let mut operands = std::mem::take(&mut chain.operands);
                operands.push(other.0);
                Self(Expr::of_node(Node { id: new_id(), operation, operands }, origin))
            }
            _ => Self::of(operation, [self, other]),
        }
    }
}

/// That a binary variable is 1.
impl From<Variable> for Constraint {
    fn from(variable: Variable) -> Self {
        Self(Expr::apply(Operation::IsTrue, vec![variable.into()]))
    }
}

impl<T: Clone + Into<Constraint>> From<&T> for Constraint {
    fn from(borrowed: &T) -> Self {
        borrowed.clone().into()
    }
}

/// 1 where the condition holds, and 0 elsewhere.
impl From<Constraint> for Expr {
    fn from(condition: Constraint) -> Self {
        Self::apply(Operation::Indicator, vec![condition.0])
    }
}

macro_rules! logic {
    ($($Condition:ty)*) => {$(
        impl $Condition {
            /// That `then` holds wherever this condition does: an indicator constraint.
            pub fn implies(self, then: impl Into<Constraint>) -> Constraint {
                Constraint::of(Operation::Implies, [self.into(), then.into()])
            }

            /// The formula that is `then` where this condition holds, and `otherwise` elsewhere. Both must be defined.
            pub fn if_else(self, then: impl Into<Expr>, otherwise: impl Into<Expr>) -> Expr {
                let condition = Constraint::from(self);
                Expr::from(&condition) * then + Expr::from(!condition) * otherwise
            }
        }

        impl Not for $Condition {
            type Output = Constraint;

            fn not(self) -> Constraint {
                Constraint::of(Operation::Not, [self])
            }
        }

        impl<Right: Into<Constraint>> BitAnd<Right> for $Condition {
            type Output = Constraint;

            fn bitand(self, right: Right) -> Constraint {
                Constraint::from(self).joined(Operation::All, right.into())
            }
        }

        impl<Right: Into<Constraint>> BitOr<Right> for $Condition {
            type Output = Constraint;

            fn bitor(self, right: Right) -> Constraint {
                Constraint::from(self).joined(Operation::Any, right.into())
            }
        }
    )*};
}
logic!(Constraint Variable);
