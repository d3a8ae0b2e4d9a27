//! Integer arithmetic, with division by a constant as a multiplication or a shift.

use super::facts::Fact;
use super::{Lowering, Value};
use crate::abi::Trap;
use crate::ir::{Comparison, Primitive, SiteId, Var};
use crate::machine::builder::{Builder, compare, compare_unsigned};
use crate::machine::ir::{Binary, Condition, Instruction, Operand, Unary};
use crate::machine::registers::{RegClass, VReg};

impl Lowering<'_, '_> {
    pub(super) fn arithmetic(&mut self, operation: Binary, mut left: Var, mut right: Var) -> VReg {
        if operation.commutes() && matches!(self.value(left), Value::Int(_)) {
            std::mem::swap(&mut left, &mut right);
        }
        if operation == Binary::Subtract && self.value(left) == Value::Int(0) {
            let right = self.register(right);
            return self.code.unary(Unary::Negate, right);
        }
        match (operation, self.register(left), self.operand(right)) {
            (Binary::Add, left, Operand::Immediate(0)) | (Binary::Multiply, left, Operand::Immediate(1)) => {
                left
            }
            (Binary::Subtract, left, Operand::Immediate(value)) => {
                self.code.binary(Binary::Add, left, value.wrapping_neg())
            }
            // A shift and a subtraction take less time than a multiplication.
            (Binary::Multiply, left, Operand::Immediate(factor @ 7..=1023))
                if (factor as u64 + 1).is_power_of_two() =>
            {
                let shifted = self.code.binary(Binary::ShiftLeft, left, i64::from(factor.trailing_ones()));
                self.code.binary(Binary::Subtract, shifted, left)
            }
            (Binary::And, left, Operand::Immediate(mask)) => {
                let result = self.code.binary(Binary::And, left, mask);
                self.low_bits.insert(result, (left, mask));
                result
            }
            (_, left, right) => self.code.binary(operation, left, right),
        }
    }

    pub(super) fn divide(&mut self, remainder: bool, left: Var, right: Var, site: Option<SiteId>) -> VReg {
        let operands = self.repeatable_operands(Primitive::Divide, &[left, right]);
        let quotient = operands.and_then(|operands| self.facts.result_of(Primitive::Divide, operands));
        let left = self.register(left);
        match self.value(right) {
            Value::Int(divisor) if divisor != 0 && remainder => {
                let result = if divisor.unsigned_abs().is_power_of_two() {
                    remainder_by_power(&mut self.code, left, divisor.unsigned_abs())
                } else {
                    let result = quotient.unwrap_or_else(|| quotient_by(&mut self.code, left, divisor));
                    let primitive = Primitive::Divide;
                    operands.into_iter().for_each(|operands| {
                        _ = self.facts.add(Fact::Computed { primitive, operands, result })
                    });
                    remainder_of(&mut self.code, left, result, divisor.into())
                };
                if divisor.unsigned_abs().is_power_of_two() {
                    self.low_bits.insert(result, (left, (divisor.unsigned_abs() - 1) as i64));
                } else if divisor % 2 != 0 {
                    self.odd_remainders.insert(result, (left, divisor.unsigned_abs()));
                }
                result
            }
            Value::Int(divisor @ 1..) if self.facts.is_multiple(divisor as u64, left) => {
                self.code.binary(Binary::ShiftRight, left, i64::from(divisor.trailing_zeros()))
            }
            Value::Int(divisor) if divisor != 0 => quotient_by(&mut self.code, left, divisor),
            _ => {
                let right = self.register(right);
                if let Some(quotient) = quotient.filter(|_| remainder) {
                    return remainder_of(&mut self.code, left, quotient, right.into());
                }
                let site = self.site(Some(Trap::DivisionByZero), site);
                self.code.push(Instruction::TrapIf { condition: compare(right, Comparison::Equal, 0), site });
                self.code.define(RegClass::Int, |to| Instruction::Divide { remainder, to, left, right })
            }
        }
    }
}

