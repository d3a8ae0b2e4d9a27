//! CoreR (§6): Core without its redundant cuts, with join points.

mod check;
mod print;
mod syntax;

pub use check::check;
pub use print::print;
pub use syntax::*;
