//! A model once it is checked: its names resolved, and its data told from its variables.

mod term;

use proc_macro2::{Ident, Span, TokenStream};
use syn::{Attribute, Expr, Pat, Type};
pub use term::{Argument, Call, Degree, Element, Fold, Items, Kind, Step, Term};

use crate::syntax::Comparison;

pub struct Item {
    pub attributes: Vec<Attribute>,
    pub kind: ItemKind,
}

pub struct Warning {
    pub span: Span,
    pub message: String,
}

/// The warnings of one param or statement, with its attributes.
pub type Warnings<'a> = (&'a [Attribute], Vec<Warning>);

pub enum ItemKind {
    Let(TokenStream),
    Var(Declared, Box<Var>),
    Expr(Declared, Term),
    Objective { maximize: bool, term: Term },
    Constraint(Constraint),
}

/// What a `var` and an `expr` have in common.
pub struct Declared {
    pub name: Ident,
    /// The local of the emitted code that holds it.
    pub handle: Ident,
    pub loops: Vec<Loop>,
    pub key: Vec<KeyPart>,
}

pub struct Var {
    pub ty: Type,
    pub domain: Domain,
    pub or_zero: bool,
    pub start: Option<Term>,
}

pub enum Domain {
    All,
    Range {
        lower: Option<Expr>,
        upper: Option<Expr>,
        is_inclusive: bool,
    },
    Listed(Vec<Expr>),
    OneOf(Expr),
    /// A range or a catalogue, by its type.
    Value(Expr),
}

/// One index of a `var` or `expr`.
#[derive(Clone)]
pub struct KeyPart {
    pub name: Ident,
    /// The local of the emitted code that owns its value.
    pub owner: Ident,
    pub ty: Type,
    pub form: KeyForm,
}

#[derive(Clone, PartialEq)]
pub enum KeyForm {
    Integer,
    /// Written `&T` with no lifetime, and kept as an owned `T`.
    Borrowed,
    Other,
}

pub struct Loop {
    pub pattern: Pat,
    pub set: Expr,
    pub set_text: String,
    /// The indices that the loop binds, in the order of the item's name.
    pub names: Vec<Ident>,
    /// The same, if they are parts of a key.
    pub key: Vec<KeyPart>,
    /// A tuple pattern whose type is not written as a tuple, to be matched against the one part of the key.
    pub unpack: Option<Pat>,
    pub filters: Vec<Expr>,
}

pub struct Constraint {
    /// `None` inside a named block, whose name it shares.
    pub name: Option<String>,
    pub loops: Vec<Loop>,
    pub body: Body,
}

pub enum Body {
    Relation(Comparison, Vec<Term>),
    If(Condition, Vec<Constraint>, Vec<Constraint>),
    Either(Vec<Vec<Constraint>>),
    Block(Vec<Constraint>),
}

pub enum Condition {
    Data(Box<Expr>),
    Variable(Read),
    Not(Box<Condition>),
    And(Box<Condition>, Box<Condition>),
}

/// One entry of a `var` or `expr`.
pub struct Read {
    pub handle: Ident,
    pub subscripts: TokenStream,
    pub text: String,
}
