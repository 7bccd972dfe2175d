//! AMPL's .nl format, in which Pyomo, JuMP and AMPL hand models to solvers.

mod error;
mod opcode;
mod read;
#[cfg(test)]
mod tests;
mod whole_file;
mod write;

use std::path::Path;

pub use error::NlError;
pub use read::{HeaderOptions, NlFile, SolLayout, name_files};
pub use whole_file::{check_writable, is_stream, link_target, write_whole};

use crate::model::problem::Problem;

impl Problem {
    /// Reads a .nl file, text or binary, with names from the .col and .row files beside it if they exist.
    ///
    /// Of several objectives, the first is taken.
    ///
    /// # Errors
    ///
    /// The file cannot be read, is malformed, or uses something that is not supported, such as an external
    /// function. The message names the cause and its line or byte.
    pub fn read_nl(path: impl AsRef<Path>) -> Result<Self, NlError> {
        NlFile::read(path.as_ref()).map(|file| file.problem)
    }

    /// Writes the problem as a text .nl file for another solver, and its names as .col and .row files beside it.
    ///
    /// The format prescribes an order of variables and constraints, so match them by name. Logic is written as
    /// the variables and constraints that it was turned into.
    ///
    /// # Errors
    ///
    /// A file cannot be written, or the model calls a user function, which has no formula to write.
    pub fn write_nl(&self, path: impl AsRef<Path>) -> Result<(), NlError> {
        let path = path.as_ref();
        let export = write::Export::new(self).map_err(|error| error.in_file(path))?;
        let (columns, rows) = (path.with_extension("col"), path.with_extension("row"));
        for (path, text) in [(&*columns, export.columns), (&*rows, export.rows), (path, export.model)] {
            write_whole(path, &text).map_err(|error| NlError::new(error).in_file(path))?;
        }
        Ok(())
    }
}
