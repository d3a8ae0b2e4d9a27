//! Turns AxCut's copies and drops into as few changes of counts as it can.
//!
//! A routine has at most one real reference to a cell, however many variables *hold* it, so a copy is
//! no code. A field that is read from a cell is *lent* by that cell, and has no reference at all. It
//! gets one when it is given away or when its lender dies; and if the lender is unique then, it simply
//! inherits the lender's.

use crate::machine::builder::Builder;
use crate::machine::ir::{Change, Instruction};
use crate::machine::layout::{Representation, Shape};
use regalloc2::VReg;
use std::collections::BTreeMap;
use std::rc::Rc;

/// The cells held on one path. Registers that are not listed need no counting.
#[derive(Clone, Debug, Default)]
pub struct Ownership {
    cells: BTreeMap<VReg, Cell>,
    /// Cells whose last holder has gone since the last [`Self::next_dead`].
    abandoned: Vec<VReg>,
}

#[derive(Clone, Debug)]
struct Cell {
    holders: u32,
    /// The cell, and the offset in it, that keeps this one alive. Without one it is owned.
    lender: Option<(VReg, i32)>,
    borrowers: Vec<VReg>,
    known: Known,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Known {
    Nothing,
    Immediate,
    Boxed,
    Shaped(Rc<Shape>),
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
    pub offset: i32,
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
    pub fn own(&mut self, cell: VReg, representation: Representation) {
        if representation.is_counted() {
            self.cells.insert(
                cell,
                Cell { holders: 1, lender: None, borrowers: Vec::new(), known: Known::of(representation) },
            );
        }
    }

    /// Notes that `cell` was read from `offset` in `lender`.
    pub fn lend(&mut self, cell: VReg, representation: Representation, lender: VReg, offset: i32) {
        // A cell that is not listed is static, and so are its fields.
        if let (true, Some(entry)) = (representation.is_counted(), self.cells.get_mut(&lender)) {
            entry.borrowers.push(cell);
            self.own(cell, representation);
            self.entry(cell).lender = Some((lender, offset));
        }
    }

    pub fn learn(&mut self, cell: VReg, known: Known) {
        if let Some(entry) = self.cells.get_mut(&cell) {
            entry.known = known;
        }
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
        if entry.holders > 1 || entry.lender.is_some() {
            entry.known.change(Change::Retain, cell, code);
            return self.drop(cell);
        }
        self.forget_unheld();
        for borrower in self.entry(cell).borrowers.clone() {
            self.make_owned(borrower, code);
        }
        self.cells.remove(&cell);
    }

    /// Takes out an owned cell that has no holder. The caller must release it.
    pub fn next_dead(&mut self) -> Option<Dead> {
        self.forget_unheld();
        let cell = self.abandoned.pop()?;
        let entry = self.cells.remove(&cell).expect("lower: an abandoned cell is listed");
        let heirs = entry.borrowers.into_iter().map(|cell| {
            let offset = self.cut_loose(cell);
            Heir { cell, offset, known: self.cells[&cell].known.clone() }
        });
        Some(Dead { cell, heirs: heirs.collect(), known: entry.known })
    }

    /// The cells that a trap here must release.
    pub fn owned(&self) -> Vec<VReg> {
        let owned =
            self.cells.iter().filter(|(_, entry)| entry.lender.is_none() && entry.known != Known::Immediate);
        owned.map(|(&cell, _)| cell).collect()
    }

    /// The state at a join point that is defined here, and whose environment holds `held`.
    pub fn restricted_to(&self, held: impl Iterator<Item = VReg>) -> Self {
        let mut kept = Self::default();
        for cell in held {
            if let Some(entry) = self.cells.get(&cell) {
                let fresh = || Cell { holders: 0, borrowers: Vec::new(), ..entry.clone() };
                kept.cells.entry(cell).or_insert_with(fresh).holders += 1;
            }
        }
        for cell in kept.cells.keys().copied().collect::<Vec<_>>() {
            let lender = kept.cells[&cell].lender.and_then(|(lender, _)| kept.cells.get_mut(&lender));
            match lender {
                Some(lender) => lender.borrowers.push(cell),
                None => kept.entry(cell).lender = None,
            }
        }
        kept
    }

    /// Gives a reference to each lent cell that the join point `expected` owns.
    pub fn conform_to(&mut self, expected: &Self, code: &mut Builder) {
        for (&cell, entry) in &expected.cells {
            match (entry.lender, self.cells[&cell].lender) {
                (None, Some(_)) => self.make_owned(cell, code),
                (Some(_), None) => {
                    unreachable!("lower: a lender outlives the jumps to a join point that holds it")
                }
                (None, None) | (Some(_), Some(_)) => {}
            }
        }
    }

    fn make_owned(&mut self, cell: VReg, code: &mut Builder) {
        self.cells[&cell].known.change(Change::Retain, cell, code);
        self.leave_lender(cell);
        self.cut_loose(cell);
    }

    /// Makes a lent cell an owned one, and returns its offset in its lender.
    fn cut_loose(&mut self, cell: VReg) -> i32 {
        let entry = self.entry(cell);
        let (_, offset) = entry.lender.take().expect("lower: a borrower has a lender");
        if entry.holders == 0 {
            self.abandoned.push(cell);
        }
        offset
    }

    /// Forgets the lent cells that are neither held nor lenders. Leaves only owned cells abandoned.
    fn forget_unheld(&mut self) {
        let mut owned = Vec::new();
        while let Some(cell) = self.abandoned.pop() {
            match self.cells.get(&cell) {
                Some(entry) if entry.lender.is_none() => {
                    owned.extend((!owned.contains(&cell)).then_some(cell))
                }
                Some(entry) if entry.borrowers.is_empty() => {
                    self.leave_lender(cell);
                    self.cells.remove(&cell);
                }
                Some(_) | None => {}
            }
        }
        self.abandoned = owned;
    }

    fn leave_lender(&mut self, cell: VReg) {
        let Some((lender, _)) = self.cells[&cell].lender else { return };
        let entry = self.entry(lender);
        entry.borrowers.retain(|&borrower| borrower != cell);
        if entry.holders == 0 {
            self.abandoned.push(lender);
        }
    }

    fn entry(&mut self, cell: VReg) -> &mut Cell {
        self.cells.get_mut(&cell).expect("lower: the cell is held")
    }
}
