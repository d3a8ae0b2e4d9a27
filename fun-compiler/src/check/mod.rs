//! The front end as a whole: from text or tokens to monomorphic Fun, or to every error found.

mod boundary;
mod crossing;
mod export;
mod files;
mod fingerprint;
mod input;
#[doc(hidden)]
pub mod interface;
pub(crate) mod reach;

pub use export::{BoundaryType, Export, Parameter, rust_name};
pub use fingerprint::Fingerprint;
pub(crate) use input::find;
pub use input::{Input, Loader, NoFiles};

use crate::coverage::check_coverage;
use crate::diagnostic::Diagnostic;
use crate::infer::infer;
use crate::ir::SiteId;
use crate::limits::MAX_DIAGNOSTICS;
use crate::mono;
use crate::repeated_effects::repeated_effects;
use crate::resolve::resolve;
use crate::resolve::tree::DefinitionId;
use crate::shims::add_shims;
use crate::source::{Sources, Span};
use crate::specialise::specialise;
use crate::support::{Deep, IdVec, on_large_stack};
use boundary::Candidates;
use files::{Parsed, parse_files};
use reach::Reach;
use std::fmt;

/// Finds every error that a program can have. It runs on a large stack of its own.
pub fn check(input: Input, mode: Mode, loader: &mut dyn Loader) -> Result<Checked, Rejected> {
    on_large_stack(|| {
        let mut sources = Sources::default();
        run_passes(input, mode, loader, &mut sources)
            .map_err(|errors| Rejected { diagnostics: in_order(errors), sources })
    })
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
    /// The types and callbacks that the exports need.
    #[doc(hidden)]
    pub interface: interface::Interface,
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

/// The passes, in order. Syntax errors stop it early, as what follows from them would mislead.
fn run_passes(
    input: Input,
    mode: Mode,
    loader: &mut dyn Loader,
    sources: &mut Sources,
) -> Result<Checked, Vec<Diagnostic>> {
    let mut errors = Vec::new();
    let Parsed { prelude, module, fingerprint } = parse_files(input, loader, sources, &mut errors);
    if !errors.is_empty() {
        return Err(errors);
    }
    let (program, mut types) = resolve(prelude, module, &mut errors);
    let candidates = Candidates::select(&program, &mut types, mode);
    let typing = infer(&program, &mut types, &mut errors);
    check_coverage(&program, &mut types, &typing, &mut errors);
    let is_sound = |id: DefinitionId| !program.definitions[id].has_errors && !typing.ill_typed.contains(&id);
    let (roots, exports): (Vec<_>, _) =
        candidates.export(&program, &mut types, is_sound, &mut errors).into_iter().unzip();
    if !errors.is_empty() {
        return Err(errors);
    }
    let mut reach = Reach::new(&program, &mut types, &mut errors);
    roots.iter().for_each(|&root| reach.export(root));
    reach.declarations();
    let reached = reach.reached;
    boundary::report_type_clashes(reached.declarations.values(), &mut errors);
    if !errors.is_empty() {
        return Err(errors);
    }
    let mut specialised =
        specialise(&program, &mut types, &typing, &roots, &reached.types()).map_err(|error| vec![*error])?;
    let interface = add_shims(&mut specialised.program, reached, &specialised.crossing)?;
    Ok(Checked {
        interface,
        program: Deep::new(specialised.program),
        exports,
        sites: specialised.sites,
        warnings: in_order(repeated_effects(&program, &mut types, &typing)),
        sources: std::mem::take(sources),
        fingerprint: fingerprint.with(&format!("{mode:?}")),
    })
}

fn in_order(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.sort_by_key(|diagnostic| (diagnostic.span.file, diagnostic.span.start));
    diagnostics.dedup();
    diagnostics.truncate(MAX_DIAGNOSTICS);
    diagnostics.iter_mut().for_each(Diagnostic::shorten);
    diagnostics
}
