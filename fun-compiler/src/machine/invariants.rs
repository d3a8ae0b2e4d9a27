//! Moves the arithmetic and the lengths that do not change out of innermost loops, while registers last.
//!
//! Assumes a tidy routine, and keeps it so. Only what cannot trap is moved, since the loop may end at once.
//!
//! ```text
//! loop: row = mul i, width; at = add row, j; …; jump loop
//! row = mul i, width; loop: at = add row, j; …; jump loop
//! ```

use super::ir::{Address, Base, Block, BlockId, Instruction, Routine, Symbol, Terminator};
use super::operands::Role;
use super::registers::{RegClass, VReg, WORKING_REGISTERS};
use super::tidy::predecessors;
use crate::support::{Id, IdSet, IdVec, Set};
use crate::target::Registers;

pub fn hoist_invariants(routine: &mut Routine, registers: &Registers) {
    let predecessors = predecessors(&routine.blocks);
    let latch = |header: BlockId| predecessors[header].iter().copied().filter(|&latch| latch >= header).max();
    for header in predecessors.ids() {
        let Some(last) = latch(header) else { continue };
        let mut others = (header.index() + 1..=last.index()).map(BlockId::from_index);
        let is_innermost = others.all(|id| predecessors[id].iter().all(|from| (header..id).contains(from)));
        let entries: Vec<BlockId> =
            predecessors[header].iter().copied().filter(|&from| from < header).collect();
        if let (true, [entry]) = (is_innermost, &entries[..]) {
            let body: Vec<BlockId> = (header.index()..=last.index()).map(BlockId::from_index).collect();
            let hoisted = take_invariants(&mut routine.blocks, &routine.lengths, &body, registers);
            routine.blocks[*entry].instructions.extend(hoisted);
        }
    }
}

fn take_invariants(
    blocks: &mut IdVec<BlockId, Block<VReg>>,
    lengths: &IdSet<VReg>,
    body: &[BlockId],
    registers: &Registers,
) -> Vec<Instruction<VReg>> {
    // A call would only spill what was moved.
    if body.iter().any(|&id| calls(&blocks[id]) && !blocks[id].is_cold) {
        return Vec::new();
    }
    let (mut inside, mut used) = (Set::default(), Set::default());
    for block in body.iter().map(|&id| &blocks[id]) {
        inside.extend(block.parameters.iter().copied());
        let note = &mut |register, role: Role| {
            if role.is_output() { &mut inside } else { &mut used }.insert(register)
        };
        block.instructions.iter().for_each(|instruction| _ = instruction.map(note));
        block.terminator.map(note);
    }
    let mut spare =
        [(RegClass::Int, registers.integers), (RegClass::Float, registers.floats)].map(|(class, all)| {
            let live = used.difference(&inside).chain(&blocks[body[0]].parameters);
            all.len()
                .saturating_sub(WORKING_REGISTERS + live.filter(|register| register.class() == class).count())
        });

    let mut hoisted = Vec::new();
    for &id in body {
        if blocks[id].is_cold {
            continue;
        }
        hoisted.extend(blocks[id].instructions.extract_if(.., |instruction| {
            let Some(result) = movable_result(instruction, lengths) else { return false };
            let spare = &mut spare[usize::from(result.class() == RegClass::Float)];
            let mut moves = *spare > 0;
            instruction.map(&mut |register, role| moves &= role.is_output() || !inside.contains(&register));
            if moves {
                *spare -= 1;
                inside.remove(&result);
            }
            moves
        }));
    }
    hoisted
}

fn calls(block: &Block<VReg>) -> bool {
    matches!(block.terminator, Terminator::Call { .. })
        || block.instructions.iter().any(|instruction| matches!(instruction, Instruction::Call(_)))
}

/// An integer constant stays: it is as cheap as a copy.
fn movable_result(instruction: &Instruction<VReg>, lengths: &IdSet<VReg>) -> Option<VReg> {
    match *instruction {
        Instruction::Binary { to, .. }
        | Instruction::Float { to, .. }
        | Instruction::Unary { to, .. }
        | Instruction::Load { to, address: Address { base: Base::Symbol(Symbol::Data(_)), .. }, .. } => {
            Some(to)
        }
        Instruction::Load { to, .. } => lengths.contains(to).then_some(to),
        _ => None,
    }
}
