//! Finds `2^n` in plain Rust, where it is an exclusive or, and was surely meant as a power.

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use syn::{Lit, LitInt};

use crate::model::Warning;
use crate::tokens::{as_group, children, is_symbol, stream, text};

/// It reads tokens and not syntax, so as to see into macros such as `vec![0.0; 2^n]`.
pub fn mistaken_powers(rust: TokenStream, warnings: &mut Vec<Warning>) {
    let tokens: Vec<TokenTree> = rust.into_iter().collect();
    for (at, token) in tokens.iter().enumerate() {
        match (token, &tokens[..at]) {
            (TokenTree::Group(group), _) => mistaken_powers(group.stream(), warnings),
            (_, [before @ .., base]) if is_symbol(token, '^') && !rules_out_base(before) => {
                let message = advice(base, exponent(&tokens[at + 1..]));
                warnings.extend(message.map(|message| Warning { span: token.span(), message }));
            }
            _ => {}
        }
    }
}

fn integer(token: &TokenTree) -> Option<LitInt> {
    match token {
        TokenTree::Literal(literal) => match Lit::new(literal.clone()) {
            Lit::Int(whole) => Some(whole),
            _ => None,
        },
        _ => match &children(as_group(token, Delimiter::None)?)[..] {
            [only] => integer(only),
            _ => None,
        },
    }
}

fn is_bit_pattern(whole: &LitInt) -> bool {
    ["0x", "0o", "0b"].iter().any(|prefix| whole.to_string().starts_with(prefix))
}

/// Whether a literal after these is a field, as in `pair.2`, or part of work on bits, as in `h >> 3 ^ h`.
fn rules_out_base(before: &[TokenTree]) -> bool {
    let [earlier @ .., TokenTree::Punct(last)] = before else { return false };
    let is_doubled = matches!(earlier.last(), Some(TokenTree::Punct(first))
        if first.as_char() == last.as_char() && first.spacing() == Spacing::Joint);
    match last.as_char() {
        '.' | '&' => !is_doubled,
        '<' | '>' => is_doubled,
        symbol => symbol == '^',
    }
}

/// The operand that `after` starts with.
fn exponent(after: &[TokenTree]) -> &[TokenTree] {
    let mut length = after.iter().take_while(|token| matches!(token, TokenTree::Punct(_))).count() + 1;
    loop {
        length += match after.get(length..).unwrap_or_default() {
            [TokenTree::Group(group), ..] if group.delimiter() != Delimiter::Brace => 1,
            [dot, TokenTree::Ident(_) | TokenTree::Literal(_), ..] if is_symbol(dot, '.') => 2,
            [colon, _, TokenTree::Ident(_), ..] if is_symbol(colon, ':') => 3,
            _ => return &after[..length.min(after.len())],
        };
    }
}

/// What to write, unless it looks like a real exclusive or. No one takes a power of 0 or 1.
fn advice(base: &TokenTree, exponent: &[TokenTree]) -> Option<String> {
    let base = integer(base).filter(|base| !is_bit_pattern(base))?;
    let value = base.base10_parse::<u128>().ok().filter(|&value| value > 1)?;
    let literal = integer(exponent.last()?).filter(|_| exponent.len() <= 2);
    if literal.as_ref().is_some_and(is_bit_pattern) {
        return None;
    }
    let written = text(stream(exponent));
    let ty = if base.suffix().is_empty() { "usize" } else { base.suffix() };
    let power = match (written.starts_with('-'), literal.is_some()) {
        (true, true) => format!("{value}_f64.powi({written})"),
        (true, false) => format!("{value}_f64.powi({written} as i32)"),
        (false, true) => format!("{value}_{ty}.pow({written})"),
        (false, false) => format!("{value}_{ty}.pow({written} as u32)"),
    };
    Some(format!(
        "this is plain Rust, where `{base}^{written}` is xor: \
         write `{power}` for a power, or `{value:#x} ^ {written}` for xor"
    ))
}
