//! What the allocator knows in advance: where values are live and used, and where loops and calls lie.
//!
//! Instructions and terminators have *positions*, in the order of the blocks.

use crate::machine::ir::{Block, BlockId, Instruction, Routine, Terminator};
use crate::machine::operands::Role;
use crate::machine::registers::{PReg, PRegSet, VReg};
use crate::machine::tidy::predecessors;
use crate::support::{Id, IdSet, IdVec};
use crate::target::Isa;
use std::ops::Range;

pub struct Survey {
    pub blocks: IdVec<BlockId, BlockFacts>,
    /// By number.
    values: Vec<ValueFacts>,
    /// The instructions other than calls that need registers of their own, in order.
    reservations: Vec<(usize, PRegSet)>,
}

#[derive(Default)]
pub struct BlockFacts {
    pub positions: Range<usize>,
    pub predecessors: Vec<BlockId>,
    /// Without its parameters.
    pub live_in: IdSet<VReg>,
    pub live_out: IdSet<VReg>,
    /// If every path that is not cold comes to a call: the last position at which one first does.
    pub certain_call: Option<usize>,
    /// The loop that starts here.
    pub heads: Option<Loop>,
    /// The positions of the innermost loop around it.
    pub within: Range<usize>,
    first_call: Option<usize>,
}

pub struct Loop {
    pub positions: Range<usize>,
    /// Whether some rounds make a call, and whether all do.
    pub can_call: bool,
    pub must_call: bool,
}

#[derive(Clone, Default)]
struct ValueFacts {
    /// Where it is needed in a register, in order. A call can as well take it from its slot.
    uses: Vec<usize>,
    last_use: usize,
    wish: Option<Wish>,
}

/// Where a value would save a copy.
#[derive(Clone, Copy)]
pub enum Wish {
    In(PReg),
    /// Wherever this value is, which takes its place.
    With(VReg),
}

impl Survey {
    pub fn of(routine: &Routine, isa: &dyn Isa) -> Self {
        let values = vec![ValueFacts::default(); routine.registers];
        let mut survey = Self { blocks: IdVec::default(), values, reservations: Vec::new() };
        let (mut start, mut defined) = (0, IdVec::default());
        for (block, predecessors) in routine.blocks.values().zip(predecessors(&routine.blocks).into_values())
        {
            let positions = start..start + block.instructions.len() + 1;
            start = positions.end;
            let mut facts = BlockFacts { positions, predecessors, ..BlockFacts::default() };
            defined.push(survey.scan(routine, block, &mut facts, isa));
            survey.blocks.push(facts);
        }
        survey.spread_liveness(routine, &defined);
        survey.find_certain_calls(routine);
        routine.blocks.ids().for_each(|header| survey.find_loop(routine, header));
        survey
    }

    pub fn wish(&self, value: VReg) -> Option<Wish> {
        self.values[value.number()].wish
    }

    /// The first position in `range` that needs `value` in a register.
    pub fn use_in(&self, value: VReg, range: Range<usize>) -> Option<usize> {
        let uses = &self.values[value.number()].uses;
        uses.get(uses.partition_point(|&position| position < range.start))
            .copied()
            .filter(|&next| next < range.end)
    }

    /// How long `value` can do without a register, from `position` in `block`. Leaving a loop takes long.
    pub fn idle_time(&self, value: VReg, block: BlockId, position: usize) -> usize {
        let Range { start, end } = self.blocks[block].within;
        let in_this_round = self.use_in(value, position..end).map(|next| next - position);
        let in_the_next =
            || self.use_in(value, start..position.min(end)).map(|next| end - position + next - start);
        let after =
            || self.use_in(value, position..usize::MAX).map_or(usize::MAX, |next| usize::MAX / 2 + next);
        in_this_round.or_else(in_the_next).unwrap_or_else(after)
    }

    /// The registers that an instruction will take away from `value` if it gets one at `position`.
    pub fn threatened(&self, value: VReg, position: usize) -> PRegSet {
        let next = self.reservations.get(self.reservations.partition_point(|&(at, _)| at <= position));
        let next = next.filter(|&&(at, _)| at <= self.values[value.number()].last_use);
        next.map_or_else(PRegSet::default, |&(_, registers)| registers)
    }

