//! Values as the words that an export takes and returns.

use super::Machine;
use super::builtin::character;
use crate::interpret::heap::Value;
use crate::interpret::{Failure, Halt, stuck};
use crate::ir::{TypeId, Var};
use crate::mono::Type;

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
                let tuple = self.world.heap.new_record(0, &elements);
                Some(
                    tuple.map_err(|trap| {
                        Halt::from(trap).within(&self.program.titles, self.environment.owner)
                    })?,
                )
            }
            _ => stuck("an export's parameter is no scalar or tuple"),
        };
        value.ok_or(Failure::WrongArguments)
    }
}
