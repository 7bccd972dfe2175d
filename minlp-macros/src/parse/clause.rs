//! Index sets: `i in A, j in B if COND`.

use syn::{Pat, Result};

use super::cursor::Cursor;
use super::rust;
use crate::syntax::Clause;

const FORM: &str = "expected an index and its set, as in `i in 0..n`";

/// One or more clauses.
pub fn list(mut input: Cursor) -> Result<Vec<Clause>> {
    let mut clauses = vec![clause(&mut input)?];
    while (input.eat(",") | input.eat_word("for")) && !input.is_empty() {
        clauses.push(clause(&mut input)?);
    }
    Ok(clauses)
}

fn clause(input: &mut Cursor) -> Result<Clause> {
    let malformed = input.error(FORM);
    let mut binding = input.cut(|next| next.at_word("in"));
    if !input.eat_word("in") {
        return Err(malformed);
    }
    let pattern =
        rust::with(binding.cut(|next| next.at_colon()), Pat::parse_single).map_err(|_| malformed)?;
    let ty = binding.eat(":").then(|| rust::parse(binding)).transpose()?;
    let set = rust::parse(cut_expression(input))?;
    let mut filters = Vec::new();
    loop {
        let mut ahead = *input;
        ahead.eat(",");
        if !ahead.eat_word("if") {
            return Ok(Clause { pattern, ty, set, filters });
        }
        *input = ahead;
        filters.push(rust::parse(cut_expression(input))?);
    }
}

/// Cuts off a set or a filter, which may itself be an `if` with its `else if`.
fn cut_expression<'a>(input: &mut Cursor<'a>) -> Cursor<'a> {
    let start = *input;
    loop {
        input.eat_word("if");
        input.cut(|next| next.at(",") || ["if", "else", "for"].iter().any(|word| next.at_word(word)));
        if !input.eat_word("else") {
            return Cursor { rest: input.since(start), end: input.span() };
        }
    }
}
