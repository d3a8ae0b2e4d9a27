//! Where paths meet: chooses the places that a block starts with, and the copies that bring each path there.

use super::Allocator;
use super::places::Places;
use super::survey::Loop;
use crate::machine::ir::{BlockId, Location, Terminator};
use crate::machine::registers::{PReg, PRegSet, RegClass, VReg, WORKING_REGISTERS};
use crate::support::Map;

impl<'a> Allocator<'a> {
    /// Sets the places at the start of the current block, from those at the end of the jumps that precede it.
    pub(super) fn merge(&mut self, paths: &[(BlockId, Places)]) {
        let (survey, blocks) = (self.survey, &self.routine.blocks);
        let facts = &survey.blocks[self.block];
        let is_any_hot = paths.iter().any(|path| !blocks[path.0].is_cold);
        let hot: Vec<_> = paths.iter().filter(|path| !(is_any_hot && blocks[path.0].is_cold)).collect();
        // The path that has made the fewest calls is the one that a copy would slow most.
        let (from, first) = hot
            .iter()
            .rev()
            .max_by_key(|path| path.1.in_registers().len())
            .expect("allocate: a block is reached");
        self.places = first.clone();
        self.places.retain(|value| facts.live_in.contains(value));
        self.place_parameters(first, self.jump(*from).1, &hot);

        let passed = |path: &(BlockId, Places), value: VReg| self.passed_as(value, path.0);
        let (mut unsaved, mut saved) = (Vec::new(), Vec::new());
        for (value, register) in self.places.in_registers() {
            let slot = self.places.slot(value);
            let in_frame = hot.iter().find(|path| path.1.register(passed(path, value)).is_none());
            let waits = facts
                .certain_call
                .is_some_and(|call| survey.use_in(value, facts.positions.start..call).is_none());
            match in_frame.and_then(|path| path.1.slot(passed(path, value))) {
                Some(theirs) if waits && facts.heads.is_none() => saved.push((value, register, theirs)),
                _ if hot.iter().any(|path| path.1.slot(value) != slot) => unsaved.push(value),
                _ => {}
            }
        }
        unsaved.into_iter().for_each(|value| self.places.clear_slot(value));
        for (value, register, theirs) in saved {
            self.places.clear(register);
            self.places.clear_slot(value);
            self.places.assign_slot(value, Some(theirs));
        }
        facts.heads.iter().for_each(|repeated| self.prepare_loop(repeated));
        self.slots = self.slots.max(self.places.top());
    }

    /// Each takes the register that most `paths` have its argument in, or else its slot on `path`, if that is free.
    fn place_parameters(&mut self, path: &Places, arguments: &[VReg], paths: &[&(BlockId, Places)]) {
        let parameters = &self.routine.blocks[self.block].parameters;
        let is_loop = self.survey.blocks[self.block].heads.is_some();
        let mut others = Vec::new();
        for (index, (&parameter, &argument)) in parameters.iter().zip(arguments).enumerate() {
            let mut votes = [0; PReg::COUNT];
            let offered =
                paths.iter().filter_map(|(from, places)| places.register(self.jump(*from).1[index]));
            let free = offered.filter(|&register| self.places.holder(register).is_none());
            let commonest = free.rev().max_by_key(|register| {
                votes[register.index()] += 1;
                votes[register.index()]
            });
            match (commonest, path.slot(argument)) {
                (Some(register), _) => self.hold(parameter, register),
                (None, Some(slot)) if self.places.is_free(slot) && !is_loop => {
                    self.places.assign_slot(parameter, Some(slot));
                }
                _ => others.push(parameter),
            }
        }
        for parameter in others {
            match self.free_register(parameter, PRegSet::default()) {
                Some(register) => self.hold(parameter, register),
                None => _ = self.assign_slot(parameter),
            }
        }
    }

