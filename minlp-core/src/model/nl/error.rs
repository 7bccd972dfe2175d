//! Why a .nl file could not be read or written.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use crate::model::display::printable;

/// Why a .nl file could not be read or written. The message gives the file, the line or byte, and the cause.
#[derive(Debug)]
pub struct NlError {
    path: Option<PathBuf>,
    cause: Box<Cause>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Cause {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("{0}: {1}")]
    At(Position, String),
    #[error("{0}")]
    Whole(String),
}

/// A place in a file. Lines count from 1 and bytes from 0, as editors and hex dumps do.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(super) enum Position {
    #[error("line {0}")]
    Line(usize),
    #[error("byte {0}")]
    Byte(usize),
}

impl NlError {
    pub(super) fn new(cause: impl Into<Cause>) -> Self {
        Self { path: None, cause: Box::new(cause.into()) }
    }

    pub(super) fn whole(message: impl Into<String>) -> Self {
        Self::new(Cause::Whole(message.into()))
    }

    /// Names the constraint or objective at fault.
    pub(super) fn in_function(self, name: &str) -> Self {
        Self::whole(format!("{}: {self}", printable(name)))
    }

    /// Names the file at fault, unless one is named already.
    pub(super) fn in_file(mut self, path: &Path) -> Self {
        self.path.get_or_insert_with(|| path.to_owned());
        self
    }
}

impl fmt::Display for NlError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.path {
            Some(path) => write!(out, "{}: {}", path.display(), self.cause),
            None => self.cause.fmt(out),
        }
    }
}

impl std::error::Error for NlError {}
