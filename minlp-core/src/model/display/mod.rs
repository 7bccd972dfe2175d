//! Text for people: numbers, names, tables, and a model as mathematics.

mod formula;
mod model;
mod table;

use std::borrow::Cow;
use std::fmt;

pub use table::family_of;
pub(crate) use table::write_table;

/// A number to nine significant digits, or in full if it is whole.
#[derive(Clone, Copy, Debug)]
pub struct Number(pub f64);

impl fmt::Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_whole = self.0.fract() == 0.0 && self.0.abs() < 1e16;
        let rounded =
            if is_whole { self.0 + 0.0 } else { format!("{:.8e}", self.0).parse().unwrap_or(self.0) };
        let is_plain = is_whole || (1e-4..1e9).contains(&rounded.abs());
        out.pad(&if is_plain { rounded.to_string() } else { format!("{rounded:e}") })
    }
}

/// A number in the shortest form that reads back exactly. A whole one has no point.
pub struct Exact(pub f64);

impl fmt::Display for Exact {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(value) = *self;
        if value.fract() == 0.0 && value.abs() < u64::MAX as f64 {
            write!(out, "{value}")
        } else {
            write!(out, "{value:?}")
        }
    }
}

/// `text` with every character escaped that would act on a terminal or reorder the line.
pub fn printable(text: &str) -> Cow<'_, str> {
    let acts = |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(acts) {
        return Cow::Borrowed(text);
    }
    text.chars().map(|c| if acts(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}
