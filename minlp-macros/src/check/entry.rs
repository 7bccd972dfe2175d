//! The leaves of a formula: an entry of a `var` or `expr`, or data. Either may have a variable in a subscript.

use proc_macro2::Ident;
use quote::{ToTokens, quote_spanned};
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{Error, Expr, Result, parse_quote};

use super::plain::{as_name, bare};
use super::reading::{Departure, departure};
use super::scope::{Meaning, Role, Scope};
use crate::limits::MOST_INDICES;
use crate::model::{Degree, Kind, Lookup, Term};
use crate::tokens::{beside, text};

#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Number,
    Truth,
}

impl Scope {
    /// `source` is the text of `expr`, for errors in the data.
    pub fn entry(&mut self, expr: Expr, source: &str, wanted: Wanted) -> Result<Term> {
        self.looked_up(expr, source, wanted, MOST_INDICES)
    }

    /// With at most `room` variables in its subscripts.
    fn looked_up(&mut self, mut expr: Expr, source: &str, wanted: Wanted, room: usize) -> Result<Term> {
        let error = match self.fixed_entry(&expr, source, wanted) {
            Err(error) if room > 0 => error,
            done => return done,
        };
        let mut search = FirstSubscript { scope: self, is_inside: false, found: None };
        search.visit_expr(&expr);
        let Some(subscript) = search.found else { return Err(error) };
        let Some((variable, _)) = self.read(&subscript)? else { return Err(error) };
        let value = match as_name(&subscript) {
            Some(name) => name.clone(),
            None => self.name_for(&subscript),
        };
        Replace { old: text(&subscript), new: &value }.visit_expr_mut(&mut expr);
        let entry = self.within(|scope| {
            scope.bind(&value, Meaning::Plain);
            scope.looked_up(expr, source, wanted, room - 1)
        })?;
        let degree = Degree::Linear.times(entry.degree);
        Ok(Term { kind: Kind::Lookup(Box::new(Lookup { variable, value, entry })), degree })
    }

    /// A free name that reads like `entry`, as `next_i` does like `next[i]`. Errors in the data show it.
    fn name_for(&self, entry: &Expr) -> Ident {
        let written = text(entry);
        let words = written.split(|letter: char| !letter.is_ascii_alphanumeric());
        let mut name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
        loop {
            match syn::parse_str::<Ident>(&name) {
                Ok(free) if self.get(&free).is_none() => return Ident::new(&name, beside(entry.span())),
                _ => name.insert(0, '_'),
            }
        }
    }

    fn fixed_entry(&mut self, expr: &Expr, source: &str, wanted: Wanted) -> Result<Term> {
        if let Some((read, declaration)) = self.read(expr)? {
            if wanted == Wanted::Truth && declaration.role != Role::Switch {
                let message = format!("`{source}` is not a `bool`: compare it, as in `{source} >= 1`");
                let message = match declaration.role {
                    Role::Continuous => format!("`{source}` is not a `bool`: declare one, or write `either`"),
                    _ => message,
                };
                return Err(Error::new_spanned(expr, message));
            }
            return Ok(Term { kind: Kind::Read(read), degree: declaration.degree });
        }
        let data = self.within(|scope| match wanted {
            Wanted::Truth => scope.plain(expr, "a condition").map(|truth| {
                Expr::Verbatim(
                    quote_spanned!(beside(expr.span())=> ::core::convert::identity::<bool>(#truth)),
                )
            }),
            _ if scope.in_start && departure(expr) >= Departure::Quotient => {
                scope.number(expr, &parse_quote!(f64), "plain Rust")
            }
            _ => scope.plain(expr, "plain Rust"),
        })?;
        Ok(Term { kind: Kind::Data(Box::new(data), source.to_owned()), degree: Degree::Data })
    }
}

/// Finds the innermost discrete variable inside a subscript.
struct FirstSubscript<'a> {
    scope: &'a Scope,
    is_inside: bool,
    found: Option<Expr>,
}

impl Visit<'_> for FirstSubscript<'_> {
    fn visit_expr(&mut self, expr: &Expr) {
        let base = match expr {
            Expr::Closure(_) => return,
            Expr::Index(index) => {
                self.visit_expr(&index.expr);
                let was_inside = std::mem::replace(&mut self.is_inside, true);
                self.visit_expr(&index.index);
                self.is_inside = was_inside;
                &*index.expr
            }
            _ => {
                visit::visit_expr(self, expr);
                expr
            }
        };
        if let Some(Meaning::Declared(declaration)) = as_name(base).and_then(|name| self.scope.get(name))
            && self.is_inside
            && matches!(declaration.role, Role::Discrete | Role::Switch)
            && declaration.key.is_empty() != matches!(expr, Expr::Index(_))
        {
            self.found.get_or_insert_with(|| bare(expr).clone());
        }
    }
}

struct Replace<'a> {
    old: String,
    new: &'a Ident,
}

impl VisitMut for Replace<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Closure(_) => {}
            Expr::Index(index) if text(index.to_token_stream()) == self.old => {
                let new = self.new;
                *expr = parse_quote!(#new);
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }
}
