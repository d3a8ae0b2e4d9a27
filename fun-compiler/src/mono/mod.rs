//! Monomorphic Fun: the whole language, resolved, typed and specialised. Every error in a program
//! has been reported by now, and the polarity of every term is known.

mod check;
mod interpret;
pub mod positions;
mod print;
mod syntax;
mod types;

pub use check::check;
pub use interpret::{interpret, interpret_with};
pub use print::print;
pub use syntax::*;
