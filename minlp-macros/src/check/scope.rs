//! What each name of a model stands for.

use std::collections::HashMap;

use proc_macro2::{Ident, TokenStream};
use syn::visit::Visit;
use syn::{Error, Pat, PatIdent, Type};

use crate::model::{Degree, KeyPart, Warning};

#[derive(Clone)]
pub enum Meaning {
    /// Data that is bound as it is in Rust, and is known to be no reference: a number, or an index over a range.
    Plain,
    /// A `let` that is not `mut`.
    Let,
    /// Data in this place, bound by value if it is `Copy` and otherwise by reference.
    Lent(TokenStream),
    /// The same, for an index.
    LentIndex(TokenStream),
    /// An index that is whatever its set yields, often a reference.
    Loose,
    /// The same, and known to be a whole key of a family.
    Key,
    /// Bound inside plain Rust, or `mut`: none of the model's business.
    Foreign,
    Declared(Declaration),
    /// A `var` or `expr` that is declared further down.
    Later,
}

#[derive(Clone)]
pub struct Declaration {
    pub handle: Ident,
    pub key: Vec<KeyPart>,
    /// How many parts of the key each clause makes.
    pub clause_sizes: Vec<usize>,
    pub degree: Degree,
    pub role: Role,
    /// Whether it is known to take all the values of a range, and not to move in steps.
    pub is_continuous: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// A `var` that is not known to be other than `bool`.
    Switch,
    /// An integer, or a value of a catalogue.
    Discrete,
    Continuous,
    Expr,
}

#[derive(Default)]
pub struct Scope {
    /// The innermost last.
    names: Vec<(String, Meaning)>,
    fresh_count: usize,
    /// Those of the statement that is being checked.
    pub warnings: Vec<Warning>,
    /// Whether this is a variable's start, where `^` is a power inside a cast or a block too.
    pub in_start: bool,
    /// Whether this is inside a loop or a family of constraints.
    pub in_loop: bool,
    /// Whether something continuous has been read, other than to be rounded.
    pub met_continuous: bool,
    /// The type of each param.
    pub param_types: HashMap<String, Type>,
}

impl Scope {
    pub fn get(&self, name: &Ident) -> Option<&Meaning> {
        let name = name.to_string();
        self.names.iter().rfind(|entry| entry.0 == name).map(|entry| &entry.1)
    }

    pub fn is_variable(&self, name: &Ident) -> bool {
        matches!(self.get(name), Some(Meaning::Declared(_) | Meaning::Later))
    }

    /// The family of this name, if there is one.
    pub fn family_named(&self, name: &Ident) -> Option<&Declaration> {
        self.declaration(name).ok().flatten().filter(|declaration| !declaration.key.is_empty())
    }

    pub fn bind(&mut self, name: &Ident, meaning: Meaning) {
        self.names.push((name.to_string(), meaning));
    }

    pub fn bind_all(&mut self, pattern: &Pat, meaning: &Meaning) {
        for binding in bindings(pattern) {
            self.bind(
                &binding.ident,
                if binding.mutability.is_some() { Meaning::Foreign } else { meaning.clone() },
            );
        }
    }

    /// Runs `body`, and forgets the names that it bound.
    pub fn within<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.mark();
        let result = body(self);
        self.forget_since(mark);
        result
    }

    /// A number that no other call gives.
    pub fn fresh(&mut self) -> usize {
        self.fresh_count += 1;
        self.fresh_count
    }

    /// What `check` gives, and whether it read something continuous.
    pub fn watching_continuity<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let outer = std::mem::take(&mut self.met_continuous);
        let checked = check(self);
        (checked, std::mem::replace(&mut self.met_continuous, outer))
    }

    pub fn mark(&self) -> usize {
        self.names.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        self.names.truncate(mark);
    }

    /// The `var` or `expr` of this name, if it is one.
    pub fn declaration(&self, name: &Ident) -> syn::Result<Option<&Declaration>> {
        match self.get(name) {
            Some(Meaning::Declared(declaration)) => Ok(Some(declaration)),
            Some(Meaning::Later) => Err(Error::new(
                name.span(),
                format!("`{name}` is not declared yet; move its declaration above this"),
            )),
            _ => Ok(None),
        }
    }
}

/// The names that a pattern binds.
pub fn bindings(pattern: &Pat) -> Vec<&PatIdent> {
    struct Bindings<'a>(Vec<&'a PatIdent>);

    impl<'a> Visit<'a> for Bindings<'a> {
        fn visit_pat_ident(&mut self, binding: &'a PatIdent) {
            self.0.push(binding);
            syn::visit::visit_pat_ident(self, binding);
        }
    }

    let mut bindings = Bindings(Vec::new());
    bindings.visit_pat(pattern);
    bindings.0
}