    /// Returns what the block defines.
    fn scan(
        &mut self,
        routine: &Routine,
        block: &Block<VReg>,
        facts: &mut BlockFacts,
        isa: &dyn Isa,
    ) -> IdSet<VReg> {
        let mut defined: IdSet<VReg> = block.parameters.iter().copied().collect();
        let mut operands = Vec::new();
        for (index, position) in facts.positions.clone().enumerate() {
            operands.clear();
            let note = &mut |value, role| operands.push((value, role));
            let is_call = match block.instructions.get(index) {
                Some(instruction) => {
                    instruction.map(note);
                    self.constrain(instruction, &operands, position, isa);
                    matches!(instruction, Instruction::Call(_))
                }
                None => {
                    block.terminator.map(note);
                    matches!(block.terminator, Terminator::Call { .. })
                }
            };
            facts.first_call = facts.first_call.or(is_call.then_some(position));
            for &(value, role) in &operands {
                if role.is_output() {
                    defined.insert(value);
                    continue;
                }
                facts.live_in.extend((!defined.contains(value)).then_some(value));
                let value_facts = &mut self.values[value.number()];
                value_facts.last_use = position;
                match role {
                    Role::InputIn(register) if !block.is_cold => self.add_wish(value, Wish::In(register)),
                    Role::Input if !block.is_cold => value_facts.uses.push(position),
                    _ => {}
                }
            }
        }
        if let Terminator::Jump { to, arguments } = &block.terminator {
            let pairs = arguments.iter().zip(&routine.blocks[*to].parameters);
            pairs.for_each(|(&argument, &parameter)| self.add_wish(argument, Wish::With(parameter)));
        }
        defined
    }

    fn constrain(
        &mut self,
        instruction: &Instruction<VReg>,
        operands: &[(VReg, Role)],
        position: usize,
        isa: &dyn Isa,
    ) {
        let constraints = isa.constraints(instruction);
        if let Some((index, register)) = constraints.input {
            self.add_wish(operands[index].0, Wish::In(register));
        }
        if let ([(first, _), .., (output, _)], true) = (operands, constraints.is_in_place) {
            self.add_wish(*first, Wish::With(*output));
        }
        let reserved = super::reserved_by(&constraints);
        self.reservations.extend((reserved != PRegSet::default()).then_some((position, reserved)));
    }

    fn add_wish(&mut self, value: VReg, wish: Wish) {
        self.values[value.number()].wish.get_or_insert(wish);
    }

    fn spread_liveness(&mut self, routine: &Routine, defined: &IdVec<BlockId, IdSet<VReg>>) {
        let mut is_stale: IdVec<BlockId, bool> = routine.blocks.ids().map(|_| true).collect();
        while is_stale.values().any(|&is_stale| is_stale) {
            for id in routine.blocks.ids().rev() {
                if !std::mem::replace(&mut is_stale[id], false) {
                    continue;
                }
                let mut live_out = IdSet::default();
                for successor in routine.blocks[id].terminator.successors() {
                    live_out.union_with(&self.blocks[successor].live_in);
                }
                let facts = &mut self.blocks[id];
                let mut live_in = live_out.clone();
                defined[id].iter().for_each(|value| _ = live_in.remove(value));
                live_in.union_with(&facts.live_in);
                if live_in != facts.live_in {
                    facts.predecessors.iter().for_each(|&predecessor| is_stale[predecessor] = true);
                }
                (facts.live_in, facts.live_out) = (live_in, live_out);
            }
        }
    }

    fn find_certain_calls(&mut self, routine: &Routine) {
        for (id, block) in routine.blocks.iter().rev() {
            let successors =
                block.terminator.successors().into_iter().filter(|&next| !routine.blocks[next].is_cold);
            let calls: Option<Vec<usize>> =
                successors.map(|next| self.blocks[next].certain_call.filter(|_| next > id)).collect();
            self.blocks[id].certain_call = self.blocks[id].first_call.or_else(|| calls?.into_iter().max());
        }
    }

    /// Outer loops come first. The blocks of a loop lie together.
    fn find_loop(&mut self, routine: &Routine, header: BlockId) {
        let latches = self.blocks[header].predecessors.iter().copied().filter(|&latch| latch >= header);
        let Some(last) = latches.max() else { return };
        let positions = self.blocks[header].positions.start..self.blocks[last].positions.end;
        // The blocks that a round can come through without a call.
        let (mut is_clear, mut can_call) = (IdSet::default(), false);
        for id in (header.index()..=last.index()).map(BlockId::from_index) {
            let (facts, is_cold) = (&mut self.blocks[id], routine.blocks[id].is_cold);
            facts.within = positions.clone();
            can_call |= facts.first_call.is_some() && !is_cold;
            let is_reached = id == header || facts.predecessors.iter().any(|&from| is_clear.contains(from));
            is_clear.extend((is_reached && !is_cold && facts.first_call.is_none()).then_some(id));
        }
        let must_call =
            can_call && !self.blocks[header].predecessors.iter().any(|&from| is_clear.contains(from));
        self.blocks[header].heads = Some(Loop { positions, can_call, must_call });
    }
}
