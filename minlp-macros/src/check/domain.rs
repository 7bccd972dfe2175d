//! Ranges, catalogues and curves: finds the numbers that are written out in them.

use proc_macro2::{Delimiter, Group};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{Error, Expr, ExprClosure, RangeLimits, Result, ReturnType, Type};

use super::plain::{Rewriter, as_name, bare};
use super::reading::{Departure, branches, departure, furthest};
use super::scope::Scope;
use crate::model::Domain;
use crate::parse::expression;
use crate::tokens::{any_word, beside};

/// The methods that hand on the entries of a list as they are.
const ADAPTERS: [&str; 7] = ["iter", "into_iter", "copied", "cloned", "to_vec", "as_slice", "rev"];

/// What a list holds.
#[derive(Clone, Copy)]
pub enum Entries<'a> {
    /// The values of a variable of this type.
    Values(&'a Type),
    Points,
}

impl Scope {
    /// The domain of a variable of type `ty`.
    pub fn domain(&mut self, domain: &Expr, ty: &Type) -> Result<Domain> {
        Ok(match bare(domain) {
            Expr::Range(range) => {
                let mut end = |end: &Option<Box<Expr>>| {
                    end.as_ref().map(|end| self.number(end, ty, "a range")).transpose()
                };
                let is_inclusive = matches!(range.limits, RangeLimits::Closed(_));
                Domain::Range { lower: end(&range.start)?, upper: end(&range.end)?, is_inclusive }
            }
            Expr::Array(array) => Domain::Listed(
                array
                    .elems
                    .iter()
                    .map(|value| self.number(value, ty, "a catalogue"))
                    .collect::<Result<_>>()?,
            ),
            Expr::Call(call) if as_name(&call.func).is_some_and(|name| name == "one_of") => {
                match call.args.first() {
                    Some(values) if call.args.len() == 1 => {
                        Domain::OneOf(self.list(values, Entries::Values(ty), "a catalogue")?)
                    }
                    _ => {
                        return Err(Error::new_spanned(
                            call,
                            "write `one_of(&values)`, or list them as `[a, b, c]`",
                        ));
                    }
                }
            }
            other if departs_as_domain(other) => {
                Domain::Value(self.rewritten(other, "a range", |rewriter, value| rewriter.domain(value, ty))?)
            }
            other => Domain::Value(self.plain(other, "a range")?),
        })
    }

    pub fn number(&mut self, number: &Expr, ty: &Type, position: &str) -> Result<Expr> {
        match departure(number) {
            Departure::None => self.plain(number, position),
            _ => self.rewritten(number, position, |rewriter, number| rewriter.limit(number, ty)),
        }
    }

    /// The iterable of a catalogue or a curve.
    pub fn list(&mut self, list: &Expr, holds: Entries, position: &str) -> Result<Expr> {
        match departs_as_list(list) {
            true => self.rewritten(list, position, |rewriter, list| rewriter.list(list, holds)),
            false => self.set(list, position),
        }
    }
}

/// The entries of `[a, b]` or `vec![a, b]`.
fn entries(list: &Expr) -> Option<Vec<Expr>> {
    match list {
        Expr::Array(array) => Some(array.elems.iter().cloned().collect()),
        Expr::Macro(call) if call.mac.path.segments.last().is_some_and(|last| last.ident == "vec") => {
            let array = Group::new(Delimiter::Bracket, call.mac.tokens.clone());
            entries(&expression(&[array.into()]).ok()?)
        }
        _ => None,
    }
}

/// The coordinates of a point, or else the entry itself.
fn numbers_of(entry: &Expr) -> Vec<&Expr> {
    match bare(entry) {
        Expr::Tuple(point) => point.elems.iter().collect(),
        Expr::Array(point) => point.elems.iter().collect(),
        _ => vec![entry],
    }
}

fn departs_as_entry(entry: &Expr) -> bool {
    furthest(numbers_of(entry)) >= Departure::Quotient
}

/// The closure of `set.map(|k| 2^k)`, if its body alone gives each entry.
fn mapping(call: &syn::ExprMethodCall) -> Option<&ExprClosure> {
    let Expr::Closure(closure) = call.args.first().filter(|_| call.method == "map")? else { return None };
    let returns = any_word(closure.body.to_token_stream(), &|word, _| word == "return");
    let is_typed = call.turbofish.is_some() || !matches!(closure.output, ReturnType::Default);
    (!returns && !is_typed && departs_as_entry(&closure.body)).then_some(closure)
}

fn is_adapter(call: &syn::ExprMethodCall) -> bool {
    let collects_vec =
        call.method == "collect" && any_word(call.turbofish.to_token_stream(), &|word, _| word == "Vec");
    collects_vec || ADAPTERS.iter().any(|name| call.method == name)
}

