//! Chooses the code for each primitive.

use super::facts::Fact;
use super::ownership::Known;
use super::{Lowering, Value};
use crate::abi::{Field, Helper, Trap};
use crate::ir::{Comparison, Primitive, SiteId, Var};
use crate::machine::builder::compare_unsigned;
use crate::machine::ir::{Address, Binary, Condition, FloatBinary, Instruction, Operand, Unary, Width};
use crate::machine::layout::Representation;
use crate::machine::registers::{RegClass, VReg};

impl Lowering<'_, '_> {
    /// The variables in `dropped_next` have no later use.
    pub(super) fn primitive(
        &mut self,
        var: Var,
        primitive: Primitive,
        site: Option<SiteId>,
        arguments: &[Var],
        dropped_next: &[Var],
    ) {
        let operands = self.repeatable_operands(primitive, arguments);
        if let Some(result) = operands.and_then(|operands| self.facts.result_of(primitive, operands)) {
            return self.bind(var, result);
        }
        self.run_primitive(var, primitive, site, arguments, dropped_next);
        if let (Some(operands), Value::Register(result)) = (operands, self.value(var)) {
            self.facts.add(Fact::Computed { primitive, operands, result });
        }
    }

    /// A division that has not trapped once does not trap again.
    pub(super) fn repeatable_operands(
        &self,
        primitive: Primitive,
        arguments: &[Var],
    ) -> Option<[Option<Operand<VReg>>; 2]> {
        let operand = |index: usize| match arguments.get(index).map(|&argument| self.value(argument)) {
            Some(Value::Register(register)) => Some(Some(Operand::Register(register))),
            Some(Value::Int(value)) => Some(Some(Operand::Immediate(value))),
            Some(Value::Float(value)) => Some(Some(Operand::Immediate(value.to_bits() as i64))),
            Some(Value::Static(_) | Value::Exit(_) | Value::Return | Value::Hole) => None,
            None => Some(None),
        };
        (primitive.is_arithmetic() && arguments.len() <= 2).then(|| Some([operand(0)?, operand(1)?]))?
    }

