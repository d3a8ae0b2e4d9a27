//! Where each live value is at one point of a routine: in a register, in a slot of the frame, or in both.

use crate::machine::registers::{PReg, PRegSet, VReg};
use crate::support::Map;
use std::collections::BTreeSet;

#[derive(Clone)]
pub struct Places {
    holders: [Option<VReg>; PReg::COUNT],
    taken: PRegSet,
    slots: Map<VReg, usize>,
    /// The slots below `top` that hold nothing.
    gaps: BTreeSet<usize>,
    top: usize,
}

impl Places {
    pub fn new() -> Self {
        let (taken, slots, gaps) = Default::default();
        Self { holders: [None; PReg::COUNT], taken, slots, gaps, top: 0 }
    }

    pub fn holder(&self, register: PReg) -> Option<VReg> {
        self.holders[register.index()]
    }

    pub fn register(&self, value: VReg) -> Option<PReg> {
        self.taken.iter().find(|&register| self.holder(register) == Some(value))
    }

    pub fn slot(&self, value: VReg) -> Option<usize> {
        self.slots.get(&value).copied()
    }

    pub fn in_registers(&self) -> Vec<(VReg, PReg)> {
        self.taken.iter().filter_map(|register| Some((self.holder(register)?, register))).collect()
    }

    pub fn in_slots(&self) -> impl Iterator<Item = (VReg, usize)> {
        self.slots.iter().map(|(&value, &slot)| (value, slot))
    }

    /// How many slots the frame must have for these places.
    pub fn top(&self) -> usize {
        self.top
    }

    pub fn assign(&mut self, value: VReg, register: PReg) {
        assert!(
            self.holders[register.index()].replace(value).is_none(),
            "allocate: a register holds one value"
        );
        self.taken.insert(register);
    }

    pub fn clear(&mut self, register: PReg) {
        self.holders[register.index()] = None;
        self.taken.remove(register);
    }

    pub fn is_free(&self, slot: usize) -> bool {
        slot >= self.top || self.gaps.contains(&slot)
    }

    /// Gives `value` the slot `wished` if that is free, and otherwise the lowest that is.
    pub fn assign_slot(&mut self, value: VReg, wished: Option<usize>) -> usize {
        let slot =
            wished.filter(|&slot| self.is_free(slot)).or(self.gaps.first().copied()).unwrap_or(self.top);
        self.gaps.extend(self.top..slot);
        self.gaps.remove(&slot);
        self.top = self.top.max(slot + 1);
        self.slots.insert(value, slot);
        slot
    }

    pub fn clear_slot(&mut self, value: VReg) {
        self.gaps.extend(self.slots.remove(&value));
    }

    pub fn forget(&mut self, value: VReg) {
        self.register(value).into_iter().for_each(|register| self.clear(register));
        self.clear_slot(value);
    }

    pub fn retain(&mut self, is_live: impl Fn(VReg) -> bool) {
        for register in self.taken.iter() {
            if self.holder(register).is_some_and(|value| !is_live(value)) {
                self.clear(register);
            }
        }
        self.slots.retain(|&value, &mut slot| {
            self.gaps.extend((!is_live(value)).then_some(slot));
            is_live(value)
        });
    }
}
