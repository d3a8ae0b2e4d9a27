//! Replaces runs of instructions by the single ones that some targets have for them.
//!
//! Assumes a tidy routine, and keeps it so.
//!
//! ```text
//! x = load [a]; y = add x, 1; store y, [a]; m = add n, 1; k = c ? m : n
//! add 1 to [a]; f = flag c; k = add n, f
//! ```

use super::ir::{Binary, Instruction, Operand, Routine, Width};
use super::registers::{RegClass, VReg};
use crate::support::Map;

/// How far back the load of a sum, or the sum of a selection, is looked for.
const MOST_BETWEEN: usize = 8;

pub fn combine(routine: &mut Routine) {
    let mut uses = vec![0; routine.registers];
    let mut constants = Map::default();
    for block in routine.blocks.values() {
        let count = &mut |register: VReg, role: super::operands::Role| {
            uses[register.number()] += u32::from(!role.is_output());
        };
        for instruction in &block.instructions {
            instruction.map(count);
            if let Instruction::Constant { to, value } = *instruction {
                constants.insert(to, value);
            }
        }
        block.terminator.map(count);
    }
    let mut has_changed = false;
    for block in routine.blocks.values_mut() {
        let mut done = Vec::with_capacity(block.instructions.len());
        for instruction in block.instructions.drain(..) {
            let is_replaced = add_to_memory(&instruction, &mut done, &uses)
                || select_by_flag(&instruction, &mut done, &constants, &mut routine.registers);
            done.extend((!is_replaced).then_some(instruction));
            has_changed |= is_replaced;
        }
        block.instructions = done;
    }
    if has_changed {
        super::tidy::tidy(routine);
    }
}

/// Adds the replacement of `store` to `done`, if it has one.
fn add_to_memory(store: &Instruction<VReg>, done: &mut Vec<Instruction<VReg>>, uses: &[u32]) -> bool {
    let Instruction::Store { value: Operand::Register(sum), address, width } = *store else { return false };
    let Some((&Instruction::Binary { operation: Binary::Add, to, left, right }, earlier)) = done.split_last()
    else {
        return false;
    };
    // Only instructions that write nothing may lie between the load and the store.
    let mut recent = earlier.iter().rev().take(MOST_BETWEEN).take_while(|earlier| earlier.is_pure());
    let value = recent.find_map(|earlier| match *earlier {
        Instruction::Load { to: old, address: from, width: loaded }
            if from == address && loaded.shift() == width.shift() && uses.get(old.number()) == Some(&1) =>
        {
            (left == old).then_some(right).or((right == old.into()).then_some(left.into()))
        }
        _ => None,
    });
    let fits = |value: &Operand<VReg>| !matches!(value, Operand::Immediate(step) if width != Width::Word && i8::try_from(*step).is_err());
    let value = value.filter(|value| to == sum && uses.get(sum.number()) == Some(&1) && fits(value));
    done.extend(value.map(|value| Instruction::AddTo { value, address, width }));
    value.is_some()
}

/// A choice between a number and the next is a sum, for which a loop's count waits less than for a move.
fn select_by_flag(
    select: &Instruction<VReg>,
    done: &mut Vec<Instruction<VReg>>,
    constants: &Map<VReg, i64>,
    registers: &mut usize,
) -> bool {
    let Instruction::Select { condition, to, then, otherwise } = *select else { return false };
    for (condition, more, less) in [(condition, then, otherwise), (condition.negated(), otherwise, then)] {
        if (constants.get(&more), constants.get(&less)) == (Some(&1), Some(&0)) {
            done.push(Instruction::Flag { condition, to });
            return true;
        }
        let is_step = |earlier: &Instruction<VReg>| matches!(*earlier, Instruction::Binary { operation: Binary::Add, to, left, right: Operand::Immediate(1) } if (to, left) == (more, less));
        if done.iter().rev().take(MOST_BETWEEN).any(is_step) {
            let flag = VReg::new(*registers, RegClass::Int);
            *registers += 1;
            done.push(Instruction::Flag { condition, to: flag });
            done.push(Instruction::Binary { operation: Binary::Add, to, left: less, right: flag.into() });
            return true;
        }
    }
    false
}
