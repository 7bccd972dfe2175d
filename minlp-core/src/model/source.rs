//! The bytes of a model's file, whichever way it was packed or an editor saved it.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use flate2::bufread::MultiGzDecoder;

/// The largest file that is read: several hundred times the largest model that the solver is measured on.
const MAX_FILE_BYTES: u64 = 1 << 30;
/// Models shrink some 5 to 30 times under gzip, and a file of one repeated byte a thousand times.
const MAX_PACKING_RATIO: u64 = 200;
/// Up to this size a file may unpack at any ratio.
const HARMLESS_BYTES: u64 = 16 << 20;

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";
const OTHER_PACKINGS: [(&[u8], &str); 4] =
    [(b"BZh", "bzip2"), (b"\xfd7zXZ", "xz"), (b"PK\x03\x04", "zip"), (b"\x28\xb5\x2f\xfd", "zstd")];

/// The contents of the file, unpacked if it is gzipped.
pub(crate) fn read_file(path: &Path) -> io::Result<Vec<u8>> {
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
    unpacked(bytes)
}

/// The same as text.
pub fn read_text(path: &Path) -> io::Result<String> {
    Ok(with_stray_bytes_escaped(&decode(&read_file(path)?)))
}

fn too_large() -> io::Error {
    io::Error::new(io::ErrorKind::FileTooLarge, "the file is over the limit of 1 GiB")
}

pub(crate) fn unpacked(bytes: Vec<u8>) -> io::Result<Vec<u8>> {
    let invalid = |message: String| io::Error::new(io::ErrorKind::InvalidData, message);
    if let Some((_, tool)) = OTHER_PACKINGS.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(invalid(format!(
            "the file is packed with {tool}, and only gzip is read: unpack it first"
        )));
    }
    if !bytes.starts_with(GZIP_MAGIC) {
        return Ok(bytes);
    }
    let limit = (MAX_PACKING_RATIO * bytes.len() as u64).clamp(HARMLESS_BYTES, MAX_FILE_BYTES);
    let mut contents = Vec::new();
    match MultiGzDecoder::new(&bytes[..]).take(limit + 1).read_to_end(&mut contents) {
        Ok(length) if length as u64 <= limit => Ok(contents),
        Ok(_) if limit == MAX_FILE_BYTES => Err(too_large()),
        Ok(_) => Err(invalid(format!(
            "the file unpacks to over {MAX_PACKING_RATIO} times its size, which is the limit: \
             if it is a model, unpack it first"
        ))),
        Err(error) if error.kind() == io::ErrorKind::OutOfMemory => Err(error),
        Err(error) => Err(invalid(format!("the gzip data is damaged or cut short: {error}"))),
    }
}

/// `model.nl` for `model.nl.gz`.
pub(crate) fn unpacked_name(path: &Path) -> Cow<'_, Path> {
    let is_packed = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
    if is_packed { path.with_extension("").into() } else { path.into() }
}

/// Drops a byte-order mark, and turns the UTF-16 that one announces into UTF-8.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, [u8]> {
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

/// A legacy code page cannot be told from its bytes, so they are shown as they are: `caf\xe9`.
pub(crate) fn with_stray_bytes_escaped(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text
}
