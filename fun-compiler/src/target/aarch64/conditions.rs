//! Tests and branches. No flags are live between two instructions of the machine IR.

use super::Aarch64;
use super::immediates::{is_arithmetic, is_logical};
use crate::ir::Comparison;
use crate::machine::{Condition, Location, Operand, Writer};
use crate::target::risc::{Distance, Risc, register};
use std::fmt::Display;

/// The reach of a conditional branch, and of one that tests a bit.
pub const BRANCH_BITS: u32 = 21;
const BIT_BRANCH_BITS: u32 = 16;

pub fn branch(out: &mut Writer, condition: Condition<Location>, label: &str, distance: Distance) {
    use Comparison::{Equal, GreaterOrEqual, Less, NotEqual};
    const ZERO: Operand<Location> = Operand::Immediate(0);
    let mut on_bit = |value, bit, is_zero| {
        out.line(format_args!("{} {}, #{bit}, {label}", if is_zero { "tbz" } else { "tbnz" }, name(value)));
    };
    let is_close = distance.fits(BIT_BRANCH_BITS);
    match condition {
        Condition::Bits { value, mask, are_zero } if is_close && mask.count_ones() == 1 => {
            on_bit(value, mask.trailing_zeros(), are_zero);
        }
        Condition::Signed { comparison: sign @ (Less | GreaterOrEqual), left, right: ZERO } if is_close => {
            on_bit(left, 63, sign == GreaterOrEqual);
        }
        Condition::Signed { comparison: test @ (Equal | NotEqual), left, right: ZERO }
        | Condition::Unsigned { comparison: test @ (Equal | NotEqual), left, right: ZERO } => {
            out.line(format_args!("{} {}, {label}", if test == Equal { "cbz" } else { "cbnz" }, name(left)));
        }
        _ => {
            let code = test(out, condition);
            out.line(format_args!("b.{code} {label}"));
        }
    }
}

/// Sets the flags, and returns the name of the condition on them.
pub fn test(out: &mut Writer, condition: Condition<Location>) -> &'static str {
    let (comparison, [less, less_or_equal, greater, greater_or_equal]) = match condition {
        Condition::Signed { comparison, left, right } => {
            compare(out, left, right);
            (comparison, ["lt", "le", "gt", "ge"])
        }
        Condition::Unsigned { comparison, left, right } => {
            compare(out, left, right);
            (comparison, ["lo", "ls", "hi", "hs"])
        }
        Condition::Bits { value, mask, are_zero } => {
            if is_logical(mask as u64) {
                out.line(format_args!("tst {}, #{mask:#x}", name(value)));
            } else {
                with_register(out, "tst", value, mask.into());
            }
            return if are_zero { "eq" } else { "ne" };
        }
        // A NaN makes all of the first four codes false, and all of the others true.
        Condition::Float { comparison, left, right, holds } => {
            with_register(out, "fcmp", left, Operand::Register(right));
            if holds {
                (comparison, ["mi", "ls", "gt", "ge"])
            } else {
                (comparison.opposite(), ["lt", "le", "hi", "pl"])
            }
        }
    };
    match comparison {
        Comparison::Equal => "eq",
        Comparison::NotEqual => "ne",
        Comparison::Less => less,
        Comparison::LessOrEqual => less_or_equal,
        Comparison::Greater => greater,
        Comparison::GreaterOrEqual => greater_or_equal,
    }
}

fn compare(out: &mut Writer, left: Location, right: Operand<Location>) {
    match right {
        Operand::Immediate(value) if is_arithmetic(value.unsigned_abs()) => {
            let mnemonic = if value < 0 { "cmn" } else { "cmp" };
            out.line(format_args!("{mnemonic} {}, #{}", name(left), value.unsigned_abs()));
        }
        _ => with_register(out, "cmp", left, right),
    }
}

fn with_register(out: &mut Writer, mnemonic: &str, left: Location, right: Operand<Location>) {
    let right = Aarch64::in_register(out, right, Aarch64::TEMPORARY);
    Aarch64::write(out, mnemonic, &[register(left), right]);
}

fn name(location: Location) -> impl Display {
    Aarch64::name(register(location))
}