    fn run_primitive(
        &mut self,
        var: Var,
        primitive: Primitive,
        site: Option<SiteId>,
        arguments: &[Var],
        dropped_next: &[Var],
    ) {
        use Primitive as P;
        let result = match primitive {
            P::Add => self.arithmetic(Binary::Add, arguments[0], arguments[1]),
            P::Subtract => self.arithmetic(Binary::Subtract, arguments[0], arguments[1]),
            P::Multiply => self.arithmetic(Binary::Multiply, arguments[0], arguments[1]),
            P::Divide => self.divide(false, arguments[0], arguments[1], site),
            P::Remainder => self.divide(true, arguments[0], arguments[1], site),
            P::And => self.arithmetic(Binary::And, arguments[0], arguments[1]),
            P::Or => self.arithmetic(Binary::Or, arguments[0], arguments[1]),
            P::Xor => self.arithmetic(Binary::Xor, arguments[0], arguments[1]),
            P::ShiftLeft => self.arithmetic(Binary::ShiftLeft, arguments[0], arguments[1]),
            P::ShiftRight => self.arithmetic(Binary::ShiftRight, arguments[0], arguments[1]),
            P::ShiftRightLogical => self.arithmetic(Binary::ShiftRightLogical, arguments[0], arguments[1]),

            P::FloatAdd => self.float(FloatBinary::Add, arguments),
            P::FloatSubtract => self.float(FloatBinary::Subtract, arguments),
            P::FloatMultiply => self.float(FloatBinary::Multiply, arguments),
            P::FloatDivide => self.float(FloatBinary::Divide, arguments),
            P::FloatNegate => self.unary(Unary::FloatNegate, arguments[0]),
            P::SquareRoot => self.unary(Unary::SquareRoot, arguments[0]),
            P::IntToFloat => self.unary(Unary::IntToFloat, arguments[0]),
            P::FloatToInt => self.unary(Unary::FloatToInt, arguments[0]),
            P::Floor => self.floor(arguments[0]),
            P::FloatRemainder => self.compute(Helper::FloatRemainder, arguments, RegClass::Float),
            P::Sine => self.compute(Helper::Sine, arguments, RegClass::Float),
            P::Cosine => self.compute(Helper::Cosine, arguments, RegClass::Float),
            P::Exponential => self.compute(Helper::Exponential, arguments, RegClass::Float),
            P::Logarithm => self.compute(Helper::Logarithm, arguments, RegClass::Float),
            P::Power => self.compute(Helper::Power, arguments, RegClass::Float),

            P::CheckChar => self.check_char(arguments[0], site),
            P::StringLength | P::ArrayLength => self.length(arguments[0]),
            P::StringByte => {
                let address = self.element(arguments[0], arguments[1], Representation::Byte, site);
                self.code.load_part(address, Width::U8)
            }
            P::CompareStrings => self.compute(Helper::CompareStrings, arguments, RegClass::Int),
            P::StringsDiffer => self.strings_differ(arguments[0], arguments[1]),
            P::Concatenate => self.concatenate(arguments, dropped_next, site),
            P::Substring => self.make_string(Helper::Substring, arguments, None, site),
            P::IntToString => self.make_string(Helper::IntToString, arguments, None, site),
            P::FloatToString => self.make_string(Helper::FloatToString, arguments, None, site),
            P::CharToString => self.make_string(Helper::CharToString, arguments, None, site),

            P::NewRef => self.new_reference(arguments[0]),
            P::GetRef => {
                let address = self.content(arguments[0]);
                self.read(var, address, Width::Word)
            }
            P::NewArray => self.new_array(arguments[0], arguments[1], site),
            P::GetElement => self.get_element(var, arguments[0], arguments[1], site),
            P::GetForcing => self.read(var, Address::field(Field::Forcing), Width::Word),

            P::GetU8 | P::GetI32 | P::GetU32 | P::Get64 | P::GetF32 | P::GetF64 => {
                self.read_slice(primitive, arguments, site)
            }
            P::CallExtern => self.call_back(Helper::CallExtern, var, arguments, site),
            P::CallClosure => self.call_back(Helper::CallClosure, var, arguments, site),
            P::GetCall => self.code.load(Address::field(Field::Call)),
            P::IsCallActive => self.compute(Helper::IsCallActive, arguments, RegClass::Int),

            P::Set8 | P::Set32 | P::Set64 | P::SetF32 | P::SetF64 => {
                self.write_slice(primitive, arguments, site);
                return self.bind_unit(var);
            }
            P::PrintInt | P::PrintIntLine | P::Print | P::PrintLine => {
                let helper = if matches!(primitive, P::Print | P::PrintLine) {
                    Helper::PrintString
                } else {
                    Helper::PrintInt
                };
                self.attempt(
                    helper,
                    arguments,
                    Some(matches!(primitive, P::PrintIntLine | P::PrintLine)),
                    site,
                );
                return self.bind_unit(var);
            }
            P::SetRef => {
                let address = self.content(arguments[0]);
                self.replace(address, Width::Word, arguments[1]);
                return self.bind_unit(var);
            }
            P::SetElement => {
                self.set_element(arguments[0], arguments[1], arguments[2], site);
                return self.bind_unit(var);
            }
            P::SetForcing => {
                self.replace(Address::field(Field::Forcing), Width::Word, arguments[0]);
                return self.bind_unit(var);
            }
        };
        self.bind(var, result);
    }

    pub(super) fn check_bounds(&mut self, index: Operand<VReg>, length: VReg, site: Option<SiteId>) {
        if self.facts.add(Fact::InBounds { index, length }) {
            self.trap_out_of_bounds_if(compare_unsigned(length, Comparison::LessOrEqual, index), site);
        }
    }

    pub(super) fn trap_out_of_bounds_if(&mut self, condition: Condition<VReg>, site: Option<SiteId>) {
        let site = self.site(Some(Trap::IndexOutOfBounds), site);
        self.code.push(Instruction::TrapIf { condition, site });
    }

