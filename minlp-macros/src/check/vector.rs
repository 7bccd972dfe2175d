//! Formulas of whole families: their sums, their products with data, `dot` and `norm`.

use proc_macro2::{Ident, Span};
use quote::quote;
use syn::Result;

use super::call::as_unary;
use super::formula::as_rust;
use super::scope::Scope;
use crate::limits::MOST_NESTING;
use crate::model::{Data, Kind, Read, Term, Vector};
use crate::syntax::{Arguments, Formula, Shape};
use crate::tokens::{error_on, stream, text};

impl Scope {
    /// Whether it has an entry for each of those of a family, or of a list of formulas.
    pub fn is_vector(&mut self, formula: &Formula) -> bool {
        match &formula.shape {
            Shape::Name(name) => self.family_named(name).is_some(),
            Shape::Array(items) => self.any_is_mathematics(items),
            Shape::Group(inner) | Shape::Reference(inner) => self.is_vector(inner),
            Shape::Terms(parts) | Shape::Factors(parts) => parts.iter().any(|part| self.is_vector(&part.1)),
            Shape::Power(base, _) => self.is_vector(base),
            _ => as_unary(formula).is_some_and(|(argument, _)| self.is_vector(argument)),
        }
    }

    /// The call, if it is of the language's `dot` or `norm`. With `&x` or `[a, b]` it is of the user's.
    pub fn vector_function(
        &mut self,
        whole: &Formula,
        callee: &Formula,
        arguments: &Arguments,
    ) -> Result<Option<Term>> {
        let Shape::Name(name) = &callee.shape else { return Ok(None) };
        if name != "dot" && name != "norm" {
            return Ok(None);
        }
        let mut is_own = |argument: &Formula| {
            !matches!(argument.shape, Shape::Reference(_) | Shape::Array(_)) && self.is_vector(argument)
        };
        let entries = match arguments {
            Arguments::Generated(..) if name == "norm" => Vector::Items(self.items(arguments)?),
            Arguments::Listed(listed) if listed.iter().any(&mut is_own) => match &listed[..] {
                [entries] if name == "norm" => self.vector(entries, true)?,
                [a, b] if name == "dot" => {
                    let both = [self.vector(a, false)?, self.vector(b, false)?];
                    let degree = both[0].degree().times(both[1].degree());
                    return Ok(Some(Term { kind: Kind::Dot(Box::new(both)), degree }));
                }
                _ if listed.iter().all(|argument| self.is_passable(argument)) => return Ok(None),
                _ => return Err(error_on(&whole.tokens, "write `dot(a, b)` or `norm(a)`")),
            },
            _ => return Ok(None),
        };
        let degree = entries.degree().times(entries.degree());
        let squares = Term { kind: Kind::Squares(Box::new(entries)), degree };
        Ok(Some(Term::operator("Pow", vec![squares, Term::number(0.5)])))
    }

    /// Whether a user's function could take it.
    fn is_passable(&mut self, argument: &Formula) -> bool {
        matches!(argument.shape, Shape::Name(_) | Shape::Reference(_) | Shape::Array(_))
            || !self.is_vector(argument)
    }

    /// If it `may_be_number`, data that is one number stands for each entry.
    pub fn vector(&mut self, formula: &Formula, may_be_number: bool) -> Result<Vector> {
        if let Some(family) = self.family(formula)? {
            return Ok(Vector::Items(family));
        }
        let is_vector = self.is_vector(formula);
        if let Some((argument, function)) = as_unary(formula).filter(|_| is_vector) {
            return self.mapped(argument, function);
        }
        match &formula.shape {
            Shape::Group(inner) | Shape::Reference(inner) => self.vector(inner, may_be_number),
            Shape::Array(items) if is_vector || is_written_out(items) => self.items(items).map(Vector::Items),
            Shape::Terms(terms) => {
                // In a loop, `x + cost[i]` is more likely to lack a subscript than to mean every entry.
                let may_be_number = if is_vector { !self.in_loop } else { may_be_number };
                let part = |(is_subtracted, term): &(bool, Formula)| {
                    Ok((*is_subtracted, self.vector(term, may_be_number)?))
                };
                terms.iter().map(part).collect::<Result<_>>().map(Vector::Sum)
            }
            Shape::Factors(factors) => match self.vector_among(factors) {
                Some(at) => self.product(formula, factors, at, may_be_number),
                None => self.filled(formula),
            },
            Shape::Power(base, exponent) if is_vector => {
                let exponent = self.term(exponent)?;
                self.mapped(base, |entry| Term::operator("Pow", vec![entry, exponent]))
            }
            _ if self.is_scalar(formula) => self.filled(formula),
            _ => Ok(Vector::Data { data: self.data(formula)?, may_be_number }),
        }
    }

