//! CoreS (§7): every copy and every drop of a value is explicit, and so is the place of every continuation.

mod check;
pub(crate) mod print;
mod syntax;

pub use check::check;
pub use print::print;
mod linearise;

pub use linearise::linearise;
pub use syntax::*;
