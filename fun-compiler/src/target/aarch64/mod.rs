//! AArch64, with the AAPCS64 convention toward C. It uses nothing newer than Armv8.0.
//!
//! It leaves alone `x18`, which is the platform's, and `v8` to `v15`, which C expects back. A linker's
//! veneer may change `x16` and `x17`, so the scratch register, which lives across calls, is `x15`.

mod conditions;
mod immediates;

use super::risc::{Access, Distance, Risc, is_float};
use super::{HostConvention, Registers, float, integer, numbered};
use crate::machine::{Binary, Condition, FloatBinary, Location, PReg, RegClass, Unary, Width, Writer};
use std::fmt::{self, Display};

pub struct Aarch64;

const INTEGERS: [PReg; 24] = numbered(RegClass::Int, &[(0, 14), (19, 27)]);
const FLOATS: [PReg; 23] = numbered(RegClass::Float, &[(0, 7), (16, 30)]);
const PRESERVED: [PReg; 10] = numbered(RegClass::Int, &[(19, 28)]);

impl Risc for Aarch64 {
    const REGISTERS: &'static Registers = &Registers {
        integers: &INTEGERS,
        floats: &FLOATS,
        scratch: integer(15),
        float_scratch: float(31),
        arguments: INTEGERS.split_at(14).0,
        float_arguments: FLOATS.split_at(16).0,
        closure: integer(14),
        call_pushes: false,
        frame_pointer: integer(29),
        host: HostConvention {
            arguments: numbered(RegClass::Int, &[(0, 5)]),
            results: [integer(0), integer(1)],
            preserved: &PRESERVED,
        },
    };
    const DIRECTIVES: &'static [&'static str] = &[];
    const CONTEXT: PReg = integer(28);
    const TEMPORARY: PReg = integer(16);
    const LINK: PReg = integer(30);
    const STACK: PReg = integer(31);
    /// In an instruction it has the stack pointer's number.
    const ZERO: PReg = integer(32);
    const FRAME_BIAS: i32 = 16;
    const UNREACHABLE: &'static str = "brk #1";

    fn name(register: PReg) -> impl Display {
        Part(register, Width::Word)
    }

    fn copy_register(out: &mut Writer, to: PReg, from: PReg) {
        Self::write(out, if is_float(to) { "fmov" } else { "mov" }, &[to, from]);
    }

    fn constant(out: &mut Writer, to: PReg, value: i64) {
        immediates::constant(out, Self::name(to), value);
    }

    fn symbol(out: &mut Writer, to: PReg, symbol: impl Display) {
        out.line(format_args!("adrp {0}, {symbol}\n\tadd {0}, {0}, :lo12:{symbol}", Self::name(to)));
    }

    fn mnemonic(operation: Binary) -> &'static str {
        match operation {
            Binary::Add => "add",
            Binary::Subtract => "sub",
            Binary::Multiply => "mul",
            Binary::MultiplyHigh => "smulh",
            Binary::And => "and",
            Binary::Or => "orr",
            Binary::Xor => "eor",
            Binary::ShiftLeft => "lsl",
            Binary::ShiftRight => "asr",
            Binary::ShiftRightLogical => "lsr",
        }
    }

    fn float_mnemonic(operation: FloatBinary) -> &'static str {
        match operation {
            FloatBinary::Add => "fadd",
            FloatBinary::Subtract => "fsub",
            FloatBinary::Multiply => "fmul",
            FloatBinary::Divide => "fdiv",
        }
    }

    fn try_immediate(out: &mut Writer, operation: Binary, to: PReg, left: PReg, right: i64) -> bool {
        let (operation, right) = match operation {
            Binary::Add if right < 0 => (Binary::Subtract, right.unsigned_abs()),
            _ => (operation, right as u64),
        };
        let fits = match operation {
            Binary::Add | Binary::Subtract => immediates::is_arithmetic(right),
            Binary::And | Binary::Or | Binary::Xor => immediates::is_logical(right),
            Binary::ShiftLeft | Binary::ShiftRight | Binary::ShiftRightLogical => true,
            Binary::Multiply | Binary::MultiplyHigh => false,
        };
        if fits {
            let [to, left] = [to, left].map(Self::name);
            out.line(format_args!("{} {to}, {left}, #{right:#x}", Self::mnemonic(operation)));
        }
        fits
    }

    fn add_shifted(out: &mut Writer, to: PReg, base: PReg, index: PReg, shift: u8) {
        let [to, base, index] = [to, base, index].map(Self::name);
        out.line(format_args!("add {to}, {base}, {index}, lsl #{shift}"));
    }

    /// `sdiv` gives `MIN` for `MIN / -1`, without a fault.
    fn divide(out: &mut Writer, remainder: bool, to: PReg, left: PReg, right: PReg) {
        Self::write(out, "sdiv", &[if remainder { Self::TEMPORARY } else { to }, left, right]);
        if remainder {
            Self::write(out, "msub", &[to, Self::TEMPORARY, right, left]);
        }
    }

    fn unary(out: &mut Writer, operation: Unary, to: PReg, from: PReg) {
        let mnemonic = match operation {
            Unary::Negate => "neg",
            Unary::FloatNegate => "fneg",
            Unary::SquareRoot => "fsqrt",
            Unary::IntToFloat => "scvtf",
            Unary::FloatToInt => "fcvtzs",
            Unary::FloatFromBits | Unary::FloatToBits => "fmov",
            Unary::FloatFromSingle => {
                let [to, from] = [to, from].map(PReg::number);
                return out.line(format_args!("fmov s{to}, w{from}\n\tfcvt d{to}, s{to}"));
            }
            Unary::FloatToSingle => {
                let [to, from, single] = [to, from, Self::REGISTERS.float_scratch].map(PReg::number);
                return out.line(format_args!("fcvt s{single}, d{from}\n\tfmov w{to}, s{single}"));
            }
        };
        Self::write(out, mnemonic, &[to, from]);
    }

    fn select(out: &mut Writer, condition: Condition<Location>, to: PReg, then: PReg, otherwise: PReg) {
        let code = conditions::test(out, condition);
        let [to, then, otherwise] = [to, then, otherwise].map(Self::name);
        out.line(format_args!("csel {to}, {then}, {otherwise}, {code}"));
    }

    fn memory(base: PReg, index: Option<(PReg, u8)>, offset: i32, width: Width) -> Option<String> {
        let scale = width.shift();
        let base = Self::name(base);
        let is_scaled = offset % (1 << scale) == 0 && (0..4096).contains(&(offset >> scale));
        match index {
            None if is_scaled || (-256..256).contains(&offset) => Some(format!("[{base}, #{offset}]")),
            Some((index, 0)) if offset == 0 => Some(format!("[{base}, {}]", Self::name(index))),
            Some((index, shift)) if offset == 0 && shift == scale => {
                Some(format!("[{base}, {}, lsl #{shift}]", Self::name(index)))
            }
            _ => None,
        }
    }

    fn access(out: &mut Writer, access: Access, register: PReg, memory: &str, width: Width) {
        let (mnemonic, part) = match (access, width) {
            (Access::Load, Width::U8) => ("ldrb", width),
            (Access::Load, Width::U16) => ("ldrh", width),
            (Access::Load, Width::I32) => ("ldrsw", Width::Word),
            (Access::Load, Width::U32 | Width::Word) => ("ldr", width),
            (Access::Store, Width::U8) => ("strb", width),
            (Access::Store, Width::U16) => ("strh", width),
            (Access::Store, Width::I32 | Width::U32 | Width::Word) => ("str", width),
        };
        out.line(format_args!("{mnemonic} {}, {memory}", Part(register, part)));
    }

    fn try_pair(out: &mut Writer, access: Access, pair: [PReg; 2], offset: i32) -> bool {
        let fits = pair[0].class() == pair[1].class() && offset < 512;
        if fits {
            let (mnemonic, [low, high]) =
                (if access == Access::Load { "ldp" } else { "stp" }, pair.map(Self::name));
            out.line(format_args!("{mnemonic} {low}, {high}, [sp, #{offset}]"));
        }
        fits
    }

    fn try_branch(out: &mut Writer, condition: Condition<Location>, label: &str, distance: Distance) -> bool {
        let reaches = distance.fits(conditions::BRANCH_BITS);
        if reaches {
            conditions::branch(out, condition, label, distance);
        }
        reaches
    }

    fn try_count_down(out: &mut Writer, register: PReg, label: &str, distance: Distance) -> bool {
        let reaches = distance.fits(conditions::BRANCH_BITS);
        if reaches {
            out.line(format_args!("subs {0}, {0}, #1\n\tb.le {label}", Self::name(register)));
        }
        reaches
    }

    /// Both reach 128 MiB.
    fn go_to(out: &mut Writer, label: impl Display, links: bool, _: Distance) {
        out.line(format_args!("{} {label}", if links { "bl" } else { "b" }));
    }

    fn go_through(out: &mut Writer, register: PReg, links: bool) {
        Self::write(out, if links { "blr" } else { "br" }, &[register]);
    }
}

/// A register by its name for an operand of that width.
struct Part(PReg, Width);

impl Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prefix = if self.1 == Width::Word { 'x' } else { 'w' };
        match self.0 {
            Aarch64::STACK => f.write_str("sp"),
            Aarch64::ZERO => write!(f, "{prefix}zr"),
            register if is_float(register) => write!(f, "d{}", register.number()),
            register => write!(f, "{prefix}{}", register.number()),
        }
    }
}
