//! Resolves a model's names, and finds the mistakes that its syntax allows.

mod amount;
mod call;
mod condition;
mod constraint;
mod domain;
mod entry;
mod formula;
mod index;
mod plain;
mod precedence;
mod reading;
mod scope;
mod set_type;
mod vector;
mod xor;

use std::collections::HashSet;
use std::mem::take;

pub use call::function_names;
pub use plain::probe;
use proc_macro2::{Ident, Span};
use quote::{format_ident, quote, quote_spanned};
use syn::{Error, Expr, Result, Type};

use crate::limits::MOST_INDICES;
use crate::model::{Declared, Degree, Domain, Item, ItemKind, Term, Var, Warnings};
use crate::syntax::{self, Clause, Formula, Model, Statement};
use crate::tokens::{any_word, error_on, is_number_type, or_report, stream, text};
use scope::{Declaration, Meaning, Role, Scope, bindings};

/// The statements, whose mistakes are added to `errors`. Of those with one, only `var` and `expr` are kept.
pub fn items<'a>(model: &'a Model, errors: &mut Vec<Error>) -> (Vec<Item>, Vec<Warnings<'a>>) {
    let mut checker = Checker { may_have_objective: !errors.is_empty(), ..Checker::default() };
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
        checker.scope.param_types.insert(name.to_string(), ty.clone());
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

fn role(var: &syntax::Var) -> Role {
    let is_range = var.domain.as_ref().is_none_or(|domain| matches!(plain::bare(domain), Expr::Range(_)));
    match text(&var.ty).as_str() {
        "f64" if is_range => Role::Continuous,
        name if is_number_type(name) => Role::Discrete,
        _ => Role::Switch,
    }
}

#[derive(Default)]
struct Checker {
    scope: Scope,
    /// The names of the params, variables and expressions.
    declared: HashSet<String>,
    constraint_names: HashSet<String>,
    has_objective: bool,
    /// Whether it has one under some `cfg`, or one that was left out for its mistake.
    may_have_objective: bool,
}

/// Whether it may be compiled out, in which case another may take its place.
fn is_conditional(attributes: &[syn::Attribute]) -> bool {
    attributes.iter().any(|attribute| attribute.path().is_ident("cfg"))
}

impl Checker {
    fn claim(&mut self, name: &Ident, attributes: &[syn::Attribute]) -> Result<()> {
        if is_conditional(attributes) || self.declared.insert(text(name)) { Ok(()) } else { Err(taken(name)) }
    }

    /// Branches may share a name, since only one of them holds. Loops may not.
    fn claim_constraint(&mut self, constraint: &syntax::Constraint) -> Result<()> {
        match (&constraint.name, &constraint.body) {
            _ if is_conditional(&constraint.attributes) => Ok(()),
            (Some(name), _) if !self.constraint_names.insert(text(name)) => {
                Err(Error::new(name.span(), format!("another constraint is named `{name}`; rename one")))
            }
            (None, syntax::Body::Sequence(inner)) => {
                inner.iter().try_for_each(|own| self.claim_constraint(own))
            }
            _ => Ok(()),
        }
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
                let role = role(var);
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
            Statement::Objective { keyword, is_later, formula } => {
                if *is_later && !self.may_have_objective {
                    let message =
                        format!("no objective comes before this one: write `{keyword}` with no `then`");
                    return Err(Error::new(keyword.span(), message));
                }
                self.may_have_objective = true;
                if !is_later
                    && !is_conditional(attributes)
                    && std::mem::replace(&mut self.has_objective, true)
                {
                    let message = format!(
                        "the model has an objective: add the two up, or write `then {keyword}` to rank this one below it"
                    );
                    return Err(Error::new(keyword.span(), message));
                }
                let (maximize, term) = (keyword == "maximize", self.scope.term(formula)?);
                Ok(ItemKind::Objective { maximize, is_later: *is_later, term })
            }
            Statement::Constraint(constraint) => {
                if !is_conditional(attributes) {
                    self.claim_constraint(constraint)?;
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
                is_continuous: role == Role::Continuous,
            };
            let ((degree, checked), is_continuous) = scope.watching_continuity(|scope| check(scope, &own));
            (own.degree, own.is_continuous) = (degree, own.is_continuous || is_continuous);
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
}
