//! The kernel language: the paper's Fun (§2), with primitives, join points and local definitions.
//! The rest of the language shrinks to it.

mod syntax;

pub use syntax::*;
