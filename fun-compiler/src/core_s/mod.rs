//! CoreS (§7): every copy and every drop of a value is explicit, and so is the place of every continuation.

mod check;
mod linearise;
pub(crate) mod print;
mod syntax;

pub use check::check;
pub use linearise::linearise;
pub use print::print;
pub use syntax::*;
