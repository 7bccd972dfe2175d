//! The .col and .row files beside a .nl file.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use super::scanner::quoted;
use crate::model::nl::error::NlError;
use crate::model::source::{read_text, unpacked_name};

/// Where the names of the variables and of the rows of the `model` would be.
pub fn name_files(model: &Path) -> [PathBuf; 2] {
    ["col", "row"].map(|extension| unpacked_name(model).with_extension(extension))
}

/// The first `count` names in the file at `path`, or none if there is no such file. Up to `spare` more may
/// follow: a .row file ends with the names of the objectives.
pub(super) fn read_names(
    path: &Path,
    count: usize,
    spare: usize,
    things: &str,
) -> Result<Vec<String>, NlError> {
    let text = match read_text(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        other => other.map_err(|error| NlError::new(error).in_file(path))?,
    };
    let names = || text.split(['\n', '\r']).map(str::trim).filter(|name| !name.is_empty());
    let found = names().count();
    if !(count..=count + spare).contains(&found) {
        let message = format!("{found} names for {count} {things}: write the file again, or delete it");
        return Err(NlError::whole(message).in_file(path));
    }
    // Results are given by name.
    let mut seen = HashSet::with_capacity(count);
    if let Some(name) = names().take(count).find(|name| !seen.insert(*name)) {
        let message = format!("two {things} are named {}", quoted(name.as_bytes()));
        return Err(NlError::whole(message).in_file(path));
    }
    Ok(names().take(count).map(str::to_owned).collect())
}
