//! Conditions: data, `bool` variables, comparisons of discrete formulas, and `!`, `&&` and `||` of those.

use proc_macro2::TokenTree;
use syn::{Error, Expr, Result};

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
                let advice = "a condition cannot compare a continuous formula, as its opposite would be strict: \
                              write `either { x <= 2; .. } or { x >= 2; .. }`";
                self.comparison(relation, &sides, tokens, advice)
            }
            _ => self.truth(rust?, tokens),
        }
    }

    /// A condition that stands as a constraint. A comparison there is one of formulas, even on data alone.
    pub fn requirement(&mut self, tokens: &[TokenTree]) -> Result<Condition> {
        let Logic::Comparison(relation, sides) = logic(tokens)? else { return self.condition(tokens) };
        let advice = match relation {
            "Less" => "a solver cannot keep an inequality of continuous formulas strict: write `<=`",
            "Greater" => "a solver cannot keep an inequality of continuous formulas strict: write `>=`",
            _ if !self.compares_numbers(relation, &sides) => return self.condition(tokens),
            _ => "continuous formulas need a distance to differ: write `abs(a - b) >= 0.01`",
        };
        self.comparison(relation, &sides, tokens, advice)
    }

    /// `advice` is the error if a side is continuous.
    fn comparison(
        &mut self,
        relation: &'static str,
        sides: &[Formula; 2],
        tokens: &[TokenTree],
        advice: &str,
    ) -> Result<Condition> {
        match self
            .watching_continuity(|scope| Ok::<_, Error>([scope.term(&sides[0])?, scope.term(&sides[1])?]))
        {
            (Ok(_), true) => Err(error_on(tokens, advice)),
            (sides, _) => Ok(Condition::Comparison(relation, Box::new(sides?))),
        }
    }

    /// Whether the sides are formulas, and not entries of data of any type, as in `colour[k] == Colour::Red`.
    fn compares_numbers(&mut self, relation: &str, sides: &[Formula; 2]) -> bool {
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
