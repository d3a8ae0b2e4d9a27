//! CoreR (§6): Core without its redundant cuts, with join points.

mod syntax;

pub use syntax::*;
