//! Replaces a branch between two short computations by both of them and a conditional move, since a
//! branch on data is often mispredicted. Assumes a tidy routine, and keeps it so.
//!
//! ```text
//! if x & 1 == 0 { jump next(x / 2) } else { jump next(3 * x + 1) }
//! a = x / 2; b = 3 * x + 1; jump next(x & 1 == 0 ? a : b)
//! ```

use super::ir::{Binary, Block, Condition, Instruction, Routine, Terminator, Unary};
use super::registers::{RegClass, VReg};
use crate::support::Map;

/// What both sides together may cost, where an addition costs 1.
const MOST_WORK: usize = 8;
const MOST_MOVES: usize = 2;

pub fn use_conditional_moves(routine: &mut Routine) {
    let mut has_changed = false;
    for id in routine.blocks.ids().rev() {
        let Terminator::Branch { condition, then, otherwise } = routine.blocks[id].terminator else {
            continue;
        };
        let sides = [&routine.blocks[then], &routine.blocks[otherwise]];
        if let Some((mut instructions, jump)) = merge(condition, sides, &mut routine.registers) {
            routine.blocks[id].instructions.append(&mut instructions);
            routine.blocks[id].terminator = jump;
            has_changed = true;
        }
    }
    if has_changed {
        super::tidy::tidy(routine);
    }
}

fn merge(
    condition: Condition<VReg>,
    sides: [&Block<VReg>; 2],
    registers: &mut usize,
) -> Option<(Vec<Instruction<VReg>>, Terminator<VReg>)> {
    let [Terminator::Jump { to, arguments: first }, Terminator::Jump { to: other, arguments: second }] =
        sides.map(|side| &side.terminator)
    else {
        return None;
    };
    let is_short = sides.iter().all(|side| side.instructions.len() <= MOST_WORK && !side.is_cold);
    if to != other || !is_short || matches!(condition, Condition::Float { .. }) {
        return None;
    }
    // What both sides compute alike is computed once.
    let (mut instructions, mut same) = (sides[0].instructions.clone(), Map::default());
    for instruction in &sides[1].instructions {
        let instruction =
            instruction.map(&mut |register, _| same.get(&register).copied().unwrap_or(register));
        match instructions.iter().find_map(|earlier| same_value(&instruction, earlier)) {
            Some((register, earlier)) => drop(same.insert(register, earlier)),
            None => instructions.push(instruction),
        }
    }
    let second: Vec<VReg> =
        second.iter().map(|register| same.get(register).copied().unwrap_or(*register)).collect();
    let differing: Vec<VReg> = first
        .iter()
        .zip(&second)
        .filter(|(first, second)| first != second)
        .map(|(&first, _)| first)
        .collect();
    let work = instructions.iter().map(cost).sum::<Option<usize>>()?;
    if work > MOST_WORK
        || differing.len() > MOST_MOVES
        || differing.iter().any(|register| register.class() != RegClass::Int)
    {
        return None;
    }
    let arguments = first.iter().zip(second).map(|(&then, otherwise)| {
        if then == otherwise {
            return then;
        }
        let to = VReg::new(*registers, RegClass::Int);
        *registers += 1;
        instructions.push(Instruction::Select { condition, to, then, otherwise });
        to
    });
    let jump = Terminator::Jump { to: *to, arguments: arguments.collect() };
    Some((instructions, jump))
}

/// `None` if it must not run on the other side's path, as a load must not.
fn cost(instruction: &Instruction<VReg>) -> Option<usize> {
    match instruction {
        Instruction::Constant { .. } | Instruction::Address { .. } => Some(1),
        Instruction::Binary { operation: Binary::MultiplyHigh, .. } => None,
        Instruction::Binary { .. } | Instruction::Unary { operation: Unary::Negate, .. } => Some(1),
        Instruction::Select { .. } => Some(2),
        _ => None,
    }
}

/// The outputs of two instructions that compute the same.
fn same_value(first: &Instruction<VReg>, second: &Instruction<VReg>) -> Option<(VReg, VReg)> {
    match (first, second) {
        (&Instruction::Constant { to, value }, &Instruction::Constant { to: other, value: other_value }) => {
            (value == other_value).then_some((to, other))
        }
        (
            &Instruction::Binary { operation, to, left, right },
            &Instruction::Binary {
                operation: other_operation,
                to: other,
                left: other_left,
                right: other_right,
            },
        ) => ((operation, left, right) == (other_operation, other_left, other_right)).then_some((to, other)),
        _ => None,
    }
}
