//! Register allocation with `regalloc2`, and the layout of the frame.
//!
//! Assumes a tidy routine. From the top, a frame holds the return address, the registers that a
//! preserving routine saves, the spill slots, and a word of the routine's own if it has asked for one.

use super::constraints::{Function, Listing};
use super::frame_table::label_offset;
use super::ir::{BlockId, Convention, Instruction, Location, Routine, Terminator};
use crate::abi::WORD;
use crate::support::{Id, IdVec};
use crate::target::{Isa, Registers};
use regalloc2::{
    Allocation, Edit, Inst, InstOrEdit, MachineEnv, Output, PReg, PRegSet, ProgPoint, RegallocOptions, VReg,
};

pub struct Allocated {
    pub name: String,
    pub frame: Frame,
    pub blocks: IdVec<BlockId, AllocatedBlock>,
    /// The registers that its own instructions change.
    pub changes: PRegSet,
}

#[derive(Clone, Debug, Default)]
pub struct Frame {
    /// The return address included.
    pub bytes: i32,
    /// Each with its offset from the stack pointer.
    pub saved: Vec<(PReg, i32)>,
    /// Whether the routine calls anything, also on a cold path.
    pub calls: bool,
    pub owns_first_word: bool,
}

pub struct AllocatedBlock {
    pub steps: Vec<Step>,
    pub terminator: Terminator<Location>,
    pub is_cold: bool,
}

pub enum Step {
    /// Never from a slot to a slot.
    Copy {
        to: Location,
        from: Location,
    },
    Instruction(Instruction<Location>),
}

/// Where the `index`th register that a preserving routine saves lies, from its caller's stack pointer.
pub fn saved_offset(index: usize) -> i32 {
    -WORD * (2 + index as i32)
}

pub fn allocate(routine: &Routine, isa: &dyn Isa, verify: bool) -> Allocated {
    // As operands, the values that a check only lists would be split and spilled around it. So they are
    // followed like a debugger's variables, which fails only for one that nothing else uses afterwards.
    let allocated = allocate_with(Listing::Followed, routine, isa, verify);
    allocated
        .or_else(|| allocate_with(Listing::Operands, routine, isa, verify))
        .expect("allocate: every operand has a place")
}

fn allocate_with(listing: Listing, routine: &Routine, isa: &dyn Isa, verify: bool) -> Option<Allocated> {
    let function = Function::of(routine, listing, isa);
    let environment = environment(isa.registers(), routine.convention);
    let options = RegallocOptions { validate_ssa: verify, ..RegallocOptions::default() };
    let output = regalloc2::run(&function, &environment, &options)
        .unwrap_or_else(|error| panic!("allocate: `{}` is not valid: {error}", routine.name));

    let first_slot = usize::from(routine.owns_first_word);
    let location = |allocation| location(allocation, first_slot);
    let (mut changes, mut is_complete) = (PRegSet::empty(), true);
    let blocks = routine.blocks.iter().map(|(id, block)| {
        let (mut steps, mut terminator) = (Vec::new(), Terminator::Unreachable);
        let mut instructions = block.instructions.iter();
        for item in output.block_insts_and_edits(&function, regalloc2::Block::new(id.index())) {
            let inst = match item {
                InstOrEdit::Inst(inst) => inst,
                InstOrEdit::Edit(&Edit::Move { from, to }) => {
                    to.as_reg().into_iter().for_each(|register| changes.add(register));
                    steps.extend((from != to).then(|| Step::Copy { to: location(to), from: location(from) }));
                    continue;
                }
            };
            output
                .inst_allocs(inst)
                .iter()
                .filter_map(|place| place.as_reg())
                .for_each(|register| changes.add(register));
            changes.union_from(function.own_clobbers(inst, routine.convention));
            let mut places = output.inst_allocs(inst).iter();
            let place = &mut |register, _| {
                let place = places.next().copied().or_else(|| followed_place(&output, register, inst));
                is_complete &= place.is_some();
                place.map_or(Location::Slot(0), location)
            };
            match (instructions.next(), &block.terminator) {
                (Some(instruction), _) => steps.push(Step::Instruction(instruction.map(place))),
                (None, Terminator::Jump { to, .. }) => {
                    terminator = Terminator::Jump { to: *to, arguments: Vec::new() }
                }
                (None, other) => terminator = other.map(place),
            }
        }
        AllocatedBlock { steps, terminator, is_cold: block.is_cold }
    });
    let blocks = blocks.collect();
    let frame = lay_out_frame(routine, first_slot + output.num_spillslots, changes, isa);
    is_complete.then(|| Allocated { name: routine.name.clone(), frame, blocks, changes })
}

fn followed_place(output: &Output, register: VReg, inst: Inst) -> Option<Allocation> {
    let (label, point) = (register.vreg() as u32, ProgPoint::before(inst));
    let after = output.debug_locations.partition_point(|&(other, from, ..)| (other, from) <= (label, point));
    let &(found, _, to, place) = output.debug_locations[..after].last()?;
    (found == label && point < to).then_some(place)
}

fn location(allocation: Allocation, first_slot: usize) -> Location {
    match (allocation.as_reg(), allocation.as_stack()) {
        (Some(register), _) => Location::Register(register),
        (_, Some(slot)) => Location::Slot((first_slot + slot.index()) as i32 * WORD),
        (None, None) => unreachable!("allocate: an operand is in a register or a slot"),
    }
}

fn lay_out_frame(routine: &Routine, slots: usize, changes: PRegSet, isa: &dyn Isa) -> Frame {
    let is_preserving = routine.convention != Convention::Fun;
    let saved: Vec<PReg> = isa
        .registers()
        .allocatable()
        .filter(|&register| is_preserving && changes.contains(register))
        .collect();
    let (mut calls, mut words) = (false, slots + saved.len());
    for block in routine.blocks.values() {
        calls |= block.instructions.iter().any(Instruction::may_call);
        calls |= matches!(block.terminator, Terminator::Call { .. } | Terminator::Trap(_));
        if let Terminator::Call { exits, .. } = &block.terminator {
            words = words.max((label_offset(exits.len() - 1) / WORD) as usize);
        }
    }
    let bytes = isa.frame_bytes(words, calls);
    Frame {
        bytes,
        saved: saved
            .into_iter()
            .enumerate()
            .map(|(index, register)| (register, bytes + saved_offset(index)))
            .collect(),
        calls,
        owns_first_word: routine.owns_first_word,
    }
}

/// Prefers the registers that C does not expect back, so that a small export saves none.
fn environment(registers: &Registers, convention: Convention) -> MachineEnv {
    let most = if let Convention::Preserving { registers } = convention { registers } else { usize::MAX };
    let mut sets = [[PRegSet::empty(); 3]; 2];
    for &register in registers.integers.iter().take(most).chain(registers.floats) {
        sets[usize::from(registers.host.preserved.contains(&register))][register.class() as usize]
            .add(register);
    }
    MachineEnv {
        preferred_regs_by_class: sets[0],
        non_preferred_regs_by_class: sets[1],
        scratch_by_class: [Some(registers.scratch), Some(registers.float_scratch), None],
        fixed_stack_slots: Vec::new(),
    }
}
