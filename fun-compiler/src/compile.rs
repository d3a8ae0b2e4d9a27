//! The compiler as a library: from source to assembly in one call.

use crate::check::{Checked, Export, Input, Loader, Mode, NoFiles, Rejected, check};
use crate::diagnostic::Diagnostic;
use crate::options::Options;
use crate::pipeline::{self, Stage};
use crate::source::Sources;

/// Compiles a program that uses no other file. The same input gives the same bytes.
///
/// ```
/// let compiled = fun_compiler::compile("pub def square(x: f64): f64 { x * x }", &Default::default())?;
/// let square = &compiled.exports[0];
/// assert_eq!(square.signature(), "fn(f64) -> f64");
/// assert!(compiled.assembly.contains(&compiled.symbol(square)));
/// # Ok::<(), fun_compiler::Rejected>(())
/// ```
///
/// # Errors
///
/// Every error in the program. Its name in them is `source`.
pub fn compile(source: &str, options: &Options) -> Result<Compiled, Rejected> {
    compile_with(Input::text("source", source), &mut NoFiles, options)
}

/// Like [`compile`], for a named program whose `use`s are read by `loader`.
///
/// # Errors
///
/// Every error in the program and in the files that it uses.
pub fn compile_with(input: Input, loader: &mut dyn Loader, options: &Options) -> Result<Compiled, Rejected> {
    let checked = check(input, Mode::Library, loader)?;
    let assembly = checked.emit(Stage::Assembly, options);
    let Checked { exports, warnings, sources, .. } = checked;
    Ok(Compiled { assembly, exports, warnings, sources, symbol_prefix: options.symbol_prefix.clone() })
}

/// A program as assembly.
#[derive(Debug)]
#[non_exhaustive]
pub struct Compiled {
    /// Position-independent GNU assembly that needs no library. It runs with the `fun-runtime` of this
    /// compiler's version.
    pub assembly: String,
    /// What can be called, in the order of the source.
    pub exports: Vec<Export>,
    /// In the order of the source.
    pub warnings: Vec<Diagnostic>,
    /// The files that the warnings point into.
    pub sources: Sources,
    symbol_prefix: String,
}

impl Compiled {
    /// The symbol at which `export` starts.
    pub fn symbol(&self, export: &Export) -> String {
        crate::abi::export_symbol(&self.symbol_prefix, &export.name)
    }
}

impl Checked {
    /// Prints the program as it is at `stage`. The text is for reading, and changes between releases.
    pub fn emit(&self, stage: Stage, options: &Options) -> String {
        pipeline::emit(&self.program, stage, options)
    }
}