    /// Stores before the loop what it would store in each round, and loads what it would load.
    fn prepare_loop(&mut self, repeated: &Loop) {
        let (survey, facts) = (self.survey, &self.survey.blocks[self.block]);
        let start = repeated.positions.start;
        for class in [RegClass::Int, RegClass::Float] {
            let parameters = self.routine.blocks[self.block].parameters.iter().copied();
            let all = parameters.chain(facts.live_in.iter()).filter(|value| value.class() == class);
            let mut values: Vec<VReg> = all.collect();
            let room = self.order[class as usize].len().saturating_sub(WORKING_REGISTERS);
            let is_crowded = values.len() > room;
            let is_invariant = |value: VReg| facts.live_in.contains(value);
            let end = facts.certain_call.filter(|_| repeated.must_call).unwrap_or(repeated.positions.end);
            let next_use = |value: VReg| survey.use_in(value, start..end.min(repeated.positions.end));
            let is_wanted = |value: VReg| !is_invariant(value) || next_use(value).is_some();
            values.sort_by_key(|&value| (is_invariant(value), next_use(value).unwrap_or(usize::MAX)));
            let (wanted, others) =
                values.split_at(values.partition_point(|&value| is_wanted(value)).min(room));

            if is_crowded || repeated.can_call {
                for &value in others.iter().chain(wanted.iter().filter(|&&value| is_invariant(value))) {
                    if self.places.slot(value).is_none() {
                        self.assign_slot(value);
                    }
                }
                let unwanted: Vec<_> =
                    others.iter().filter_map(|&value| self.places.register(value)).collect();
                unwanted.into_iter().for_each(|register| self.places.clear(register));
            }
            for &value in wanted.iter().filter(|&&value| !(repeated.must_call && is_invariant(value))) {
                // A division in the loop would move it in each round.
                let threatened = survey.threatened(value, start);
                let held = self.places.register(value);
                if held.is_none_or(|register| threatened.contains(register))
                    && let Some(register) = self.free_register(value, threatened)
                {
                    held.into_iter().for_each(|held| self.places.clear(held));
                    self.hold(value, register);
                }
                if !is_invariant(value) && self.places.register(value).is_some() {
                    self.places.clear_slot(value);
                }
            }
        }
    }

    /// Assigns a register, and makes it the one that the values which flow into `value` wish for.
    fn hold(&mut self, value: VReg, register: PReg) {
        self.assign(value, register);
        self.last_register[value.number()] = Some(register);
    }

    /// Ends the jump `from`, whose places are the current ones, with the copies that lead to `expected`.
    pub(super) fn conform(&mut self, from: BlockId, expected: &Places) {
        let mut copies = Vec::new();
        let (to, arguments) = self.jump(from);
        let passed: Map<VReg, VReg> =
            self.routine.blocks[to].parameters.iter().copied().zip(arguments.iter().copied()).collect();
        let source = |value: VReg| passed.get(&value).copied().unwrap_or(value);
        for (value, register) in expected.in_registers() {
            copies.push((Location::Register(register), self.location(source(value))));
        }
        for (value, slot) in
            expected.in_slots().filter(|&(value, slot)| self.places.slot(source(value)) != Some(slot))
        {
            copies.push((self.slot_location(slot), self.location(source(value))));
        }
        self.copy_at_once(copies, expected.top());
    }

    /// Makes each `(to, from)` as if all were read before any is written. No slot from `top` on is written.
    pub(super) fn copy_at_once(&mut self, mut copies: Vec<(Location, Location)>, top: usize) {
        let registers = self.isa.registers();
        copies.retain(|(to, from)| to != from);
        let mut readers: Map<Location, usize> = Default::default();
        copies.iter().for_each(|&(_, from)| *readers.entry(from).or_default() += 1);
        while let Some(&(_, blocked)) = copies.first() {
            let before = copies.len();
            copies.retain(|&(to, from)| {
                if readers.get(&to).is_some_and(|&count| count > 0) {
                    return true;
                }
                readers.entry(from).and_modify(|count| *count -= 1);
                if let (Location::Slot(_), Location::Slot(_)) = (to, from) {
                    self.copy(Location::Register(registers.scratch), from);
                    self.copy(to, Location::Register(registers.scratch));
                } else {
                    self.copy(to, from);
                }
                false
            });
            if copies.len() < before {
                continue;
            }
            // Only cycles are left. One value waits elsewhere, but not in a register that a copy between slots needs.
            let has_slots = copies.iter().any(|(to, _)| matches!(to, Location::Slot(_)));
            let elsewhere = match blocked {
                Location::Register(register) if !has_slots => Location::Register(match register.class() {
                    RegClass::Int => registers.scratch,
                    RegClass::Float => registers.float_scratch,
                }),
                _ => {
                    let spare = top.max(self.places.top());
                    self.slots = self.slots.max(spare + 1);
                    self.slot_location(spare)
                }
            };
            self.copy_at_once(vec![(elsewhere, blocked)], top);
            copies[0].1 = elsewhere;
            readers.remove(&blocked);
        }
    }

    /// The target and the arguments of the jump that ends `from`.
    fn jump(&self, from: BlockId) -> (BlockId, &'a [VReg]) {
        match &self.routine.blocks[from].terminator {
            Terminator::Jump { to, arguments } => (*to, arguments),
            _ => unreachable!("allocate: no edge is critical"),
        }
    }

    /// What the jump `from` has for `value`, which may be a parameter of the current block.
    fn passed_as(&self, value: VReg, from: BlockId) -> VReg {
        let position =
            self.routine.blocks[self.block].parameters.iter().position(|&parameter| parameter == value);
        position.map_or(value, |position| self.jump(from).1[position])
    }
}
