//! Instruction selection. No flags are live between two instructions of the machine IR.

use super::frames::call_support;
use super::operands::{Part, Word, is_float, memory, source};
use super::{R11, X86_64};
use crate::abi::{self, Field};
use crate::ir::Comparison;
use crate::machine::{
    Address, Binary, Change, Condition, FloatBinary, Instruction, Location, Operand, Support, Unary, Width,
    Writer,
};
use crate::target::cold;

const SCRATCH: Location = Location::Register(R11);

pub fn instruction(isa: &X86_64, out: &mut Writer, instruction: &Instruction<Location>) {
    match *instruction {
        Instruction::Parameters(_) => {}
        Instruction::ScratchParameter(to) => copy(out, to, SCRATCH),
        Instruction::Constant { to, value } => set(out, to, Operand::Immediate(value)),
        Instruction::Address { to, address } => {
            out.line(format!("lea {}, {}", memory(out, address), Word(to)))
        }
        Instruction::Binary { operation, to, left, right } => binary(out, operation, to, left, right),
        Instruction::Divide { remainder, right, .. } => divide(out, remainder, right),
        Instruction::Float { operation, to, right, .. } => {
            let mnemonic = match operation {
                FloatBinary::Add => "addsd",
                FloatBinary::Subtract => "subsd",
                FloatBinary::Multiply => "mulsd",
                FloatBinary::Divide => "divsd",
            };
            out.line(format_args!("{mnemonic} {}, {}", Word(right), Word(to)));
        }
        Instruction::Unary { operation, to, from } => unary(out, operation, Word(to), Word(from)),
        Instruction::Select { condition, to, then, .. } => {
            let suffix = test(out, condition);
            out.line(format_args!("cmov{suffix} {}, {}", Word(then), Word(to)));
        }
        Instruction::Load { to, address, width } => {
            let (mnemonic, part) = match width {
                Width::U8 => ("movzbl", Width::I32),
                Width::U16 => ("movzwl", Width::I32),
                Width::U32 => ("mov", width),
                Width::I32 => ("movslq", Width::Word),
                Width::Word => (if is_float(to) { "movsd" } else { "mov" }, Width::Word),
            };
            out.line(format!("{mnemonic} {}, {}", memory(out, address), Part(to, part)));
        }
        Instruction::Flag { condition, to } => {
            let (suffix, byte) = (test(out, condition), Part(to, Width::U8));
            out.line(format_args!("set{suffix} {byte}\n\tmovzbl {byte}, {}", Part(to, Width::I32)));
        }
        Instruction::Store { value, address, width } => to_memory(out, "mov", value, address, width),
        Instruction::AddTo { value, address, width } => to_memory(out, "add", value, address, width),
        Instruction::Count { change, cell, is_boxed } => count(out, change, cell, is_boxed),
        Instruction::Allocate { to, words, ref site } => {
            let (list, done) = (abi::free_list(words), out.fresh_label());
            let refill = cold::refill(isa, out, to, words, site, &done);
            let to = Word(to);
            out.line(format_args!("mov {list}(%r15), {to}\n\ttest {to}, {to}\n\tjz {refill}"));
            out.line(format_args!("mov ({to}), %r11\n\tmov %r11, {list}(%r15)"));
            out.label(done);
        }
        Instruction::CheckStack { ref site, .. } => {
            let done = out.fresh_label();
            let grow = cold::grow_stack(isa, out, site, &done);
            out.line(format_args!("cmp {}(%r15), %rsp\n\tjb {grow}", Field::StackLimit.offset()));
            out.label(done);
        }
        Instruction::TrapIf { condition, ref site } => {
            let trap = cold::trap(isa, out, site);
            branch(out, condition, &trap);
        }
        Instruction::CallPreserving { routine, argument } => {
            copy(out, SCRATCH, argument);
            call_support(out, routine);
        }
        Instruction::Call(_) => unreachable!("x86-64: calls are written by `Isa::call`"),
    }
}

pub fn copy(out: &mut Writer, to: Location, from: Location) {
    let mnemonic = match (is_float(to), is_float(from)) {
        (true, true) => "movaps",
        (false, false) => "mov",
        _ => "movsd",
    };
    if to != from {
        out.line(format_args!("{mnemonic} {}, {}", Word(from), Word(to)));
    }
}

pub fn set(out: &mut Writer, to: Location, value: Operand<Location>) {
    let low = Part(to, Width::I32);
    match value {
        Operand::Register(from) => copy(out, to, from),
        Operand::Immediate(0) => out.line(format_args!("xor {low}, {low}")),
        Operand::Immediate(value @ 1..=0xffff_ffff) => out.line(format_args!("mov ${value}, {low}")),
        Operand::Immediate(value) => out.line(format_args!("mov ${value}, {}", Word(to))),
    }
}