    pub(super) fn known_of(&self, var: Var) -> Option<Known> {
        let representation = self.shared.representation(var);
        representation.is_counted().then(|| Known::of(representation))
    }

    fn bind_unit(&mut self, var: Var) {
        self.values.insert(var, Value::Int(0));
    }

    fn float(&mut self, operation: FloatBinary, arguments: &[Var]) -> VReg {
        // Doubling is exact either way, and adding takes less time.
        let (operation, left, right) = match (operation, self.value(arguments[0]), self.value(arguments[1])) {
            (FloatBinary::Multiply, Value::Float(2.0), Value::Register(value))
            | (FloatBinary::Multiply, Value::Register(value), Value::Float(2.0)) => {
                (FloatBinary::Add, value, value)
            }
            _ => (operation, self.register(arguments[0]), self.register(arguments[1])),
        };
        self.code.define(RegClass::Float, |to| Instruction::Float { operation, to, left, right })
    }

    fn unary(&mut self, operation: Unary, argument: Var) -> VReg {
        let argument = self.register(argument);
        self.code.unary(operation, argument)
    }

    /// Not every target can round down by itself, so this goes through an integer.
    fn floor(&mut self, argument: Var) -> VReg {
        const WHOLE_FROM: f64 = (1u64 << 52) as f64;
        let value = self.register(argument);
        let (code, result) = (&mut self.code, RegClass::Float);
        let result = code.fresh(result);
        let (done, (rounded, [whole])) = (code.block_with(vec![result]), code.join());

        let bits = code.bits_of(value);
        let magnitude = code.binary(Binary::And, bits, i64::MAX);
        code.jump_if(
            compare_unsigned(magnitude, Comparison::GreaterOrEqual, WHOLE_FROM.to_bits() as i64),
            done,
            &[value],
        );
        let truncated = code.unary(Unary::FloatToInt, value);
        let left = code.unary(Unary::IntToFloat, truncated);
        let is_floor =
            Condition::Float { comparison: Comparison::LessOrEqual, left, right: value, holds: true };
        code.jump_if(is_floor, rounded, &[truncated]);
        let below = code.binary(Binary::Add, truncated, -1);
        code.enter(rounded, &[below]);

        // The sign is put back for the sake of -0.0.
        let whole = code.unary(Unary::IntToFloat, whole);
        let (whole, sign) = (code.bits_of(whole), code.binary(Binary::And, bits, i64::MIN));
        let signed = code.binary(Binary::Or, whole, sign);
        let signed = code.value_of(signed, RegClass::Float);
        code.enter(done, &[signed]);
        result
    }

    fn check_char(&mut self, argument: Var, site: Option<SiteId>) -> VReg {
        // The xor moves the surrogates to 0..0x800, and the subtraction wraps them above every code.
        let code = self.register(argument);
        let moved = self.code.binary(Binary::Xor, code, 0xd800);
        let moved = self.code.binary(Binary::Add, moved, -0x800);
        self.trap_out_of_bounds_if(
            compare_unsigned(moved, Comparison::GreaterOrEqual, 0x11_0000 - 0x800),
            site,
        );
        code
    }

    fn words(&mut self, arguments: &[Var]) -> Vec<VReg> {
        let words = arguments.iter().map(|&argument| {
            let register = self.register(argument);
            self.code.bits_of(register)
        });
        words.collect()
    }

    /// Calls a helper that cannot fail.
    fn compute(&mut self, helper: Helper, arguments: &[Var], class: RegClass) -> VReg {
        let words = self.words(arguments);
        let result = self.code.call_helper(helper, &words);
        self.code.value_of(result, class)
    }

    /// Calls a helper that can fail, with `flag` as its last argument.
    pub(super) fn attempt(
        &mut self,
        helper: Helper,
        arguments: &[Var],
        flag: Option<bool>,
        site: Option<SiteId>,
    ) -> VReg {
        let mut words = self.words(arguments);
        words.extend(flag.map(|flag| self.code.constant(flag.into())));
        self.call_failing_helper(helper, &words, site)
    }
}