/// Whether it is written out in the model, with entries that Rust would read otherwise.
fn has_departing_entries(list: &Expr) -> bool {
    match bare(list) {
        Expr::Reference(reference) => has_departing_entries(&reference.expr),
        Expr::MethodCall(call) if is_adapter(call) => has_departing_entries(&call.receiver),
        Expr::MethodCall(call) => mapping(call).is_some(),
        other => match entries(other) {
            Some(entries) => entries.iter().any(departs_as_entry),
            None => branches(other).into_iter().any(departs_as_list),
        },
    }
}

fn departs_as_list(list: &Expr) -> bool {
    match bare(list) {
        Expr::Reference(reference) => departs_as_list(&reference.expr),
        other => has_departing_entries(other) || departure(other) == Departure::Power,
    }
}

fn departs_as_domain(domain: &Expr) -> bool {
    match bare(domain) {
        Expr::Range(range) => {
            furthest(range.start.iter().chain(&range.end).map(|end| &**end)) >= Departure::Quotient
        }
        other if !branches(other).is_empty() => branches(other).into_iter().any(departs_as_domain),
        other => departs_as_list(other),
    }
}

impl Rewriter<'_> {
    /// Makes each case of `domain` a `Domain`, since rewriting one changes its type.
    fn domain(&mut self, domain: &mut Expr, ty: &Type) {
        self.visit_branches(domain, &mut |this, case| {
            let span = beside(case.span());
            if let Expr::Range(range) = case {
                range.start.iter_mut().chain(&mut range.end).for_each(|end| this.limit(end, ty));
            } else if departs_as_list(case) {
                this.list(case, Entries::Values(ty));
            } else {
                this.visit_expr_mut(case);
            }
            *case = Expr::Verbatim(quote_spanned!(span=> __minlp::ToDomain::to_domain(&(#case))));
        });
    }

    fn list(&mut self, list: &mut Expr, holds: Entries) {
        let span = beside(list.span());
        *list = match bare(list).clone() {
            Expr::Reference(mut reference) => {
                self.list(&mut reference.expr, holds);
                Expr::Verbatim(quote_spanned!(span=> (#reference)))
            }
            mut other if !has_departing_entries(&other) => {
                self.with_powers(&mut other);
                other
            }
            // The list that it is called on may change its type, and is iterated over anyway.
            Expr::MethodCall(mut call) if is_adapter(&call) => {
                self.list(&mut call.receiver, holds);
                let (inner, reversal) =
                    (call.receiver, (call.method == "rev").then(|| quote!(.into_iter().rev())));
                Expr::Verbatim(quote_spanned!(span=> __minlp::floats((#inner) #reversal)))
            }
            Expr::MethodCall(call) => self.mapped(call, holds),
            other => match entries(&other) {
                Some(mut entries) => {
                    entries.iter_mut().for_each(|entry| self.entry(entry, holds));
                    Expr::Verbatim(quote_spanned!(span=> [#(#entries),*]))
                }
                None => self.chosen(other, holds),
            },
        };
    }

    /// Collects each case of an `if` or a `match`, since rewriting one changes its type.
    fn chosen(&mut self, mut choice: Expr, holds: Entries) -> Expr {
        self.visit_branches(&mut choice, &mut |this, case| {
            this.list(case, holds);
            *case = Expr::Verbatim(quote_spanned!(beside(case.span())=> __minlp::floats(#case)));
        });
        choice
    }

    /// Makes a value an `f64`, and a point a tuple of those.
    fn entry(&mut self, entry: &mut Expr, holds: Entries) {
        let span = beside(entry.span());
        let point = match (holds, &numbers_of(entry)[..]) {
            (Entries::Values(ty), _) => return self.limit(entry, ty),
            (Entries::Points, &[x, y]) => {
                let mut coordinates = [x.clone(), y.clone()];
                coordinates.iter_mut().for_each(|number| self.limit(number, &quote!(f64)));
                quote_spanned!(span=> (#(#coordinates),*))
            }
            (Entries::Points, _) => {
                self.with_powers(entry);
                quote_spanned!(span=> __minlp::Point::coordinates(&#entry))
            }
        };
        *entry = Expr::Verbatim(point);
    }

    /// The entries of `set.map(|k| ..)` in a `Vec`, so that a mistake in one can end the model's code.
    fn mapped(&mut self, mut call: syn::ExprMethodCall, holds: Entries) -> Expr {
        let span = beside(call.span());
        match departure(&call.receiver) {
            Departure::Power => self.with_powers(&mut call.receiver),
            _ => self.visit_expr_mut(&mut call.receiver),
        }
        if let Some(Expr::Closure(closure)) = call.args.first_mut() {
            self.scoped(|this| {
                closure.inputs.iter_mut().for_each(|input| this.visit_pat_mut(input));
                this.entry(&mut closure.body, holds);
            });
            let entry = &closure.body;
            *closure.body = Expr::Verbatim(
                quote_spanned!(span=> ::core::result::Result::<_, __minlp::Fault>::Ok(#entry)),
            );
        }
        Expr::Verbatim(quote_spanned! {span=>
            #call.into_iter().collect::<::core::result::Result<::std::vec::Vec<_>, _>>()?
        })
    }
}
