//! Turns AxCut's copies and drops into as few changes of counts as it can.
//!
//! A routine has at most one real reference to a cell, however many variables *hold* it, so a copy is
//! no code. A field that is read from a cell is *lent* by that cell, and has no reference at all. It
//! gets one when it is given away or when its lender dies; and if the lender is unique then, it simply
//! inherits the lender's.
//!
//! [`husks`] keeps dead cells for reuse, and [`joins`] makes the paths to a join point agree.

mod husks;
mod joins;

pub use husks::{BLANK, Husk};

use crate::machine::builder::Builder;
use crate::machine::ir::{Change, Instruction};
use crate::machine::layout::{Representation, Shape};
use crate::machine::registers::VReg;
use std::collections::BTreeMap;
use std::rc::Rc;

/// How many cells a chain from a matched cell up to a dead one may have.
const MOST_INHERITED_DEPTH: usize = 4;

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

    /// Whether `cell` has one holder, and a reference that goes with it. A borrower could be the cell itself.
    pub fn is_held_alone(&self, cell: VReg) -> bool {
        self.cells.get(&cell).is_some_and(|entry| {
            entry.hold == Hold::Owned && entry.holders == 1 && entry.borrowers.is_empty()
        })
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
                Some(entry) if entry.borrowers.is_empty() && !self.is_worth_inheriting(cell) => {
                    self.leave_lender(cell);
                    self.cells.remove(&cell);
                }
                Some(_) | None => {}
            }
        }
        owned.reverse();
        self.abandoned = owned;
    }

    /// A matched cell that dies with its lender is taken apart in line, or reused, if it is still known by then.
    fn is_worth_inheriting(&self, cell: VReg) -> bool {
        let lender = |entry: &&Cell| match entry.hold {
            Hold::Lent { by, offset: Some(_) } => self.cells.get(&by),
            _ => None,
        };
        let entry = &self.cells[&cell];
        let unheld = std::iter::successors(Some(entry), lender).take_while(|entry| entry.holders == 0);
        matches!(entry.known, Known::Shaped(_))
            && unheld.take(MOST_INHERITED_DEPTH).any(|entry| entry.hold == Hold::Owned)
    }

    fn leave_lender(&mut self, cell: VReg) {
        let Hold::Lent { by, .. } = self.cells[&cell].hold else { return };
        let entry = self.entry(by);
        entry.borrowers.retain(|&borrower| borrower != cell);
        if entry.holders == 0 {
            self.abandoned.push(by);
        }
    }

    fn entry(&mut self, cell: VReg) -> &mut Cell {
        self.cells.get_mut(&cell).expect("lower: the cell is held")
    }
}
