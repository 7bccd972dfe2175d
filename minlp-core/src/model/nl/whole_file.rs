//! Writing a file so that no reader sees a part of it.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, io, process};

/// Tells apart the drafts of threads that write at once.
static DRAFTS: AtomicUsize = AtomicUsize::new(0);

/// Writes `text` to a draft beside `path`, which then takes its place in one step.
pub fn write_whole(path: &Path, text: &str) -> io::Result<()> {
    // A device, a pipe or a link must be written through, not replaced.
    if fs::symlink_metadata(path).is_ok_and(|existing| !existing.is_file()) {
        return fs::write(path, text);
    }
    let draft =
        path.with_file_name(format!(".minlp-{}-{}", process::id(), DRAFTS.fetch_add(1, Ordering::Relaxed)));
    let mut file = fs::File::create_new(&draft)?;
    let written = io::Write::write_all(&mut file, text.as_bytes());
    drop(file);
    written.and_then(|()| fs::rename(&draft, path)).inspect_err(|_| drop(fs::remove_file(&draft)))
}
