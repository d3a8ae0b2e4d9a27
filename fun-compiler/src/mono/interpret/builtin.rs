//! The meaning of literals, operators and built-in functions, in terms of Rust's own.

use super::{Machine, Next};
use crate::abi::Trap;
use crate::interpret::heap::Value::{self, Float, Int};
use crate::interpret::{Halt, host, stuck};
use crate::ir::SiteId;
use crate::mono::{Builtin, Literal, Term, Type};

const UNIT: Value = Value::Symbol(0);

impl<'p> Machine<'p, '_> {
    pub(super) fn literal(&mut self, literal: &Literal) -> Result<Value, Trap> {
        Ok(match literal {
            Literal::Int(number) => Int(*number),
            Literal::Float(number) => Float(*number),
            Literal::Bool(truth) => Int(i64::from(*truth)),
            Literal::Char(character) => Int(*character as i64),
            Literal::String(text) => self.world.heap.new_string(&**text)?,
        })
    }

    /// Runs `term`, which applies `builtin` to `arguments`, on their values.
    pub(super) fn builtin(
        &mut self,
        term: &Term,
        builtin: Builtin,
        arguments: &[Term],
        site: Option<SiteId>,
    ) -> Next<'p> {
        if builtin == Builtin::Force {
            return self.force(term, self.values[0], site);
        }
        if let Builtin::Extern(number) = builtin {
            let reply = host::call_extern(self.world.host, number as usize, &self.values);
            return Ok(self.produce(term, reply));
        }
        match self.apply(builtin, &self.program.types[arguments[0].ty]) {
            Ok(value) => Ok(self.produce(term, value)),
            Err(trap) => Err(Halt::Trap(trap, site)),
        }
    }

    /// `first` is the type of the first argument.
    fn apply(&mut self, builtin: Builtin, first: &Type) -> Result<Value, Trap> {
        if let (Builtin::Len | Builtin::Index | Builtin::SetIndex, &Type::Slice(element)) = (builtin, first) {
            return self.slice_operation(element);
        }
        let heap = &mut self.world.heap;
        let is_string = matches!(first, Type::String);
        Ok(match (builtin, &self.values[..]) {
            (Builtin::Add, &[Int(a), Int(b)]) => Int(a.wrapping_add(b)),
            (Builtin::Subtract, &[Int(a), Int(b)]) => Int(a.wrapping_sub(b)),
            (Builtin::Multiply, &[Int(a), Int(b)]) => Int(a.wrapping_mul(b)),
            (Builtin::Divide | Builtin::Remainder, [_, Int(0)]) => return Err(Trap::DivisionByZero),
            (Builtin::Divide, &[Int(a), Int(b)]) => Int(a.wrapping_div(b)),
            (Builtin::Remainder, &[Int(a), Int(b)]) => Int(a.wrapping_rem(b)),
            (Builtin::Negate, &[Int(a)]) => Int(a.wrapping_neg()),
            (Builtin::Not, &[Int(a)]) if matches!(first, Type::Bool) => Int(1 - a),
            (Builtin::Not, &[Int(a)]) => Int(!a),
            (Builtin::BitAnd, &[Int(a), Int(b)]) => Int(a & b),
            (Builtin::BitOr, &[Int(a), Int(b)]) => Int(a | b),
            (Builtin::BitXor, &[Int(a), Int(b)]) => Int(a ^ b),
            (Builtin::ShiftLeft, &[Int(a), Int(count)]) => Int(a.wrapping_shl(count as u32)),
            (Builtin::ShiftRight, &[Int(a), Int(count)]) => Int(a.wrapping_shr(count as u32)),
            (Builtin::ShiftRightLogical, &[Int(a), Int(count)]) => {
                Int((a as u64).wrapping_shr(count as u32) as i64)
            }
            (Builtin::Compare(test), &[Int(a), Int(b)]) => Int(test.holds(a, b).into()),
            (Builtin::ToF64, &[Int(a)]) => Float(a as f64),

            (Builtin::Add, &[Float(a), Float(b)]) => Float(a + b),
            (Builtin::Subtract, &[Float(a), Float(b)]) => Float(a - b),
            (Builtin::Multiply, &[Float(a), Float(b)]) => Float(a * b),
            (Builtin::Divide, &[Float(a), Float(b)]) => Float(a / b),
            (Builtin::Remainder, &[Float(a), Float(b)]) => Float(a % b),
            (Builtin::Negate, &[Float(a)]) => Float(-a),
            (Builtin::Compare(test), &[Float(a), Float(b)]) => Int(test.holds(a, b).into()),
            (Builtin::ToI64, &[Float(a)]) => Int(a as i64),
            (Builtin::Sqrt, &[Float(a)]) => Float(a.sqrt()),
            (Builtin::Floor, &[Float(a)]) => Float(a.floor()),
            (Builtin::Sin, &[Float(a)]) => Float(a.sin()),
            (Builtin::Cos, &[Float(a)]) => Float(a.cos()),
            (Builtin::Exp, &[Float(a)]) => Float(a.exp()),
            (Builtin::Ln, &[Float(a)]) => Float(a.ln()),
            (Builtin::Pow, &[Float(a), Float(b)]) => Float(a.powf(b)),

            (Builtin::Add, &[a, b]) => heap.concatenate(a, b)?,
            (Builtin::Compare(test), &[a, b]) => Int(test.holds(heap.string(a), heap.string(b)).into()),
            (Builtin::Len, &[text]) if is_string => Int(heap.string(text).len() as i64),
            (Builtin::Index, &[text, Int(at)]) if is_string => {
                Int(bounded(heap.string(text).as_bytes().get(size(at)?).copied())?.into())
            }
            (Builtin::Substring, &[text, Int(from), Int(to)]) => {
                let part = bounded(heap.string(text).get(size(from)?..size(to)?))?.to_owned();
                heap.new_string(part)?
            }
            (Builtin::CharCode, &[code]) => code,
            (Builtin::FromCode, &[Int(code)]) => Int(character(code)? as i64),
            (Builtin::ToString, &[value]) => heap.new_string(match first {
                Type::Float => value.float().to_string(),
                Type::Bool => (value.int() != 0).to_string(),
                Type::Char => character(value.int())?.to_string(),
                _ => value.int().to_string(),
            })?,

            (Builtin::Print | Builtin::Println | Builtin::PrintI64 | Builtin::PrintlnI64, &[value]) => {
                let mut text =
                    if is_string { heap.string(value).to_owned() } else { value.int().to_string() };
                if matches!(builtin, Builtin::Println | Builtin::PrintlnI64) {
                    text.push('\n');
                }
                self.world.print(&text)?;
                UNIT
            }

            (Builtin::Ref, &[content]) => heap.new_record(0, &[content])?,
            (Builtin::Get, &[reference]) => heap.record(reference).1[0],
            (Builtin::Set, &[reference, content]) => {
                heap.elements(reference)[0] = content;
                UNIT
            }
            (Builtin::Array, &[Int(length), element]) => heap.new_array(size(length)?, element)?,
            (Builtin::Len, &[array]) => Int(heap.elements(array).len() as i64),
            (Builtin::Index, &[array, Int(at)]) => *bounded(heap.elements(array).get(size(at)?))?,
            (Builtin::SetIndex, &[array, Int(at), element]) => {
                *bounded(heap.elements(array).get_mut(size(at)?))? = element;
                UNIT
            }
            _ => stuck("a built-in function has the wrong arguments"),
        })
    }
}

pub fn character(code: i64) -> Result<char, Trap> {
    bounded(u32::try_from(code).ok().and_then(char::from_u32))
}

fn size(number: i64) -> Result<usize, Trap> {
    bounded(usize::try_from(number).ok())
}

fn bounded<T>(found: Option<T>) -> Result<T, Trap> {
    found.ok_or(Trap::IndexOutOfBounds)
}
