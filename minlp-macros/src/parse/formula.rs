//! Formulas, with the precedence of mathematics: `^` above a sign, above `*` and `/`, above `+` and `-`.

use proc_macro2::{Delimiter, Group, Literal, TokenTree};
use syn::{Expr, Lit, Pat, Result};

use super::cursor::{Cursor, inside};
use super::{clause, condition, rust};
use crate::limits::{MOST_NESTING, too_deep};
use crate::syntax::{Arguments, Arm, Formula, Shape};
use crate::tokens::{as_group, children, error_on, is_keyword, is_word, stream};

/// A formula that takes all of `input`.
pub fn whole(input: Cursor) -> Result<Formula> {
    Parser { input, depth: 0 }.whole()
}

/// The formula that comes next.
pub fn next(input: &mut Cursor) -> Result<Formula> {
    let mut parser = Parser { input: *input, depth: 0 };
    let formula = parser.terms()?;
    *input = parser.input;
    Ok(formula)
}

struct Parser<'a> {
    input: Cursor<'a>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn whole(mut self) -> Result<Formula> {
        let formula = self.terms()?;
        self.input.finish(if self.at_logic() {
            "a formula is a number: write a condition in parentheses for 1 where it holds and 0 elsewhere, \
             or as a constraint of its own"
        } else {
            "expected an operator such as `*`, or the end of the formula; is a `;` missing?"
        })?;
        Ok(formula)
    }

    fn at_logic(&self) -> bool {
        condition::at_relation(&self.input) || condition::at_connective(&self.input)
    }

    fn made_since(&self, start: Cursor, shape: Shape) -> Formula {
        Formula { shape, tokens: self.input.since(start).to_vec() }
    }

    /// Counts one more level of the tree, which `at` begins.
    fn descend(&mut self, at: Cursor) -> Result<()> {
        self.depth += 1;
        at.rest.first().filter(|_| self.depth > MOST_NESTING).map_or(Ok(()), |token| Err(too_deep(token)))
    }

    /// A formula that takes all of `input`, or else plain Rust.
    fn nested(&self, input: Cursor) -> Formula {
        let as_rust = |error| Formula { shape: Shape::Rust(Some(error)), tokens: input.rest.to_vec() };
        Parser { input, depth: self.depth }.whole().unwrap_or_else(as_rust)
    }

    fn terms(&mut self) -> Result<Formula> {
        let start = self.input;
        let mut terms = vec![(false, self.factors()?)];
        while self.input.at("+") || self.input.at("-") {
            let is_subtracted = self.input.at("-");
            self.input.advance(1);
            terms.push((is_subtracted, self.factors()?));
        }
        Ok(if terms.len() == 1 { terms.remove(0).1 } else { self.made_since(start, Shape::Terms(terms)) })
    }

    fn factors(&mut self) -> Result<Formula> {
        let (start, depth) = (self.input, self.depth);
        let mut factors = vec![(false, self.signed()?)];
        loop {
            if self.input.at("**") {
                return Err(error_on(self.input.advance(2), "write a power as `x^2`"));
            } else if self.input.at("*") || self.input.at("/") {
                let divides = self.input.at("/");
                self.input.advance(1);
                factors.push((divides, self.signed()?));
                continue;
            }
            let product = if factors.len() == 1 {
                factors.remove(0).1
            } else {
                self.made_since(start, Shape::Factors(factors))
            };
            if !self.input.eat("%") {
                self.depth = depth;
                return Ok(product);
            }
            self.descend(start)?;
            let remainder = Shape::Remainder(Box::new(product), Box::new(self.signed()?));
            factors = vec![(false, self.made_since(start, remainder))];
        }
    }

    fn signed(&mut self) -> Result<Formula> {
        let (start, depth) = (self.input, self.depth);
        self.descend(start)?;
        let shape = match ["-", "+", "!", "&"].into_iter().find(|sign| self.input.eat(sign)) {
            Some("!") => Shape::Not(Box::new(self.signed()?)),
            Some("&") => Shape::Reference(Box::new(self.signed()?)),
            Some(sign) => Shape::Terms(vec![(sign == "-", self.signed()?)]),
            None => {
                let base = self.cast()?;
                if !self.input.eat("^") {
                    self.depth = depth;
                    return Ok(base);
                }
                Shape::Power(Box::new(base), Box::new(self.signed()?))
            }
        };
        self.depth = depth;
        Ok(self.made_since(start, shape))
    }

    fn cast(&mut self) -> Result<Formula> {
        let start = self.input;
        while self.input.eat("*") {}
        let is_dereferenced = !self.input.since(start).is_empty();
        let mut formula = self.postfix()?;
        if is_dereferenced {
            formula = self.made_since(start, Shape::Rust(None));
        }
        while self.input.eat_word("as") {
            self.descend(start)?;
            // Every number of a formula is an `f64` already.
            let shape =
                if self.input.at_word("f64") { Shape::Group(Box::new(formula)) } else { Shape::Rust(None) };
            self.path()?;
            formula = self.made_since(start, shape);
        }
        Ok(formula)
    }

    fn postfix(&mut self) -> Result<Formula> {
        let start = self.input;
        let mut formula = self.primary()?;
        loop {
            let before = self.input;
            let shape = if let Some(group) = self.input.eat_group(Delimiter::Parenthesis) {
                if matches!(formula.shape, Shape::Number(_) | Shape::Group(_)) && is_arithmetic(&formula) {
                    return Err(before.error("write `*` between two factors"));
                }
                Shape::Call(Box::new(formula), self.arguments(group)?)
            } else if self.input.eat_group(Delimiter::Bracket).is_some() {
                Shape::Index(Box::new(formula))
            } else if !self.input.at("..") && self.input.eat(".") {
                self.member(formula)?
            } else {
                return Ok(formula);
            };
            self.descend(before)?;
            formula = self.made_since(start, shape);
        }
    }

    /// A field or a method call, after its `.`.
    fn member(&mut self, receiver: Formula) -> Result<Shape> {
        let missing = self.input.error("expected a field or a method");
        let name = match self.input.advance(1) {
            [TokenTree::Ident(name)] => name,
            [TokenTree::Literal(_)] => return Ok(Shape::Field(Box::new(receiver))),
            _ => return Err(missing),
        };
        let before = self.input;
        if self.input.eat("::") {
            self.input.skip_angles();
        }
        let turbofish = stream(self.input.since(before));
        Ok(match self.input.eat_group(Delimiter::Parenthesis) {
            Some(group) => Shape::Method(Box::new(receiver), name.clone(), turbofish, self.arguments(group)?),
            None => Shape::Field(Box::new(receiver)),
        })
    }

    fn arguments(&self, group: &Group) -> Result<Arguments> {
        inside(group, |mut input| {
            let mut clauses = input;
            let body = clauses.cut(|next| next.at_word("for"));
            if clauses.eat_word("for") {
                let mut parser = Parser { input: body, depth: self.depth };
                let first = parser.terms()?;
                let body = if parser.at_logic() {
                    self.nested(body)
                } else {
                    parser.input.finish("expected an operator such as `*`, or `for`")?;
                    first
                };
                return Ok(Arguments::Generated(Box::new(body), clause::list(clauses)?));
            }
            let next = || (!input.is_empty()).then(|| self.nested(input.cut_item()));
            Ok(Arguments::Listed(std::iter::from_fn(next).collect()))
        })
    }

    fn primary(&mut self) -> Result<Formula> {
        let start = self.input;
        let shape = match start.rest.first() {
            Some(TokenTree::Literal(literal)) => {
                self.input.advance(1);
                number(literal).map_err(|message| start.error(message))?
            }
            Some(TokenTree::Group(group)) => {
                self.input.advance(1);
                self.group(group)?
            }
            _ if self.input.eat_word("if") => self.conditional(start)?,
            _ if self.input.eat_word("match") => self.arms()?,
            _ => {
                self.path()?;
                if self.input.at("!") && matches!(self.input.rest.get(1), Some(TokenTree::Group(_))) {
                    self.input.advance(2);
                }
                match self.input.since(start) {
                    [TokenTree::Ident(name)] => Shape::Name(name.clone()),
                    _ => Shape::Rust(None),
                }
            }
        };
        Ok(self.made_since(start, shape))
    }

    fn group(&self, group: &Group) -> Result<Shape> {
        if group.delimiter() == Delimiter::Bracket {
            return Ok(Shape::Array(self.arguments(group)?));
        }
        let tokens = children(group);
        if let Some(keyword) = tokens.iter().find(|token| is_word(token, "for"))
            && group.delimiter() == Delimiter::Parenthesis
        {
            return Err(syn::Error::new(
                keyword.span(),
                "`for` belongs to a function: write `sum(.. for ..)`",
            ));
        }
        Ok(match self.nested(Cursor { rest: &tokens, end: group.span_close() }) {
            Formula { shape: shape @ Shape::Rust(_), .. } => shape,
            inner => Shape::Group(Box::new(inner)),
        })
    }

    fn path(&mut self) -> Result<()> {
        let missing = self.input.error(match self.input.rest.first() {
            Some(TokenTree::Ident(word)) if is_keyword(word) => {
                format!("expected a number, a name or `(`; a name that is a keyword is written `r#{word}`")
            }
            _ => "expected a number, a name or `(`".into(),
        });
        if self.input.at("<") {
            self.input.skip_angles();
        } else if !self.input.at("::") {
            self.input.eat_ident().ok_or(missing)?;
        }
        while self.input.eat("::") {
            if self.input.eat_ident().is_none() {
                self.input.skip_angles();
            }
        }
        Ok(())
    }

    /// `if .. { .. } else { .. }`, after its keyword.
    fn conditional(&mut self, start: Cursor) -> Result<Shape> {
        self.descend(start)?;
        let condition = condition::before_branch(&mut self.input)?;
        let then = self.branch()?;
        if !self.input.eat_word("else") {
            return Err(start.error("an `if` in a formula needs a value for both cases: add `else { 0 }`"));
        }
        let otherwise = if self.input.at_word("if") { self.primary()? } else { self.branch()? };
        Ok(Shape::If(condition, Box::new(then), Box::new(otherwise)))
    }

    fn branch(&mut self) -> Result<Formula> {
        match self.input.rest.first().and_then(|token| as_group(token, Delimiter::Brace)) {
            Some(_) => self.primary(),
            None => Err(self.input.error("expected a formula in braces")),
        }
    }

    /// `match .. { .. }`, after its keyword.
    fn arms(&mut self) -> Result<Shape> {
        let depth = self.depth;
        let (scrutinee, arms) = arms(&mut self.input, |input| {
            let mut parser = Parser { input: *input, depth };
            let value = parser.branch().or_else(|_| parser.terms());
            *input = parser.input;
            value
        })?;
        Ok(Shape::Match(scrutinee, arms))
    }
}

