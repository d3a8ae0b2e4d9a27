//! The instructions of the machine IR, in terms of an architecture's own.

use super::{Access, Distance, Risc, base, branch, compare_to_zero, is_below, memory, register, word};
use crate::abi::{self, Field, cell};
use crate::ir::Comparison;
use crate::machine::{
    Address, Binary, Callee, Change, Condition, Instruction, Location, Operand, PReg, Support, Width, Writer,
};
use crate::target::{Isa, cold};

pub fn instruction<M: Risc>(isa: &M, out: &mut Writer, instruction: &Instruction<Location>) {
    match *instruction {
        Instruction::Parameters(_) => {}
        Instruction::ScratchParameter(to) => M::copy_register(out, register(to), M::SCRATCH),
        Instruction::Constant { to, value } => M::constant(out, register(to), value),
        Instruction::Address { to, address } => compute_address::<M>(out, register(to), address),
        Instruction::Binary { operation, to, left, right: Operand::Register(right) } => {
            M::write(out, M::mnemonic(operation), &[to, left, right].map(register));
        }
        Instruction::Binary { operation, to, left, right: Operand::Immediate(right) } => {
            with_immediate::<M>(out, operation, register(to), register(left), right);
        }
        Instruction::Divide { remainder, to, left, right } => {
            M::divide(out, remainder, register(to), register(left), register(right));
        }
        Instruction::Float { operation, to, left, right } => {
            M::write(out, M::float_mnemonic(operation), &[to, left, right].map(register));
        }
        Instruction::Unary { operation, to, from } => M::unary(out, operation, register(to), register(from)),
        Instruction::Select { condition, to, then, otherwise } => {
            M::select(out, condition, register(to), register(then), register(otherwise));
        }
        Instruction::Load { to, address, width } => {
            let memory = memory::<M>(out, address, width);
            M::access(out, Access::Load, register(to), &memory, width);
        }
        Instruction::Store { value, address, width } => {
            // The address may need the scratch register too, but only while it is computed.
            let memory = memory::<M>(out, address, width);
            let value = M::in_register(out, value, M::SCRATCH);
            M::access(out, Access::Store, value, &memory, width);
        }
        Instruction::Count { change, cell, is_boxed } => count(isa, out, change, cell, is_boxed),
        Instruction::Allocate { to, words, ref site } => {
            let (list, cell, done) = (abi::free_list(words), register(to), out.fresh_label());
            let refill = cold::refill(isa, out, to, words, site, &done);
            word::<M>(out, Access::Load, cell, M::CONTEXT, list);
            isa.branch(out, compare_to_zero(cell, Comparison::Equal), &refill);
            word::<M>(out, Access::Load, M::SCRATCH, cell, 0);
            word::<M>(out, Access::Store, M::SCRATCH, M::CONTEXT, list);
            out.label(done);
        }
        Instruction::CheckStack { ref site, .. } => {
            let done = out.fresh_label();
            let grow = cold::grow_stack(isa, out, site, &done);
            word::<M>(out, Access::Load, M::SCRATCH, M::CONTEXT, Field::StackLimit.offset());
            isa.branch(out, is_below(M::STACK, M::SCRATCH), &grow);
            out.label(done);
        }
        Instruction::TrapIf { condition, ref site } => {
            let trap = cold::trap(isa, out, site);
            isa.branch(out, condition, &trap);
        }
        Instruction::CallPreserving { routine, argument } => call_preserving(isa, out, routine, argument),
        Instruction::Flag { .. } | Instruction::AddTo { .. } => {
            unreachable!("emit: this target does not combine")
        }
        Instruction::Call(_) => unreachable!("emit: calls are written by `Isa::call`"),
    }
}

fn compute_address<M: Risc>(out: &mut Writer, to: PReg, address: Address<Location>) {
    let (mut base, offset) = match base::<M>(out, address) {
        Ok(base_and_offset) => base_and_offset,
        Err(symbol) => return M::symbol(out, to, format_args!("{symbol}{:+}", address.offset)),
    };
    if let Some((index, shift)) = address.index {
        M::add_shifted(out, to, base, register(index), shift);
        base = to;
    }
    if offset != 0 || base != to {
        M::immediate(out, Binary::Add, to, base, offset.into());
    }
}

fn with_immediate<M: Risc>(out: &mut Writer, operation: Binary, to: PReg, left: PReg, right: i64) {
    match operation {
        Binary::Subtract => M::immediate(out, Binary::Add, to, left, right.wrapping_neg()),
        Binary::ShiftLeft | Binary::ShiftRight | Binary::ShiftRightLogical => {
            M::immediate(out, operation, to, left, right & 63);
        }
        Binary::Multiply if (right as u64).is_power_of_two() => {
            M::immediate(out, Binary::ShiftLeft, to, left, right.trailing_zeros().into());
        }
        Binary::Multiply if right > 1 && (right as u64 - 1).is_power_of_two() => {
            M::add_shifted(out, to, left, left, (right - 1).trailing_zeros() as u8);
        }
        Binary::Add | Binary::Multiply | Binary::MultiplyHigh | Binary::And | Binary::Or | Binary::Xor => {
            M::immediate(out, operation, to, left, right);
        }
    }
}

fn count<M: Risc>(isa: &M, out: &mut Writer, change: Change, cell: Location, is_boxed: bool) {
    let done = out.fresh_label();
    if !is_boxed {
        let is_immediate = Condition::Bits { value: cell, mask: 1, are_zero: false };
        branch::<M>(out, is_immediate, &done, Distance::ADJACENT);
    }
    let count = memory::<M>(out, Address::at(cell, cell::COUNT), Width::I32);
    M::access(out, Access::Load, M::SCRATCH, &count, Width::I32);
    match change {
        Change::Retain | Change::Unshare => {
            branch::<M>(out, compare_to_zero(M::SCRATCH, Comparison::Less), &done, Distance::ADJACENT);
            let step = if change == Change::Retain { 1 } else { -1 };
            M::immediate(out, Binary::Add, M::SCRATCH, M::SCRATCH, step);
        }
        Change::Release => {
            let last = out.cold(|out| {
                isa.branch(out, compare_to_zero(M::SCRATCH, Comparison::NotEqual), &done);
                call_preserving(isa, out, Support::Release, cell);
                isa.jump(out, &done);
            });
            if !M::try_count_down(out, M::SCRATCH, &last, Distance::in_routine(out)) {
                M::immediate(out, Binary::Add, M::SCRATCH, M::SCRATCH, -1);
                isa.branch(out, compare_to_zero(M::SCRATCH, Comparison::LessOrEqual), &last);
            }
        }
    }
    M::access(out, Access::Store, M::SCRATCH, &count, Width::I32);
    out.label(done);
}

fn call_preserving<M: Risc>(isa: &M, out: &mut Writer, routine: Support, argument: Location) {
    M::copy_register(out, M::SCRATCH, register(argument));
    isa.call(out, Callee::Routine(routine.id()));
}