pub fn branch(out: &mut Writer, condition: Condition<Location>, label: &str) {
    if let Condition::Float { comparison, left, right, holds } = condition {
        return branch_on_floats(out, comparison, [left, right], holds, label);
    }
    let suffix = test(out, condition);
    out.line(format_args!("j{suffix} {label}"));
}

/// Sets the flags, and returns the name of the condition on them.
fn test(out: &mut Writer, condition: Condition<Location>) -> &'static str {
    match condition {
        Condition::Signed { comparison, left, right } => {
            compare(out, left, right);
            suffix(comparison, ["l", "le", "g", "ge"])
        }
        Condition::Unsigned { comparison, left, right } => {
            compare(out, left, right);
            suffix(comparison, ["b", "be", "a", "ae"])
        }
        Condition::Bits { value, mask, are_zero } => {
            let width = if (0..=0xff).contains(&mask) { Width::U8 } else { Width::Word };
            let mask = source(out, Operand::Immediate(mask));
            out.line(format_args!("test {mask}, {}", Part(value, width)));
            if are_zero { "z" } else { "nz" }
        }
        Condition::Float { .. } => unreachable!("x86-64: floats are only tested by branches"),
    }
}

fn compare(out: &mut Writer, left: Location, right: Operand<Location>) {
    let left = Word(left);
    if right == Operand::Immediate(0) {
        return out.line(format_args!("test {left}, {left}"));
    }
    let right = source(out, right);
    out.line(format_args!("cmp {right}, {left}"));
}

fn suffix(comparison: Comparison, [less, less_or_equal, greater, greater_or_equal]: [&str; 4]) -> &str {
    match comparison {
        Comparison::Equal => "e",
        Comparison::NotEqual => "ne",
        Comparison::Less => less,
        Comparison::LessOrEqual => less_or_equal,
        Comparison::Greater => greater,
        Comparison::GreaterOrEqual => greater_or_equal,
    }
}

/// A NaN sets the flags for "below", "equal" and "parity", so orderings are tested as "above".
fn branch_on_floats(
    out: &mut Writer,
    comparison: Comparison,
    [left, right]: [Location; 2],
    holds: bool,
    label: &str,
) {
    if matches!(comparison, Comparison::Less | Comparison::LessOrEqual) {
        return branch_on_floats(out, comparison.mirrored(), [right, left], holds, label);
    }
    out.line(format_args!("ucomisd {}, {}", Word(right), Word(left)));
    match if holds { comparison } else { comparison.opposite() } {
        Comparison::Equal => {
            let unordered = out.fresh_label();
            out.line(format_args!("jp {unordered}\n\tje {label}"));
            out.label(unordered);
        }
        Comparison::NotEqual => out.line(format_args!("jp {label}\n\tjne {label}")),
        ordering => out.line(format_args!("j{} {label}", suffix(ordering, ["b", "be", "a", "ae"]))),
    }
}

fn binary(out: &mut Writer, operation: Binary, to: Location, left: Location, right: Operand<Location>) {
    let mnemonic = match (operation, right) {
        (Binary::Add, _) => return add(out, to, left, right),
        (Binary::Multiply, Operand::Immediate(factor)) => return multiply_by(out, to, left, factor),
        (Binary::MultiplyHigh, _) => {
            set(out, Location::Register(super::RAX), right);
            return out.line(format_args!("imul {}", Word(left)));
        }
        (Binary::Multiply, Operand::Register(_)) => "imul",
        (Binary::Subtract, _) => "sub",
        (Binary::And, _) => "and",
        (Binary::Or, _) => "or",
        (Binary::Xor, _) => "xor",
        (Binary::ShiftLeft, _) => "shl",
        (Binary::ShiftRight, _) => "sar",
        (Binary::ShiftRightLogical, _) => "shr",
    };
    let right = match (
        matches!(operation, Binary::ShiftLeft | Binary::ShiftRight | Binary::ShiftRightLogical),
        right,
    ) {
        (true, Operand::Immediate(count)) => format!("${}", count & 63),
        (true, Operand::Register(_)) => "%cl".to_owned(),
        (false, _) => source(out, right),
    };
    out.line(format_args!("{mnemonic} {right}, {}", Word(to)));
}

fn add(out: &mut Writer, to: Location, left: Location, right: Operand<Location>) {
    let spelt = source(out, right);
    match spelt.strip_prefix('$') {
        _ if to == left => out.line(format_args!("add {spelt}, {}", Word(to))),
        _ if right == Operand::Register(to) => out.line(format_args!("add {}, {spelt}", Word(left))),
        Some(offset) => out.line(format_args!("lea {offset}({}), {}", Word(left), Word(to))),
        None => out.line(format_args!("lea ({},{spelt}), {}", Word(left), Word(to))),
    }
}

