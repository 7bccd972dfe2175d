//! Reading, in stages: bytes, then checked segments, then sums, then the problem.

mod assemble;
mod complementarity;
mod expression;
mod header;
mod infinity;
mod operation;
mod scanner;
mod segments;
mod source;
mod translate;

use std::path::Path;

use super::NlError;
use crate::model::problem::Problem;
use crate::model::source::{decode, read_file};
use assemble::{Names, assemble};
use complementarity::Owner;
pub use header::HeaderOptions;
use segments::Contents;
pub use source::name_files;
use source::read_names;

/// A problem as read. The file's variables and rows come first in it, in their own order.
#[derive(Clone, Debug)]
pub struct NlFile {
    pub problem: Problem,
    pub layout: SolLayout,
    /// Only the first is the problem's, as AMPL's solvers have it.
    pub objectives: usize,
}

/// What a .sol file must repeat of its model's file. The counts leave out what was added to the model.
#[derive(Clone, Debug, Default)]
pub struct SolLayout {
    pub options: HeaderOptions,
    pub variables: usize,
    pub rows: usize,
    /// The added rows that state a part of the file's rows or bounds.
    owners: Vec<(usize, Owner)>,
}

impl SolLayout {
    /// Turns the multipliers of the problem's rows and bounds into those of the file's.
    pub fn gather_multipliers(&self, of_rows: &mut Vec<f64>, of_bounds: &mut Vec<f64>) {
        for &(row, owner) in &self.owners {
            match owner {
                Owner::Row(own) => of_rows[own] += of_rows[row],
                Owner::Bound(variable) => of_bounds[variable] += of_rows[row],
            }
        }
        of_rows.truncate(self.rows);
        of_bounds.truncate(self.variables);
    }
}

impl NlFile {
    /// Reads the file at `path`, with names from the .col and .row files beside it.
    pub fn read(path: &Path) -> Result<Self, NlError> {
        let bytes = read_file(path).map_err(|error| NlError::new(error).in_file(path))?;
        Self::parse_as(path, &bytes)
    }

    /// The same, for a file whose `bytes` are at hand.
    pub(crate) fn parse_as(path: &Path, bytes: &[u8]) -> Result<Self, NlError> {
        let read = || {
            let contents = Contents::read(&decode(bytes))?;
            let [columns, rows] = name_files(path);
            let header = &contents.header;
            let names = Names {
                variables: read_names(&columns, header.variables, 0, "variables")?,
                rows: read_names(&rows, header.rows, header.objectives, "constraints")?,
            };
            assemble(&contents, names)
        };
        read().map_err(|error| error.in_file(path))
    }

    /// Reads a file that is in memory.
    pub fn parse(bytes: &[u8]) -> Result<Self, NlError> {
        assemble(&Contents::read(&decode(bytes))?, Names::default())
    }
}
