//! What the caller gives: a program, and a way to read the files that it uses.

use crate::syntax::Token;
use std::io;
use std::path::{Path, PathBuf};
use unicode_normalization::UnicodeNormalization;

/// A program to check.
#[derive(Clone, Debug)]
pub struct Input {
    pub(super) name: String,
    pub(super) text: Option<String>,
    pub(super) tokens: Option<Vec<Token>>,
}

impl Input {
    /// A file. Diagnostics show `name`, and the paths of its `use`s are joined to `name`'s folder
    /// before they go to the [`Loader`].
    pub fn text(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: Some(text.into()), tokens: None }
    }

    /// A block whose spans mean what the caller likes. The paths of its `use`s go to the
    /// [`Loader`] as they are.
    #[doc(hidden)]
    pub fn tokens(tokens: Vec<Token>) -> Self {
        Self { name: String::new(), text: None, tokens: Some(tokens) }
    }

    /// As [`Self::tokens`], for a block that is a part of `lex(text)`.
    #[doc(hidden)]
    pub fn tokens_in(name: impl Into<String>, text: impl Into<String>, tokens: Vec<Token>) -> Self {
        Self { tokens: Some(tokens), ..Self::text(name, text) }
    }
}

/// Reads the files that a program names in `use "file";`.
pub trait Loader: Send {
    /// The one path that all paths to this file share, as from [`std::fs::canonicalize`]. The
    /// loader decides what a relative path is relative to.
    fn canonicalize(&mut self, path: &Path) -> io::Result<PathBuf>;

    /// The bytes of the file at a canonical path. It is asked once for each file.
    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>>;
}

/// The spelling under which `loader` finds `path`, and the canonical path. An accent in a file's name is one
/// character or two, depending on the system that saved it, and nobody can see which.
pub(crate) fn find(loader: &mut dyn Loader, path: &Path) -> io::Result<(PathBuf, PathBuf)> {
    let mut attempt = |path: PathBuf| loader.canonicalize(&path).map(|canonical| (path, canonical));
    attempt(path.to_owned()).or_else(|error| {
        let Some(written) = path.to_str() else { return Err(error) };
        let spellings: [String; 2] = [written.nfc().collect(), written.nfd().collect()];
        let mut others = spellings.into_iter().filter(|other| other != written);
        others.find_map(|other| attempt(other.into()).ok()).ok_or(error)
    })
}

/// The [`Loader`] for programs that may not use files.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoFiles;

impl Loader for NoFiles {
    fn canonicalize(&mut self, path: &Path) -> io::Result<PathBuf> {
        Ok(path.to_owned())
    }

    fn read(&mut self, _: &Path) -> io::Result<Vec<u8>> {
        Err(io::Error::new(io::ErrorKind::Unsupported, "this program has no access to files"))
    }
}
