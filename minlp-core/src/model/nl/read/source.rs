//! The bytes of a .nl, .col or .row file, whichever way an editor saved them.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::scanner::quoted;
use crate::model::nl::error::NlError;

/// The largest file that is read: several hundred times the largest model that the solver is measured on.
const MAX_FILE_BYTES: u64 = 1 << 30;

pub(super) fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::new(io::ErrorKind::FileTooLarge, "the file is over the limit of 1 GiB");
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    if length > MAX_FILE_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(length as usize)?;
    // A pipe has no length to look at beforehand.
    if file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_FILE_BYTES {
        return Err(too_large());
    }
    Ok(bytes)
}

/// Drops a byte-order mark, and turns the UTF-16 that one announces into UTF-8.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, [u8]> {
    let from_utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
        Cow::Owned(String::from_utf16_lossy(&units).into_bytes())
    };
    match bytes {
        [0xFF, 0xFE, rest @ ..] => from_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => from_utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => Cow::Borrowed(rest),
    }
}

/// The first `count` names in the file at `path`, or none if there is no such file. Up to `spare` more may
/// follow: a .row file ends with the names of the objectives.
pub(super) fn read_names(
    path: &Path,
    count: usize,
    spare: usize,
    things: &str,
) -> Result<Vec<String>, NlError> {
    let bytes = match read_file(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        other => other.map_err(|error| NlError::new(error).in_file(path))?,
    };
    let text = with_stray_bytes_escaped(&decode(&bytes));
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

/// A legacy code page cannot be told from its bytes, so they are shown as they are: `caf\xe9`.
fn with_stray_bytes_escaped(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text
}
