//! Gives every continuation its tier, and every local definition that cannot be a jump a routine.
//!
//! Assumes well-typed CoreR. Guarantees a [`Tiered`] program. It only runs other passes until they agree:
//! [`super::exits`] chooses the places, and [`super::park`], [`super::downward`] and [`super::hoist`] rewrite.

use super::downward::move_cells_into_calls;
use super::exits::{InCells, all_on_heap, analyse_exits};
use super::free::FreeTable;
use super::hoist::hoist;
use super::park::park;
use super::{Definition, Parking, Program, Step, Wrap};
use crate::core_s::{Place, Places};
use crate::ir::{Side, Tables};
use crate::support::IdSet;

/// CoreR whose local definitions are all join points of the routine that jumps to them.
#[derive(Debug)]
pub struct Tiered {
    pub program: Program,
    pub places: Places,
    pub free: FreeTable,
}

/// Only a program reduced with [`Wrap::Everything`] can have its continuations on the stack.
pub fn choose_tiers(
    mut program: Program,
    wrap: Wrap,
    parking: Parking,
    allows_labels_in_cells: bool,
) -> Tiered {
    // The analysis needs routines hoisted, and hoisting needs to know the heap continuations. The
    // analysis foresees the second hoisting, so the loop seldom runs more than twice.
    hoist_routines(&mut program);
    let mut in_cells = if allows_labels_in_cells { InCells::All } else { InCells::None };
    let mut parking = Some(parking);
    loop {
        let free = FreeTable::of(&program);
        let places = match wrap {
            Wrap::Primitives => all_on_heap(&program.tables),
            Wrap::Everything => analyse_exits(&program, &free, in_cells),
        };
        // Before a join point is hoisted, and gets a parameter for each value that it uses.
        if parking
            .take()
            .is_some_and(|policy| park(&mut program, policy, |var| places.variables[var] == Place::Heap))
        {
            continue;
        }
        if in_cells == InCells::All && !places.downward.is_empty() {
            move_cells_into_calls(&mut program, &free, &places);
            in_cells = InCells::Given;
        } else if !hoist(&mut program, &free, |var| places.variables[var] == Place::Heap) {
            return Tiered { program, places, free };
        }
    }
}

/// Hoists the local definitions that return, and the join points that an object jumps to.
pub fn hoist_routines(program: &mut Program) {
    let free = FreeTable::of_some(program.definitions.iter().filter(|item| may_hoist(item, &program.tables)));
    let objects =
        free.closures.keys().copied().filter(|&var| program.tables.slot(var).side == Side::Producer);
    let objects: IdSet<_> = objects.collect();
    hoist(program, &free, |var| objects.contains(var));
}

/// Most definitions have nothing to hoist, which is cheaper to find than their free variables.
fn may_hoist(definition: &Definition, tables: &Tables) -> bool {
    let (mut has_routine, mut has_join, mut has_object) = (false, false, false);
    definition.body.walk(&mut |statement| {
        for step in &statement.steps {
            match step {
                Step::Local(group) if group[0].returns => has_routine = true,
                Step::Local(_) => has_join = true,
                Step::New { var, .. } => has_object |= tables.slot(*var).side == Side::Producer,
                Step::Literal { .. } | Step::Primitive { .. } | Step::Let { .. } => {}
            }
        }
    });
    has_routine || (has_join && has_object)
}
