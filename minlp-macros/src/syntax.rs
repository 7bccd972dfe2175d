//! A model as it was written.

use std::collections::HashSet;

use proc_macro2::{Ident, TokenStream, TokenTree};
use syn::{Attribute, DeriveInput, Error, Expr, Local, Pat, Type};

pub struct Model {
    /// The attributes, visibility, name and generics.
    pub header: DeriveInput,
    pub params: Vec<Param>,
    pub statements: Vec<(Vec<Attribute>, Statement)>,
    /// The names that are called as functions somewhere in it.
    pub called: HashSet<String>,
}

pub struct Param {
    pub attributes: Vec<Attribute>,
    pub name: Ident,
    pub ty: Type,
    pub default: Option<Expr>,
}

pub enum Statement {
    Let(Box<Local>),
    Var(Box<Var>),
    Expr {
        name: Ident,
        clauses: Vec<Clause>,
        formula: Formula,
    },
    /// One that `is_later` was written with `then`.
    Objective {
        keyword: Ident,
        is_later: bool,
        formula: Formula,
    },
    Constraint(Constraint),
}

pub struct Var {
    pub name: Ident,
    pub clauses: Vec<Clause>,
    pub ty: Type,
    pub domain: Option<Expr>,
    pub or_zero: bool,
    pub start: Option<Formula>,
}

/// `pattern: ty in set if filter`.
pub struct Clause {
    pub pattern: Pat,
    pub ty: Option<Type>,
    pub set: Expr,
    pub filters: Vec<Expr>,
}

pub struct Constraint {
    pub attributes: Vec<Attribute>,
    pub name: Option<Ident>,
    pub clauses: Vec<Clause>,
    pub body: Body,
    /// The text of the body, which names a constraint that has no name.
    pub text: String,
}

pub enum Body {
    /// Two or three formulas, with the same comparison between them.
    Relation(Comparison, Vec<Formula>),
    /// A condition that must hold.
    Holds(Condition),
    If(Condition, Vec<Constraint>, Vec<Constraint>),
    Match(Box<Expr>, Vec<Arm<Vec<Constraint>>>),
    Either(Vec<Vec<Constraint>>),
    Block(Vec<Constraint>),
    /// The body of a `for`, or what follows a `let`. Unlike those of a block, its constraints have names of their own.
    Sequence(Vec<Constraint>),
    Let(Box<Let>),
    /// `continue` or `break`.
    Jump(Ident),
}

/// A `let` among constraints, read both as plain Rust and, if it binds one name, as a formula.
pub struct Let {
    pub rust: syn::Result<Local>,
    pub formula: Option<(Ident, syn::Result<Formula>)>,
}

/// Whether it is plain Rust depends on its names, so it is taken apart only when it is checked.
pub type Condition = Vec<TokenTree>;

/// The outermost form of a condition.
pub enum Logic {
    Or(Condition, Condition),
    And(Condition, Condition),
    Not(Condition),
    Group(Condition),
    /// The name of a `Relation` of the core, and its two sides.
    Comparison(&'static str, Box<[Formula; 2]>),
    Atom,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Comparison {
    AtMost,
    AtLeast,
    Equal,
}

/// Whether a part of a formula is mathematics or plain Rust depends on its names, so it keeps its tokens.
pub struct Formula {
    pub shape: Shape,
    pub tokens: Vec<TokenTree>,
}

pub enum Shape {
    Number(f64),
    Name(Ident),
    /// Plain Rust. If it is not that either, the error says why it is no formula.
    Rust(Option<Error>),
    Group(Box<Formula>),
    /// Each with whether it is subtracted.
    Terms(Vec<(bool, Formula)>),
    /// Each with whether it divides.
    Factors(Vec<(bool, Formula)>),
    Power(Box<Formula>, Box<Formula>),
    Remainder(Box<Formula>, Box<Formula>),
    Not(Box<Formula>),
    Reference(Box<Formula>),
    Array(Arguments),
    Index(Box<Formula>),
    Field(Box<Formula>),
    Call(Box<Formula>, Arguments),
    /// The receiver, the name, its turbofish and the arguments.
    Method(Box<Formula>, Ident, TokenStream, Arguments),
    If(Condition, Box<Formula>, Box<Formula>),
    Match(Box<Expr>, Vec<Arm<Formula>>),
}

pub struct Arm<T> {
    pub pattern: Pat,
    pub guard: Option<Expr>,
    pub value: T,
}

pub enum Arguments {
    Listed(Vec<Formula>),
    /// `formula for clauses`.
    Generated(Box<Formula>, Vec<Clause>),
}
