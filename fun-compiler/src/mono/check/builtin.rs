//! The signatures of operators and built-in functions.

use crate::ir::TypeId;
use crate::ir::check::{Checked, ensure};
use crate::ir::print::NameTypes;
use crate::mono::{Builtin, Program, Type};

pub fn check(
    program: &Program,
    builtin: Builtin,
    arguments: &[TypeId],
    result: TypeId,
    has_site: bool,
) -> Checked {
    use Type::{Array, Bool, Char, Float, Int, Lazy, Ref, Slice, String};
    let types: Vec<_> = arguments.iter().map(|&ty| &program.types[ty]).collect();
    let returns = |expected: Type| program.types[result] == expected;
    let returns_unit = || returns(Type::Tuple(Vec::new()));
    let is_closed = || arguments.iter().all(|&ty| ty == result);
    let fits = match (builtin, &types[..]) {
        (Builtin::Add, [Int | Float | String, _])
        | (Builtin::Subtract | Builtin::Multiply | Builtin::Divide | Builtin::Remainder, [Int | Float, _])
        | (Builtin::Negate, [Int | Float])
        | (Builtin::Not, [Int | Bool])
        | (Builtin::BitAnd | Builtin::BitOr | Builtin::BitXor, [Int, _])
        | (Builtin::ShiftLeft | Builtin::ShiftRight | Builtin::ShiftRightLogical, [Int, _])
        | (
            Builtin::Sqrt | Builtin::Floor | Builtin::Sin | Builtin::Cos | Builtin::Exp | Builtin::Ln,
            [Float],
        )
        | (Builtin::Pow, [Float, _]) => is_closed(),
        (Builtin::Compare(_), [left @ (Int | Float | Bool | Char | String), right]) => {
            left == right && returns(Bool)
        }
        (Builtin::ToF64, [Int]) => returns(Float),
        (Builtin::ToI64, [Float])
        | (Builtin::Len, [String | Array(_) | Slice(_)])
        | (Builtin::Index, [String, Int])
        | (Builtin::CharCode, [Char]) => returns(Int),
        (Builtin::Substring, [String, Int, Int]) | (Builtin::ToString, [Int | Float | Bool | Char]) => {
            returns(String)
        }
        (Builtin::FromCode, [Int]) => returns(Char),
        (Builtin::Print | Builtin::Println, [String]) | (Builtin::PrintI64 | Builtin::PrintlnI64, [Int]) => {
            returns_unit()
        }
        (Builtin::Index, [Array(content), Int])
        | (Builtin::Get, [Ref(content)])
        | (Builtin::Force, [Lazy(content)]) => *content == result,
        (Builtin::SetIndex, [Array(content), Int, _]) | (Builtin::Set, [Ref(content), _]) => {
            arguments.last() == Some(content) && returns_unit()
        }
        (Builtin::Index, [Slice(element), Int]) => returns(if element.is_float() { Float } else { Int }),
        (Builtin::SetIndex, [Slice(element), Int, value]) => {
            **value == if element.is_float() { Float } else { Int } && returns_unit()
        }
        (Builtin::Extern(_), _) | (Builtin::RustClosure, [Array(_), ..]) => true,
        (Builtin::Ref, [_]) => returns(Ref(arguments[0])),
        (Builtin::Array, [Int, _]) => returns(Array(arguments[1])),
        _ => false,
    };
    let signature = Type::Function { parameters: arguments.to_vec(), result };
    ensure!(fits, "`{builtin:?}` cannot have type `{}`", program.describe(&signature));
    let can_trap = match builtin {
        Builtin::Divide | Builtin::Remainder => returns(Int),
        _ => matches!(
            builtin,
            Builtin::Index
                | Builtin::SetIndex
                | Builtin::Substring
                | Builtin::FromCode
                | Builtin::Array
                | Builtin::Force
        ),
    };
    ensure!(
        has_site || !can_trap,
        "`{builtin:?}` at `{}` can trap, but has no site",
        program.type_name(result)
    );
    Ok(())
}
