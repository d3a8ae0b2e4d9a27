//! Core (§3), the sequent calculus, and its fragment CoreV (§5), in which every argument has a name.

mod argument;
mod check;
mod interpret;
mod name;
mod node;
mod print;
mod syntax;
mod translate;

pub use argument::{AnyArgument, ArgumentView};
pub use check::check;
pub use interpret::{interpret, interpret_with};
pub use name::name_arguments;
pub use print::print;
pub use syntax::*;
pub use translate::{Translation, translate};
