//! The kernel language: the paper's Fun (§2), with primitives, join points and local definitions.
//! The rest of the language shrinks to it.

mod check;
mod print;
mod syntax;

pub use check::check;
pub use print::print;
pub use syntax::*;