fn multiply_by(out: &mut Writer, to: Location, left: Location, factor: i64) {
    let (result, value) = (Word(to), Word(left));
    if matches!(factor, 2 | 3 | 5 | 9) {
        out.line(format_args!("lea ({value},{value},{}), {result}", factor - 1));
    } else if (factor as u64).is_power_of_two() {
        copy(out, to, left);
        out.line(format_args!("shl ${}, {result}", factor.trailing_zeros()));
    } else if i32::try_from(factor).is_ok() {
        out.line(format_args!("imul ${factor}, {value}, {result}"));
    } else {
        set(out, SCRATCH, Operand::Immediate(factor));
        copy(out, to, left);
        out.line(format_args!("imul %r11, {result}"));
    }
}

/// Operands that fit in 32 bits take the short division, which is far faster on many processors.
/// `idiv` faults on `MIN / -1`, so a divisor of -1 never reaches it.
fn divide(out: &mut Writer, remainder: bool, divisor: Location) {
    let (done, minus_one) = (out.fresh_label(), out.fresh_label());
    let long = out.cold(|out| {
        out.line(format_args!(
            "cmp $-1, {0}\n\tje {minus_one}\n\tcqo\n\tidiv {0}\n\tjmp {done}",
            Word(divisor)
        ));
        out.label(&minus_one);
        out.line(format_args!("{}\n\tjmp {done}", if remainder { "xor %edx, %edx" } else { "neg %rax" }));
    });
    out.line(format_args!("mov %rax, %rdx\n\tor {}, %rdx\n\tshr $32, %rdx\n\tjnz {long}", Word(divisor)));
    out.line(format_args!("div {}", Part(divisor, Width::I32)));
    out.label(done);
}

fn unary(out: &mut Writer, operation: Unary, to: Word, from: Word) {
    match operation {
        Unary::Negate => out.line(format_args!("neg {to}")),
        Unary::FloatNegate => {
            out.line(format_args!("pcmpeqd %xmm15, %xmm15\n\tpsllq $63, %xmm15\n\txorpd %xmm15, {to}"))
        }
        Unary::SquareRoot => out.line(format_args!("sqrtsd {to}, {to}")),
        // Clearing the register first ends the dependency on its upper half.
        Unary::IntToFloat => out.line(format_args!("xorps {to}, {to}\n\tcvtsi2sd {from}, {to}")),
        Unary::FloatFromBits | Unary::FloatToBits => out.line(format_args!("movq {from}, {to}")),
        Unary::FloatFromSingle => out.line(format_args!("movq {from}, {to}\n\tcvtss2sd {to}, {to}")),
        Unary::FloatToSingle => {
            out.line(format_args!("movaps {from}, %xmm15\n\tcvtsd2ss %xmm15, %xmm15\n\tmovq %xmm15, {to}"))
        }
        // Whatever is out of range converts to MIN, which is only right for negative numbers.
        Unary::FloatToInt => {
            let done = out.fresh_label();
            let saturate = out.cold(|out| {
                out.line(format_args!("xorps %xmm15, %xmm15\n\tucomisd {from}, %xmm15\n\tja {done}"));
                out.line(format_args!("not {to}\n\tjnp {done}\n\txor {to}, {to}\n\tjmp {done}"));
            });
            out.line(format_args!("cvttsd2si {from}, {to}\n\tcmp $1, {to}\n\tjo {saturate}"));
            out.label(done);
        }
    }
}

fn to_memory(
    out: &mut Writer,
    mnemonic: &str,
    value: Operand<Location>,
    address: Address<Location>,
    width: Width,
) {
    let suffix = match (value, width) {
        (Operand::Register(register), _) if is_float(register) => "sd",
        (_, Width::U8) => "b",
        (_, Width::U16) => "w",
        (_, Width::I32 | Width::U32) => "l",
        (_, Width::Word) => "q",
    };
    let value = if let Operand::Register(register) = value {
        Part(register, width).to_string()
    } else {
        source(out, value)
    };
    out.line(format!("{mnemonic}{suffix} {value}, {}", memory(out, address)));
}

fn count(out: &mut Writer, change: Change, cell: Location, is_boxed: bool) {
    let done = out.fresh_label();
    if !is_boxed {
        out.line(format_args!("test $1, {}\n\tjnz {done}", Part(cell, Width::U8)));
    }
    let (otherwise, step) = match change {
        Change::Retain => (done.clone(), "inc"),
        Change::Unshare => (done.clone(), "dec"),
        Change::Release => {
            let last = out.cold(|out| {
                out.line(format_args!("jne {done}"));
                copy(out, SCRATCH, cell);
                call_support(out, Support::Release);
                out.line(format_args!("jmp {done}"));
            });
            (last, "dec")
        }
    };
    let (cell, floor) = (Word(cell), i32::from(change == Change::Release));
    out.line(format_args!("cmpl ${floor}, ({cell})\n\tjle {otherwise}\n\t{step}l ({cell})"));
    out.label(done);
}
