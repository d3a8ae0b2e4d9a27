//! The routines that every module carries. They are written in the machine IR, so that all targets
//! share them and they are as fast in a debug build as in a release build.

mod heap;
mod unwind;

use super::builder::Builder;
use super::ir::{Convention, Routine, Support};
use crate::target::Registers;

/// Releasing a cell is frequent, and fits in this many registers.
const RELEASE_REGISTERS: usize = 6;

/// In the order of [`Support::ALL`].
pub fn routines(registers: &'static Registers, frame_pointers: bool) -> Vec<Routine> {
    let preserving = Convention::Preserving { registers: usize::MAX };
    let routines = Support::ALL.into_iter().map(|routine| {
        let (name, convention, write): (_, _, fn(&mut Builder)) = match routine {
            Support::Release => {
                ("release", Convention::Preserving { registers: RELEASE_REGISTERS }, heap::release)
            }
            Support::FreeLarge => ("free_large", preserving, heap::free_large),
            Support::Refill => ("refill", preserving, heap::refill),
            Support::GrowStack => ("grow_stack", preserving, unwind::grow_stack),
            Support::Trap => ("trap", preserving, unwind::trap),
            Support::Unwind if frame_pointers => ("unwind", Convention::Fun, unwind::unwind::<true>),
            Support::Unwind => ("unwind", Convention::Fun, unwind::unwind::<false>),
        };
        let mut code = Builder::new(registers);
        write(&mut code);
        code.finish(format!("runtime.{name}"), convention)
    });
    routines.collect()
}
