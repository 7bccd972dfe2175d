//! Small questions about tokens, and their text.

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::Error;

const KEYWORDS: &str = "as async become box break const continue dyn else enum extern fn for if impl in let loop \
                        match mod move mut ref return static struct trait try type unsafe use where while yield";

/// Whether it is a keyword that cannot be an operand, as `self` and `true` can.
pub fn is_keyword(word: &Ident) -> bool {
    let word = word.to_string();
    KEYWORDS.split(' ').any(|keyword| word == keyword)
}

/// Whether it is a name when written as `r#word`.
pub fn can_be_raw(word: &Ident) -> bool {
    !["_", "self", "Self", "super", "crate", "$crate"].iter().any(|special| word == special)
}

pub fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(ident) if ident == word)
}

pub fn is_symbol(token: &TokenTree, symbol: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == symbol)
}

pub fn as_group(token: &TokenTree, delimiter: Delimiter) -> Option<&Group> {
    match token {
        TokenTree::Group(group) if group.delimiter() == delimiter => Some(group),
        _ => None,
    }
}

pub fn children(group: &Group) -> Vec<TokenTree> {
    group.stream().into_iter().collect()
}

pub fn stream(tokens: &[TokenTree]) -> TokenStream {
    tokens.iter().cloned().collect()
}

pub fn error_on(tokens: &[TokenTree], message: impl std::fmt::Display) -> Error {
    Error::new_spanned(stream(tokens), message)
}

/// The value, or else `None` with the error added to `errors`.
pub fn or_report<T>(result: syn::Result<T>, errors: &mut Vec<Error>) -> Option<T> {
    result.map_err(|error| errors.push(error)).ok()
}

/// Whether `is_match` holds for some identifier, at any depth, and the token that follows it.
pub fn any_word(tokens: TokenStream, is_match: &impl Fn(&Ident, Option<&TokenTree>) -> bool) -> bool {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    tokens.iter().enumerate().any(|(at, token)| match token {
        TokenTree::Ident(word) => is_match(word, tokens.get(at + 1)),
        TokenTree::Group(group) => any_word(group.stream(), is_match),
        _ => false,
    })
}

/// A span for emitted code: errors in it point at the user's tokens, and the user's lints leave it alone.
pub fn beside(span: Span) -> Span {
    Span::mixed_site().located_at(span)
}

/// The tokens as a person would space them, for names and messages.
pub fn text(tokens: impl ToTokens) -> String {
    let mut out = String::new();
    write_text(tokens.into_token_stream(), &mut out);
    out
}

fn write_text(tokens: TokenStream, out: &mut String) {
    let (mut wants_space, mut follows_operand) = (false, false);
    for token in tokens {
        let (is_tight_before, is_tight_after) = match &token {
            TokenTree::Group(group) => (
                follows_operand && matches!(group.delimiter(), Delimiter::Parenthesis | Delimiter::Bracket),
                false,
            ),
            TokenTree::Punct(punct) => match punct.as_char() {
                '.' => (follows_operand, true),
                '^' => (true, true),
                ':' => (true, punct.spacing() == Spacing::Joint || out.ends_with(':')),
                ',' | ';' | '?' => (true, false),
                '=' | '&' | '|' if !wants_space && out.ends_with(['<', '>', '=', '!', '&', '|']) => {
                    (true, false)
                }
                _ => (false, punct.spacing() == Spacing::Joint || !follows_operand),
            },
            _ => (false, false),
        };
        if wants_space && !is_tight_before {
            out.push(' ');
        }
        match &token {
            TokenTree::Group(group) => {
                let [open, close] = match group.delimiter() {
                    Delimiter::Parenthesis => ["(", ")"],
                    Delimiter::Bracket => ["[", "]"],
                    Delimiter::Brace => ["{ ", " }"],
                    Delimiter::None => ["", ""],
                };
                out.push_str(open);
                write_text(group.stream(), out);
                out.push_str(close);
            }
            other => out.push_str(other.to_string().trim_start_matches("r#")),
        }
        wants_space = !is_tight_after;
        follows_operand = match &token {
            TokenTree::Ident(word) => !is_keyword(word),
            other => !matches!(other, TokenTree::Punct(_)),
        };
    }
}

pub fn is_integer_type(name: &str) -> bool {
    name.strip_prefix(['u', 'i']).is_some_and(|size| ["8", "16", "32", "64", "128", "size"].contains(&size))
}

pub fn is_number_type(name: &str) -> bool {
    is_integer_type(name) || name == "f64" || name == "f32"
}
