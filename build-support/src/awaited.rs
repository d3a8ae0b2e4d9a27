//! Makes Cargo notice when a file appears.
//!
//! Told to watch a path that is missing, Cargo runs the script and compiles the package at every build. But in
//! a watched folder it follows links, and passes over those that lead nowhere. So it gets a folder of links to
//! the missing files.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::Once;
use std::time::{Duration, SystemTime};
use std::{fs, io};

/// The paths to watch for the sake of `missing`. `output` is the script's `OUT_DIR`.
pub fn paths_to_watch(output: &Path, missing: Vec<PathBuf>) -> Vec<PathBuf> {
    let folder = output.join("fun-awaited");
    // Links are made anew, so that one which comes alive is newer than this run even if its file is not.
    // That happens once, because a script may run several builds.
    static CLEARED: Once = Once::new();
    CLEARED.call_once(|| drop(fs::remove_dir_all(&folder)));
    if !missing.is_empty() && link_all(&folder, &missing).is_ok() { vec![folder] } else { missing }
}

fn link_all(folder: &Path, files: &[PathBuf]) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    for file in files {
        let mut hasher = DefaultHasher::new();
        file.hash(&mut hasher);
        let link = folder.join(format!("{:016x}", hasher.finish()));
        if !link.is_symlink() {
            symlink(file, link)?;
        }
    }
    // Or the folder itself would count as changed since the script began.
    fs::File::open(folder)?.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(1_000_000_000))
}

#[cfg(unix)]
use std::os::unix::fs::symlink;

#[cfg(not(unix))]
fn symlink(_: &Path, _: PathBuf) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
