//! Tells the mathematics of a formula from the plain Rust inside it.

use proc_macro2::TokenTree;
use syn::{Error, Expr, Result};

use super::entry::Wanted;
use super::index::wrong_count;
use super::plain::is_about_keys;
use super::scope::{Meaning, Scope};
use super::xor::mistaken_powers;
use crate::model::{Condition, Degree, Kind, Term};
use crate::parse::expression;
use crate::syntax::{Arguments, Arm, Formula, Shape};
use crate::tokens::{any_word, error_on, stream, text};

impl Scope {
    pub fn term(&mut self, formula: &Formula) -> Result<Term> {
        match &formula.shape {
            Shape::Number(value) => Ok(Term::number(*value)),
            Shape::Group(inner) | Shape::Reference(inner) => self.term(inner),
            Shape::Terms(terms) => self.parts(terms).map(Term::sum),
            Shape::Factors(_) if self.is_vector(formula) => Err(error_on(
                &formula.tokens,
                "this multiplies a whole family, and one number is needed: write `a * x[i]` for one entry, \
                 or `dot(a, x)` or `sum(a * x)` for all",
            )),
            Shape::Factors(factors) => self.parts(factors).map(Term::product),
            Shape::Power(base, exponent) => {
                Ok(Term::operator("Pow", vec![self.term(base)?, self.term(exponent)?]))
            }
            Shape::Remainder(a, b) => match Term::operator("Rem", vec![self.term(a)?, self.term(b)?]) {
                term if term.is_data() => Ok(term),
                _ => Err(error_on(&formula.tokens, "`%` takes data only; write `a - b * (a / b).floor()`")),
            },
            Shape::If(condition, then, otherwise) => self.conditional(condition, then, otherwise),
            Shape::Match(scrutinee, arms) => {
                let (scrutinee, arms) = self.arms(scrutinee, arms, Self::term)?;
                let degree = arms.iter().map(|arm| arm.value.degree).max().unwrap_or(Degree::Data);
                Ok(Term { kind: Kind::Match(scrutinee, arms), degree })
            }
            Shape::Not(inner) if self.is_mathematics(inner) => self.indicator(&formula.tokens),
            Shape::Rust(Some(_)) if self.is_logic(&formula.tokens) => self.indicator(&formula.tokens),
            Shape::Call(callee, arguments) => self.function(formula, callee, arguments),
            Shape::Method(..) => self.method(formula),
            Shape::Index(base) | Shape::Field(base) if !matches!(base.shape, Shape::Name(_)) => {
                self.part_of(formula, base)
            }
            _ => self.leaf(formula),
        }
    }

    fn parts(&mut self, parts: &[(bool, Formula)]) -> Result<Vec<(bool, Term)>> {
        parts.iter().map(|(is_inverse, part)| Ok((*is_inverse, self.term(part)?))).collect()
    }

    /// An entry of a `var` or `expr`, or data.
    pub fn leaf(&mut self, formula: &Formula) -> Result<Term> {
        self.entry(as_rust(formula)?, &text(stream(&formula.tokens)), Wanted::Number)
    }

    /// A field or an element of `base`.
    fn part_of(&mut self, formula: &Formula, base: &Formula) -> Result<Term> {
        if let (Shape::Index(_), Shape::Index(family)) = (&formula.shape, &base.shape)
            && let Shape::Name(name) = &family.shape
            && let Some(declaration) = self.declaration(name)?
        {
            return Err(wrong_count(name, declaration, stream(&formula.tokens)));
        }
        if !matches!(base.shape, Shape::Array(_)) && self.is_vector(base) {
            let message = "only a family has subscripts: for one row of `a * x`, write `dot(a.row(i), x)`";
            return Err(error_on(&formula.tokens, message));
        }
        if self.is_mathematics(base)
            && let Term { kind: Kind::Call(mut call), degree } = self.term(base)?
        {
            let suffix = stream(&formula.tokens[base.tokens.len()..]);
            mistaken_powers(suffix.clone(), &mut self.warnings);
            call.suffix.extend(suffix);
            return Ok(Term { kind: Kind::Call(call), degree });
        }
        self.leaf(formula)
    }

