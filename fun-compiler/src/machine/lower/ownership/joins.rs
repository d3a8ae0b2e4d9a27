//! What a join point expects to be held, and how each path that jumps to it comes to agree.

use super::{Cell, Hold, Husk, Ownership};
use crate::ir::DefId;
use crate::machine::builder::Builder;
use crate::machine::plan::Outlook;
use crate::machine::registers::VReg;

impl Ownership {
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
}