/// Multiplying by the divisor's inverse mod 2⁶⁴ maps its multiples, and nothing else, to their small quotients.
pub(super) fn is_multiple_of_odd(code: &mut Builder, value: VReg, divisor: u64) -> Condition<VReg> {
    // An odd number is its own inverse in the lowest three bits, and each of Newton's steps doubles that.
    let step = |inverse: u64, _| inverse.wrapping_mul(2_u64.wrapping_sub(divisor.wrapping_mul(inverse)));
    let (inverse, largest) = ((0..5).fold(divisor, step), i64::MAX / divisor as i64);
    let quotient = code.binary(Binary::Multiply, value, inverse as i64);
    let shifted = code.binary(Binary::Add, quotient, largest);
    compare_unsigned(shifted, Comparison::LessOrEqual, 2 * largest)
}

fn remainder_of(code: &mut Builder, dividend: VReg, quotient: VReg, divisor: Operand<VReg>) -> VReg {
    let multiple = code.binary(Binary::Multiply, quotient, divisor);
    code.binary(Binary::Subtract, dividend, multiple)
}

fn remainder_by_power(code: &mut Builder, dividend: VReg, power: u64) -> VReg {
    let biased = round_toward_zero(code, dividend, power.trailing_zeros());
    let multiple = code.binary(Binary::And, biased, (power as i64).wrapping_neg());
    code.binary(Binary::Subtract, dividend, multiple)
}

fn quotient_by(code: &mut Builder, dividend: VReg, divisor: i64) -> VReg {
    let magnitude = divisor.unsigned_abs();
    let quotient = if magnitude.is_power_of_two() {
        let biased = round_toward_zero(code, dividend, magnitude.trailing_zeros());
        code.binary(Binary::ShiftRight, biased, i64::from(magnitude.trailing_zeros()))
    } else {
        let (multiplier, shift) = reciprocal(magnitude);
        let mut high = code.binary(Binary::MultiplyHigh, dividend, multiplier as i64);
        if (multiplier as i64) < 0 {
            high = code.binary(Binary::Add, high, dividend);
        }
        let floor = code.binary(Binary::ShiftRight, high, i64::from(shift));
        let is_negative = code.binary(Binary::ShiftRightLogical, dividend, 63);
        code.binary(Binary::Add, floor, is_negative)
    };
    if divisor < 0 { code.unary(Unary::Negate, quotient) } else { quotient }
}

/// Adds `2^bits - 1` to a negative number, so that dropping its low bits rounds toward zero.
fn round_toward_zero(code: &mut Builder, value: VReg, bits: u32) -> VReg {
    let sign = match bits {
        0 => return value,
        1 => value,
        _ => code.binary(Binary::ShiftRight, value, 63),
    };
    let bias = code.binary(Binary::ShiftRightLogical, sign, i64::from(64 - bits));
    code.binary(Binary::Add, value, bias)
}

/// The least `shift`, and `m = ⌈2^(64 + shift) / divisor⌉`, for which `⌊m·x / 2^(64 + shift)⌋` is `x / divisor`
/// for every `x ≥ 0`, and one less for every `x < 0`. That holds once `m·divisor` exceeds the power by at most
/// `2^(shift + 1)` (Granlund and Montgomery, 1994). `divisor` is below 2^63 and no power of two.
fn reciprocal(divisor: u64) -> (u64, u32) {
    let divisor = u128::from(divisor);
    let candidates = (0..63).map(|shift| ((1u128 << (64 + shift)).div_ceil(divisor), shift));
    let mut exact =
        candidates.filter(|&(multiplier, shift)| multiplier * divisor - (1 << (64 + shift)) <= 2 << shift);
    let (multiplier, shift) = exact.next().expect("lower: the error is below the divisor");
    (multiplier as u64, shift)
}
