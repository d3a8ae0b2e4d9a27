//! Values as the words that an export takes and returns, and the elements of slices.
//!
//! A slice is the record of its address and its length.

use super::Machine;
use super::builtin::character;
use crate::abi::Trap;
use crate::interpret::heap::Value;
use crate::interpret::{Failure, Halt, host, stuck};
use crate::ir::{TypeId, Var};
use crate::mono::{Element, Type};

impl Machine<'_, '_> {
    /// Makes `words` the values for `parameters`.
    pub(super) fn take_words(&mut self, parameters: &[Var], words: &[u64]) -> Result<(), Failure> {
        let mut words = words.iter().copied();
        for &parameter in parameters {
            let value = self.value(self.program.variables[parameter].slot.ty, &mut words)?;
            self.values.push(value);
        }
        if words.next().is_some() { Err(Failure::WrongArguments) } else { Ok(()) }
    }

    pub(super) fn words(&self, value: Value) -> Vec<u64> {
        match value {
            Value::Int(number) => vec![number as u64],
            Value::Float(number) => vec![number.to_bits()],
            tuple => {
                self.world.heap.record(tuple).1.iter().flat_map(|&element| self.words(element)).collect()
            }
        }
    }

    /// `len`, indexing or assignment, by the number of operands.
    pub(super) fn slice_operation(&mut self, element: Element) -> Result<Value, Trap> {
        let &[address, length] = self.world.heap.record(self.values[0]).1 else {
            stuck("a slice is expected")
        };
        let Some(index) = self.values.get(1) else { return Ok(length) };
        let place = [address.int(), length.int(), index.int()];
        macro_rules! access {
            ($rust:ty, $variant:ident, $number:ident) => {{
                let bytes = host::element(self.world.host, place).ok_or(Trap::IndexOutOfBounds)?;
                let Some(value) = self.values.get(2) else {
                    return Ok(Value::$variant(<$rust>::from_le_bytes(*bytes) as _));
                };
                *bytes = (value.$number() as $rust).to_le_bytes();
            }};
        }
        match element {
            Element::U8 => access!(u8, Int, int),
            Element::I32 => access!(i32, Int, int),
            Element::U32 => access!(u32, Int, int),
            Element::I64 => access!(i64, Int, int),
            Element::U64 => access!(u64, Int, int),
            Element::F32 => access!(f32, Float, float),
            Element::F64 => access!(f64, Float, float),
        }
        Ok(Value::Symbol(0))
    }

    fn record(&mut self, fields: &[Value]) -> Result<Value, Failure> {
        let record = self.world.heap.new_record(0, fields);
        record.map_err(|trap| Halt::from(trap).within(&self.program.titles, self.environment.owner))
    }

    fn value(&mut self, ty: TypeId, words: &mut impl Iterator<Item = u64>) -> Result<Value, Failure> {
        let value = match &self.program.types[ty] {
            Type::Int => words.next().map(|word| Value::Int(word as i64)),
            Type::Float => words.next().map(|word| Value::Float(f64::from_bits(word))),
            Type::Bool => words.next().filter(|&word| word < 2).map(|word| Value::Int(word as i64)),
            Type::Char => {
                words.next().map(|word| word as i64).filter(|&code| character(code).is_ok()).map(Value::Int)
            }
            Type::Tuple(types) => {
                let elements: Vec<_> =
                    types.iter().map(|&ty| self.value(ty, words)).collect::<Result<_, _>>()?;
                Some(self.record(&elements)?)
            }
            Type::Slice(_) => {
                let (address, length) = words.next().zip(words.next()).ok_or(Failure::WrongArguments)?;
                Some(self.record(&[Value::Int(address as i64), Value::Int(length as i64)])?)
            }
            _ => stuck("an export's parameter is no scalar, tuple or slice"),
        };
        value.ok_or(Failure::WrongArguments)
    }
}
