//! A model once it is checked: its names resolved, and its data told from its variables.

mod term;
mod vector;

use proc_macro2::{Ident, Span, TokenStream};
use syn::{Attribute, Expr, Pat, Type};
pub use term::{Argument, Call, Degree, Element, Fold, Items, Kind, Lookup, Step, Term};
pub use vector::{Data, Vector};

use crate::syntax::{Arm, Comparison};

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
    Objective { maximize: bool, is_later: bool, term: Term },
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
    /// If it is `usize` only for want of a type: the local whose own type says whether its set holds integers.
    pub witness: Option<Ident>,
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
    pub attributes: Vec<Attribute>,
    /// `None` inside a named block, whose name it shares, and for a loop whose constraints have their own.
    pub name: Option<String>,
    /// The name, if one was written.
    pub label: Option<Ident>,
    pub loops: Vec<Loop>,
    pub body: Body,
}

pub enum Body {
    Relation(Comparison, Vec<Term>),
    /// A relation for each entry.
    Vectors(Comparison, Vec<Vector>),
    Holds(Condition),
    If(Condition, Vec<Constraint>, Vec<Constraint>),
    Match(Box<Expr>, Vec<Arm<Vec<Constraint>>>),
    Either(Vec<Vec<Constraint>>),
    Block(Vec<Constraint>),
    /// A `let` of data, a `continue` or a `break`.
    Rust(TokenStream),
    /// A `let` that names a formula, with the local that holds it.
    Formula(Ident, Term),
}

pub enum Condition {
    Data(Box<Expr>),
    Variable(Read),
    /// The name of a `Relation` of the core, and its two sides.
    Comparison(&'static str, Box<[Term; 2]>),
    Not(Box<Condition>),
    And(Box<Condition>, Box<Condition>),
}

/// One entry of a `var` or `expr`.
pub struct Read {
    pub handle: Ident,
    pub subscripts: TokenStream,
    pub text: String,
}
