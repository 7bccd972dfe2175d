//! Writing a file so that no reader sees a part of it.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Tells apart the drafts of threads that write at once.
static DRAFTS: AtomicUsize = AtomicUsize::new(0);

/// As many links in a row as Linux follows.
const MOST_LINKS: usize = 40;

/// Writes `text` to a draft beside `path`, which then takes its place in one step.
pub fn write_whole(path: &Path, text: &str) -> io::Result<()> {
    if is_stream(path) {
        return OpenOptions::new().append(true).open(path)?.write_all(text.as_bytes());
    }
    let target = link_target(path)?;
    let (draft, mut file) = draft_for(&target)?;
    if let Ok(existing) = fs::metadata(&target) {
        // Some file systems have no permissions to keep.
        let _ = file.set_permissions(existing.permissions());
    }
    let written = file.write_all(text.as_bytes());
    drop(file);
    written.and_then(|()| fs::rename(&draft, target)).inspect_err(|_| drop(fs::remove_file(&draft)))
}

/// Finds out whether [`write_whole`] could write to `path` now, and changes nothing.
pub fn check_writable(path: &Path) -> io::Result<()> {
    if is_stream(path) {
        return Ok(());
    }
    let (draft, file) = draft_for(&link_target(path)?)?;
    drop(file);
    fs::remove_file(draft)
}

/// Whether `path` is a device, a pipe or an open descriptor, which must be written through and not replaced.
pub fn is_stream(path: &Path) -> bool {
    let is_descriptor =
        ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|own| path.starts_with(own));
    fs::metadata(path).is_ok_and(|existing| !existing.is_dir() && (is_descriptor || !existing.is_file()))
}

/// Where `path` leads if it is a link, whether or not a file is there yet.
pub fn link_target(path: &Path) -> io::Result<PathBuf> {
    let mut target = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(next) = fs::read_link(&target) else { return Ok(target) };
        target.pop();
        target.push(next);
    }
    Err(io::Error::other("its links go round in a circle"))
}

fn draft_for(target: &Path) -> io::Result<(PathBuf, File)> {
    let ends_in_separator = target.to_string_lossy().ends_with(std::path::is_separator);
    match fs::metadata(target) {
        Ok(existing) if existing.is_dir() => return Err(ErrorKind::IsADirectory.into()),
        Ok(existing) if existing.permissions().readonly() => {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
        }
        Err(error) if error.kind() != ErrorKind::NotFound || ends_in_separator => return Err(error),
        _ => {}
    }
    let name = format!(".minlp-{}-{}", process::id(), DRAFTS.fetch_add(1, Ordering::Relaxed));
    let draft = target.with_file_name(name);
    File::create_new(&draft).map(|file| (draft, file))
}