    fn mapped(&mut self, argument: &Formula, function: impl FnOnce(Term) -> Term) -> Result<Vector> {
        let (vector, handle) = (self.vector(argument, false)?, Ident::new("__each", Span::mixed_site()));
        let read = Read { handle: handle.clone(), subscripts: quote!(()), text: handle.to_string() };
        let entry = function(Term { kind: Kind::Read(read), degree: vector.degree() });
        Ok(Vector::Mapped { vector: Box::new(vector), handle, entry })
    }

    /// Whether it is surely one number.
    pub fn is_scalar(&mut self, formula: &Formula) -> bool {
        match &formula.shape {
            Shape::Number(_) | Shape::Remainder(..) => true,
            Shape::Group(inner) => self.is_scalar(inner),
            Shape::Terms(parts) => parts.iter().any(|part| self.is_scalar(&part.1)),
            Shape::Factors(parts) => parts.iter().all(|part| part.0 || self.is_scalar(&part.1)),
            _ => {
                self.is_mathematics(formula)
                    || as_rust(formula).is_ok_and(|rust| self.mentions_variable(&rust))
            }
        }
    }

    fn filled(&mut self, formula: &Formula) -> Result<Vector> {
        let term = self.term(formula)?;
        if term.is_data() {
            return Ok(Vector::Filled(term));
        }
        let message = "this is one number, beside a whole family: give the family a subscript, as in `x[i]`";
        Err(error_on(&formula.tokens, message))
    }

    fn data(&mut self, formula: &Formula) -> Result<Data> {
        let value = self.within(|scope| scope.plain(&as_rust(formula)?, "plain Rust"))?;
        Ok(Data(Box::new(value), text(stream(&formula.tokens))))
    }

    /// The factor that the others act on: the family, or else the last that may be a vector of data.
    fn vector_among(&mut self, factors: &[(bool, Formula)]) -> Option<usize> {
        let family = factors.iter().position(|factor| self.is_vector(&factor.1));
        family.or_else(|| factors.iter().rposition(|factor| !factor.0 && !self.is_scalar(&factor.1)))
    }

    fn product(
        &mut self,
        whole: &Formula,
        factors: &[(bool, Formula)],
        at: usize,
        may_be_number: bool,
    ) -> Result<Vector> {
        if factors[at].0 || factors[at + 1..].iter().any(|factor| self.is_vector(&factor.1)) {
            let message = "a family is multiplied by a matrix or a number: write `dot(a, b)`, or \
                           `[a[i] * b[i] for i in 0..n]` for a product of each pair of entries";
            return Err(error_on(&whole.tokens, message));
        }
        if factors.len() > MOST_NESTING {
            let message = format!("this has more than {MOST_NESTING} factors; name a part of it with `let`");
            return Err(error_on(&whole.tokens, message));
        }
        let mut product = self.vector(&factors[at].1, may_be_number)?;
        for place in (0..at).rev().chain(at + 1..factors.len()) {
            let ((divides, factor), vector) = (&factors[place], Box::new(product));
            product = if *divides || self.is_scalar(factor) {
                Vector::Scaled { vector, factor: self.term(factor)?, divides: *divides }
            } else {
                self.times_data(vector, factor, place < at)?
            };
        }
        Ok(product)
    }

    /// A sign is taken off the data, which may have no `-` of its own.
    fn times_data(&mut self, vector: Box<Vector>, factor: &Formula, is_on_left: bool) -> Result<Vector> {
        if let Shape::Terms(terms) = &factor.shape
            && let [(is_negated, inner)] = &terms[..]
        {
            return Ok(Vector::Sum(vec![(*is_negated, self.times_data(vector, inner, is_on_left)?)]));
        }
        Ok(Vector::Product { vector, factor: self.data(factor)?, is_on_left })
    }
}

/// Whether it lists formulas, and is not Rust's `[0.5; n]`.
fn is_written_out(items: &Arguments) -> bool {
    matches!(items, Arguments::Listed(listed) if listed.iter().all(|item| !matches!(item.shape, Shape::Rust(Some(_)))))
}
