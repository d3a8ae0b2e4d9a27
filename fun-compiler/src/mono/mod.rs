//! Monomorphic Fun: the whole language, resolved, typed and specialised. Every error in a program
//! has been reported by now, and the polarity of every term is known.

mod interpret;
mod syntax;

pub use interpret::interpret;
pub use syntax::*;
