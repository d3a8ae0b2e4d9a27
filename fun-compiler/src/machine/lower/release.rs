//! Lets go of the cells that nothing holds any more, or keeps them as husks if a cell of their size is coming.

use super::Lowering;
use super::ownership::{Dead, Husk, Known, Ownership};
use crate::abi::{self, cell};
use crate::ir::{Comparison, Var};
use crate::machine::builder::compare;
use crate::machine::ir::{Address, Base, BlockId, Change, Instruction, Support, Width};
use crate::machine::layout::Shape;
use crate::machine::registers::VReg;
use std::rc::Rc;

/// A cell of known shape with more counted fields than this, none of which lives on, is released out of line.
const MOST_INLINE_RELEASES: usize = 3;

impl Lowering<'_, '_> {
    /// Deals with every dead cell.
    pub(super) fn settle(&mut self) {
        self.settle_unless(false, &[]);
    }

    /// Uses up `vars`, and deals with what dies by that. Returns the references that are now on their way.
    pub(super) fn give_and_settle(&mut self, vars: &[Var]) -> Vec<VReg> {
        let cells = vars.iter().filter_map(|&var| self.cell_of(var));
        let given: Vec<VReg> = cells.filter(|&cell| self.cells.is_counted(cell)).collect();
        vars.iter().for_each(|&var| self.give(var));
        self.settle_unless(false, &given);
        given
    }

    /// Like [`Self::settle`], but a cell that only some paths would reuse waits for the path to be chosen.
    pub(super) fn settle_what_is_certain(&mut self) {
        self.settle_unless(true, &[]);
    }

    /// Making a husk can trap, and must then release the references that are `given` but have not arrived.
    pub(super) fn settle_unless(&mut self, may_wait: bool, given: &[VReg]) {
        loop {
            let ahead = &self.ahead;
            let waits = |cells: &Ownership, known: &Known| matches!(known, Known::Shaped(shape) if may_wait && (ahead.fewest(shape.words)..ahead.room_for(shape)).contains(&cells.count_husks(shape.words, &ahead.joins)));
            let Some(dead) = self.cells.next_dead(waits) else {
                let Some((cell, shape)) = self.surplus_husk() else { return };
                self.cells.discard(cell);
                self.free(cell, &shape);
                continue;
            };
            match dead.known.clone() {
                Known::Shaped(shape)
                    if self.cells.count_husks(shape.words, &self.ahead.joins)
                        < self.ahead.room_for(&shape) =>
                {
                    self.keep_as_husk(&dead, shape, given)
                }
                Known::Shaped(shape) if !dead.heirs.is_empty() || shape.counted <= MOST_INLINE_RELEASES => {
                    self.take_apart(&dead, &shape)
                }
                known => {
                    dead.heirs
                        .iter()
                        .for_each(|heir| heir.known.change(Change::Retain, heir.cell, &mut self.code));
                    known.change(Change::Release, dead.cell, &mut self.code);
                }
            }
        }
    }

    fn surplus_husk(&self) -> Option<(VReg, Rc<Shape>)> {
        let is_surplus = |husk: &Husk| {
            self.cells.count_husks(husk.shape.words, &self.ahead.joins) > self.ahead.most(husk.shape.words)
        };
        let mut husks = self.cells.husks(&self.ahead.joins);
        husks.find(|(_, husk)| is_surplus(husk)).map(|(cell, husk)| (cell, husk.shape.clone()))
    }

    fn take_apart(&mut self, dead: &Dead, shape: &Shape) {
        let (shared, done) = (self.empty_if_unique(dead, shape), self.code.block());
        self.free(dead.cell, shape);
        self.code.jump(done, &[]);

        self.code.switch_to(shared);
        for heir in dead.heirs.iter().filter(|heir| heir.offset.is_some()) {
            heir.known.change(Change::Retain, heir.cell, &mut self.code);
        }
        dead.known.change(Change::Unshare, dead.cell, &mut self.code);
        self.code.enter(done, &[]);
    }

    /// A shared cell is copied, so that what follows is the same either way.
    fn keep_as_husk(&mut self, dead: &Dead, shape: Rc<Shape>, given: &[VReg]) {
        let (shared, (done, [husk])) = (self.empty_if_unique(dead, &shape), self.code.join());
        self.code.jump(done, &[dead.cell]);

        self.code.switch_to(shared);
        self.code.mark_cold(shared);
        // Until the copy exists, a trap finds the dead cell still owned, and its heirs without a reference.
        let mut owned = self.cells.clone().owned(&mut self.code);
        owned.retain(|&owned| dead.heirs.iter().all(|heir| heir.cell != owned || heir.offset.is_none()));
        owned.push(dead.cell);
        owned.extend(given);
        let copy = self.allocate_while_owning(&shape, owned);
        for field in &shape.fields {
            let heir = dead.heirs.iter().find(|heir| heir.offset == Some(field.offset));
            if heir.is_some() || !field.representation.is_counted() {
                let value = self.code.load(Address::at(dead.cell, field.offset));
                heir.iter().for_each(|heir| heir.known.change(Change::Retain, value, &mut self.code));
                self.code.store(Address::at(copy, field.offset), value);
            }
        }
        dead.known.change(Change::Unshare, dead.cell, &mut self.code);
        self.code.enter(done, &[copy]);
        self.cells.add_husk(husk, shape, dead);
    }

    /// Goes on where the cell is unique, with the fields that have no heir released. Returns the block
    /// for where it is shared.
    fn empty_if_unique(&mut self, dead: &Dead, shape: &Shape) -> BlockId {
        for heir in dead.heirs.iter().filter(|heir| heir.offset.is_none()) {
            heir.known.change(Change::Retain, heir.cell, &mut self.code);
        }
        let count = self.code.load_part(Address::at(dead.cell, cell::COUNT), Width::I32);
        let shared = self.code.provided(compare(count, Comparison::Equal, 1));
        for field in shape.fields.iter().filter(|field| field.representation.is_counted()) {
            if dead.heirs.iter().all(|heir| heir.offset != Some(field.offset)) {
                let value = self.code.load(Address::at(dead.cell, field.offset));
                Known::of(field.representation).change(Change::Release, value, &mut self.code);
            }
        }
        shared
    }

    fn free(&mut self, cell: VReg, shape: &Shape) {
        if self.is_small(shape) {
            self.code.free(cell, Address::new(Base::Context, abi::free_list(shape.words)));
        } else {
            self.code.push(Instruction::CallPreserving { routine: Support::FreeLarge, argument: cell });
        }
    }
}
