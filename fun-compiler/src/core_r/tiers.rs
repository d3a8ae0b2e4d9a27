//! Gives every continuation its tier, and every local definition that cannot be a jump a routine.

use super::exits::{all_on_heap, analyse_exits};
use super::free::FreeTable;
use super::hoist::hoist;
use super::{Program, Wrap};
use crate::core_s::{Place, Places};
use crate::ir::Side;
use crate::support::IdSet;

/// CoreR whose local definitions are all join points of the routine that jumps to them.
#[derive(Debug)]
pub struct Tiered {
    pub program: Program,
    pub places: Places,
    pub free: FreeTable,
}

/// Only a program reduced with [`Wrap::Everything`] can have its continuations on the stack.
pub fn choose_tiers(mut program: Program, wrap: Wrap) -> Tiered {
    // The analysis needs routines hoisted, and hoisting needs to know the heap continuations. The
    // analysis foresees the second hoisting, so the loop runs at most twice.
    hoist_routines(&mut program);
    let mut free = FreeTable::of(&program);
    loop {
        let places = match wrap {
            Wrap::Primitives => all_on_heap(&program.tables),
            Wrap::Everything => analyse_exits(&program, &free),
        };
        if !hoist(&mut program, &free, |var| places.variables[var] == Place::Heap) {
            return Tiered { program, places, free };
        }
        free = FreeTable::of(&program);
    }
}

/// Hoists the local definitions that return, and the join points that an object jumps to.
pub fn hoist_routines(program: &mut Program) {
    let free = FreeTable::of(program);
    let objects =
        free.closures.keys().copied().filter(|&var| program.tables.slot(var).side == Side::Producer);
    let objects: IdSet<_> = objects.collect();
    hoist(program, &free, |var| objects.contains(var));
}
