//! How a call starts and stops in Core and AxCut.

use super::heap::Value;
use super::{Failure, Halt, stuck};
use crate::abi::Trap;
use crate::ir::{DefId, Entry, Stop, Tables, Type, Var};

pub fn find(entries: &[Entry], export: &str) -> Result<DefId, Failure> {
    entries
        .iter()
        .find(|entry| entry.name == export)
        .map(|entry| entry.definition)
        .ok_or(Failure::NoSuchExport)
}

/// The values of an entry's parameters.
pub fn arguments(tables: &Tables, parameters: &[Var], words: &[u64]) -> Result<Vec<Value>, Failure> {
    let value = |(&var, &word): (&Var, &u64)| match &tables.types[tables.slot(var).ty] {
        Type::Int => Some(Value::Int(word.cast_signed())),
        Type::Float => Some(Value::Float(f64::from_bits(word))),
        Type::Declared(signature) => {
            usize::try_from(word).ok().filter(|&symbol| symbol < signature.symbols.len()).map(Value::Symbol)
        }
        Type::String | Type::Ref(_) | Type::Array(_) => stuck("an entry's parameter is no scalar"),
    };
    let values: Option<_> = parameters.iter().zip(words).map(value).collect();
    values.filter(|_| parameters.len() == words.len()).ok_or(Failure::WrongArguments)
}

/// The result words of `done`, or the trap.
pub fn stop(stop: Stop, arguments: &[Value]) -> Result<Vec<u64>, Halt> {
    let word = |&value: &Value| match value {
        Value::Int(value) => value.cast_unsigned(),
        Value::Float(value) => value.to_bits(),
        Value::Symbol(symbol) => symbol as u64,
        Value::Cell(_) | Value::Environment(_) | Value::Exit { .. } => stuck("a result is no scalar"),
    };
    match stop {
        Stop::Done => Ok(arguments.iter().map(word).collect()),
        Stop::Trap(Trap::Exit, site) => Err(Halt::Exit(arguments[0].int(), site)),
        Stop::Trap(trap, site) => Err(Halt::Trap(trap, site)),
    }
}
