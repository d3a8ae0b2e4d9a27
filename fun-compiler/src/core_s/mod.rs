//! CoreS (§7): every copy and every drop of a value is explicit, and so is the place of every continuation.

mod syntax;

pub use syntax::*;
