//! Reads a program and the files that it uses, and checks it.

use crate::report::{self, Failure};
use fun_compiler::{Checked, Input, Loader, MAX_FILE_BYTES, Mode};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// Shows the program's errors or warnings.
pub fn check(path: &Path) -> Result<Checked, Failure> {
    let name = name(path);
    let bytes = if is_stdin(path) { read_bounded(io::stdin()) } else { Files.read(path) };
    let text = bytes
        .and_then(|bytes| fun_compiler::decode(&bytes).map_err(io::Error::other))
        .map_err(|error| Failure::Message(format!("cannot read `{name}`: {error}")))?;
    let checked =
        fun_compiler::check(Input::text(name, text), Mode::Command, &mut Files).map_err(|rejected| {
            report::diagnostics(&rejected.diagnostics, &rejected.sources);
            Failure::Rejected
        })?;
    report::diagnostics(&checked.warnings, &checked.sources);
    Ok(checked)
}

/// What messages call the file.
pub fn name(path: &Path) -> String {
    if is_stdin(path) { "<stdin>".to_owned() } else { path.display().to_string() }
}

fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

struct Files;

impl Loader for Files {
    fn canonicalize(&mut self, path: &Path) -> io::Result<PathBuf> {
        path.canonicalize()
    }

    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        read_bounded(File::open(path)?)
    }
}

/// A device or a pipe may never end.
fn read_bounded(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if source.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)? > MAX_FILE_BYTES {
        return Err(io::Error::other(format!("it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20)));
    }
    Ok(bytes)
}
