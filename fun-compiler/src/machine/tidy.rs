//! Prepares a routine for register allocation.
//!
//! Assumes SSA form. Guarantees a *tidy* routine: no instruction or block parameter is unused, no parameter is
//! always one value, no edge is critical, and the blocks are reachable and in reverse postorder, with each loop
//! in one piece and its exits after it.
//!
//! ```text
//! jump loop(0, n); loop(i, m): x = mul i, 2; …; jump loop(i + 1, m)
//! jump loop(0); loop(i): …; jump loop(i + 1)
//! ```

use super::ir::{Block, BlockId, Routine, Terminator};
use super::operands::Role;
use super::registers::VReg;
use crate::support::{Id, IdVec};

type Blocks = IdVec<BlockId, Block<VReg>>;

const MOST_NESTING: usize = 4;

pub fn tidy(routine: &mut Routine) {
    let blocks = &mut routine.blocks;
    reorder(blocks, |_| 0);
    replace_constant_parameters(blocks, routine.registers);
    remove_dead_code(blocks, routine.registers);
    split_critical_edges(blocks);
    reorder(blocks, |_| 0);
    let depths = loop_depths(blocks);
    reorder(blocks, |block| depths[block]);
    spread_coldness(blocks);
}

pub fn predecessors<R>(blocks: &IdVec<BlockId, Block<R>>) -> IdVec<BlockId, Vec<BlockId>> {
    let mut predecessors: IdVec<BlockId, Vec<BlockId>> = blocks.ids().map(|_| Vec::new()).collect();
    for (id, block) in blocks.iter() {
        block.terminator.successors().into_iter().for_each(|successor| predecessors[successor].push(id));
    }
    predecessors
}

/// Puts the reachable blocks in reverse postorder. Of a block's successors, the one with the highest
/// `priority` comes first.
fn reorder(blocks: &mut Blocks, priority: impl Fn(BlockId) -> u32) {
    let successors = |block: BlockId| {
        let mut successors = blocks[block].terminator.successors();
        successors.sort_by_key(|&successor| std::cmp::Reverse(priority(successor)));
        successors
    };
    let mut is_seen: IdVec<BlockId, bool> = blocks.ids().map(|id| id.index() == 0).collect();
    let (mut path, mut postorder) = (vec![(BlockId(0), successors(BlockId(0)))], Vec::new());
    while let Some((block, remaining)) = path.last_mut() {
        match remaining.pop() {
            Some(next) if std::mem::replace(&mut is_seen[next], true) => {}
            Some(next) => path.push((next, successors(next))),
            None => {
                postorder.push(*block);
                path.pop();
            }
        }
    }
    let mut new_ids: IdVec<BlockId, BlockId> = blocks.ids().collect();
    postorder
        .iter()
        .rev()
        .enumerate()
        .for_each(|(index, &block)| new_ids[block] = BlockId::from_index(index));
    let mut old: IdVec<BlockId, _> = std::mem::take(blocks).into_values().map(Some).collect();
    *blocks = postorder.iter().rev().filter_map(|&block| old[block].take()).collect();
    for target in blocks.values_mut().flat_map(|block| block.terminator.targets_mut()) {
        *target = new_ids[*target];
    }
}

/// How many loops each block is in. The blocks are in reverse postorder.
fn loop_depths(blocks: &Blocks) -> IdVec<BlockId, u32> {
    let predecessors = predecessors(blocks);
    let mut depths: IdVec<BlockId, u32> = blocks.ids().map(|_| 0).collect();
    let mut last_header: IdVec<BlockId, Option<BlockId>> = blocks.ids().map(|_| None).collect();
    for header in blocks.ids() {
        let mut work: Vec<BlockId> =
            predecessors[header].iter().copied().filter(|&latch| latch >= header).collect();
        while let Some(block) = work.pop() {
            if block >= header && last_header[block].replace(header) != Some(header) {
                depths[block] += 1;
                work.extend(predecessors[block].iter().filter(|_| block != header));
            }
        }
    }
    depths
}

fn spread_coldness(blocks: &mut Blocks) {
    let predecessors = predecessors(blocks);
    for id in blocks.ids().skip(1) {
        let follows_cold = predecessors[id].iter().all(|&earlier| earlier >= id || blocks[earlier].is_cold);
        let block = &mut blocks[id];
        block.is_cold |=
            follows_cold || matches!(block.terminator, Terminator::Trap(_) | Terminator::Unreachable);
    }
}