    fn conditional(&mut self, condition: &[TokenTree], then: &Formula, otherwise: &Formula) -> Result<Term> {
        let (condition, then) =
            self.within(|scope| Ok::<_, Error>((scope.condition(condition)?, scope.term(then)?)))?;
        let otherwise = self.term(otherwise)?;
        let own = if matches!(condition, Condition::Data(_)) { Degree::Data } else { Degree::Linear };
        let degree = own.times(then.degree.max(otherwise.degree));
        Ok(Term { kind: Kind::If(condition, Box::new(then), Box::new(otherwise)), degree })
    }

    /// A `match` on data, with `check` for what follows each `=>`.
    pub fn arms<Written, Checked>(
        &mut self,
        scrutinee: &Expr,
        arms: &[Arm<Written>],
        check: impl Fn(&mut Self, &Written) -> Result<Checked>,
    ) -> Result<(Box<Expr>, Vec<Arm<Checked>>)> {
        let scrutinee = self.plain(scrutinee, "a `match`")?;
        let check = |arm: &Arm<Written>| {
            self.within(|scope| {
                scope.bind_all(&arm.pattern, &Meaning::Loose);
                let guard = arm.guard.as_ref().map(|guard| scope.plain(guard, "a `match`")).transpose()?;
                Ok(Arm { pattern: arm.pattern.clone(), guard, value: check(scope, &arm.value)? })
            })
        };
        Ok((Box::new(scrutinee), arms.iter().map(check).collect::<Result<_>>()?))
    }

    /// Whether it cannot be plain Rust: it has a variable, a power, a `for` or a function such as `sqrt`.
    pub fn is_mathematics(&mut self, formula: &Formula) -> bool {
        match &formula.shape {
            Shape::Number(_) => false,
            Shape::Name(name) => self.is_variable(name),
            Shape::Power(..) => true,
            Shape::Group(inner) | Shape::Not(inner) | Shape::Reference(inner) | Shape::Field(inner) => {
                self.is_mathematics(inner)
            }
            Shape::Index(base) => self.is_mathematics(base),
            Shape::Terms(parts) | Shape::Factors(parts) => {
                parts.iter().any(|part| self.is_mathematics(&part.1))
            }
            Shape::Remainder(a, b) => self.is_mathematics(a) || self.is_mathematics(b),
            Shape::If(condition, a, b) => {
                let is_data = expression(condition).is_ok_and(|rust| !self.mentions_variable(&rust));
                !is_data || self.is_mathematics(a) || self.is_mathematics(b)
            }
            Shape::Match(_, arms) => arms.iter().any(|arm| self.is_mathematics(&arm.value)),
            Shape::Array(arguments) => self.any_is_mathematics(arguments),
            Shape::Call(callee, arguments) => {
                super::call::is_not_rust(callee) || self.any_is_mathematics(arguments)
            }
            Shape::Method(receiver, method, _, _)
                if is_about_keys(method)
                    && matches!(&receiver.shape, Shape::Name(name) if self.family_named(name).is_some()) =>
            {
                false
            }
            Shape::Method(receiver, _, _, arguments) => {
                self.is_mathematics(receiver) || self.any_is_mathematics(arguments)
            }
            Shape::Rust(Some(_)) if self.is_logic(&formula.tokens) => true,
            // Plain Rust with a variable is left to say so; this finds what is neither.
            Shape::Rust(error) => {
                error.is_some()
                    && any_word(stream(&formula.tokens), &|word, _| self.is_variable(word))
                    && expression(&formula.tokens).is_err()
            }
        }
    }

    pub fn any_is_mathematics(&mut self, arguments: &Arguments) -> bool {
        match arguments {
            Arguments::Listed(formulas) => formulas.iter().any(|formula| self.is_mathematics(formula)),
            Arguments::Generated(..) => true,
        }
    }
}

/// Its tokens as Rust. If they are not that either, the error is the one about formulas.
pub fn as_rust(formula: &Formula) -> Result<Expr> {
    expression(&formula.tokens).map_err(|error| match (&formula.shape, &formula.tokens[..]) {
        (Shape::Rust(Some(own)), _) => own.clone(),
        (Shape::Array(_), [TokenTree::Group(_)]) => {
            error_on(&formula.tokens, "expected a number; write `sum(..)`")
        }
        _ => error,
    })
}
