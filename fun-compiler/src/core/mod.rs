//! Core (§3), the sequent calculus, and its fragment CoreV (§5), in which every argument has a name.

mod argument;
mod check;
mod print;
mod syntax;

pub use argument::{AnyArgument, ArgumentView};
pub use check::check;
pub use print::print;
pub use syntax::*;
