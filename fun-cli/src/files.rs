//! Reads a program and the files that it uses, and checks it.

use crate::encoding::Encoding;
use crate::report::{self, Failure};
use fun_compiler::{Checked, Input, Loader, MAX_FILE_BYTES, Mode};
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub struct Text {
    pub text: String,
    pub encoding: Encoding,
}

/// Shows the program's errors or warnings.
pub fn check(path: &Path) -> Result<Checked, Failure> {
    let (name, Text { text, encoding }, mut files) = (name(path), read(path)?, Files::default());
    let outcome = fun_compiler::check(Input::text(&name, text), Mode::Command, &mut files);
    let (diagnostics, sources) = match &outcome {
        Ok(checked) => (&checked.warnings, &checked.sources),
        Err(rejected) => (&rejected.diagnostics, &rejected.sources),
    };
    report::diagnostics(
        diagnostics,
        sources,
        |file| if file == name { encoding } else { files.encoding(file) },
    );
    outcome.map_err(|_| Failure::Rejected)
}

/// A file, or standard input for `-`.
pub fn read(path: &Path) -> Result<Text, Failure> {
    let bytes =
        if is_stdin(path) { read_bounded(io::stdin()) } else { File::open(path).and_then(read_bounded) };
    let decode = |bytes: Vec<u8>| {
        Ok(Text {
            text: fun_compiler::decode(&bytes).map_err(io::Error::other)?,
            encoding: Encoding::of(&bytes),
        })
    };
    bytes.and_then(decode).map_err(|error| Failure::Message(format!("cannot read `{}`: {error}", name(path))))
}

/// What messages call the file.
pub fn name(path: &Path) -> String {
    if is_stdin(path) { "<stdin>".to_owned() } else { path.display().to_string() }
}

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

#[derive(Default)]
struct Files {
    encodings: HashMap<PathBuf, Encoding>,
}

impl Files {
    fn encoding(&self, name: &str) -> Encoding {
        let path = Path::new(name).canonicalize().unwrap_or_default();
        self.encodings.get(&path).copied().unwrap_or_default()
    }
}

impl Loader for Files {
    fn canonicalize(&mut self, path: &Path) -> io::Result<PathBuf> {
        path.canonicalize()
    }

    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        let bytes = read_bounded(File::open(path)?)?;
        self.encodings.insert(path.to_owned(), Encoding::of(&bytes));
        Ok(bytes)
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
