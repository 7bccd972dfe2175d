//! Constraints, and the logic around them.

use proc_macro2::{Delimiter, Group, TokenTree};
use syn::{Attribute, Error, Result};

use super::cursor::{Cursor, inside};
use super::{checked_attributes, clause, declaration, formula, rust};
use crate::limits;
use crate::syntax::{Body, Comparison, Constraint};
use crate::tokens::{as_group, error_on, stream, text};

/// The constraints of a `subject to`. Those with a mistake are left out.
pub fn block(group: &Group, errors: &mut Vec<Error>) -> Vec<(Vec<Attribute>, Constraint)> {
    inside(group, |mut input| {
        let mut constraints = Vec::new();
        while !input.is_empty() {
            let attributes = checked_attributes(&mut input);
            let own = cut_constraint(&mut input);
            if !own.is_empty() {
                match limits::check(own.rest).and_then(|()| Ok((attributes?, constraint(own)?))) {
                    Ok(constraint) => constraints.push(constraint),
                    Err(error) => errors.push(error),
                }
            }
        }
        constraints
    })
}

/// The constraints in the braces that come next.
fn branch(input: &mut Cursor) -> Result<Vec<Constraint>> {
    let missing = input.error("expected constraints in braces, as in `{ x <= 1 }`");
    inside(input.eat_group(Delimiter::Brace).ok_or(missing)?, |mut input| {
        let mut constraints = Vec::new();
        while !input.is_empty() {
            checked_attributes(&mut input)?;
            let own = cut_constraint(&mut input);
            constraints.extend((!own.is_empty()).then(|| constraint(own)).transpose()?);
        }
        Ok(constraints)
    })
}

/// Cuts off one constraint, and passes over its `;`, which may be left out after a branch.
fn cut_constraint<'a>(input: &mut Cursor<'a>) -> Cursor<'a> {
    let start = *input;
    skip_label(input);
    let ends_with_branch = skip_branches(input) && !input.at_word("for");
    if !ends_with_branch {
        input.cut(|next| next.at(";"));
    }
    let own = Cursor { rest: input.since(start), end: input.span() };
    input.eat(";");
    own
}

/// Passes over `name[indices]:`, if that is next.
fn skip_label(input: &mut Cursor) -> bool {
    let mut ahead = *input;
    let has_label =
        (ahead.eat_ident().is_some() | ahead.eat_group(Delimiter::Bracket).is_some()) && ahead.at_colon();
    if has_label {
        *input = ahead;
        input.advance(1);
    }
    has_label
}

/// Passes over an `if`, `either` or block of constraints, if that is next and does not begin a formula.
fn skip_branches(input: &mut Cursor) -> bool {
    let mut ahead = *input;
    let at_braces =
        |at: usize| input.rest.get(at).is_some_and(|token| as_group(token, Delimiter::Brace).is_some());
    if !(input.at_word("if") || at_braces(0) || (input.at_word("either") && at_braces(1))) {
        return false;
    }
    loop {
        ahead.cut(|next| next.at(";") || as_group(&next.rest[0], Delimiter::Brace).is_some());
        if ahead.eat_group(Delimiter::Brace).is_none() || !(ahead.at_word("else") || ahead.at_word("or")) {
            break;
        }
    }
    let goes_on = matches!(ahead.rest.first(), Some(TokenTree::Punct(_))) && !ahead.at(";") && !ahead.at("#");
    if !goes_on {
        *input = ahead;
    }
    !goes_on
}

fn constraint(mut input: Cursor) -> Result<Constraint> {
    let (mut name, mut clauses) = (None, Vec::new());
    if skip_label(&mut { input }) {
        name = input.eat_ident().cloned();
        clauses = declaration::indices(&mut input)?;
        input.advance(1);
    }
    let mut own = input.cut(|next| next.at_word("for"));
    if input.eat_word("for") {
        clauses.extend(clause::list(input)?);
    }
    let text = text(stream(own.rest));
    let body = if skip_branches(&mut { own }) { branches(&mut own)? } else { relation(&mut own)? };
    own.finish("expected an operator, or `;` to end the constraint")?;
    Ok(Constraint { name, clauses, body, text })
}

fn branches(input: &mut Cursor) -> Result<Body> {
    if input.eat_word("if") {
        let condition = input.cut_before_braces();
        let (then, condition) = (branch(input)?, rust::parse(condition)?);
        let otherwise = match input.eat_word("else") {
            true if input.at_word("if") => {
                vec![Constraint {
                    name: None,
                    clauses: Vec::new(),
                    text: String::new(),
                    body: branches(input)?,
                }]
            }
            true => branch(input)?,
            false => Vec::new(),
        };
        return Ok(Body::If(condition, then, otherwise));
    }
    let keyword = *input;
    if !input.eat_word("either") {
        return Ok(Body::Block(branch(input)?));
    }
    let mut all = vec![branch(input)?];
    while input.eat_word("or") {
        all.push(branch(input)?);
    }
    if all.len() < 2 {
        return Err(keyword.error("`either` needs two or more branches: write `either { .. } or { .. }`"));
    }
    Ok(Body::Either(all))
}

fn relation(input: &mut Cursor) -> Result<Body> {
    let mut sides = vec![formula::next(input)?];
    let Some(first) = comparison(input)? else {
        return Err(input.error("expected `<=`, `>=` or `==`: a constraint compares two formulas"));
    };
    sides.push(formula::next(input)?);
    loop {
        let before = *input;
        match comparison(input)? {
            None => return Ok(Body::Relation(first, sides)),
            Some(next) if next == first && next != Comparison::Equal && sides.len() == 2 => {
                sides.push(formula::next(input)?);
            }
            Some(_) => {
                let message =
                    "the only chains are `low <= a <= high` and `high >= a >= low`; write two constraints";
                return Err(error_on(input.since(before), message));
            }
        }
    }
}

fn comparison(input: &mut Cursor) -> Result<Option<Comparison>> {
    const STRICT: &str = "a solver cannot keep an inequality strict";
    for (symbols, comparison) in
        [("<=", Comparison::AtMost), (">=", Comparison::AtLeast), ("==", Comparison::Equal)]
    {
        if input.eat(symbols) {
            return Ok(Some(comparison));
        }
    }
    let mistakes = [
        ("=<", "write `<=`".into()),
        ("=>", "write `>=`; for an implication, write `if on { .. }`".into()),
        ("=", "write `==` for an equality".into()),
        ("<", format!("{STRICT}: write `<=`, and for integers `a <= b - 1`")),
        (">", format!("{STRICT}: write `>=`, and for integers `a >= b + 1`")),
        (
            "!=",
            "`!=` is not a constraint: for integers write `either { a <= b - 1 } or { a >= b + 1 }`".into(),
        ),
        ("&&", "write two constraints, with `;` between them".into()),
        ("||", String::from("write `either { .. } or { .. }`")),
    ];
    match mistakes.into_iter().find(|(symbols, _)| input.at(symbols)) {
        Some((symbols, message)) => Err(error_on(input.advance(symbols.len()), message)),
        None => Ok(None),
    }
}
