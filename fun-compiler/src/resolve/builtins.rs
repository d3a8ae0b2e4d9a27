//! The names and the types of the operators and the built-in functions.

use super::types::{Head, Ty, Types};
use crate::mono::Builtin;

/// The type of an argument or a result. `Any` is one type throughout an operation.
#[derive(Clone, Copy)]
pub enum Operand {
    Fixed(Ty),
    Any,
    /// A `Ref`, an `Array` or a `Lazy` of `Any`.
    Holding(Head),
    /// What `s[i]` gives: a byte of a `String`, or an element of an `Array` or a slice.
    Element,
}

pub struct BuiltinSignature {
    pub spelling: &'static str,
    pub parameters: Vec<Operand>,
    pub result: Operand,
    /// The types that `Any` may be, the default first. If there are none it may be every type.
    pub overloads: &'static [Head],
}

/// Those that are called by name.
#[rustfmt::skip]
pub(super) const FUNCTIONS: [Builtin; 24] = {
    use Builtin::*;
    [
        ShiftRightLogical, ToF64, ToI64, Sqrt, Floor, Sin, Cos, Exp, Ln, Pow, Len, Substring, CharCode, FromCode,
        ToString, Print, Println, PrintI64, PrintlnI64, Ref, Get, Set, Array, Force,
    ]
};

pub fn builtin_signature(builtin: Builtin) -> BuiltinSignature {
    use Operand::{Any, Element, Fixed, Holding};
    const NUMBERS: &[Head] = &[Head::Int, Head::Float];
    const ORDERED: &[Head] = &[Head::Int, Head::Float, Head::Bool, Head::Char, Head::String];
    const INDEXED: &[Head] = &[Head::Array, Head::String];
    let [int, float, bool, char, string, unit] =
        [Types::INT, Types::FLOAT, Types::BOOL, Types::CHAR, Types::STRING, Types::UNIT].map(Fixed);
    let (spelling, parameters, result, overloads): (_, &[_], _, &'static [_]) = match builtin {
        Builtin::Add => ("+", &[Any, Any], Any, &[Head::Int, Head::Float, Head::String]),
        Builtin::Subtract => ("-", &[Any, Any], Any, NUMBERS),
        Builtin::Multiply => ("*", &[Any, Any], Any, NUMBERS),
        Builtin::Divide => ("/", &[Any, Any], Any, NUMBERS),
        Builtin::Remainder => ("%", &[Any, Any], Any, NUMBERS),
        Builtin::Negate => ("-", &[Any], Any, NUMBERS),
        Builtin::Not => ("!", &[Any], Any, &[Head::Int, Head::Bool]),
        Builtin::BitAnd => ("&", &[int, int], int, &[]),
        Builtin::BitOr => ("|", &[int, int], int, &[]),
        Builtin::BitXor => ("^", &[int, int], int, &[]),
        Builtin::ShiftLeft => ("<<", &[int, int], int, &[]),
        Builtin::ShiftRight => (">>", &[int, int], int, &[]),
        Builtin::ShiftRightLogical => ("ushr", &[int, int], int, &[]),
        Builtin::Compare(comparison) => (comparison.spelling(), &[Any, Any], bool, ORDERED),
        Builtin::ToF64 => ("to_f64", &[int], float, &[]),
        Builtin::ToI64 => ("to_i64", &[float], int, &[]),
        Builtin::Sqrt => ("sqrt", &[float], float, &[]),
        Builtin::Floor => ("floor", &[float], float, &[]),
        Builtin::Sin => ("sin", &[float], float, &[]),
        Builtin::Cos => ("cos", &[float], float, &[]),
        Builtin::Exp => ("exp", &[float], float, &[]),
        Builtin::Ln => ("ln", &[float], float, &[]),
        Builtin::Pow => ("pow", &[float, float], float, &[]),
        Builtin::Len => ("len", &[Any], int, INDEXED),
        Builtin::Index => ("[…]", &[Any, int], Element, INDEXED),
        Builtin::SetIndex => ("[…] =", &[Any, int, Element], unit, &[Head::Array]),
        Builtin::Substring => ("substring", &[string, int, int], string, &[]),
        Builtin::CharCode => ("char_code", &[char], int, &[]),
        Builtin::FromCode => ("from_code", &[int], char, &[]),
        Builtin::ToString => ("to_string", &[Any], string, &[Head::Int, Head::Float, Head::Bool, Head::Char]),
        Builtin::Print => ("print", &[string], unit, &[]),
        Builtin::Println => ("println", &[string], unit, &[]),
        Builtin::PrintI64 => ("print_i64", &[int], unit, &[]),
        Builtin::PrintlnI64 => ("println_i64", &[int], unit, &[]),
        Builtin::Ref => ("ref", &[Any], Holding(Head::Ref), &[]),
        Builtin::Get => ("get", &[Holding(Head::Ref)], Any, &[]),
        Builtin::Set => ("set", &[Holding(Head::Ref), Any], unit, &[]),
        Builtin::Array => ("array", &[int, Any], Holding(Head::Array), &[]),
        Builtin::Extern(_) | Builtin::RustClosure => unreachable!("resolve: no source names {builtin:?}"),
        Builtin::Force => ("force", &[Holding(Head::Lazy)], Any, &[]),
    };
    BuiltinSignature { spelling, parameters: parameters.to_vec(), result, overloads }
}
