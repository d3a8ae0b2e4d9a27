//! The build script's half of Fun for Rust. It finds the package's `fun!` blocks and `include_fun!` files,
//! and compiles each to a static library for Cargo's target, which the macro then links.
//!
//! ```no_run
//! // The whole of `main` in `build.rs`:
//! fun_build::build();
//! ```
//!
//! A problem with one program never fails the script, since that program may be `cfg`'d out. The macro
//! reports it, where the program stands.
//!
//! The assembler and the archiver are those that the `cc` crate picks, so `CC`, `AR`, `CFLAGS` and their
//! forms for one target apply. With `FUN_CHECK_HEAP=1`, programs take each cell from the system's
//! allocator, where a tool such as Valgrind can watch it.

#![forbid(unsafe_code)]

mod assembler;
mod awaited;
mod cargo;
mod docs;
mod folders;
mod products;
mod programs;
mod references;
mod scan;

#[doc(hidden)]
pub use {folders::is_build_output, scan::blocks};

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Compiles all the Fun in the package, optimised. It is short for `Build::new().compile()`.
///
/// # Panics
///
/// As [`Build::compile`].
pub fn build() {
    Build::new().compile();
}

/// A build with options.
///
/// ```no_run
/// fun_build::Build::new()
///     .source_dir("../common")
///     .generated("answer", format!("pub def answer(): i64 {{ {} }}", 6 * 7))
///     .compile();
/// ```
#[derive(Clone, Debug)]
pub struct Build {
    optimize: bool,
    source_dirs: Vec<PathBuf>,
    generated: BTreeMap<String, String>,
}

impl Build {
    /// The options of [`build`].
    pub fn new() -> Self {
        Self { optimize: true, source_dirs: Vec::new(), generated: BTreeMap::new() }
    }

    /// Whether to optimise. The default is `true`, in every Cargo profile.
    pub fn optimize(&mut self, optimize: bool) -> &mut Self {
        self.optimize = optimize;
        self
    }

    /// Searches this folder for Rust files too, as well as the package. A relative path starts at the
    /// folder of `Cargo.toml`.
    pub fn source_dir(&mut self, path: impl AsRef<Path>) -> &mut Self {
        self.source_dirs.push(path.as_ref().to_owned());
        self
    }

    /// Adds the program that `include_fun!(generated "name")` stands for, in place of any other of that
    /// name. The paths of its `use`s start at the folder of `Cargo.toml`.
    pub fn generated(&mut self, name: impl Into<String>, text: impl Into<String>) -> &mut Self {
        self.generated.insert(name.into(), text.into());
        self
    }

    /// Compiles every program that has changed, and tells Cargo which files to watch. Cargo then watches
    /// no others, so a script that reads more must print its own `cargo:rerun-if-changed` lines.
    ///
    /// # Panics
    ///
    /// Outside a build script, if `OUT_DIR` cannot be written, or if a [`source_dir`](Self::source_dir)
    /// is not a folder.
    pub fn compile(&self) {
        if let Err(message) = programs::compile(self) {
            panic!("{message}");
        }
    }
}

impl Default for Build {
    fn default() -> Self {
        Self::new()
    }
}
