//! Core (§3), the sequent calculus, and its fragment CoreV (§5), in which every argument has a name.

mod syntax;

pub use syntax::*;
