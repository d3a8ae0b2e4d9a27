//! Translates CoreS to AxCut (§9). A codata type becomes a signature by swapping its two sides.
//!
//! Assumes checked CoreS. Guarantees that no type is codata, and changes no statement.
//!
//! ```text
//! codata Get { get(α: cns Cont) }   x: Get
//! signature Get { get(α: cns Cont) }   x: cns Get
//! ```

use super::Program;
use crate::core_s;
use crate::ir::{Polarity, Side, Slot};
use crate::support::IdVec;

pub fn collapse(mut program: core_s::Program) -> Program {
    let tables = &mut program.tables;
    let codata: IdVec<_, bool> = tables.types.all().ids().map(|ty| tables.types.is_codata(ty)).collect();
    let swap = |slot: &mut Slot| {
        if codata[slot.ty] {
            slot.side = if slot.side == Side::Producer { Side::Consumer } else { Side::Producer };
        }
    };
    tables.types.slots_mut().for_each(swap);
    tables.variables.values_mut().for_each(|binding| swap(&mut binding.slot));
    for ty in codata.ids().filter(|&ty| codata[ty]) {
        tables.types.signature_mut(ty).polarity = Polarity::Data;
    }
    Program(program)
}
