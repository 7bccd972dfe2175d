//! Variables and formulas as values that belong to no builder's borrow.
//!
//! A formula is a flat sum whose nonlinear terms are shared nodes. Nothing here recurses, however deep they nest.

use std::fmt;
use std::ops::Index;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use minlp_core::base::math::op::{Binary, Unary};
use minlp_core::model::logic::{Relation, Sos};
use minlp_core::model::problem::Sum;
use minlp_core::solve::value_of;

use crate::Outcome;

/// Like terms are merged when two long sums of like length are added. Without that, a recurrence that uses each
/// formula twice would double its length at every step.
const LEAST_MERGED_TERMS: usize = 16;
const LIKE_LENGTH_RATIO: usize = 4;

/// A number above zero that no other builder or node has. Those of one thread rise.
pub(super) fn new_id() -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// A variable of a [`ProblemBuilder`](crate::ProblemBuilder). It has the operators and methods of an [`Expr`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    pub(super) builder: usize,
    pub(super) index: usize,
    /// Its place among the variables that a result shows.
    pub(super) position: usize,
}

impl Variable {
    /// Its value, or `None` if `outcome` is that of another builder's problem or of one built before the variable.
    pub fn value_in(self, outcome: &Outcome) -> Option<f64> {
        value_of(outcome, self.builder, self.index, self.position).copied()
    }
}

/// The value of a variable.
///
/// # Panics
///
/// Where [`Variable::value_in`] gives `None`.
impl Index<Variable> for Outcome {
    type Output = f64;

    #[track_caller]
    fn index(&self, Variable { builder, index, position }: Variable) -> &f64 {
        value_of(self, builder, index, position)
            .expect("the variable is not one of the problem that was solved")
    }
}

/// A formula of variables and numbers, made with `+ - * /`, its methods, and an iterator's `sum` or `product`.
///
/// A mistake, such as a NaN, is kept in the formula, and is the error of [`build`](crate::ProblemBuilder::build).
/// The default is 0.
#[derive(Clone, Default)]
#[must_use]
pub struct Expr {
    /// Its elements are the ids of `nodes`.
    pub(super) sum: Sum,
    pub(super) nodes: Vec<Arc<Node>>,
    pub(super) origin: Origin,
}

/// Where the parts of a formula come from.
#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Origin {
    #[default]
    Numbers,
    Builder(usize),
    SeveralBuilders,
    /// This number is among them.
    NotFinite(f64),
}

impl Origin {
    pub fn of_number(number: f64) -> Self {
        if number.is_finite() { Self::Numbers } else { Self::NotFinite(number) }
    }

    pub fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Builder(a), Self::Builder(b)) if a != b => Self::SeveralBuilders,
            (Self::Numbers, _) | (Self::Builder(_), Self::SeveralBuilders | Self::NotFinite(_)) => other,
            _ => self,
        }
    }
}

pub(super) struct Node {
    /// It is greater than that of any node below.
    pub id: usize,
    pub operation: Operation,
    pub operands: Vec<Expr>,
}

#[derive(Clone)]
pub(super) enum Operation {
    Unary(Unary),
    Binary(Binary),
    Round,
    Piecewise(Box<[(f64, f64)]>),
    /// The subscript, then the entries.
    Table,
    /// `min` or `max` of nothing.
    EmptyExtreme,
    /// 1 where its operand holds, else 0.
    Indicator,
    /// This and all that follow are true or false.
    Compare(Relation),
    Between(f64, f64),
    IsTrue,
    Not,
    All,
    Any,
    Implies,
    Sos(Sos),
}

impl Drop for Node {
    /// One by one, since a deep formula would overflow the stack.
    fn drop(&mut self) {
        while let Some(operand) = self.operands.pop() {
            for mut node in operand.nodes.into_iter().filter_map(Arc::into_inner) {
                self.operands.append(&mut node.operands);
            }
        }
    }
}

impl Expr {
    pub(super) fn apply(operation: Operation, operands: Vec<Self>) -> Self {
        let origin = operands.iter().fold(Origin::Numbers, |origin, operand| origin.join(operand.origin));
        Self::of_node(Node { id: new_id(), operation, operands }, origin)
    }

    pub(super) fn of_node(node: Node, origin: Origin) -> Self {
        Self { sum: Sum::element(node.id), nodes: vec![Arc::new(node)], origin }
    }

    /// Appends the shorter to the longer, so that a long sum takes linear time in whatever order it is built.
    pub(super) fn plus(self, other: Self) -> Self {
        let (mut long, short) =
            if self.sum.term_count() >= other.sum.term_count() { (self, other) } else { (other, self) };
        let added = short.sum.term_count();
        let merges = added >= LEAST_MERGED_TERMS && LIKE_LENGTH_RATIO * added >= long.sum.term_count();
        long.sum.add_scaled(&short.sum, 1.0);
        long.nodes.extend(short.nodes);
        long.origin = long.origin.join(short.origin);
        if merges {
            long.sum.normalize();
            long.nodes.sort_by_key(|node| node.id);
            long.nodes.dedup_by_key(|node| node.id);
        }
        long
    }

    pub(super) fn minus(self, other: Self) -> Self {
        self.plus(Self { sum: -other.sum, ..other })
    }

    pub(super) fn times(self, other: Self) -> Self {
        let (mut scaled, factor) = match (self.sum.as_constant(), other.sum.as_constant()) {
            (_, Some(_)) => (self, other),
            (Some(_), _) => (other, self),
            _ => return Self::apply(Operation::Binary(Binary::Mul), vec![self, other]),
        };
        scaled.sum.multiply(factor.sum.offset().denoised());
        Self { origin: scaled.origin.join(factor.origin), ..scaled }
    }

    pub(super) fn over(mut self, other: Self) -> Self {
        if other.sum.as_constant().is_none() || other.sum.offset().denoised().value == 0.0 {
            return Self::apply(Operation::Binary(Binary::Div), vec![self, other]);
        }
        self.sum.divide(other.sum.offset());
        Self { origin: self.origin.join(other.origin), ..self }
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (constant, terms) = (self.sum.constant, self.sum.term_count());
        out.debug_struct("Expr").field("constant", &constant).field("terms", &terms).finish_non_exhaustive()
    }
}
