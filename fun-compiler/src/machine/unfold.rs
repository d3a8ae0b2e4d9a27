//! Copies a small recursive routine into its own calls. Each round halves the calls, returns and stack checks.
//!
//! Assumes a tidy routine, and keeps it so. A trap or a call in the copy also lists what the replaced call owned.
//!
//! ```text
//! f(n): … y = call f(n - 1); …
//! f(n): … { … z = call f(n - 2); …; y = … }; …
//! ```

use super::builder::Builder;
use super::ir::{Address, Base, BlockId, Call, Callee, Instruction, Leave, Routine, RoutineId, Terminator};
use super::registers::VReg;
use super::tidy::{predecessors, tidy};
use crate::target::Registers;

/// How many instructions and blocks one round may add.
const MOST_ADDED: usize = 120;
const ROUNDS: usize = 2;

pub fn unfold(id: RoutineId, routine: &mut Routine, registers: &'static Registers) {
    (0..ROUNDS).for_each(|_| unfold_once(id, routine, registers));
}

fn unfold_once(id: RoutineId, routine: &mut Routine, registers: &'static Registers) {
    let instructions = || routine.blocks.values().flat_map(|block| &block.instructions);
    let calls: Vec<&Call<VReg>> = instructions().filter_map(|instruction| call_of(id, instruction)).collect();
    let added = calls.len() * (instructions().count() + routine.blocks.len());
    if added == 0 || added > MOST_ADDED || !calls.iter().all(|call| can_replace(call, routine)) {
        return;
    }
    let mut code = Builder::resume(routine.clone(), registers);
    for (block, contents) in routine.blocks.iter() {
        code.start_over(block);
        for instruction in
            contents.instructions.iter().filter(|instruction| !is_check_before(id, instruction))
        {
            match call_of(id, instruction) {
                Some(call) => code.include(routine, &call.arguments, &call.results, &call.owned),
                None => code.push(instruction.clone()),
            }
        }
        code.end(contents.terminator.clone());
    }
    *routine = code.finish(routine.name.clone(), routine.convention);
    tidy(routine);
    skip_repeated_tests(routine);
    tidy(routine);
}

/// A caller that has tested for the base case is followed by a copy that tests again.
fn skip_repeated_tests(routine: &mut Routine) {
    let predecessors = predecessors(&routine.blocks);
    for id in routine.blocks.ids() {
        let Terminator::Branch { condition, then, otherwise } = routine.blocks[id].terminator else {
            continue;
        };
        let only_way_in = |&(to, _): &(BlockId, BlockId)| match predecessors[to][..] {
            [from] => Some((from, to)),
            _ => None,
        };
        let edges = std::iter::successors(only_way_in(&(id, id)), only_way_in);
        let mut known = edges.filter_map(|(from, to)| routine.blocks[from].terminator.condition_toward(to));
        if let Some(known) = known.find(|&known| known == condition || known == condition.negated()) {
            let to = if known == condition { then } else { otherwise };
            routine.blocks[id].terminator = Terminator::Jump { to, arguments: Vec::new() };
        }
    }
}

fn call_of(id: RoutineId, instruction: &Instruction<VReg>) -> Option<&Call<VReg>> {
    match instruction {
        Instruction::Call(call) if call.callee == Callee::Routine(id) => Some(call),
        _ => None,
    }
}

fn is_check_before(id: RoutineId, instruction: &Instruction<VReg>) -> bool {
    matches!(instruction, Instruction::CheckStack { before, .. } if *before == Some(id))
}

/// The copy has no frame of its own: it cannot name a label in one, or leave one other than by returning.
/// It can unwind from its caller's frame on, if there is nothing in between to release.
fn can_replace(call: &Call<VReg>, routine: &Routine) -> bool {
    let needs_frame = |instruction: &Instruction<VReg>| match *instruction {
        Instruction::Address { address: Address { base: Base::CallerFrame, offset, .. }, .. } => {
            offset != 0 || !call.owned.is_empty()
        }
        Instruction::Address { address, .. } => matches!(address.base, Base::Frame),
        _ => false,
    };
    let ends_well = |terminator: &Terminator<VReg>| match terminator {
        Terminator::Leave { how: Leave::Return, values } => {
            call.results.iter().all(|result| values.iter().any(|value| value.1 == result.1))
        }
        Terminator::Leave { how: Leave::TailCall(_), .. } | Terminator::Call { .. } => false,
        _ => true,
    };
    !routine.owns_first_word
        && routine
            .blocks
            .values()
            .all(|block| ends_well(&block.terminator) && !block.instructions.iter().any(needs_frame))
}
