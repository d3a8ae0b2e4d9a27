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
    let mut free = FreeTable::of(&program);
    let is_object: IdSet<_> = free
        .closures
        .keys()
        .copied()
        .filter(|&var| program.tables.slot(var).side == Side::Producer)
        .collect();
    if hoist(&mut program, &free, |var| is_object.contains(var)) {
        free = FreeTable::of(&program);
    }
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
