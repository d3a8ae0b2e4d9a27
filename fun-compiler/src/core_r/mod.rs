//! CoreR (§6): Core without its redundant cuts, with join points.

mod check;
mod downward;
mod exits;
mod free;
mod hoist;
mod park;
mod print;
mod reduce;
mod syntax;
mod tiers;
mod walk;

pub use check::check;
pub use free::{Free, FreeTable};
pub use park::Policy as Parking;
pub use print::print;
pub use reduce::{Wrap, reduce};
pub use syntax::*;
pub use tiers::{Tiered, choose_tiers, hoist_routines};
