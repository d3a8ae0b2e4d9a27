//! Source files, and positions in them.

mod decode;

pub use decode::{EncodingError, decode};

use crate::support::{IdVec, id};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

id! {
    /// A file in [`Sources`].
    FileId
}

impl FileId {
    /// The text or the tokens that the caller gave.
    pub const ROOT: Self = Self(0);
}

/// A stretch of a file, in bytes. In tokens without a text the unit is the caller's own, such as
/// the index of a token: the compiler only ever pairs one token's `start` with another's `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The file.
    pub file: FileId,
    /// The first position.
    pub start: u32,
    /// The position after the last.
    pub end: u32,
}

impl Span {
    /// A span in [`FileId::ROOT`].
    pub const fn new(start: u32, end: u32) -> Self {
        Self { file: FileId::ROOT, start, end }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }
}

/// Where a span starts, as people count: from 1, and columns in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location<'a> {
    /// The name of the file.
    pub file: &'a str,
    /// The line.
    pub line: u32,
    /// The column.
    pub column: u32,
}

/// The files of one program.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: IdVec<FileId, File>,
    loaded: Vec<PathBuf>,
}

impl Sources {
    /// `None` for a span in tokens that came without a text.
    pub fn locate(&self, span: Span) -> Option<Location<'_>> {
        let file = self.files.get(span.file)?;
        let before = file.text.as_ref()?.get(..span.start as usize)?;
        let line = file.line_starts().partition_point(|&start| start <= before.len());
        let column = before[file.line_starts()[line - 1]..].trim_start_matches('\u{feff}').chars().count();
        Some(Location { file: &file.name, line: line as u32, column: column as u32 + 1 })
    }

    /// The canonical path of each file that was read for a `use`.
    pub fn files_read(&self) -> &[PathBuf] {
        &self.loaded
    }

    #[doc(hidden)]
    pub fn add(&mut self, name: &str, text: Option<String>) -> FileId {
        self.files.push(File { name: name.to_owned(), text, line_starts: OnceLock::new() })
    }

    pub(crate) fn record_read(&mut self, path: &Path) {
        self.loaded.push(path.to_owned());
    }

    #[doc(hidden)]
    pub fn text(&self, file: FileId) -> Option<&str> {
        self.files.get(file)?.text.as_deref()
    }
}

#[derive(Clone, Debug)]
struct File {
    name: String,
    text: Option<String>,
    line_starts: OnceLock<Vec<usize>>,
}

impl File {
    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let breaks = self.text.iter().flat_map(|text| text.match_indices('\n'));
            std::iter::once(0).chain(breaks.map(|(position, _)| position + 1)).collect()
        })
    }
}
