//! Conditions: `||` below `&&`, below comparisons, below `!`.

use proc_macro2::{Delimiter, Span, TokenTree};
use syn::Result;

use super::cursor::Cursor;
use super::formula;
use crate::syntax::{Condition, Logic};
use crate::tokens::children;

const RELATIONS: [(&str, &str); 6] = [
    ("==", "Equal"),
    ("!=", "Unequal"),
    ("<=", "AtMost"),
    (">=", "AtLeast"),
    ("<", "Less"),
    (">", "Greater"),
];

/// The condition of an `if`, which ends at its first branch.
pub fn before_branch(input: &mut Cursor) -> Result<Condition> {
    let start = *input;
    if input.at_word("let") {
        // Its pattern may have braces of its own.
        input.cut(|next| next.at("=") || next.at(";"));
    }
    input.cut_before_braces();
    match input.since(start) {
        [] => Err(start.error("expected a condition")),
        tokens => Ok(tokens.to_vec()),
    }
}

pub fn at_relation(input: &Cursor) -> bool {
    RELATIONS.iter().any(|(symbols, _)| input.at(symbols))
}

pub fn at_connective(input: &Cursor) -> bool {
    input.at("&&") || input.at("||")
}

pub fn logic(tokens: &[TokenTree]) -> Result<Logic> {
    let whole = Cursor { rest: tokens, end: tokens.last().map_or_else(Span::call_site, TokenTree::span) };
    let split_at = |symbols: &str| {
        let mut right = whole;
        let left = right.cut(|next| next.at(symbols));
        (!left.is_empty() && right.eat(symbols) && !right.is_empty())
            .then(|| (left.rest.to_vec(), right.rest.to_vec()))
    };
    if let Some((left, right)) = split_at("||") {
        return Ok(Logic::Or(left, right));
    }
    if let Some((left, right)) = split_at("&&") {
        return Ok(Logic::And(left, right));
    }
    let mut input = whole;
    if let Ok(left) = formula::next(&mut input)
        && let Some((_, relation)) = RELATIONS.into_iter().find(|(symbols, _)| input.eat(symbols))
    {
        let right = formula::next(&mut input)?;
        input.finish("a condition compares two formulas; join it to another with `&&` or `||`")?;
        return Ok(Logic::Comparison(relation, Box::new([left, right])));
    }
    Ok(match tokens {
        [_, rest @ ..] if whole.at("!") && !rest.is_empty() => Logic::Not(rest.to_vec()),
        [TokenTree::Group(group)]
            if group.delimiter() != Delimiter::Bracket && !group.stream().is_empty() =>
        {
            Logic::Group(children(group))
        }
        _ => Logic::Atom,
    })
}
