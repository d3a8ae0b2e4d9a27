//! Turns AxCut's copies and drops into as few changes of counts as it can.
//!
//! A routine has at most one real reference to a cell, however many variables *hold* it, so a copy is
//! no code. A field that is read from a cell is *lent* by that cell, and has no reference at all. It
//! gets one when it is given away or when its lender dies; and if the lender is unique then, it simply
//! inherits the lender's.
//!
//! A *husk* is a dead, unique cell that is kept to be reused. The fields that it lends stay in it, so
//! that they need no store if the new cell has them too; but they can be taken out with their reference.

use crate::ir::DefId;
use crate::machine::builder::Builder;
use crate::machine::ir::{Address, Change, Instruction};
use crate::machine::layout::{Representation, Shape};
use crate::machine::plan::Outlook;
use crate::machine::registers::VReg;
use crate::support::IdSet;
use std::collections::BTreeMap;
use std::rc::Rc;

/// What a field holds while its value is elsewhere: an immediate, which releasing skips.
pub const BLANK: i64 = 1;

/// The cells held on one path. Registers that are not listed need no counting.
#[derive(Clone, Debug, Default)]
pub struct Ownership {
    cells: BTreeMap<VReg, Cell>,
    husks: BTreeMap<VReg, Husk>,
    /// Cells whose last holder has gone, and that are yet to be dealt with.
    abandoned: Vec<VReg>,
}

