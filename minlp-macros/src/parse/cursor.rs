//! A place in a list of tokens. Unlike syn's, it can cut out a run of them, which is how plain Rust is found.

use proc_macro2::{Delimiter, Group, Ident, Spacing, Span, TokenTree};
use syn::{Error, Result};

use crate::tokens::{as_group, can_be_raw, children, is_keyword, is_symbol, is_word};

#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    pub rest: &'a [TokenTree],
    /// Where to point when something is missing at the end.
    pub end: Span,
}

/// Runs `parse` on all that `group` holds.
pub fn inside<T>(group: &Group, parse: impl FnOnce(Cursor) -> T) -> T {
    parse(Cursor { rest: &children(group), end: group.span_close() })
}

impl<'a> Cursor<'a> {
    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn span(&self) -> Span {
        self.rest.first().map_or(self.end, TokenTree::span)
    }

    pub fn error(&self, message: impl std::fmt::Display) -> Error {
        Error::new(self.span(), message)
    }

    pub fn finish(&self, message: &str) -> Result<()> {
        if self.is_empty() { Ok(()) } else { Err(self.error(message)) }
    }

    pub fn advance(&mut self, count: usize) -> &'a [TokenTree] {
        let taken;
        (taken, self.rest) = self.rest.split_at(count.min(self.rest.len()));
        taken
    }

    /// The tokens from `earlier` up to here.
    pub fn since(&self, earlier: Self) -> &'a [TokenTree] {
        &earlier.rest[..earlier.rest.len() - self.rest.len()]
    }

    pub fn at_word(&self, word: &str) -> bool {
        self.rest.first().is_some_and(|token| is_word(token, word))
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.at_word(word) && !self.advance(1).is_empty()
    }

    /// Whether the next tokens spell `symbols`, with no space between them.
    pub fn at(&self, symbols: &str) -> bool {
        symbols.chars().enumerate().all(|(at, symbol)| match self.rest.get(at) {
            Some(TokenTree::Punct(punct)) => {
                punct.as_char() == symbol && (at + 1 == symbols.len() || punct.spacing() == Spacing::Joint)
            }
            _ => false,
        })
    }

    pub fn eat(&mut self, symbols: &str) -> bool {
        self.at(symbols) && !self.advance(symbols.len()).is_empty()
    }

    pub fn at_colon(&self) -> bool {
        self.at(":") && !self.at("::")
    }

    pub fn eat_group(&mut self, delimiter: Delimiter) -> Option<&'a Group> {
        let group = as_group(self.rest.first()?, delimiter)?;
        self.advance(1);
        Some(group)
    }

    pub fn eat_ident(&mut self) -> Option<&'a Ident> {
        let TokenTree::Ident(ident) = self.rest.first()? else { return None };
        (!is_keyword(ident)).then(|| self.advance(1)).and(Some(ident))
    }

    /// A name that is being declared.
    pub fn name(&mut self, example: &str) -> Result<Ident> {
        let missing = self.error(match self.rest.first() {
            Some(TokenTree::Ident(word)) if can_be_raw(word) => {
                format!("`{word}` is a keyword of Rust: write `r#{word}`, or choose another name")
            }
            _ => format!("expected a name, as in `{example}`"),
        });
        syn::parse2(crate::tokens::stream(self.advance(1))).map_err(|_| missing)
    }

    /// Passes over `<..>`, if that is next.
    pub fn skip_angles(&mut self) {
        let mut depth = 0;
        while self.at("<") || (depth > 0 && !self.is_empty()) {
            if !self.eat("->") {
                depth += i32::from(self.at("<")) - i32::from(self.at(">"));
                self.advance(1);
            }
            if depth == 0 {
                return;
            }
        }
    }

    /// Cuts off all before the first place where `is_end` holds, outside a turbofish and not after a `.`.
    pub fn cut(&mut self, is_end: impl Fn(&Cursor) -> bool) -> Self {
        let start = *self;
        while !self.is_empty() && !is_end(self) {
            if self.eat("::") {
                self.skip_angles();
            } else if !self.eat("..") {
                let is_member = self.at(".") && matches!(self.rest.get(1), Some(TokenTree::Ident(_)));
                self.advance(1 + usize::from(is_member));
            }
        }
        Self { rest: self.since(start), end: self.span() }
    }

    /// Cuts off a type, which ends where `is_end` holds outside all `<..>`.
    pub fn cut_type(&mut self, is_end: impl Fn(&Cursor) -> bool) -> Self {
        let start = *self;
        while !self.cut(|next| is_end(next) || next.at("<")).is_empty() || self.at("<") {
            self.skip_angles();
        }
        Self { rest: self.since(start), end: self.span() }
    }

    /// Cuts off one item of a list, and passes over the comma after it.
    pub fn cut_item(&mut self) -> Self {
        let start = *self;
        self.eat_word("move");
        if self.eat("|") {
            self.advance(self.rest.iter().position(|token| is_symbol(token, '|')).unwrap_or(0));
        }
        self.cut(|next| next.at(","));
        let item = Self { rest: self.since(start), end: self.span() };
        self.eat(",");
        item
    }

    /// Cuts off all before the next `{..}`.
    pub fn cut_before_braces(&mut self) -> Self {
        self.cut(|next| as_group(&next.rest[0], Delimiter::Brace).is_some())
    }
}
