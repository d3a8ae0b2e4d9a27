//! Removes the bounds checks that a loop's own test has made.
//!
//! Assumes a tidy routine, and keeps it so. A *counter* is made from small constants that are not negative, by
//! adding 1. It is never negative, since no program runs for 2^62 steps.
//!
//! ```text
//! loop(i): if i < n { trap if n ≤ᵤ i; …; jump loop(i + 1) }
//! loop(i): if i < n { …; jump loop(i + 1) }
//! ```

use super::ir::{Binary, Block, BlockId, Condition, Instruction, Operand, Routine, Terminator};
use super::registers::VReg;
use super::tidy::predecessors;
use crate::ir::Comparison;
use crate::support::{Graph, IdVec, Set};

/// How many tests a block remembers.
const MOST_TESTS: usize = 4;

pub fn remove_implied_checks(routine: &mut Routine) {
    let predecessors = predecessors(&routine.blocks);
    // At the start of each block, pairs of which the first is less than the second.
    let mut known: IdVec<BlockId, Vec<(VReg, VReg)>> = IdVec::default();
    let mut others = None;
    for (id, predecessors) in predecessors.iter() {
        let mut pairs = Vec::new();
        if let Some(&first) = predecessors.first().filter(|_| predecessors.iter().all(|&from| from < id)) {
            pairs.extend(
                known[first]
                    .iter()
                    .filter(|pair| predecessors.iter().all(|&from| known[from].contains(pair))),
            );
            if predecessors.len() == 1 {
                pairs.extend(less_on_edge(&routine.blocks[first], id));
            }
            pairs.drain(..pairs.len().saturating_sub(MOST_TESTS));
        }
        let implied =
            |instruction: &Instruction<VReg>| checked_pair(instruction).filter(|pair| pairs.contains(pair));
        if routine.blocks[id].instructions.iter().any(|instruction| implied(instruction).is_some()) {
            let others = others.get_or_insert_with(|| non_counters(routine));
            let instructions = &mut routine.blocks[id].instructions;
            instructions
                .retain(|instruction| implied(instruction).is_none_or(|(index, _)| others.contains(&index)));
        }
        known.push(pairs);
    }
}

fn less_on_edge(from: &Block<VReg>, to: BlockId) -> Option<(VReg, VReg)> {
    let condition = from.terminator.condition_toward(to)?;
    let Condition::Signed { comparison, left, right: Operand::Register(right) } = condition else {
        return None;
    };
    match comparison {
        Comparison::Less => Some((left, right)),
        Comparison::Greater => Some((right, left)),
        _ => None,
    }
}

/// The index and the length of a bounds check.
fn checked_pair(instruction: &Instruction<VReg>) -> Option<(VReg, VReg)> {
    let Instruction::TrapIf { condition: Condition::Unsigned { comparison, left, right }, .. } = *instruction
    else {
        return None;
    };
    if let (Comparison::LessOrEqual, Operand::Register(index)) = (comparison, right) {
        Some((index, left))
    } else {
        None
    }
}

fn non_counters(routine: &Routine) -> Set<VReg> {
    let mut graph = Graph::default();
    for block in routine.blocks.values() {
        for instruction in &block.instructions {
            match *instruction {
                Instruction::Constant { value: 0..=0xffff_ffff, .. } => {}
                Instruction::Binary { operation: Binary::Add, to, left, right: Operand::Immediate(1) } => {
                    graph.edge(left, to)
                }
                _ => {
                    _ = instruction
                        .map(&mut |register, role| graph.seeds.extend(role.is_output().then_some(register)))
                }
            }
        }
        block.terminator.map(&mut |register, role| graph.seeds.extend(role.is_output().then_some(register)));
        for successor in block.terminator.successors() {
            let parameters = routine.blocks[successor].parameters.iter();
            match &block.terminator {
                Terminator::Jump { arguments, .. } => {
                    parameters.zip(arguments).for_each(|(&to, &from)| graph.edge(from, to))
                }
                _ => graph.seeds.extend(parameters),
            }
        }
    }
    graph.reach()
}