fn split_critical_edges(blocks: &mut Blocks) {
    let predecessors = predecessors(blocks);
    for id in predecessors.ids() {
        if matches!(blocks[id].terminator, Terminator::Jump { .. }) {
            continue;
        }
        for to in blocks[id].terminator.successors().into_iter().filter(|&to| predecessors[to].len() > 1) {
            let terminator = Terminator::Jump { to, arguments: Vec::new() };
            let edge = blocks.push(Block {
                parameters: Vec::new(),
                instructions: Vec::new(),
                terminator,
                is_cold: false,
            });
            blocks[id]
                .terminator
                .targets_mut()
                .into_iter()
                .filter(|target| **target == to)
                .for_each(|target| *target = edge);
        }
    }
}

/// A parameter that is given only itself and one other value is that value. This leaves it unused.
fn replace_constant_parameters(blocks: &mut Blocks, registers: usize) {
    let predecessors = predecessors(blocks);
    let mut same: Vec<Option<VReg>> = vec![None; registers];
    let resolve = |same: &[Option<VReg>], value: VReg| {
        std::iter::successors(Some(value), |value| same[value.number()]).last().unwrap_or(value)
    };
    // An outer loop's parameter is only seen to be constant once the inner loop's is.
    for _ in 0..MOST_NESTING {
        let mut has_changed = false;
        for (id, block) in blocks.iter() {
            for (index, &parameter) in block.parameters.iter().enumerate() {
                let given = predecessors[id].iter().filter_map(|&from| match &blocks[from].terminator {
                    Terminator::Jump { arguments, .. } => Some(resolve(&same, arguments[index])),
                    _ => None,
                });
                let mut others = given.filter(|&value| value != parameter);
                if same[parameter.number()].is_none()
                    && let Some(first) = others.next().filter(|&first| others.all(|other| other == first))
                {
                    (same[parameter.number()], has_changed) = (Some(first), true);
                }
            }
        }
        if !has_changed {
            break;
        }
    }
    if same.iter().any(Option::is_some) {
        for block in blocks.values_mut() {
            let rename = &mut |value, _| resolve(&same, value);
            block.instructions.iter_mut().for_each(|instruction| *instruction = instruction.map(rename));
            block.terminator = block.terminator.map(rename);
        }
    }
}

fn remove_dead_code(blocks: &mut Blocks, registers: usize) {
    // What each register is computed from, and the registers that something with an effect uses.
    let mut inputs: Vec<Vec<VReg>> = vec![Vec::new(); registers];
    let mut work = Vec::new();
    for block in blocks.values() {
        for instruction in &block.instructions {
            let mut used = Vec::new();
            instruction.map(&mut |register, role| match role {
                Role::Output if instruction.is_pure() => inputs[register.number()].append(&mut used),
                _ => used.push(register),
            });
            work.append(&mut used);
        }
        if let Terminator::Jump { to, arguments } = &block.terminator {
            blocks[*to]
                .parameters
                .iter()
                .zip(arguments)
                .for_each(|(parameter, &argument)| inputs[parameter.number()].push(argument));
        } else {
            block.terminator.map(&mut |register, _| work.push(register));
        }
    }
    let mut is_used = vec![false; registers];
    while let Some(register) = work.pop() {
        is_used[register.number()] = true;
        work.append(&mut inputs[register.number()]);
    }

    let kept: IdVec<BlockId, Vec<bool>> = blocks
        .values()
        .map(|block| block.parameters.iter().map(|parameter| is_used[parameter.number()]).collect())
        .collect();
    for block in blocks.values_mut() {
        block.parameters.retain(|parameter| is_used[parameter.number()]);
        block.instructions.retain(|instruction| {
            let mut is_needed = true;
            instruction
                .map(&mut |register, role| is_needed &= !role.is_output() || is_used[register.number()]);
            is_needed
        });
        if let Terminator::Jump { to, arguments } = &mut block.terminator {
            let mut kept = kept[*to].iter();
            arguments.retain(|_| kept.next() == Some(&true));
        }
    }
}
