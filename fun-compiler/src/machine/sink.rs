//! Moves the step of a loop's counter to the jumps that pass it on, so that it can overwrite the counter.
//!
//! Assumes a tidy routine, and keeps it so.
//!
//! ```text
//! loop(i): next = add i, 1; x = load [a + i]; …; jump loop(next)
//! loop(i): x = load [a + i]; …; next = add i, 1; jump loop(next)
//! ```

use super::ir::{Binary, Instruction, Operand, Routine, Terminator};
use super::registers::VReg;
use crate::support::Map;

pub fn sink_steps(routine: &mut Routine) {
    // Each sum of a register and a constant, until it is found to have another use.
    let mut steps: Map<VReg, (VReg, i64)> = Map::default();
    for instruction in routine.blocks.values().flat_map(|block| &block.instructions) {
        if let Instruction::Binary { operation: Binary::Add, to, left, right: Operand::Immediate(step) } =
            *instruction
        {
            steps.insert(to, (left, step));
        }
    }
    for (id, block) in routine.blocks.iter() {
        for instruction in &block.instructions {
            instruction.map(&mut |register, role| role.is_output() || steps.remove(&register).is_some());
        }
        let Terminator::Jump { to, arguments } = &block.terminator else {
            block.terminator.map(&mut |register, _| steps.remove(&register));
            continue;
        };
        for (argument, &parameter) in arguments.iter().zip(&routine.blocks[*to].parameters) {
            if *to > id || steps.get(argument).is_some_and(|&(counter, _)| counter != parameter) {
                steps.remove(argument);
            }
        }
    }
    for block in routine.blocks.values_mut() {
        block
            .instructions
            .retain(|step| !matches!(step, Instruction::Binary { to, .. } if steps.contains_key(to)));
        let Terminator::Jump { arguments, .. } = &mut block.terminator else { continue };
        for argument in arguments {
            let Some(&(left, step)) = steps.get(argument) else { continue };
            *argument = VReg::new(routine.registers, left.class());
            routine.registers += 1;
            let sum = Instruction::Binary { operation: Binary::Add, to: *argument, left, right: step.into() };
            block.instructions.push(sum);
        }
    }
}
