//! What is decided about AxCut before it is lowered. None of it changes what a program means, and
//! each decision can be left out.

mod borrow;
mod lent;
mod outlook;
mod recursion;
mod routines;

pub use borrow::{Anchor, Borrowing};
pub use lent::{Input, Lent};
pub use outlook::{Outlook, Outlooks};
pub use recursion::{Context, Loops};
pub use routines::{Class, Routines, walk};

use super::layout::Layout;
use crate::core_s::Program;
use crate::options::{Options, Pass};

#[derive(Default)]
pub struct Plan {
    pub loops: Loops,
    pub borrowing: Borrowing,
}

impl Plan {
    pub fn of(program: &Program, layout: &Layout, options: &Options) -> Self {
        let mut plan = Self::default();
        let routines = routines::Routines::of(program);
        if options.runs(Pass::Recursion) {
            plan.loops = recursion::find_loops(program, layout, &routines);
        }
        // After that, as a call that becomes a jump has no frame to keep its arguments alive.
        if options.runs(Pass::Borrow) {
            plan.borrowing = borrow::infer(program, layout, &routines, &plan.loops);
        }
        plan
    }
}
