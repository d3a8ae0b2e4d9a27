//! Chooses the primitive for an operator or a built-in function, by the type of its first operand.

use super::{Shrinker, make};
use crate::ir::{Literal, Primitive, SiteId};
use crate::kernel::{Term, TermKind};
use crate::mono::{self, Builtin, Type};

impl<'a> Shrinker<'a> {
    /// `term` applies `builtin` to `sources`.
    pub fn builtin(
        &mut self,
        term: &'a mono::Term,
        builtin: Builtin,
        sources: &'a [mono::Term],
        site: Option<SiteId>,
    ) -> Term {
        if matches!(builtin, Builtin::Extern(_) | Builtin::RustClosure) {
            return self.callback(term, builtin, sources);
        }
        let first = &sources[0];
        let ty = self.types.held(term.ty);
        let text = |text: &str| make::literal(Literal::String(text.to_owned()));
        match (builtin, &self.program.types[first.ty]) {
            (Builtin::Compare(_), _) | (Builtin::Not, Type::Bool) => {
                self.choose(term, make::boolean(true), make::boolean(false))
            }
            (Builtin::Not, _) => make::primitive(ty, Primitive::Xor, vec![self.term(first), make::int(-1)]),
            (Builtin::Negate, Type::Int) => match self.term(first) {
                Term { kind: TermKind::Literal(Literal::Int(value)), .. } => make::int(value.wrapping_neg()),
                operand => make::primitive(ty, Primitive::Subtract, vec![make::int(0), operand]),
            },
            (Builtin::CharCode, _) => self.term(first),
            (Builtin::Len | Builtin::Index | Builtin::SetIndex, &Type::Slice(element)) => {
                self.slice_operation(term, element, sources, site)
            }
            (Builtin::ToString, Type::Bool) => self.choose(first, text("true"), text("false")),
            (Builtin::Force, _) => self.force(term.ty, first, site),
            (_, operand) => {
                let primitive = primitive(builtin, operand);
                let arguments = self.all_held(sources);
                self.run_held(term.ty, Term { ty, kind: TermKind::Primitive { primitive, site, arguments } })
            }
        }
    }
}

fn primitive(builtin: Builtin, operand: &Type) -> Primitive {
    match (builtin, operand) {
        (Builtin::Add, Type::String) => Primitive::Concatenate,
        (Builtin::Add, Type::Float) => Primitive::FloatAdd,
        (Builtin::Add, _) => Primitive::Add,
        (Builtin::Subtract, Type::Float) => Primitive::FloatSubtract,
        (Builtin::Subtract, _) => Primitive::Subtract,
        (Builtin::Multiply, Type::Float) => Primitive::FloatMultiply,
        (Builtin::Multiply, _) => Primitive::Multiply,
        (Builtin::Divide, Type::Float) => Primitive::FloatDivide,
        (Builtin::Divide, _) => Primitive::Divide,
        (Builtin::Remainder, Type::Float) => Primitive::FloatRemainder,
        (Builtin::Remainder, _) => Primitive::Remainder,
        (Builtin::Negate, _) => Primitive::FloatNegate,
        (Builtin::BitAnd, _) => Primitive::And,
        (Builtin::BitOr, _) => Primitive::Or,
        (Builtin::BitXor, _) => Primitive::Xor,
        (Builtin::ShiftLeft, _) => Primitive::ShiftLeft,
        (Builtin::ShiftRight, _) => Primitive::ShiftRight,
        (Builtin::ShiftRightLogical, _) => Primitive::ShiftRightLogical,
        (Builtin::ToF64, _) => Primitive::IntToFloat,
        (Builtin::ToI64, _) => Primitive::FloatToInt,
        (Builtin::Sqrt, _) => Primitive::SquareRoot,
        (Builtin::Floor, _) => Primitive::Floor,
        (Builtin::Sin, _) => Primitive::Sine,
        (Builtin::Cos, _) => Primitive::Cosine,
        (Builtin::Exp, _) => Primitive::Exponential,
        (Builtin::Ln, _) => Primitive::Logarithm,
        (Builtin::Pow, _) => Primitive::Power,
        (Builtin::Len, Type::String) => Primitive::StringLength,
        (Builtin::Len, _) => Primitive::ArrayLength,
        (Builtin::Index, Type::String) => Primitive::StringByte,
        (Builtin::Index, _) => Primitive::GetElement,
        (Builtin::SetIndex, _) => Primitive::SetElement,
        (Builtin::Substring, _) => Primitive::Substring,
        (Builtin::FromCode, _) => Primitive::CheckChar,
        (Builtin::ToString, Type::Float) => Primitive::FloatToString,
        (Builtin::ToString, Type::Char) => Primitive::CharToString,
        (Builtin::ToString, _) => Primitive::IntToString,
        (Builtin::Print, _) => Primitive::Print,
        (Builtin::Println, _) => Primitive::PrintLine,
        (Builtin::PrintI64, _) => Primitive::PrintInt,
        (Builtin::PrintlnI64, _) => Primitive::PrintIntLine,
        (Builtin::Ref, _) => Primitive::NewRef,
        (Builtin::Get, _) => Primitive::GetRef,
        (Builtin::Set, _) => Primitive::SetRef,
        (Builtin::Array, _) => Primitive::NewArray,
        (
            Builtin::Not
            | Builtin::Compare(_)
            | Builtin::CharCode
            | Builtin::Force
            | Builtin::Extern(_)
            | Builtin::RustClosure,
            _,
        ) => {
            panic!("shrink: {builtin:?} is not one primitive")
        }
    }
}
