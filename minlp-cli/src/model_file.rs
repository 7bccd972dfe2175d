//! Reads the model, and passes on what its reader noted.

use std::error::Error;
use std::path::Path;

use minlp_core::model::files::{ModelFile, NamedFile};
use minlp_core::model::nl::{NlFile, SolLayout};
use minlp_core::model::problem::Problem;

use crate::warn;

/// The problem, with the layout of its .sol file if it can have one.
pub fn read(path: &Path, writes_sol: bool) -> Result<(Problem, Option<SolLayout>), Box<dyn Error>> {
    match ModelFile::read(path)? {
        ModelFile::Nl(NlFile { problem, layout, objectives }) => {
            if objectives > 1 {
                warn(&format!("note: only the first of the {objectives} objectives is used"));
            }
            Ok((problem, Some(layout)))
        }
        ModelFile::Named(_) if writes_sol => {
            Err(format!("{}: a .sol file is only for a .nl file: use --solution", path.display()).into())
        }
        ModelFile::Named(NamedFile { problem, notes }) => {
            notes.iter().for_each(|note| warn(&format!("note: {note}")));
            Ok((problem, None))
        }
    }
}