/// What a `match` looks at and its arms, after its keyword. `value` reads what follows each `=>`.
pub fn arms<T>(
    input: &mut Cursor,
    value: impl Fn(&mut Cursor) -> Result<T>,
) -> Result<(Box<Expr>, Vec<Arm<T>>)> {
    let scrutinee = rust::parse(input.cut_before_braces())?;
    let missing = input.error("expected the arms of the `match`");
    inside(input.eat_group(Delimiter::Brace).ok_or(missing)?, |mut input| {
        let mut arms = Vec::new();
        while !input.is_empty() {
            let pattern = input.cut(|next| next.at("=>") || next.at_word("if"));
            let pattern = rust::with(pattern, Pat::parse_multi_with_leading_vert)?;
            let guard =
                input.eat_word("if").then(|| rust::parse(input.cut(|next| next.at("=>")))).transpose()?;
            if !input.eat("=>") {
                return Err(input.error("expected `=>`"));
            }
            arms.push(Arm { pattern, guard, value: value(&mut input)? });
            input.eat(",");
        }
        Ok((scrutinee, arms))
    })
}

/// Whether it cannot be a function, as `(rule.cost)` can.
fn is_arithmetic(formula: &Formula) -> bool {
    match &formula.shape {
        Shape::Group(inner) => is_arithmetic(inner),
        shape => matches!(shape, Shape::Number(_) | Shape::Terms(_) | Shape::Factors(_) | Shape::Power(..)),
    }
}

fn number(literal: &Literal) -> std::result::Result<Shape, String> {
    let (digits, suffix) = match Lit::new(literal.clone()) {
        Lit::Int(whole) => (whole.base10_parse::<f64>(), whole.suffix().to_owned()),
        Lit::Float(float) => (float.base10_parse::<f64>(), float.suffix().to_owned()),
        _ => return Ok(Shape::Rust(None)),
    };
    match digits {
        Ok(value) if !suffix.is_empty() && !crate::tokens::is_number_type(&suffix) => {
            Err(format!("write `{value} * {suffix}`"))
        }
        Ok(value) if value.is_finite() => Ok(Shape::Number(value)),
        _ => Err("this number is too large for an `f64`".into()),
    }
}
