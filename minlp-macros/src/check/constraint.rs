//! Constraints, with the loops and the logic around them.

use proc_macro2::Span;
use quote::{format_ident, quote};
use syn::{Error, Expr, Pat, Result};

use super::scope::{Declaration, Meaning, Role, Scope};
use crate::model::{Body, Constraint, Loop};
use crate::syntax::{self, Comparison, Formula};
use crate::tokens::text;

/// The count alone tells the passes of `for (i, unit) in units.iter().enumerate()` apart.
fn name_by_count(each: &mut Loop) {
    if let (Pat::Tuple(pair), Expr::MethodCall(call)) = (&each.pattern, &each.set)
        && call.method == "enumerate"
        && matches!(pair.elems.first(), Some(Pat::Ident(_)))
    {
        each.names.truncate(1);
    }
}

impl Scope {
    /// One that `needs_name` is named by its text if it has no other.
    pub fn constraint(&mut self, constraint: &syntax::Constraint, needs_name: bool) -> Result<Constraint> {
        let attributes = constraint.attributes.clone();
        if let syntax::Body::Let(binding) = &constraint.body {
            return Ok(Constraint {
                attributes,
                name: None,
                label: None,
                loops: Vec::new(),
                body: self.binding(binding)?,
            });
        }
        let is_named_by_text = needs_name && !matches!(constraint.body, syntax::Body::Sequence(_));
        let name =
            constraint.name.as_ref().map(text).or_else(|| is_named_by_text.then(|| constraint.text.clone()));
        let was_in_loop = self.in_loop;
        self.in_loop |= !constraint.clauses.is_empty();
        let checked = self.within(|scope| {
            let mut loops = scope.loops(&constraint.clauses, false)?;
            if matches!(constraint.body, syntax::Body::Sequence(_)) {
                loops.iter_mut().for_each(name_by_count);
            }
            let body = scope.body(&constraint.body, needs_name && constraint.name.is_none())?;
            Ok(Constraint { attributes, name, label: constraint.name.clone(), loops, body })
        });
        self.in_loop = was_in_loop;
        checked
    }

    fn body(&mut self, body: &syntax::Body, is_unnamed: bool) -> Result<Body> {
        Ok(match body {
            syntax::Body::Relation(comparison, sides) => self.relation(*comparison, sides)?,
            syntax::Body::Holds(condition) => Body::Holds(self.requirement(condition)?),
            syntax::Body::If(condition, then, otherwise) => {
                let (condition, then) = self.within(|scope| {
                    Ok::<_, Error>((scope.condition(condition)?, scope.branch(then, false)?))
                })?;
                Body::If(condition, then, self.branch(otherwise, false)?)
            }
            syntax::Body::Match(scrutinee, arms) => {
                let (scrutinee, arms) = self.arms(scrutinee, arms, |scope, own| scope.branch(own, false))?;
                Body::Match(scrutinee, arms)
            }
            syntax::Body::Either(branches) => {
                Body::Either(branches.iter().map(|branch| self.branch(branch, false)).collect::<Result<_>>()?)
            }
            syntax::Body::Block(constraints) => Body::Block(self.branch(constraints, false)?),
            syntax::Body::Sequence(constraints) => Body::Block(self.branch(constraints, is_unnamed)?),
            syntax::Body::Let(binding) => self.binding(binding)?,
            syntax::Body::Jump(keyword) => Body::Rust(quote!(#keyword;)),
        })
    }

    /// The error holds the mistake of each constraint that has one.
    fn branch(&mut self, constraints: &[syntax::Constraint], need_names: bool) -> Result<Vec<Constraint>> {
        let (mut checked, mut errors) = (Vec::new(), Vec::new());
        self.within(|scope| {
            for constraint in constraints {
                match scope.constraint(constraint, need_names) {
                    Ok(constraint) => checked.push(constraint),
                    Err(error) => errors.push(error),
                }
            }
        });
        let combine = |mut all: Error, next| {
            all.combine(next);
            all
        };
        errors.into_iter().reduce(combine).map_or(Ok(checked), Err)
    }

    fn relation(&mut self, comparison: Comparison, sides: &[Formula]) -> Result<Body> {
        if sides.iter().any(|side| self.is_vector(side)) {
            let may_be_number = !self.in_loop;
            let sides = sides.iter().map(|side| self.vector(side, may_be_number));
            return Ok(Body::Vectors(comparison, sides.collect::<Result<_>>()?));
        }
        Ok(Body::Relation(comparison, sides.iter().map(|side| self.term(side)).collect::<Result<_>>()?))
    }

    /// A `let` is plain Rust if it can be, and else names a formula.
    fn binding(&mut self, binding: &syntax::Let) -> Result<Body> {
        let mark = self.mark();
        let plain = binding.rust.as_ref().map_err(Clone::clone).and_then(|local| self.local(local));
        let (Err(_), Some((name, formula))) = (&plain, &binding.formula) else {
            return plain.map(Body::Rust);
        };
        self.forget_since(mark);
        let (term, is_continuous) =
            self.watching_continuity(|scope| scope.term(formula.as_ref().map_err(Clone::clone)?));
        let handle = format_ident!("__declared_{}", name, span = Span::mixed_site());
        let declaration = |degree| Declaration {
            handle: handle.clone(),
            key: Vec::new(),
            clause_sizes: Vec::new(),
            degree,
            role: Role::Expr,
            is_continuous,
        };
        self.bind(
            name,
            term.as_ref().map_or(Meaning::Foreign, |term| Meaning::Declared(declaration(term.degree))),
        );
        Ok(Body::Formula(handle, term?))
    }
}
