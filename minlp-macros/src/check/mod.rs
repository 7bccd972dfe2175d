//! Resolves a model's names, and finds the mistakes that its syntax allows.

mod amount;
mod call;
mod domain;
mod formula;
mod index;
mod plain;
mod precedence;
mod reading;
mod scope;
mod xor;

use std::collections::HashSet;
use std::mem::take;

pub use plain::probe;
use proc_macro2::{Ident, Span};
use quote::{format_ident, quote, quote_spanned};
use syn::{Error, Result, Type};

use crate::limits::MOST_INDICES;
use crate::model::{Body, Constraint, Declared, Degree, Domain, Item, ItemKind, Term, Var, Warnings};
use crate::syntax::{self, Clause, Formula, Model, Statement};
use crate::tokens::{any_word, error_on, is_number_type, or_report, stream, text};
use scope::{Declaration, Meaning, Role, Scope, bindings};

/// The statements, whose mistakes are added to `errors`. Of those with one, only `var` and `expr` are kept.
pub fn items<'a>(model: &'a Model, errors: &mut Vec<Error>) -> (Vec<Item>, Vec<Warnings<'a>>) {
    let mut checker = Checker::default();
    for (_, statement) in &model.statements {
        match statement {
            Statement::Var(var) => checker.scope.bind(&var.name, Meaning::Later),
            Statement::Expr { name, .. } => checker.scope.bind(name, Meaning::Later),
            _ => {}
        }
    }
    let mut warnings = Vec::new();
    for syntax::Param { name, ty, attributes, default } in &model.params {
        xor::mistaken_powers(quote!(#ty = #default), &mut checker.scope.warnings);
        warnings.push((&attributes[..], take(&mut checker.scope.warnings)));
        errors.extend(checker.claim(name, attributes).err());
        let receiver = Ident::new("self", model.header.ident.span());
        let meaning = Meaning::Lent(quote_spanned!(name.span()=> #receiver.#name));
        checker.scope.bind(name, if is_primitive(ty) { Meaning::Plain } else { meaning });
    }
    let mut items = Vec::new();
    for (attributes, statement) in &model.statements {
        match checker.statement(statement, attributes, errors) {
            Ok(kind) => items.push(Item { attributes: attributes.clone(), kind }),
            Err(error) => errors.push(error),
        }
        warnings.push((&attributes[..], take(&mut checker.scope.warnings)));
    }
    (items, warnings)
}

fn is_primitive(ty: &Type) -> bool {
    let name = text(ty);
    is_number_type(&name) || name == "bool"
}

#[derive(Default)]
struct Checker {
    scope: Scope,
    /// The names of the params, variables and expressions.
    declared: HashSet<String>,
    constraint_names: HashSet<String>,
    has_objective: bool,
}

/// Whether it may be compiled out, in which case another may take its place.
fn is_conditional(attributes: &[syn::Attribute]) -> bool {
    attributes.iter().any(|attribute| attribute.path().is_ident("cfg"))
}

impl Checker {
    fn claim(&mut self, name: &Ident, attributes: &[syn::Attribute]) -> Result<()> {
        if is_conditional(attributes) || self.declared.insert(text(name)) { Ok(()) } else { Err(taken(name)) }
    }

    fn statement(
        &mut self,
        statement: &Statement,
        attributes: &[syn::Attribute],
        errors: &mut Vec<Error>,
    ) -> Result<ItemKind> {
        match statement {
            Statement::Let(local) => {
                let is_declared = |name| matches!(self.scope.get(name), Some(Meaning::Declared(_)));
                match bindings(&local.pat).into_iter().find(|binding| is_declared(&binding.ident)) {
                    Some(binding) => Err(taken(&binding.ident)),
                    None => self.scope.local(local).map(ItemKind::Let),
                }
            }
            Statement::Var(var) => {
                self.claim(&var.name, attributes)?;
                let role = if is_number_type(&text(&var.ty)) { Role::Number } else { Role::Switch };
                let check = |scope: &mut Scope, _: &Declaration| {
                    let bare = Var { ty: var.ty.clone(), domain: Domain::All, or_zero: false, start: None };
                    (Degree::Linear, or_report(scope.var(var), errors).unwrap_or(bare))
                };
                let (declared, var) = self.declare(&var.name, &var.clauses, role, check)?;
                Ok(ItemKind::Var(declared, Box::new(var)))
            }
            Statement::Expr { name, clauses, formula } => {
                self.claim(name, attributes)?;
                let check = |scope: &mut Scope, own: &Declaration| {
                    // An entry of a family may use the entries before it, unless an index hides the name.
                    if !clauses.is_empty() && matches!(scope.get(name), Some(Meaning::Later)) {
                        scope.bind(name, Meaning::Declared(own.clone()));
                    }
                    let term = or_report(scope.term(formula), errors).unwrap_or(Term::number(0.0));
                    (term.degree, term)
                };
                let (declared, term) = self.declare(name, clauses, Role::Expr, check)?;
                Ok(ItemKind::Expr(declared, term))
            }
            Statement::Objective { keyword, formula } => {
                if !is_conditional(attributes) && std::mem::replace(&mut self.has_objective, true) {
                    let message =
                        "a model has at most one objective; add the two up, or make one a constraint";
                    return Err(Error::new(keyword.span(), message));
                }
                Ok(ItemKind::Objective { maximize: keyword == "maximize", term: self.scope.term(formula)? })
            }
            Statement::Constraint(constraint) => {
                if let Some(name) = constraint.name.as_ref().filter(|_| !is_conditional(attributes))
                    && !self.constraint_names.insert(text(name))
                {
                    return Err(Error::new(
                        name.span(),
                        format!("another constraint is named `{name}`; rename one"),
                    ));
                }
                self.scope.constraint(constraint, true).map(ItemKind::Constraint)
            }
        }
    }

    /// Checks a `var` or `expr`, with `check` for what is its own, and brings its name into scope.
    fn declare<T>(
        &mut self,
        name: &Ident,
        clauses: &[Clause],
        role: Role,
        check: impl FnOnce(&mut Scope, &Declaration) -> (Degree, T),
    ) -> Result<(Declared, T)> {
        let handle = format_ident!("__declared_{}", name, span = Span::mixed_site());
        let mut meaning = Meaning::Foreign;
        let checked = self.scope.within(|scope| {
            let loops = scope.loops(clauses, true)?;
            let key: Vec<_> = loops.iter().flat_map(|each| each.key.iter().cloned()).collect();
            if let Some(extra) = key.get(MOST_INDICES) {
                let message =
                    format!("a family has at most {MOST_INDICES} indices; make some of them one typed index");
                return Err(Error::new(extra.name.span(), message));
            }
            let clause_sizes = loops.iter().map(|each| each.key.len()).collect();
            let mut own = Declaration {
                handle: handle.clone(),
                key: key.clone(),
                clause_sizes,
                degree: Degree::Linear,
                role,
            };
            let (degree, checked) = check(scope, &own);
            own.degree = degree;
            meaning = Meaning::Declared(own);
            Ok((Declared { name: name.clone(), handle, loops, key }, checked))
        });
        self.scope.bind(name, meaning);
        checked
    }
}

fn taken(name: &Ident) -> Error {
    Error::new(name.span(), format!("the model already has something named `{name}`; rename one"))
}

impl Scope {
    fn var(&mut self, var: &syntax::Var) -> Result<Var> {
        if text(&var.ty) == "f32" {
            return Err(Error::new_spanned(
                &var.ty,
                "write `f64`: an `f32` cannot hold a solution to the tolerance",
            ));
        }
        let domain = var.domain.as_ref().map_or(Ok(Domain::All), |domain| self.domain(domain, &var.ty))?;
        let start = var.start.as_ref().map(|start| self.start(start)).transpose()?;
        Ok(Var { ty: var.ty.clone(), domain, or_zero: var.or_zero, start })
    }

    fn start(&mut self, start: &Formula) -> Result<Term> {
        self.in_start = true;
        let term = self.term(start);
        self.in_start = false;
        match term {
            Ok(term) if term.is_data() => Ok(term),
            _ if any_word(stream(&start.tokens), &|word, _| self.is_variable(word)) => {
                Err(error_on(&start.tokens, "a start cannot use a variable; write a number, or data"))
            }
            other => other,
        }
    }

    fn constraint(&mut self, constraint: &syntax::Constraint, is_outermost: bool) -> Result<Constraint> {
        let name =
            constraint.name.as_ref().map(text).or_else(|| is_outermost.then(|| constraint.text.clone()));
        self.within(|scope| {
            let loops = scope.loops(&constraint.clauses, false)?;
            let body = match &constraint.body {
                syntax::Body::Relation(comparison, sides) => Body::Relation(
                    *comparison,
                    sides.iter().map(|side| scope.term(side)).collect::<Result<_>>()?,
                ),
                syntax::Body::If(condition, then, otherwise) => {
                    let (condition, then) = scope
                        .within(|scope| Ok::<_, Error>((scope.condition(condition)?, scope.branch(then)?)))?;
                    Body::If(condition, then, scope.branch(otherwise)?)
                }
                syntax::Body::Either(branches) => {
                    Body::Either(branches.iter().map(|branch| scope.branch(branch)).collect::<Result<_>>()?)
                }
                syntax::Body::Block(constraints) => Body::Block(scope.branch(constraints)?),
            };
            Ok(Constraint { name, loops, body })
        })
    }

    fn branch(&mut self, constraints: &[syntax::Constraint]) -> Result<Vec<Constraint>> {
        constraints.iter().map(|constraint| self.constraint(constraint, false)).collect()
    }
}