#[derive(Clone, Debug)]
struct Cell {
    holders: u32,
    hold: Hold,
    borrowers: Vec<VReg>,
    known: Known,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hold {
    Owned,
    /// It is the field at `offset` in the cell `by`, or without one, lies somewhere below that cell.
    Lent {
        by: VReg,
        offset: Option<i32>,
    },
    /// A caller keeps it alive.
    Outside,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Known {
    Nothing,
    Immediate,
    Boxed,
    Shaped(Rc<Shape>),
}

#[derive(Clone, Debug)]
pub struct Husk {
    pub shape: Rc<Shape>,
    /// The cell that its fields were read from. If that was shared, the husk is a copy.
    pub original: VReg,
    /// The offsets of the fields that hold [`BLANK`].
    blanked: Vec<i32>,
    /// The groups of join points that expect it.
    promised_to: Vec<DefId>,
}

/// An owned cell that nothing holds any more.
pub struct Dead {
    pub cell: VReg,
    pub known: Known,
    /// The fields that live on, and that are owned from now on.
    pub heirs: Vec<Heir>,
}

pub struct Heir {
    pub cell: VReg,
    /// `None` if it has no reference in the dead cell to inherit.
    pub offset: Option<i32>,
    pub known: Known,
}

impl Known {
    pub fn of(representation: Representation) -> Self {
        if representation == Representation::Boxed { Self::Boxed } else { Self::Nothing }
    }

    pub fn change(&self, change: Change, cell: VReg, code: &mut Builder) {
        if *self != Self::Immediate {
            code.push(Instruction::Count { change, cell, is_boxed: *self != Self::Nothing });
        }
    }
}

impl Ownership {
    /// Adds a cell with one holder. What is lent by a cell that is not listed is static, like that cell.
    pub fn add(&mut self, cell: VReg, representation: Representation, mut hold: Hold) {
        if !representation.is_counted() {
            return;
        }
        if let Hold::Lent { by, .. } = hold {
            match self.cells.get_mut(&by) {
                Some(lender) if lender.hold != Hold::Outside => lender.borrowers.push(cell),
                _ => hold = Hold::Outside,
            }
        }
        self.cells
            .insert(cell, Cell { holders: 1, hold, borrowers: Vec::new(), known: Known::of(representation) });
    }

    pub fn learn(&mut self, cell: VReg, known: Known) {
        if let Some(entry) = self.cells.get_mut(&cell) {
            entry.known = known;
        }
    }

    /// Whether `cell` stays alive when this routine is gone.
    pub fn outlives_routine(&self, cell: VReg) -> bool {
        self.cells
            .get(&cell)
            .is_none_or(|entry| entry.hold == Hold::Outside || entry.known == Known::Immediate)
    }

    /// Whether `cell` stays alive when a call has used up a holder for each of `passed`.
    pub fn outlives_call(&self, mut cell: VReg, passed: &[VReg]) -> bool {
        while !self.husks.contains_key(&cell) {
            let entry = &self.cells[&cell];
            match entry.hold {
                _ if entry.holders as usize > passed.iter().filter(|&&other| other == cell).count() => {
                    return true;
                }
                Hold::Lent { by, .. } => cell = by,
                hold => return hold == Hold::Outside,
            }
        }
        false
    }

    pub fn is_counted(&self, cell: VReg) -> bool {
        self.cells.get(&cell).is_some_and(|entry| entry.known != Known::Immediate)
    }

    /// Whether `cell` has one holder, and a reference that goes with it.
    pub fn is_held_alone(&self, cell: VReg) -> bool {
        self.cells.get(&cell).is_some_and(|entry| entry.hold == Hold::Owned && entry.holders == 1)
    }

    pub fn copy(&mut self, cell: VReg) {
        if let Some(entry) = self.cells.get_mut(&cell) {
            entry.holders += 1;
        }
    }

    /// The cell lingers until [`Self::next_dead`] finds it.
    pub fn drop(&mut self, cell: VReg) {
        if let Some(entry) = self.cells.get_mut(&cell) {
            entry.holders -= 1;
            if entry.holders == 0 {
                self.abandoned.push(cell);
            }
        }
    }

    /// Turns one holder into a real reference that the routine no longer answers for.
    pub fn give(&mut self, cell: VReg, code: &mut Builder) {
        let Some(entry) = self.cells.get(&cell) else { return };
        if entry.holders > 1 || (entry.hold != Hold::Owned && !self.is_in_husk(cell)) {
            entry.known.change(Change::Retain, cell, code);
            return self.drop(cell);
        }
        self.forget_unheld();
        for borrower in self.entry(cell).borrowers.clone() {
            self.make_owned(borrower, code);
        }
        self.leave_lender(cell);
        self.cells.remove(&cell);
    }

    /// Takes out an owned cell that has no holder, and is not to `wait`. The caller must release it.
    pub fn next_dead(&mut self, wait: impl Fn(&Self, &Known) -> bool) -> Option<Dead> {
        self.forget_unheld();
        let position = self.abandoned.iter().rposition(|cell| !wait(self, &self.cells[cell].known))?;
        let cell = self.abandoned.remove(position);
        let entry = self.cells.remove(&cell).expect("lower: an abandoned cell is listed");
        let mut heirs: Vec<Heir> = Vec::new();
        for cell in entry.borrowers {
            // A field that was read twice has only one reference to give.
            let offset =
                self.cut_loose(cell).filter(|&offset| heirs.iter().all(|heir| heir.offset != Some(offset)));
            heirs.push(Heir { cell, offset, known: self.cells[&cell].known.clone() });
        }
        Some(Dead { cell, heirs, known: entry.known })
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

    /// The state at the group of join points `group`, which is defined here, and whose environment holds
    /// `held`. It gets the husks that it can use, and those that it has to hand on.
    pub fn promise(&mut self, group: DefId, held: impl Iterator<Item = VReg>, ahead: &Outlook) -> Self {
        let mut kept = Self::default();
        let keep = |kept: &mut Self, cell: VReg| {
            if let Some(entry) = self.cells.get(&cell) {
                kept.cells
                    .entry(cell)
                    .or_insert_with(|| Cell { holders: 0, borrowers: Vec::new(), ..entry.clone() })
                    .holders += 1;
            }
        };
        held.for_each(|cell| keep(&mut kept, cell));
        for (&cell, husk) in &mut self.husks {
            let words = husk.shape.words;
            let taken = kept.husks.values().filter(|other| other.shape.words == words).count();
            if husk.is_promised_to(&ahead.joins) || taken < ahead.most(words) {
                husk.promised_to.push(group);
                let promised_to = husk.promised_to.iter().copied().filter(|&to| ahead.joins.contains(to));
                kept.husks.insert(cell, Husk { promised_to: promised_to.collect(), ..husk.clone() });
                keep(&mut kept, cell);
            }
        }
        for cell in kept.cells.keys().copied().collect::<Vec<_>>() {
            if let Hold::Lent { by, .. } = kept.cells[&cell].hold {
                match kept.cells.get_mut(&by) {
                    Some(lender) => lender.borrowers.push(cell),
                    None => kept.entry(cell).hold = Hold::Owned,
                }
            }
        }
        kept
    }

    /// Gives a reference to each lent cell that the join point `expected` owns.
    pub fn conform_to(&mut self, expected: &Self, code: &mut Builder) {
        for (&cell, entry) in &expected.cells {
            match (entry.hold, self.cells[&cell].hold) {
                (Hold::Owned, Hold::Lent { .. }) => self.make_owned(cell, code),
                (expected, actual) => assert_eq!(
                    expected, actual,
                    "lower: a lender outlives the jumps to a join point that holds it"
                ),
            }
        }
    }

    fn make_owned(&mut self, cell: VReg, code: &mut Builder) {
        if !self.is_in_husk(cell) {
            self.cells[&cell].known.change(Change::Retain, cell, code);
        }
        self.leave_lender(cell);
        self.cut_loose(cell);
    }

    /// Makes a lent cell an owned one, and returns its offset in its lender.
    fn cut_loose(&mut self, cell: VReg) -> Option<i32> {
        let entry = self.entry(cell);
        let hold = std::mem::replace(&mut entry.hold, Hold::Owned);
        if entry.holders == 0 {
            self.abandoned.push(cell);
        }
        if let Hold::Lent { offset, .. } = hold { offset } else { None }
    }

    /// Forgets the cells without a reference that are neither held nor lenders. Leaves only owned cells abandoned.
    fn forget_unheld(&mut self) {
        let mut owned = Vec::new();
        while let Some(cell) = self.abandoned.pop() {
            match self.cells.get(&cell) {
                Some(entry) if entry.hold == Hold::Owned => {
                    owned.extend((!owned.contains(&cell)).then_some(cell))
                }
                Some(_) if self.is_in_husk(cell) => {
                    self.leave_lender(cell);
                    self.cut_loose(cell);
                }
                Some(entry) if entry.borrowers.is_empty() => {
                    self.leave_lender(cell);
                    self.cells.remove(&cell);
                }
                Some(_) | None => {}
            }
        }
        owned.reverse();
        self.abandoned = owned;
    }

    fn leave_lender(&mut self, cell: VReg) {
        let Hold::Lent { by, .. } = self.cells[&cell].hold else { return };
        let entry = self.entry(by);
        entry.borrowers.retain(|&borrower| borrower != cell);
        if entry.holders == 0 {
            self.abandoned.push(by);
        }
    }

    fn is_in_husk(&self, cell: VReg) -> bool {
        matches!(self.cells[&cell].hold, Hold::Lent { by, .. } if self.husks.contains_key(&by))
    }

    fn entry(&mut self, cell: VReg) -> &mut Cell {
        self.cells.get_mut(&cell).expect("lower: the cell is held")
    }
}

impl Husk {
    fn is_promised_to(&self, joins: &IdSet<DefId>) -> bool {
        self.promised_to.iter().any(|&group| joins.contains(group))
    }
}

/// Husks. Each counts as its own one holder.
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
}
