//! Limits on size and nesting, which keep every stage, and syn, from running out of stack.

use proc_macro2::{Spacing, TokenTree};
use syn::{Error, Result};

use crate::tokens::{children, is_keyword};

/// How deeply brackets, powers, signs and method calls may nest.
pub const MOST_NESTING: usize = 64;
/// How many keywords and operators that nest may follow one another, as in a chain of `else if`.
const LONGEST_CHAIN: usize = 256;
/// How many tokens one statement may have, not counting those inside brackets.
const MOST_TOKENS: usize = 20_000;
/// The same for one expression of plain Rust, which syn keeps as a tree as deep as it is long.
const MOST_RUST_TOKENS: usize = 500;
/// How many indices a `var` or `expr` may have: the longest tuple of subscripts that `minlp` supports.
pub const MOST_INDICES: usize = 8;

pub fn too_deep(token: &TokenTree) -> Error {
    Error::new(
        token.span(),
        format!("this nests more than {MOST_NESTING} deep; name a part of it with `expr` or `let`"),
    )
}

/// Refuses a statement that is past a limit.
pub fn check(tokens: &[TokenTree]) -> Result<()> {
    check_group(tokens, 0, 0, 0, MOST_TOKENS)
}

/// Refuses a piece of plain Rust that is past a limit.
pub fn check_rust(tokens: &[TokenTree]) -> Result<()> {
    check_group(tokens, 0, 0, 0, MOST_RUST_TOKENS)
}

fn check_group(
    tokens: &[TokenTree],
    depth: usize,
    outer_chain: usize,
    outer_length: usize,
    most: usize,
) -> Result<()> {
    let (mut chain, mut length) = (outer_chain, outer_length);
    // Within `<..>` and `|..|` a comma does not end what came before it.
    let mut is_open = false;
    let mut operators_in_a_row = 0;
    for token in tokens {
        length += 1;
        match token {
            TokenTree::Group(_) if depth == MOST_NESTING => return Err(too_deep(token)),
            TokenTree::Group(group) => check_group(&children(group), depth + 1, chain, length, most)?,
            TokenTree::Ident(word) => chain += usize::from(is_keyword(word) && word != "as"),
            TokenTree::Punct(punct) => match punct.as_char() {
                ';' => (chain, length, is_open) = (outer_chain, outer_length, false),
                ',' if !is_open => (chain, length) = (outer_chain, outer_length),
                '+' | '-' | '*' | '/' | '^' if operators_in_a_row < 2 => {}
                '.' if punct.spacing() == Spacing::Alone => {}
                ':' | ',' => {}
                symbol => (chain, is_open) = (chain + 1, is_open || matches!(symbol, '<' | '|')),
            },
            TokenTree::Literal(_) => {}
        }
        operators_in_a_row = if matches!(token, TokenTree::Punct(_)) { operators_in_a_row + 1 } else { 0 };
        if chain > LONGEST_CHAIN {
            let message =
                format!("this chains more than {LONGEST_CHAIN} operators; move a part of it to a function");
            return Err(Error::new(token.span(), message));
        }
        if length > most {
            let message =
                format!("this is longer than {most} tokens; split it, or write it as a sum over data");
            return Err(Error::new(token.span(), message));
        }
    }
    Ok(())
}
