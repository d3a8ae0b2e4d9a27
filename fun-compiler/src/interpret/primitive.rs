//! The meaning of literals and primitives in Core and AxCut.

use super::heap::{Object, Value};
use super::{Halt, World, host};
use crate::abi::Trap;
use crate::ir::{Literal, Primitive, SiteId};

const UNIT: Value = Value::Symbol(0);

impl<O: Object> World<'_, O> {
    pub fn literal(&mut self, literal: &Literal) -> Result<Value, Trap> {
        match literal {
            Literal::Int(value) => Ok(Value::Int(*value)),
            Literal::Float(value) => Ok(Value::Float(*value)),
            Literal::String(text) => self.heap.new_string(text.as_str()),
        }
    }

    pub fn primitive(
        &mut self,
        primitive: Primitive,
        site: Option<SiteId>,
        operands: &[Value],
    ) -> Result<Value, Halt> {
        self.operate(primitive, operands).map_err(|trap| Halt::Trap(trap, site))
    }

    fn operate(&mut self, primitive: Primitive, operands: &[Value]) -> Result<Value, Trap> {
        use Value::{Float, Int};
        let int = |index: usize| operands[index].int();
        let float = |index: usize| operands[index].float();
        let natural = |index: usize| usize::try_from(int(index)).map_err(|_| Trap::IndexOutOfBounds);
        let divisor = || if int(1) == 0 { Err(Trap::DivisionByZero) } else { Ok(int(1)) };
        let character = || u32::try_from(int(0)).ok().and_then(char::from_u32).ok_or(Trap::IndexOutOfBounds);
        let heap = &mut self.heap;
        Ok(match primitive {
            Primitive::Add => Int(int(0).wrapping_add(int(1))),
            Primitive::Subtract => Int(int(0).wrapping_sub(int(1))),
            Primitive::Multiply => Int(int(0).wrapping_mul(int(1))),
            Primitive::Divide => Int(int(0).wrapping_div(divisor()?)),
            Primitive::Remainder => Int(int(0).wrapping_rem(divisor()?)),
            Primitive::And => Int(int(0) & int(1)),
            Primitive::Or => Int(int(0) | int(1)),
            Primitive::Xor => Int(int(0) ^ int(1)),
            Primitive::ShiftLeft => Int(int(0) << (int(1) & 63)),
            Primitive::ShiftRight => Int(int(0) >> (int(1) & 63)),
            Primitive::ShiftRightLogical => Int((int(0).cast_unsigned() >> (int(1) & 63)).cast_signed()),

            Primitive::FloatAdd => Float(float(0) + float(1)),
            Primitive::FloatSubtract => Float(float(0) - float(1)),
            Primitive::FloatMultiply => Float(float(0) * float(1)),
            Primitive::FloatDivide => Float(float(0) / float(1)),
            Primitive::FloatRemainder => Float(float(0) % float(1)),
            Primitive::FloatNegate => Float(-float(0)),
            Primitive::SquareRoot => Float(float(0).sqrt()),
            Primitive::Floor => Float(float(0).floor()),
            Primitive::Sine => Float(float(0).sin()),
            Primitive::Cosine => Float(float(0).cos()),
            Primitive::Exponential => Float(float(0).exp()),
            Primitive::Logarithm => Float(float(0).ln()),
            Primitive::Power => Float(float(0).powf(float(1))),
            Primitive::IntToFloat => Float(int(0) as f64),
            Primitive::FloatToInt => Int(float(0) as i64),

            Primitive::CheckChar => character().map(|_| operands[0])?,
            Primitive::StringLength => Int(heap.string(operands[0]).len() as i64),
            Primitive::StringByte => {
                let byte = heap.string(operands[0]).as_bytes().get(natural(1)?);
                Int(i64::from(*byte.ok_or(Trap::IndexOutOfBounds)?))
            }
            Primitive::Concatenate => heap.concatenate(operands[0], operands[1])?,
            Primitive::Substring => {
                let part = heap.string(operands[0]).get(natural(1)?..natural(2)?);
                heap.new_string(part.ok_or(Trap::IndexOutOfBounds)?.to_owned())?
            }
            Primitive::CompareStrings => Int(heap.string(operands[0]).cmp(heap.string(operands[1])) as i64),
            Primitive::StringsDiffer => Int(i64::from(heap.string(operands[0]) != heap.string(operands[1]))),
            Primitive::IntToString => heap.new_string(int(0).to_string())?,
            Primitive::FloatToString => heap.new_string(float(0).to_string())?,
            Primitive::CharToString => heap.new_string(character()?.to_string())?,

            Primitive::PrintInt => self.print(&int(0).to_string()).map(|()| UNIT)?,
            Primitive::PrintIntLine => self.print(&format!("{}\n", int(0))).map(|()| UNIT)?,
            Primitive::Print | Primitive::PrintLine => {
                let end = if primitive == Primitive::PrintLine { "\n" } else { "" };
                let text = [heap.string(operands[0]), end].concat();
                self.print(&text).map(|()| UNIT)?
            }

            Primitive::NewRef => heap.new_array(1, operands[0])?,
            Primitive::GetRef => heap.elements(operands[0])[0],
            Primitive::SetRef => {
                heap.elements(operands[0])[0] = operands[1];
                UNIT
            }
            Primitive::NewArray => heap.new_array(natural(0)?, operands[1])?,
            Primitive::ArrayLength => Int(heap.elements(operands[0]).len() as i64),
            Primitive::GetElement => {
                *heap.elements(operands[0]).get(natural(1)?).ok_or(Trap::IndexOutOfBounds)?
            }
            Primitive::SetElement => {
                *heap.elements(operands[0]).get_mut(natural(1)?).ok_or(Trap::IndexOutOfBounds)? = operands[2];
                UNIT
            }

            Primitive::GetU8 => Int(u8::from_le_bytes(*self.element(operands)?).into()),
            Primitive::GetI32 => Int(i32::from_le_bytes(*self.element(operands)?).into()),
            Primitive::GetU32 => Int(u32::from_le_bytes(*self.element(operands)?).into()),
            Primitive::Get64 => Int(i64::from_le_bytes(*self.element(operands)?)),
            Primitive::GetF32 => Float(f32::from_le_bytes(*self.element(operands)?).into()),
            Primitive::GetF64 => Float(f64::from_le_bytes(*self.element(operands)?)),
            Primitive::Set8 => self.store(operands, (int(3) as u8).to_le_bytes())?,
            Primitive::Set32 => self.store(operands, (int(3) as u32).to_le_bytes())?,
            Primitive::Set64 => self.store(operands, int(3).to_le_bytes())?,
            Primitive::SetF32 => self.store(operands, (float(3) as f32).to_le_bytes())?,
            Primitive::SetF64 => self.store(operands, float(3).to_le_bytes())?,

            // There is one call, and no Rust closure.
            Primitive::GetCall => Value::Int(1),
            Primitive::IsCallActive => Value::Int(1),
            Primitive::CallExtern => host::call_extern(self.host, natural(0)?, &operands[1..]),
            Primitive::CallClosure => super::stuck("only native code can call a Rust closure"),

            Primitive::GetForcing => self.forcing,
            Primitive::SetForcing => {
                self.forcing = operands[0];
                UNIT
            }
        })
    }

    fn element<const BYTES: usize>(&mut self, operands: &[Value]) -> Result<&mut [u8; BYTES], Trap> {
        host::element(self.host, [0, 1, 2].map(|position| operands[position].int()))
            .ok_or(Trap::IndexOutOfBounds)
    }

    fn store<const BYTES: usize>(&mut self, operands: &[Value], bytes: [u8; BYTES]) -> Result<Value, Trap> {
        *self.element(operands)? = bytes;
        Ok(UNIT)
    }
}
