//! Plain Rust inside a model, which syn parses.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Expr, Result};

use super::cursor::Cursor;
use crate::tokens::{children, is_keyword, is_symbol};

/// Runs `parser` on all of `tokens`.
pub fn with<T>(tokens: Cursor, parser: impl FnOnce(ParseStream) -> Result<T>) -> Result<T> {
    crate::limits::check_rust(tokens.rest)?;
    // Inside a group, a missing token is blamed on the group's end and not on the whole macro.
    let mut group = Group::new(Delimiter::Parenthesis, subscripts_as_tuples(tokens.rest));
    group.set_span(tokens.end);
    let parse_all = |outer: ParseStream| {
        let input;
        syn::parenthesized!(input in outer);
        let parsed = parser(&input)?;
        if input.is_empty() {
            Ok(parsed)
        } else {
            Err(input.error("unexpected token; is a `;` missing before it?"))
        }
    };
    parse_all.parse2(TokenTree::Group(group).into())
}

pub fn parse<T: Parse>(tokens: Cursor) -> Result<T> {
    with(tokens, T::parse)
}

/// Parses tokens of a formula that turn out to be plain Rust.
pub fn expression(tokens: &[TokenTree]) -> Result<Expr> {
    parse(Cursor {
        rest: tokens,
        end: tokens.last().map_or_else(proc_macro2::Span::call_site, TokenTree::span),
    })
}

/// Turns each `x[i, j]` into `x[(i, j)]`, which is Rust.
fn subscripts_as_tuples(tokens: &[TokenTree]) -> TokenStream {
    let rewrite = |(at, token): (usize, &TokenTree)| {
        let TokenTree::Group(group) = token else { return token.clone() };
        let follows_operand = at.checked_sub(1).is_some_and(|before| match &tokens[before] {
            TokenTree::Ident(word) => !is_keyword(word),
            TokenTree::Group(group) => {
                matches!(group.delimiter(), Delimiter::Parenthesis | Delimiter::Bracket)
            }
            _ => false,
        });
        let inner = children(group);
        let mut stream = subscripts_as_tuples(&inner);
        let with_span = |delimiter, stream| {
            let mut copy = Group::new(delimiter, stream);
            copy.set_span(group.span());
            TokenTree::Group(copy)
        };
        match group.delimiter() {
            // The compiler treats the fragments of another macro as units only while they are its own groups.
            Delimiter::None => return token.clone(),
            Delimiter::Bracket if follows_operand && inner.iter().any(|token| is_symbol(token, ',')) => {
                stream = with_span(Delimiter::Parenthesis, stream).into();
            }
            _ => {}
        }
        with_span(group.delimiter(), stream)
    };
    tokens.iter().enumerate().map(rewrite).collect()
}
