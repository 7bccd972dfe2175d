//! Conditions: data, `bool` variables, comparisons of discrete formulas, and `!`, `&&` and `||` of those.

use proc_macro2::TokenTree;
use syn::{Expr, Result};

use super::entry::Wanted;
use super::scope::Scope;
use crate::model::{Condition, Degree, Kind, Term};
use crate::parse::{expression, logic};
use crate::syntax::{Formula, Logic, Shape};
use crate::tokens::{error_on, stream, text};

impl Scope {
    pub fn condition(&mut self, tokens: &[TokenTree]) -> Result<Condition> {
        let not = |condition| Condition::Not(Box::new(condition));
        let and = |a, b| Condition::And(Box::new(a), Box::new(b));
        let rust = expression(tokens);
        if let Ok(expr) = &rust
            && !self.mentions_variable(expr)
        {
            return Ok(Condition::Data(Box::new(self.plain(expr, "a condition")?)));
        }
        match logic(tokens)? {
            Logic::Or(a, b) => Ok(not(and(not(self.condition(&a)?), not(self.condition(&b)?)))),
            Logic::And(a, b) => Ok(and(self.condition(&a)?, self.condition(&b)?)),
            Logic::Not(inner) => self.condition(&inner).map(not),
            Logic::Group(inner) => self.condition(&inner),
            Logic::Comparison(relation, sides) if self.compares_numbers(relation, &sides) => {
                let mut sides = [self.term(&sides[0])?, self.term(&sides[1])?];
                if sides.iter_mut().any(is_continuous) {
                    let message = "a condition cannot compare a continuous variable, as its opposite would be \
                                   strict: write `either { x <= 2; .. } or { x >= 2; .. }`";
                    return Err(error_on(tokens, message));
                }
                Ok(Condition::Comparison(relation, Box::new(sides)))
            }
            _ => self.truth(rust?, tokens),
        }
    }

    /// Whether the sides are formulas, and not entries of data of any type, as in `colour[k] == Colour::Red`.
    fn compares_numbers(&mut self, relation: &str, sides: &[Formula]) -> bool {
        let is_arithmetic = |side: &Formula| {
            matches!(
                side.shape,
                Shape::Number(_) | Shape::Terms(_) | Shape::Factors(_) | Shape::Remainder(..)
            )
        };
        !["Equal", "Unequal"].contains(&relation)
            || sides.iter().any(|side| is_arithmetic(side) || self.is_mathematics(side))
    }

    /// A `bool` variable, or a `bool` that is looked up at a variable.
    fn truth(&mut self, expr: Expr, tokens: &[TokenTree]) -> Result<Condition> {
        Ok(match self.entry(expr, &text(stream(tokens)), Wanted::Truth)? {
            Term { kind: Kind::Read(read), .. } => Condition::Variable(read),
            looked_up => Condition::Comparison("AtLeast", Box::new([looked_up, Term::number(1.0)])),
        })
    }

    /// The formula that is 1 where the condition holds, and 0 elsewhere.
    pub fn indicator(&mut self, tokens: &[TokenTree]) -> Result<Term> {
        let kind =
            Kind::If(self.condition(tokens)?, Box::new(Term::number(1.0)), Box::new(Term::number(0.0)));
        Ok(Term { kind, degree: Degree::Linear })
    }

    /// Whether tokens that are no formula are a condition, and cannot be left to Rust.
    pub fn is_logic(&mut self, tokens: &[TokenTree]) -> bool {
        has_logic(tokens)
            && match expression(tokens) {
                Ok(expr) => self.mentions_variable(&expr),
                Err(_) => true,
            }
    }
}

fn has_logic(tokens: &[TokenTree]) -> bool {
    match logic(tokens) {
        Ok(Logic::Group(inner)) => has_logic(&inner),
        other => matches!(other, Ok(Logic::Or(..) | Logic::And(..) | Logic::Comparison(..))),
    }
}

fn is_continuous(term: &mut Term) -> bool {
    match &term.kind {
        Kind::Read(read) => read.is_continuous,
        Kind::Rounded(..) => false,
        _ => term.children_mut().into_iter().any(is_continuous),
    }
}
