//! Why a file could not be read, and where.

use std::fmt::Display;
use std::path::Path;

use super::words::quoted;
use crate::model::nl::NlError;

/// Why a model could not be read from a file. The message gives the file, the line, and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct ReadError {
    message: String,
}

impl ReadError {
    pub(super) fn new(path: &Path, cause: impl Display) -> Self {
        Self { message: format!("{}: {cause}", path.display()) }
    }

    pub(super) fn of_nl(error: NlError) -> Self {
        Self { message: error.to_string() }
    }
}

/// A fault or a note about a place in the text.
#[derive(Debug)]
pub(super) struct Remark<'a> {
    /// A part of the text, whose address tells the line.
    pub at: &'a [u8],
    pub message: String,
}

pub(super) type Parsed<'a, T = ()> = Result<T, Remark<'a>>;

pub(super) fn fault<'a, T>(at: &'a [u8], message: impl Into<String>) -> Parsed<'a, T> {
    Err(Remark { at, message: message.into() })
}

/// An empty word stands for the end of the file.
pub(super) fn unexpected<'a, T>(what: &str, word: &'a [u8]) -> Parsed<'a, T> {
    match word {
        [] => fault(word, format!("the file ends where {what} is expected")),
        _ => fault(word, format!("expected {what}, found {}", quoted(word))),
    }
}

impl Remark<'_> {
    pub fn offset_in(&self, text: &[u8]) -> usize {
        self.at.as_ptr().addr() - text.as_ptr().addr()
    }

    /// The message after its line. What lies past the last word is put on that word's line.
    pub fn located_in(&self, text: &[u8]) -> String {
        let before = &text[..self.offset_in(text).min(text.trim_ascii_end().len())];
        let breaks = before.iter().filter(|byte| matches!(byte, b'\n' | b'\r')).count();
        let pairs = before.windows(2).filter(|pair| pair == b"\r\n").count();
        format!("line {}: {}", 1 + breaks - pairs, self.message)
    }
}
