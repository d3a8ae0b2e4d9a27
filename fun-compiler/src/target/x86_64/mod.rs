//! x86-64, with the System V convention toward C. It uses nothing newer than SSE2.

mod frames;
mod instructions;
mod operands;

use super::{HostConvention, Isa, Registers, float, integer, numbered};
use crate::abi::WORD;
use crate::machine::{
    Binary, Callee, Condition, Constraints, Gate, Instruction, Leave, Location, Operand, PReg, PRegSet,
    RegClass, Unary, VReg, Writer,
};

pub struct X86_64(&'static Registers);

pub const PLAIN: X86_64 = X86_64(&REGISTERS);
pub const WITH_FRAME_POINTER: X86_64 = X86_64(&Registers {
    integers: &[RAX, RCX, RDX, RSI, RDI, R8, R9, R10, RBX, R12, R13, R14],
    arguments: &[RSI, RDI, RCX, R8, R9, R10, RDX, RBX, R12],
    ..REGISTERS
});

const RAX: PReg = integer(0);
const RCX: PReg = integer(1);
const RDX: PReg = integer(2);
const RBX: PReg = integer(3);
const RBP: PReg = integer(5);
const RSI: PReg = integer(6);
const RDI: PReg = integer(7);
const R8: PReg = integer(8);
const R9: PReg = integer(9);
const R10: PReg = integer(10);
/// The scratch register.
const R11: PReg = integer(11);
const R12: PReg = integer(12);
const R13: PReg = integer(13);
const R14: PReg = integer(14);
/// The context.
const R15: PReg = integer(15);

/// `xmm15` is the scratch register.
const FLOATS: [PReg; 15] = numbered(RegClass::Float, &[(0, 14)]);

const REGISTERS: Registers = Registers {
    integers: &[RAX, RCX, RDX, RSI, RDI, R8, R9, R10, RBX, RBP, R12, R13, R14],
    floats: &FLOATS,
    scratch: R11,
    float_scratch: float(15),
    // Multiplication and division need `rax` and `rdx`, so arguments avoid them while they can.
    arguments: &[RSI, RDI, RCX, R8, R9, R10, RDX, RBX, RBP, R12],
    float_arguments: FLOATS.split_at(12).0,
    closure: RAX,
    call_pushes: true,
    frame_pointer: RBP,
    host: HostConvention {
        arguments: [RDI, RSI, RDX, RCX, R8, R9],
        results: [RAX, RDX],
        // A gate pushes them in this order, so the frame pointer lies next to the return address.
        preserved: &[RBP, RBX, R12, R13, R14, R15],
    },
};

impl Isa for X86_64 {
    fn registers(&self) -> &'static Registers {
        self.0
    }

    fn constraints(&self, instruction: &Instruction<VReg>) -> Constraints {
        let in_place = Constraints { is_in_place: true, ..Constraints::default() };
        let wide = |result, other| Constraints {
            output: Some(result),
            clobbers: PRegSet::from_iter([other]),
            ..Constraints::default()
        };
        match *instruction {
            // `lea`, and `imul` by a small constant, have a destination of their own.
            Instruction::Binary { operation: Binary::Add, .. }
            | Instruction::Binary { operation: Binary::Multiply, right: Operand::Immediate(_), .. } => {
                Constraints::default()
            }
            Instruction::Binary { operation: Binary::MultiplyHigh, .. } => wide(RDX, RAX),
            Instruction::Binary {
                operation: Binary::ShiftLeft | Binary::ShiftRight | Binary::ShiftRightLogical,
                right: Operand::Register(_),
                ..
            } => Constraints { input: Some((1, RCX)), ..in_place },
            Instruction::Divide { remainder, .. } => Constraints {
                input: Some((0, RAX)),
                ..if remainder { wide(RDX, RAX) } else { wide(RAX, RDX) }
            },
            Instruction::Binary { .. }
            | Instruction::Float { .. }
            | Instruction::Select { .. }
            | Instruction::Unary {
                operation: Unary::Negate | Unary::FloatNegate | Unary::SquareRoot, ..
            } => in_place,
            _ => Constraints::default(),
        }
    }

    fn combines(&self) -> bool {
        true
    }

    /// The stack is only aligned for calls of C.
    fn frame_bytes(&self, words: usize, _: bool) -> i32 {
        WORD * (words as i32 + 1)
    }

    fn directives(&self) -> &'static [&'static str] {
        &[]
    }

    fn enter_gate(&self, out: &mut Writer, gate: &Gate, failed: &str) {
        frames::enter_gate(out, gate, failed);
    }

    fn leave_gate(&self, out: &mut Writer, gate: &Gate, failed: &str) {
        frames::leave_gate(out, gate, failed);
    }

    fn prologue(&self, out: &mut Writer) {
        frames::prologue(out);
    }

    fn copy(&self, out: &mut Writer, to: Location, from: Location) {
        instructions::copy(out, to, from);
    }

    fn instruction(&self, out: &mut Writer, instruction: &Instruction<Location>) {
        instructions::instruction(self, out, instruction);
    }

    fn call(&self, out: &mut Writer, callee: Callee) {
        frames::transfer(out, "call", callee);
    }

    fn jump(&self, out: &mut Writer, label: &str) {
        out.line(format_args!("jmp {label}"));
    }

    fn branch(&self, out: &mut Writer, condition: Condition<Location>, label: &str) {
        instructions::branch(out, condition, label);
    }

    fn jump_through(&self, out: &mut Writer, table: &str, index: Location, temporary: Location) {
        let (index, temporary) = (operands::Word(index), operands::Word(temporary));
        out.line(format_args!("lea {table}(%rip), %r11"));
        out.line(format_args!("movslq (%r11,{index},4), {temporary}"));
        out.line(format_args!("add %r11, {temporary}"));
        out.line(format_args!("jmp *{temporary}"));
    }

    fn leave(&self, out: &mut Writer, how: Leave) {
        frames::leave(out, how);
    }

    fn return_scratch(&self, out: &mut Writer, value: Operand<Location>) {
        instructions::set(out, Location::Register(R11), value);
        frames::leave(out, Leave::Return);
    }

    fn unreachable(&self, out: &mut Writer) {
        out.line("ud2");
    }
}
