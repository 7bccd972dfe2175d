//! Reads a model from a file of any format. The MPS and LP readers both fill a `Draft`, which becomes the problem.

mod assemble;
mod bounds;
mod draft;
mod error;
mod format;
mod lp;
mod mps;
#[cfg(test)]
mod tests;
mod words;

use std::path::Path;

pub use error::ReadError;

use crate::model::nl::NlFile;
use crate::model::problem::Problem;
use crate::model::source::{decode, read_file};
use format::Format;

impl Problem {
    /// Reads an MPS, LP or .nl file, plain or gzipped. The extension tells the format, or else the contents do.
    ///
    /// # Errors
    ///
    /// The file cannot be read, is malformed or cut short, or uses something that is not supported or that
    /// solvers read in different ways. The message names the cause and its line.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        Ok(match ModelFile::read(path.as_ref())? {
            ModelFile::Nl(file) => file.problem,
            ModelFile::Named(file) => file.problem,
        })
    }
}

/// A file as read.
#[derive(Debug)]
pub enum ModelFile {
    Nl(NlFile),
    Named(NamedFile),
}

/// An MPS or LP file, which holds the names of its variables and rows.
#[derive(Debug)]
pub struct NamedFile {
    pub problem: Problem,
    /// Where the file may not say what its author meant, each with its line.
    pub notes: Vec<String>,
}

impl ModelFile {
    pub fn read(path: &Path) -> Result<Self, ReadError> {
        let bytes = read_file(path).map_err(|error| ReadError::new(path, error))?;
        let text = decode(&bytes);
        let named = match Format::of_name(path).or_else(|| Format::of_contents(&text)) {
            Some(Format::Nl) => return NlFile::parse_as(path, &text).map(Self::Nl).map_err(ReadError::of_nl),
            Some(Format::Mps) => NamedFile::parse(&text, mps::read),
            Some(Format::Lp) => NamedFile::parse(&text, lp::read),
            None => Err("neither its name nor its first line is that of an MPS, LP or .nl file".into()),
        };
        named.map(Self::Named).map_err(|cause| ReadError::new(path, cause))
    }
}

type Reader = fn(&[u8]) -> error::Parsed<'_, draft::Draft<'_>>;

impl NamedFile {
    fn parse(text: &[u8], read: Reader) -> Result<Self, String> {
        read(text).map_err(|fault| fault.located_in(text))?.assemble(text)
    }
}
