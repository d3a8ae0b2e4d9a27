//! AxCut (§8): the statements of CoreS, over signatures instead of data and codata.

mod check;
mod collapse;
mod interpret;
mod print;

pub use check::check;
pub use collapse::collapse;
pub use interpret::{interpret, interpret_with};
pub use print::print;

use crate::core_s;

/// No type is codata: `let` and `switch` work on producers, `new` and `invoke` on consumers.
#[derive(Clone, Debug)]
pub struct Program(pub core_s::Program);
