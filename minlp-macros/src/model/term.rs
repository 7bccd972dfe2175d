//! A formula once it is checked, and how it depends on the variables.

use proc_macro2::{Ident, TokenStream};
use syn::Expr;

use super::{Condition, Loop, Read, Vector};
use crate::syntax::Arm;

/// How a term depends on the variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Degree {
    Data,
    Linear,
    Quadratic,
    Nonlinear,
}

pub struct Term {
    pub kind: Kind,
    pub degree: Degree,
}

pub enum Kind {
    Number(f64),
    /// Plain Rust, and its text.
    Data(Box<Expr>, String),
    Read(Read),
    /// Each with whether it is subtracted.
    Sum(Vec<(bool, Term)>),
    /// Each with whether it divides.
    Product(Vec<(bool, Term)>),
    /// The name of a `Unary` or a `Binary` of the core, and its one or two operands.
    Operator(&'static str, Vec<Term>),
    Fold(Fold, Items),
    If(Condition, Box<Term>, Box<Term>),
    Match(Box<Expr>, Vec<Arm<Term>>),
    /// The argument, the curve and its text.
    Piecewise(Box<Term>, Box<Expr>, String),
    /// `floor`, `ceil` or `round`, and its argument.
    Rounded(Ident, Box<Term>),
    Lookup(Box<Lookup>),
    Dot(Box<[Vector; 2]>),
    /// The sum of the squares of the entries.
    Squares(Box<Vector>),
    Call(Call),
    Element(Element),
}

/// The one of several formulas that goes with the value of a variable.
pub struct Lookup {
    pub variable: Read,
    /// The local that holds each value of the variable in turn.
    pub value: Ident,
    pub entry: Term,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Fold {
    Sum,
    Product,
    Min,
    Max,
}

pub enum Items {
    Listed(Vec<Term>),
    Generated(Vec<Loop>, Box<Term>),
    /// All of the family with this handle.
    Family(Ident, Degree),
    Vector(Box<Vector>),
}

/// A call of a user's function or method.
pub struct Call {
    pub name: String,
    /// The function's path, or the method's name and turbofish.
    pub callee: TokenStream,
    /// Whether the first argument is a receiver.
    pub is_method: bool,
    pub arguments: Vec<Argument>,
    /// The fields and indices that pick a number out of the result.
    pub suffix: TokenStream,
}

pub enum Argument {
    Data { value: Box<Expr>, source: String, is_borrowed: bool },
    One { term: Term, is_borrowed: bool },
    Many { items: Items, is_borrowed: bool },
}

/// A kernel with its arguments.
pub struct Element {
    pub steps: Vec<Step>,
    pub inputs: Vec<Term>,
    pub params: Vec<Term>,
}

/// One step of a kernel, in postfix order.
#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    Input(usize),
    Param(usize),
    Constant(f64),
    Add,
    Sub,
    Neg,
    Power(f64),
    Unary(&'static str),
    Binary(&'static str),
}

impl Degree {
    pub fn times(self, other: Self) -> Self {
        match (self, other) {
            (Self::Data, degree) | (degree, Self::Data) => degree,
            (Self::Linear, Self::Linear) => Self::Quadratic,
            _ => Self::Nonlinear,
        }
    }

    /// The degree of a function, other than a polynomial, of something of this degree.
    pub fn curved(self) -> Self {
        if self == Self::Data { self } else { Self::Nonlinear }
    }
}

impl Items {
    pub fn degree(&self) -> Degree {
        match self {
            Self::Listed(terms) => highest_degree(terms),
            Self::Generated(_, term) => term.degree,
            Self::Family(_, degree) => *degree,
            Self::Vector(vector) => vector.degree(),
        }
    }

    pub fn terms_mut(&mut self) -> Vec<&mut Term> {
        match self {
            Self::Listed(terms) => terms.iter_mut().collect(),
            Self::Generated(_, term) => vec![term],
            Self::Family(..) => Vec::new(),
            Self::Vector(vector) => vector.terms_mut(),
        }
    }
}

fn highest_degree<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Degree {
    terms.into_iter().map(|term| term.degree).max().unwrap_or(Degree::Data)
}

impl Term {
    pub fn number(value: f64) -> Self {
        Self { kind: Kind::Number(value), degree: Degree::Data }
    }

    pub fn is_data(&self) -> bool {
        self.degree == Degree::Data
    }

    pub fn as_number(&self) -> Option<f64> {
        if let Kind::Number(value) = self.kind { Some(value) } else { None }
    }

    pub fn sum(terms: Vec<(bool, Term)>) -> Self {
        let folded = fold_numbers(&terms, 0.0, |total, value| total + value, |total, value| total - value);
        folded.unwrap_or(Self {
            degree: highest_degree(terms.iter().map(|term| &term.1)),
            kind: Kind::Sum(terms),
        })
    }

    pub fn product(factors: Vec<(bool, Term)>) -> Self {
        let degrees =
            factors.iter().map(|(divides, term)| if *divides { term.degree.curved() } else { term.degree });
        let degree = degrees.fold(Degree::Data, Degree::times);
        let folded = fold_numbers(&factors, 1.0, |total, value| total * value, |total, value| total / value);
        folded.unwrap_or(Self { kind: Kind::Product(factors), degree })
    }

    pub fn operator(name: &'static str, mut operands: Vec<Term>) -> Self {
        // The square of a norm has no root, whose slope at zero would be infinite.
        if let ("Pow", [Term { kind: Kind::Operator("Pow", root), .. }, exponent]) = (name, &mut operands[..])
            && matches!(root[0].kind, Kind::Squares(_))
            && (root[1].as_number(), exponent.as_number()) == (Some(0.5), Some(2.0))
        {
            return root.swap_remove(0);
        }
        let degree = match (name, &operands[..]) {
            ("Pow", [base, exponent]) if exponent.as_number() == Some(2.0) => base.degree.times(base.degree),
            _ => highest_degree(&operands).curved(),
        };
        Self { kind: Kind::Operator(name, operands), degree }
    }

    pub fn fold(fold: Fold, items: Items) -> Self {
        let degree = if fold == Fold::Sum { items.degree() } else { items.degree().curved() };
        Self { kind: Kind::Fold(fold, items), degree }
    }

    /// The terms directly inside it.
    pub fn children_mut(&mut self) -> Vec<&mut Term> {
        match &mut self.kind {
            Kind::Number(_) | Kind::Data(..) | Kind::Read(_) => Vec::new(),
            Kind::Sum(parts) | Kind::Product(parts) => parts.iter_mut().map(|part| &mut part.1).collect(),
            Kind::Operator(_, terms) | Kind::Element(Element { inputs: terms, .. }) => {
                terms.iter_mut().collect()
            }
            Kind::Fold(_, items) => items.terms_mut(),
            Kind::If(_, then, otherwise) => vec![then, otherwise],
            Kind::Match(_, arms) => arms.iter_mut().map(|arm| &mut arm.value).collect(),
            Kind::Piecewise(argument, ..) | Kind::Rounded(_, argument) => vec![argument],
            Kind::Lookup(lookup) => vec![&mut lookup.entry],
            Kind::Dot(vectors) => vectors.iter_mut().flat_map(Vector::terms_mut).collect(),
            Kind::Squares(vector) => vector.terms_mut(),
            Kind::Call(call) => call.arguments.iter_mut().flat_map(Argument::terms_mut).collect(),
        }
    }
}

/// The value of a sum or product of literals, so that `x^(1/3)` has a constant exponent.
fn fold_numbers(
    parts: &[(bool, Term)],
    start: f64,
    plain: fn(f64, f64) -> f64,
    inverse: fn(f64, f64) -> f64,
) -> Option<Term> {
    let step = |total, (is_inverse, term): &(bool, Term)| {
        Some(if *is_inverse { inverse } else { plain }(total, term.as_number()?))
    };
    parts.iter().try_fold(start, step).filter(|value| value.is_finite()).map(Term::number)
}

impl Argument {
    pub fn degree(&self) -> Degree {
        match self {
            Self::Data { .. } => Degree::Data,
            Self::One { term, .. } => term.degree,
            Self::Many { items, .. } => items.degree(),
        }
    }

    fn terms_mut(&mut self) -> Vec<&mut Term> {
        match self {
            Self::Data { .. } => Vec::new(),
            Self::One { term, .. } => vec![term],
            Self::Many { items, .. } => items.terms_mut(),
        }
    }
}
