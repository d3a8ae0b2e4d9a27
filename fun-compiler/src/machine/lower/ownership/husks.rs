//! A *husk* is a dead, unique cell that is kept to be reused. The fields that it lends stay in it, so
//! that they need no store if the new cell has them too; but they can be taken out with their reference.
//! Each counts as its own one holder.

use super::{Dead, Hold, Known, Ownership};
use crate::ir::DefId;
use crate::machine::builder::Builder;
use crate::machine::ir::Address;
use crate::machine::layout::{Representation, Shape};
use crate::machine::registers::VReg;
use crate::support::IdSet;
use std::rc::Rc;

/// What a field holds while its value is elsewhere: an immediate, which releasing skips.
pub const BLANK: i64 = 1;

#[derive(Clone, Debug)]
pub struct Husk {
    pub shape: Rc<Shape>,
    /// The cell that its fields were read from. If that was shared, the husk is a copy.
    pub original: VReg,
    /// The offsets of the fields that hold [`BLANK`].
    pub(super) blanked: Vec<i32>,
    /// The groups of join points that expect it.
    pub(super) promised_to: Vec<DefId>,
}

impl Husk {
    pub(super) fn is_promised_to(&self, joins: &IdSet<DefId>) -> bool {
        self.promised_to.iter().any(|&group| joins.contains(group))
    }
}

impl Ownership {
    /// `cell` takes the place of `dead`, and has the references of its heirs that have an offset.
    pub fn add_husk(&mut self, cell: VReg, shape: Rc<Shape>, dead: &Dead) {
        self.add(cell, Representation::Boxed, Hold::Owned);
        for heir in dead.heirs.iter().filter(|heir| heir.offset.is_some()) {
            self.entry(heir.cell).hold = Hold::Lent { by: cell, offset: heir.offset };
            self.entry(cell).borrowers.push(heir.cell);
        }
        self.husks
            .insert(cell, Husk { shape, original: dead.cell, blanked: Vec::new(), promised_to: Vec::new() });
    }

    /// The husks that none of the join points `ahead` expects.
    pub fn husks<'a>(&'a self, ahead: &'a IdSet<DefId>) -> impl Iterator<Item = (VReg, &'a Husk)> {
        self.husks.iter().filter(|(_, husk)| !husk.is_promised_to(ahead)).map(|(&cell, husk)| (cell, husk))
    }

    pub fn count_husks(&self, words: usize, ahead: &IdSet<DefId>) -> usize {
        self.husks(ahead).filter(|(_, husk)| husk.shape.words == words).count()
    }

    pub fn is_lent_at(&self, field: VReg, by: VReg, offset: i32) -> bool {
        self.cells.get(&field).is_some_and(|entry| entry.hold == Hold::Lent { by, offset: Some(offset) })
    }

    /// Makes a husk an ordinary cell with one holder. The fields in `staying` each lose a holder to it,
    /// and the others are taken out.
    pub fn revive(&mut self, cell: VReg, staying: &[VReg]) {
        for field in self.entry(cell).borrowers.clone().into_iter().filter(|field| !staying.contains(field)) {
            self.leave_lender(field);
            self.cut_loose(field);
        }
        self.husks.remove(&cell);
        staying.iter().for_each(|&field| self.drop(field));
    }

    /// Takes a husk's fields out and forgets it. The caller must free it.
    pub fn discard(&mut self, cell: VReg) {
        self.revive(cell, &[]);
        self.cells.remove(&cell);
    }

    /// The cells that a trap here must release. A husk is made fit for that.
    pub fn owned(&mut self, code: &mut Builder) -> Vec<VReg> {
        for (&cell, husk) in &mut self.husks {
            let is_in_place = |offset| {
                self.cells[&cell]
                    .borrowers
                    .iter()
                    .any(|field| self.cells[field].hold == Hold::Lent { by: cell, offset: Some(offset) })
            };
            for field in husk.shape.fields.iter().filter(|field| field.representation.is_counted()) {
                if !is_in_place(field.offset) && !husk.blanked.contains(&field.offset) {
                    code.store(Address::at(cell, field.offset), BLANK);
                    husk.blanked.push(field.offset);
                }
            }
        }
        let owned = self
            .cells
            .iter()
            .filter(|(_, entry)| entry.hold == Hold::Owned && entry.known != Known::Immediate);
        owned.map(|(&cell, _)| cell).collect()
    }

    pub(super) fn is_in_husk(&self, cell: VReg) -> bool {
        matches!(self.cells[&cell].hold, Hold::Lent { by, .. } if self.husks.contains_key(&by))
    }
}
