//! The compiler of Fun for Rust. It does no I/O and keeps no global state.

#![forbid(unsafe_code)]

// The front end, in the order of its passes.
mod source;
#[doc(hidden)]
pub mod syntax;

mod resolve;

mod infer;

mod coverage;

mod repeated_effects;

mod specialise;

mod shims;

// What runs those passes, and what they report.
mod check;
mod diagnostic;
mod limits;

pub use check::{
    BoundaryType, Checked, Export, Fingerprint, Input, Loader, Mode, NoFiles, Parameter, Rejected, check,
};
#[doc(hidden)]
pub use check::{interface, rust_name};
pub use diagnostic::{Diagnostic, Severity};
#[doc(hidden)]
pub use limits::{MAX_DIAGNOSTICS, MAX_FILE_BYTES};
pub use source::{EncodingError, FileId, Location, Sources, Span, decode};

// The stages, in the order of the pipeline. Their data structures change between releases.
#[doc(hidden)]
pub mod mono;

#[doc(hidden)]
pub mod shrink;

#[doc(hidden)]
pub mod kernel;

#[doc(hidden)]
pub mod core;

#[doc(hidden)]
pub mod core_r;

mod optimise;

#[doc(hidden)]
pub mod core_s;

#[doc(hidden)]
pub mod axcut;

mod machine;
mod target;

mod compile;
mod options;
#[doc(hidden)]
pub mod pipeline;

pub use compile::{Compiled, compile, compile_with};
pub use options::Options;
#[doc(hidden)]
pub use options::Pass;
pub use pipeline::Stage;
pub use target::{Target, UnsupportedTarget};

// What several stages share.
#[doc(hidden)]
pub mod abi;
#[doc(hidden)]
pub mod interpret;
#[doc(hidden)]
pub mod ir;
#[doc(hidden)]
pub mod package;
#[doc(hidden)]
pub mod support;
