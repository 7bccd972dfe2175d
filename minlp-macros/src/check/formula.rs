//! Tells the mathematics of a formula from the plain Rust inside it.

use proc_macro2::TokenTree;
use syn::{BinOp, Error, Expr, Result, UnOp, parse_quote};

use super::index::wrong_count;
use super::plain::bare;
use super::reading::{Departure, departure};
use super::scope::{Meaning, Role, Scope};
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
            Shape::Factors(factors) => self.parts(factors).map(Term::product),
            Shape::Power(base, exponent) => {
                Ok(Term::operator("Pow", vec![self.term(base)?, self.term(exponent)?]))
            }
            Shape::Remainder(a, b) => match Term::operator("Rem", vec![self.term(a)?, self.term(b)?]) {
                term if term.is_data() => Ok(term),
                _ => Err(error_on(
                    &formula.tokens,
                    "`%` takes data only; write `a == b * quotient + remainder`",
                )),
            },
            Shape::If(condition, then, otherwise) => self.conditional(condition, then, otherwise),
            Shape::Match(scrutinee, arms) => self.arms(scrutinee, arms),
            Shape::Not(inner) if self.is_mathematics(inner) => {
                let condition = self.condition(&expression(&formula.tokens)?)?;
                let kind = Kind::If(condition, Box::new(Term::number(1.0)), Box::new(Term::number(0.0)));
                Ok(Term { kind, degree: Degree::Linear })
            }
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
        let expr = as_rust(formula)?;
        Ok(match self.read(&expr)? {
            Some((read, declaration)) => Term { kind: Kind::Read(read), degree: declaration.degree },
            None => {
                let data =
                    self.within(|scope| match scope.in_start && departure(&expr) >= Departure::Quotient {
                        true => scope.number(&expr, &parse_quote!(f64), "plain Rust"),
                        false => scope.plain(&expr, "plain Rust"),
                    })?;
                Term { kind: Kind::Data(Box::new(data), text(stream(&formula.tokens))), degree: Degree::Data }
            }
        })
    }

    /// A field or an element of `base`.
    fn part_of(&mut self, formula: &Formula, base: &Formula) -> Result<Term> {
        if let (Shape::Index(_), Shape::Index(family)) = (&formula.shape, &base.shape)
            && let Shape::Name(name) = &family.shape
            && let Some(declaration) = self.declaration(name)?
        {
            return Err(wrong_count(name, declaration, stream(&formula.tokens)));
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

    fn conditional(&mut self, condition: &Expr, then: &Formula, otherwise: &Formula) -> Result<Term> {
        let (condition, then) =
            self.within(|scope| Ok::<_, Error>((scope.condition(condition)?, scope.term(then)?)))?;
        let otherwise = self.term(otherwise)?;
        let own = if matches!(condition, Condition::Data(_)) { Degree::Data } else { Degree::Linear };
        let degree = own.times(then.degree.max(otherwise.degree));
        Ok(Term { kind: Kind::If(condition, Box::new(then), Box::new(otherwise)), degree })
    }

    fn arms(&mut self, scrutinee: &Expr, arms: &[Arm<Formula>]) -> Result<Term> {
        let scrutinee = self.plain(scrutinee, "a condition")?;
        let check = |arm: &Arm<Formula>| {
            self.within(|scope| {
                scope.bind_all(&arm.pattern, &Meaning::Loose);
                let guard = arm.guard.as_ref().map(|guard| scope.plain(guard, "a condition")).transpose()?;
                Ok(Arm { pattern: arm.pattern.clone(), guard, value: scope.term(&arm.value)? })
            })
        };
        let arms = arms.iter().map(check).collect::<Result<Vec<_>>>()?;
        let degree = arms.iter().map(|arm| arm.value.degree).max().unwrap_or(Degree::Data);
        Ok(Term { kind: Kind::Match(Box::new(scrutinee), arms), degree })
    }

    /// The condition of an `if`: data, `bool` variables, and `!`, `&&` and `||` of those.
    pub fn condition(&mut self, expr: &Expr) -> Result<Condition> {
        let not = |condition| Condition::Not(Box::new(condition));
        let and = |a, b| Condition::And(Box::new(a), Box::new(b));
        if self.mentions_variable(expr) {
            match bare(expr) {
                Expr::Unary(unary) if matches!(unary.op, UnOp::Not(_)) => {
                    return self.condition(&unary.expr).map(not);
                }
                Expr::Binary(both) if matches!(both.op, BinOp::And(_)) => {
                    return Ok(and(self.condition(&both.left)?, self.condition(&both.right)?));
                }
                Expr::Binary(any) if matches!(any.op, BinOp::Or(_)) => {
                    return Ok(not(and(not(self.condition(&any.left)?), not(self.condition(&any.right)?))));
                }
                _ => {}
            }
            if let Some((read, declaration)) = self.read(expr)? {
                let message =
                    format!("`{}` is not a `bool` variable; declare one, or write `either`", text(expr));
                let is_switch = declaration.role == Role::Switch;
                return if is_switch {
                    Ok(Condition::Variable(read))
                } else {
                    Err(Error::new_spanned(expr, message))
                };
            }
        }
        Ok(Condition::Data(Box::new(self.plain(expr, "a condition")?)))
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
                self.mentions_variable(condition) || self.is_mathematics(a) || self.is_mathematics(b)
            }
            Shape::Match(_, arms) => arms.iter().any(|arm| self.is_mathematics(&arm.value)),
            Shape::Array(arguments) => self.any_is_mathematics(arguments),
            Shape::Call(callee, arguments) => {
                super::call::is_not_rust(callee) || self.any_is_mathematics(arguments)
            }
            Shape::Method(receiver, _, _, arguments) => {
                self.is_mathematics(receiver) || self.any_is_mathematics(arguments)
            }
            // Plain Rust with a variable is an error either way; this finds what is neither.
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
