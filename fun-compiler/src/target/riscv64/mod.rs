//! RV64G, with the LP64D convention toward C. The assembler may compress instructions.
//!
//! It leaves alone `gp` and `tp`, and `fs0` to `fs11`, which C expects back.

mod conditions;

use super::risc::{Access, Distance, Risc, is_float};
use super::{HostConvention, Registers, float, integer, numbered};
use crate::machine::{Binary, Condition, FloatBinary, Location, PReg, RegClass, Unary, Width, Writer};
use std::fmt::Display;

pub struct Riscv64;

/// `a0`–`a7`, `t0`–`t4` and `s1`–`s10`.
const INTEGERS: [PReg; 23] = numbered(RegClass::Int, &[(10, 17), (5, 7), (28, 29), (9, 9), (18, 26)]);
/// `fa0`–`fa7` and `ft0`–`ft10`.
const FLOATS: [PReg; 19] = numbered(RegClass::Float, &[(10, 17), (0, 7), (28, 30)]);
/// `s1`–`s11`.
const PRESERVED: [PReg; 11] = numbered(RegClass::Int, &[(9, 9), (18, 27)]);

const NAMES: [&str; 32] = [
    "zero", "ra", "sp", "gp", "tp", "t0", "t1", "t2", "s0", "s1", "a0", "a1", "a2", "a3", "a4", "a5", "a6",
    "a7", "s2", "s3", "s4", "s5", "s6", "s7", "s8", "s9", "s10", "s11", "t3", "t4", "t5", "t6",
];
const FLOAT_NAMES: [&str; 32] = [
    "ft0", "ft1", "ft2", "ft3", "ft4", "ft5", "ft6", "ft7", "fs0", "fs1", "fa0", "fa1", "fa2", "fa3", "fa4",
    "fa5", "fa6", "fa7", "fs2", "fs3", "fs4", "fs5", "fs6", "fs7", "fs8", "fs9", "fs10", "fs11", "ft8",
    "ft9", "ft10", "ft11",
];

/// The reach of `jal`. A branch has it too, as the assembler turns one beyond 4 KiB into a branch and a `jal`.
const JUMP_BITS: u32 = 21;

