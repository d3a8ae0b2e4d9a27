//! The front end as a whole: from text or tokens to monomorphic Fun, or to every error found.

mod export;
mod input;

pub use export::{BoundaryType, Export, Parameter, rust_name};
pub use input::{Input, Loader, NoFiles};

use crate::diagnostic::Diagnostic;
use crate::ir::SiteId;
use crate::mono;
use crate::source::{Sources, Span};
use crate::support::{Deep, IdVec};
use std::fmt;

/// Finds every error that a program can have. It runs on a large stack of its own.
pub fn check(input: Input, mode: Mode, loader: &mut dyn Loader) -> Result<Checked, Rejected> {
    let _ = (mode, loader);
    let mut sources = Sources::default();
    sources.add(&input.name, input.text);
    let _ = (input.tokens, Sources::record_read);
    let diagnostics = vec![Diagnostic::error(Span::new(0, 0), "this build has no parser")];
    Err(Rejected { diagnostics, sources })
}

/// Which definitions a program exports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// The `pub def`s. If there are none, each definition but `main` whose signature is written in
    /// `i64 f64 bool char ()` alone.
    Library,
    /// `main` and the `pub def`s. A program without a `main` is a library.
    Command,
}

/// A program without errors.
#[derive(Debug)]
#[non_exhaustive]
pub struct Checked {
    #[doc(hidden)]
    pub program: Deep<mono::Program>,
    /// What Rust can call, in the order of the source.
    pub exports: Vec<Export>,
    /// Where each operation that can trap stands; see [`Sources::locate`].
    #[doc(hidden)]
    pub sites: IdVec<SiteId, Span>,
    /// In the order of the source.
    pub warnings: Vec<Diagnostic>,
    /// The files that spans point into.
    pub sources: Sources,
    /// Names the program.
    pub fingerprint: Fingerprint,
}

/// A program with errors. It displays as its diagnostics, rendered without colour.
#[derive(Debug)]
#[non_exhaustive]
pub struct Rejected {
    /// At least one error, in the order of the source.
    pub diagnostics: Vec<Diagnostic>,
    /// The files that spans point into.
    pub sources: Sources,
}

impl fmt::Display for Rejected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rendered: Vec<_> =
            self.diagnostics.iter().map(|error| error.render(&self.sources, false)).collect();
        f.write_str(&rendered.join("\n\n"))
    }
}

impl std::error::Error for Rejected {}

/// A hash of a program's tokens and those of the files it uses, the [`Mode`] and the compiler's
/// version. Spacing, comments, docs and the spelling of literals do not count, and programs with
/// equal fingerprints compile to the same code. It displays as 32 hexadecimal digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fingerprint(u128);

impl Fingerprint {
    /// A fingerprint that also depends on `text`, such as the name of a package.
    #[must_use]
    pub fn with(self, text: &str) -> Self {
        self.with_bytes(&(text.len() as u64).to_le_bytes()).with_bytes(text.as_bytes())
    }

    /// FNV-1a, with the high half folded back so that every byte reaches every digit.
    fn with_bytes(mut self, bytes: &[u8]) -> Self {
        const PRIME: u128 = (1 << 88) + 0x13b;
        for &byte in bytes {
            self.0 = (self.0 ^ u128::from(byte)).wrapping_mul(PRIME);
            self.0 ^= self.0 >> 64;
        }
        self
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}
