//! Finds places for the operands of one instruction, storing and loading other values as late as it can.

use super::survey::Wish;
use super::{Allocator, Step, reserved_by};
use crate::machine::ir::{Callee, Location};
use crate::machine::operands::Role;
use crate::machine::registers::{Constraints, PReg, PRegSet, VReg};

/// How far a value's wish is followed through the values that take its place.
const MOST_WISHES: usize = 6;

pub type Operands = [(VReg, Role)];

impl Allocator<'_> {
    /// For an instruction whose inputs and output can be in any register that `constraints` allow. An
    /// output that `is_early` is written while the other operands are still needed.
    pub(super) fn ordinary(
        &mut self,
        operands: &Operands,
        constraints: Constraints,
        is_early: bool,
    ) -> Vec<Location> {
        let inputs: Vec<VReg> =
            operands.iter().filter(|item| item.1 == Role::Input).map(|item| item.0).collect();
        let (mut registers, mut busy) = self.load_inputs(&inputs, constraints);
        let output = operands.iter().find(|operand| operand.1 == Role::Output).map(|operand| operand.0);
        if !is_early {
            let unlisted = inputs.iter().filter(|&&input| !operands.contains(&(input, Role::Owned)));
            unlisted.for_each(|&input| self.forget_if_dead(input));
        }
        let output = output.map(|output| {
            let register = match constraints.output {
                Some(register) => register,
                None if constraints.is_in_place && self.places.holder(registers[0]).is_none() => registers[0],
                None if constraints.is_in_place => {
                    let copy = self.take_register(output, busy);
                    self.copy(Location::Register(copy), Location::Register(registers[0]));
                    registers[0] = copy;
                    copy
                }
                None => {
                    busy = if is_early { busy } else { PRegSet::default() };
                    self.take_register(output, busy)
                }
            };
            self.assign(output, register);
            register
        });
        self.changes = self.changes.union(reserved_by(&constraints));
        let mut registers = registers.into_iter().chain(output).map(Location::Register);
        let locations = operands.iter().map(|&(value, role)| match role {
            Role::Owned => self.location(value),
            _ => registers.next().expect("allocate: each input and output has a register"),
        });
        let locations = locations.collect();
        operands.iter().for_each(|&(value, _)| self.forget_if_dead(value));
        locations
    }

    /// For an instruction whose inputs and outputs all have their registers: a call, an entry or an exit.
    pub(super) fn fixed(&mut self, operands: &Operands, callee: Option<Callee>) -> Vec<Location> {
        let host = &self.isa.registers().host;
        let is_helper = matches!(callee, Some(Callee::Helper(_)));
        let is_clobbered =
            |register: &PReg| callee.is_some() && !(is_helper && host.preserved.contains(register));
        let mut lost = self.places.in_registers();
        lost.retain(|(_, register)| is_clobbered(register));
        for &(value, _) in &lost {
            if !self.dies(value) || operands.contains(&(value, Role::Owned)) {
                self.save(value);
            }
        }
        let arguments = operands.iter().filter_map(|&(value, role)| match role {
            Role::InputIn(register) => Some((Location::Register(register), self.location(value))),
            _ => None,
        });
        self.copy_at_once(arguments.collect(), 0);
        lost.into_iter().for_each(|(_, register)| self.places.clear(register));
        // What a Fun routine's callees change is counted with the callees.
        if is_helper || self.is_preserving {
            let clobbered = self.isa.registers().allocatable().filter(is_clobbered).collect();
            self.changes = self.changes.union(clobbered);
        }
        let locations = operands.iter().map(|&(value, role)| match role {
            Role::InputIn(register) => Location::Register(register),
            Role::OutputIn(register) => {
                self.assign(value, register);
                Location::Register(register)
            }
            Role::Owned => self.location(value),
            Role::Input | Role::Output => {
                unreachable!("allocate: a call names the registers of its operands")
            }
        });
        let locations = locations.collect();
        operands.iter().for_each(|&(value, _)| self.forget_if_dead(value));
        locations
    }

    /// Returns their registers, and all those that the instruction reads or reserves.
    fn load_inputs(&mut self, inputs: &[VReg], constraints: Constraints) -> (Vec<PReg>, PRegSet) {
        let reserved = reserved_by(&constraints);
        let held = inputs.iter().filter_map(|&input| self.places.register(input)).collect();
        let mut busy = reserved.union(held);
        let fixed =
            constraints.input.map(|(index, register)| (index, register, self.places.holder(register)));
        let is_fixed = |index: usize| constraints.input.is_some_and(|input| input.0 == index);
        for register in reserved.iter() {
            let Some(value) = self.places.holder(register) else { continue };
            let is_other_input =
                inputs.iter().enumerate().any(|(index, &input)| input == value && !is_fixed(index));
            let survives = fixed.is_some_and(|(index, fixed, _)| (fixed, inputs[index]) == (register, value))
                && !constraints.clobbers.contains(register)
                && constraints.output != Some(register);
            if is_other_input || !(survives || self.dies(value)) {
                let other = self.take_register(value, busy);
                self.copy(Location::Register(other), Location::Register(register));
                self.places.clear(register);
                self.assign(value, other);
                busy.insert(other);
            }
        }
        let registers = inputs.iter().enumerate().map(|(index, &input)| match fixed {
            Some((_, register, holder)) if is_fixed(index) => {
                if holder != Some(input) {
                    self.copy(Location::Register(register), self.location(input));
                }
                register
            }
            _ => self.places.register(input).unwrap_or_else(|| {
                let register = self.take_register(input, busy);
                self.copy(Location::Register(register), self.location(input));
                self.assign(input, register);
                busy.insert(register);
                register
            }),
        });
        (registers.collect(), busy)
    }

    /// A register for `value` that is not `busy`. If none is free, the value that is needed last loses its own.
    fn take_register(&mut self, value: VReg, busy: PRegSet) -> PReg {
        self.free_register(value, busy).unwrap_or_else(|| {
            let candidates =
                self.order[value.class() as usize].iter().filter(|&&register| !busy.contains(register));
            let (victim, register) = candidates
                .filter_map(|&register| Some((self.places.holder(register)?, register)))
                .max_by_key(|&(holder, _)| self.survey.idle_time(holder, self.block, self.position))
                .expect("allocate: an instruction has fewer operands than there are registers");
            self.save(victim);
            self.places.clear(register);
            register
        })
    }

    pub(super) fn free_register(&self, value: VReg, busy: PRegSet) -> Option<PReg> {
        let order = &self.order[value.class() as usize];
        let is_free = |&register: &PReg| !busy.contains(register) && self.places.holder(register).is_none();
        let threatened = self.survey.threatened(value, self.position);
        let wished =
            self.wished_register(value).filter(|register| is_free(register) && order.contains(register));
        let mut free = order.iter().copied().filter(is_free);
        wished
            .or_else(|| free.clone().find(|&register| !threatened.contains(register)))
            .or_else(|| free.next())
    }

    /// Where the value has been on another path, or else where it or its successor is going.
    fn wished_register(&self, mut value: VReg) -> Option<PReg> {
        for _ in 0..MOST_WISHES {
            match (self.last_register[value.number()], self.survey.wish(value)) {
                (Some(register), _) | (None, Some(Wish::In(register))) => return Some(register),
                (None, Some(Wish::With(next))) => value = next,
                (None, None) => break,
            }
        }
        None
    }

    pub(super) fn assign(&mut self, value: VReg, register: PReg) {
        self.places.assign(value, register);
        self.last_register[value.number()].get_or_insert(register);
        self.changes.insert(register);
    }

    /// Makes sure that the frame has `value`.
    fn save(&mut self, value: VReg) {
        if self.places.slot(value).is_none() {
            let (from, slot) = (self.location(value), self.assign_slot(value));
            self.copy(self.slot_location(slot), from);
        }
    }

    /// The same slot as on other paths if that is free, so that they meet without a copy.
    pub(super) fn assign_slot(&mut self, value: VReg) -> usize {
        let slot = self.places.assign_slot(value, self.last_slot[value.number()]);
        self.last_slot[value.number()].get_or_insert(slot);
        self.slots = self.slots.max(slot + 1);
        slot
    }

    pub(super) fn location(&self, value: VReg) -> Location {
        let in_register = self.places.register(value).map(Location::Register);
        let location = in_register.or_else(|| self.places.slot(value).map(|slot| self.slot_location(slot)));
        location.expect("allocate: a value is defined on every path to its uses")
    }

    pub(super) fn copy(&mut self, to: Location, from: Location) {
        if let Location::Register(register) = to {
            self.changes.insert(register);
        }
        self.steps.extend((to != from).then_some(Step::Copy { to, from }));
    }

    /// Whether the instruction being allocated is the last to need `value`.
    pub(super) fn dies(&self, value: VReg) -> bool {
        self.last_mention[value.number()] == self.position
            && !self.survey.blocks[self.block].live_out.contains(value)
    }

    fn forget_if_dead(&mut self, value: VReg) {
        if self.dies(value) {
            self.places.forget(value);
        }
    }
}