impl Risc for Riscv64 {
    const REGISTERS: &'static Registers = &Registers {
        integers: &INTEGERS,
        floats: &FLOATS,
        scratch: integer(30),
        float_scratch: float(31),
        arguments: INTEGERS.split_at(12).0,
        float_arguments: FLOATS.split_at(16).0,
        closure: integer(29),
        call_pushes: false,
        frame_pointer: integer(8),
        host: HostConvention {
            arguments: numbered(RegClass::Int, &[(10, 15)]),
            results: [integer(10), integer(11)],
            preserved: &PRESERVED,
        },
    };
    /// The linker must not shorten code whose distances are in tables.
    const DIRECTIVES: &'static [&'static str] = &[".option norelax"];
    const ZERO: PReg = integer(0);
    const LINK: PReg = integer(1);
    const STACK: PReg = integer(2);
    const CONTEXT: PReg = integer(27);
    const TEMPORARY: PReg = integer(31);
    const FRAME_BIAS: i32 = 0;
    const UNREACHABLE: &'static str = "unimp";

    fn name(register: PReg) -> impl Display {
        (if is_float(register) { &FLOAT_NAMES } else { &NAMES })[register.number()]
    }

    fn copy_register(out: &mut Writer, to: PReg, from: PReg) {
        Self::write(out, if is_float(to) { "fmv.d" } else { "mv" }, &[to, from]);
    }

    fn constant(out: &mut Writer, to: PReg, value: i64) {
        out.line(format_args!("li {}, {value}", Self::name(to)));
    }

    fn symbol(out: &mut Writer, to: PReg, symbol: impl Display) {
        out.line(format_args!("lla {}, {symbol}", Self::name(to)));
    }

    fn mnemonic(operation: Binary) -> &'static str {
        match operation {
            Binary::Add => "add",
            Binary::Subtract => "sub",
            Binary::Multiply => "mul",
            Binary::MultiplyHigh => "mulh",
            Binary::And => "and",
            Binary::Or => "or",
            Binary::Xor => "xor",
            Binary::ShiftLeft => "sll",
            Binary::ShiftRight => "sra",
            Binary::ShiftRightLogical => "srl",
        }
    }

    fn float_mnemonic(operation: FloatBinary) -> &'static str {
        match operation {
            FloatBinary::Add => "fadd.d",
            FloatBinary::Subtract => "fsub.d",
            FloatBinary::Multiply => "fmul.d",
            FloatBinary::Divide => "fdiv.d",
        }
    }

    fn try_immediate(out: &mut Writer, operation: Binary, to: PReg, left: PReg, right: i64) -> bool {
        let has_form = !matches!(operation, Binary::Subtract | Binary::Multiply | Binary::MultiplyHigh);
        let fits = has_form && is_short(right);
        if fits {
            let [to, left] = [to, left].map(Self::name);
            out.line(format_args!("{}i {to}, {left}, {right}", Self::mnemonic(operation)));
        }
        fits
    }

    fn add_shifted(out: &mut Writer, to: PReg, base: PReg, mut index: PReg, shift: u8) {
        if shift != 0 {
            Self::immediate(out, Binary::ShiftLeft, Self::TEMPORARY, index, shift.into());
            index = Self::TEMPORARY;
        }
        Self::write(out, "add", &[to, base, index]);
    }

    /// Both give what Fun defines for `MIN / -1`.
    fn divide(out: &mut Writer, remainder: bool, to: PReg, left: PReg, right: PReg) {
        Self::write(out, if remainder { "rem" } else { "div" }, &[to, left, right]);
    }

    fn unary(out: &mut Writer, operation: Unary, to: PReg, from: PReg) {
        let mnemonic = match operation {
            Unary::Negate => "neg",
            Unary::FloatNegate => "fneg.d",
            Unary::SquareRoot => "fsqrt.d",
            Unary::IntToFloat => "fcvt.d.l",
            Unary::FloatFromBits => "fmv.d.x",
            Unary::FloatToBits => "fmv.x.d",
            Unary::FloatFromSingle => {
                let [to, from] = [to, from].map(Self::name);
                return out.line(format_args!("fmv.w.x {to}, {from}\n\tfcvt.d.s {to}, {to}"));
            }
            Unary::FloatToSingle => {
                let [to, from, single] = [to, from, Self::REGISTERS.float_scratch].map(Self::name);
                return out.line(format_args!("fcvt.s.d {single}, {from}\n\tfmv.x.w {to}, {single}"));
            }
            // The conversion saturates, but takes a NaN to `MAX`.
            Unary::FloatToInt => {
                let [to, from, mask] = [to, from, Self::TEMPORARY].map(Self::name);
                out.line(format_args!("fcvt.l.d {to}, {from}, rtz\n\tfeq.d {mask}, {from}, {from}"));
                return out.line(format_args!("neg {mask}, {mask}\n\tand {to}, {to}, {mask}"));
            }
        };
        Self::write(out, mnemonic, &[to, from]);
    }

    fn select(out: &mut Writer, condition: Condition<Location>, to: PReg, then: PReg, otherwise: PReg) {
        conditions::select(out, condition, to, then, otherwise);
    }

    fn memory(base: PReg, index: Option<(PReg, u8)>, offset: i32, _: Width) -> Option<String> {
        (index.is_none() && is_short(offset.into())).then(|| format!("{offset}({})", Self::name(base)))
    }

    fn access(out: &mut Writer, access: Access, register: PReg, memory: &str, width: Width) {
        let [load, store] = match width {
            Width::U8 => ["lbu", "sb"],
            Width::U16 => ["lhu", "sh"],
            Width::I32 => ["lw", "sw"],
            Width::U32 => ["lwu", "sw"],
            Width::Word if is_float(register) => ["fld", "fsd"],
            Width::Word => ["ld", "sd"],
        };
        let mnemonic = if access == Access::Load { load } else { store };
        out.line(format_args!("{mnemonic} {}, {memory}", Self::name(register)));
    }

    fn try_branch(out: &mut Writer, condition: Condition<Location>, label: &str, distance: Distance) -> bool {
        let reaches = distance.fits(JUMP_BITS);
        if reaches {
            conditions::branch(out, condition, label);
        }
        reaches
    }

    fn go_to(out: &mut Writer, label: impl Display, links: bool, distance: Distance) {
        match (links, distance.fits(JUMP_BITS)) {
            (true, true) => out.line(format_args!("jal {label}")),
            (true, false) => out.line(format_args!("call {label}")),
            (false, true) => out.line(format_args!("j {label}")),
            (false, false) => out.line(format_args!("jump {label}, {}", Self::name(Self::TEMPORARY))),
        }
    }

    fn go_through(out: &mut Writer, register: PReg, links: bool) {
        Self::write(out, if links { "jalr" } else { "jr" }, &[register]);
    }
}

/// Whether an instruction can hold it.
fn is_short(value: i64) -> bool {
    (-2048..2048).contains(&value)
}
