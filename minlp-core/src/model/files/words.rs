//! The words that MPS and LP files spell alike: numbers, senses and the types of sets.

use super::error::{Parsed, unexpected};
use crate::model::display::printable;
use crate::model::problem::{Sense, Sos};
use crate::model::source::with_stray_bytes_escaped;

/// A bound of this size is infinite, as CPLEX, Gurobi, HiGHS and SCIP have it.
const INFINITE_BOUND: f64 = 1e20;
/// How many bytes of a word a message repeats.
const QUOTED_LENGTH: usize = 60;

pub(super) const SENSES: [(&str, Sense); 8] = [
    ("min", Sense::Minimize),
    ("minimize", Sense::Minimize),
    ("minimise", Sense::Minimize),
    ("minimum", Sense::Minimize),
    ("max", Sense::Maximize),
    ("maximize", Sense::Maximize),
    ("maximise", Sense::Maximize),
    ("maximum", Sense::Maximize),
];

pub(super) const SET_TYPES: [(&str, Sos); 2] = [("S1", Sos::One), ("S2", Sos::Two)];

/// What `word` stands for, in capitals or not.
pub(super) fn look_up<T: Copy>(table: &[(&str, T)], word: &[u8]) -> Option<T> {
    table.iter().find(|entry| word.eq_ignore_ascii_case(entry.0.as_bytes())).map(|entry| entry.1)
}

pub(super) fn is_line_break(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// Without the Ctrl-Z that DOS put at the end of a file.
pub(super) fn without_end_mark(text: &[u8]) -> &[u8] {
    text.strip_suffix(b"\x1a").unwrap_or(text)
}

pub(super) fn quoted(word: &[u8]) -> String {
    let ellipsis = if word.len() > QUOTED_LENGTH { "..." } else { "" };
    let shown = with_stray_bytes_escaped(&word[..word.len().min(QUOTED_LENGTH)]);
    format!("`{}{ellipsis}`", printable(&shown).replace('\u{a0}', "<no-break space>"))
}

/// Any number but NaN. Fortran writes an exponent with `D`.
pub(super) fn number(word: &[u8]) -> Option<f64> {
    let text = str::from_utf8(word).ok()?;
    let number: f64 = text.parse().or_else(|_| text.replace(['d', 'D'], "e").parse()).ok()?;
    (!number.is_nan()).then_some(number)
}

pub(super) fn finite(word: &[u8]) -> Parsed<'_, f64> {
    number(word).filter(|number| number.is_finite()).map_or_else(|| unexpected("a finite number", word), Ok)
}

/// A bound of a variable or a row.
pub(super) fn limit(word: &[u8]) -> Parsed<'_, f64> {
    match number(word) {
        Some(number) if number.abs() >= INFINITE_BOUND => Ok(f64::INFINITY.copysign(number)),
        Some(number) => Ok(number),
        None => unexpected("a number", word),
    }
}
