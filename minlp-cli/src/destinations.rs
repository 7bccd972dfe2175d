//! The files that a run writes: checked before the solve, and saved somewhere after it whatever happens.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use minlp_core::model::nl::{check_writable, is_stream, link_target, name_files, write_whole};

use crate::arguments::Arguments;

/// Refuses a file that cannot be written, or that is also an input or another output.
pub fn check(arguments: &Arguments, sol: Option<&Path>) -> Result<(), String> {
    let names = name_files(&arguments.model).into_iter();
    let mut taken: Vec<(PathBuf, &str)> =
        names.map(|path| (identity(&path), "is for the model's names")).collect();
    taken.push((identity(&arguments.model), "is the model"));
    // A solution may replace the start, so that one command can be run again and again.
    let uses = [
        (arguments.solution.as_deref(), "is the solution file", true),
        (arguments.start.as_deref(), "is the start file", false),
        (sol, "is the .sol file", true),
        (arguments.plot.as_deref(), "is the plot", true),
    ];
    for (path, role, is_written) in uses {
        let Some(path) = path.filter(|path| !is_stream(path)) else { continue };
        let own = identity(path);
        if is_written {
            if let Some((_, other_role)) = taken.iter().find(|other| other.0 == own) {
                return Err(cannot_write(path, format!("it {other_role}")));
            }
            check_writable(path).map_err(|error| cannot_write(path, error))?;
        }
        taken.push((own, role));
    }
    Ok(())
}

/// The same for every path to a file, which need not exist yet.
fn identity(path: &Path) -> PathBuf {
    let target = Path::new(".").join(link_target(path).as_deref().unwrap_or(path));
    let by_its_folder = || Some(fs::canonicalize(target.parent()?).ok()?.join(target.file_name()?));
    fs::canonicalize(&target).ok().or_else(by_its_folder).unwrap_or(target)
}

/// Saves each of `files` and calls `print`, whichever of those fail. Files come first, as a reader of what is
/// printed may keep it waiting, and streams last, as they may be where it is printed.
pub fn deliver(files: &[(&Path, String)], print: impl FnOnce() -> Result<(), String>) -> Result<(), String> {
    let save_all = |streams: bool| -> Vec<String> {
        let chosen = files.iter().filter(|(path, _)| is_stream(path) == streams);
        chosen.filter_map(|(path, text)| save(path, text).err()).collect()
    };
    let faults = [save_all(false), print().err().into_iter().collect(), save_all(true)].concat();
    if faults.is_empty() { Ok(()) } else { Err(faults.join("; ")) }
}

/// If `path` has become unwritable during the solve, the error says where the text went instead.
pub fn save(path: &Path, text: &str) -> Result<(), String> {
    write_whole(path, text).map_err(|error| match rescue(path, text) {
        Some(spare) => cannot_write(path, format!("{error}. It was saved as {} instead", spare.display())),
        None => cannot_write(path, error),
    })
}

fn rescue(path: &Path, text: &str) -> Option<PathBuf> {
    let name = format!("minlp-{}-{}", std::process::id(), path.file_name()?.display());
    [std::env::temp_dir(), PathBuf::from(".")].into_iter().map(|folder| folder.join(&name)).find(|spare| {
        // A file or a link that is there already is not ours to write to.
        File::create_new(spare).is_ok_and(|mut file| {
            file.write_all(text.as_bytes()).inspect_err(|_| drop(fs::remove_file(spare))).is_ok()
        })
    })
}

fn cannot_write(path: &Path, cause: impl std::fmt::Display) -> String {
    format!("cannot write {}: {cause}", path.display())
}
