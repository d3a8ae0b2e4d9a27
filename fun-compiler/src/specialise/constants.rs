//! The values of the constants that are made of literals, other such constants, and operators
//! that do not trap.

use crate::mono::{Builtin, Literal};
use crate::resolve::tree::{FunctionId, Program, Term, TermKind};
use crate::support::Map;

/// A longer string is not copied to each use, nor doubled further.
const LONGEST_STRING: usize = 1024;

pub(super) fn fold_constants(program: &Program) -> Map<FunctionId, Literal> {
    let mut values = Map::default();
    let definitions = program.groups.iter().flatten().map(|&id| &program.definitions[id]);
    for constant in definitions.filter(|definition| definition.is_constant) {
        if let Some(value) = fold(&constant.function.body, &values) {
            values.insert(constant.function.id, value);
        }
    }
    values
}

fn fold(term: &Term, values: &Map<FunctionId, Literal>) -> Option<Literal> {
    let value = match &term.kind {
        TermKind::Literal(literal) => literal.clone(),
        TermKind::Call { function, .. } => values.get(function)?.clone(),
        TermKind::Logical { decisive, left, right } => match fold(left, values)? {
            left if left == Literal::Bool(*decisive) => left,
            _ => fold(right, values)?,
        },
        TermKind::Builtin { builtin, arguments, .. } => match &arguments[..] {
            [only] => unary(*builtin, fold(only, values)?)?,
            [left, right] => binary(*builtin, fold(left, values)?, fold(right, values)?)?,
            _ => return None,
        },
        _ => return None,
    };
    Some(value).filter(|value| !matches!(value, Literal::String(text) if text.len() > LONGEST_STRING))
}

fn unary(builtin: Builtin, operand: Literal) -> Option<Literal> {
    Some(match (builtin, operand) {
        (Builtin::Negate, Literal::Int(value)) => Literal::Int(value.wrapping_neg()),
        (Builtin::Negate, Literal::Float(value)) => Literal::Float(-value),
        (Builtin::Not, Literal::Int(value)) => Literal::Int(!value),
        (Builtin::Not, Literal::Bool(value)) => Literal::Bool(!value),
        (Builtin::ToF64, Literal::Int(value)) => Literal::Float(value as f64),
        (Builtin::CharCode, Literal::Char(value)) => Literal::Int(u32::from(value).into()),
        _ => return None,
    })
}

fn binary(builtin: Builtin, left: Literal, right: Literal) -> Option<Literal> {
    use Literal::{Bool, Char, Float, Int, String};
    Some(match (builtin, left, right) {
        (Builtin::Compare(test), Int(left), Int(right)) => Bool(test.holds(left, right)),
        (Builtin::Compare(test), Float(left), Float(right)) => Bool(test.holds(left, right)),
        (Builtin::Compare(test), Bool(left), Bool(right)) => Bool(test.holds(left, right)),
        (Builtin::Compare(test), Char(left), Char(right)) => Bool(test.holds(left, right)),
        (Builtin::Compare(test), String(left), String(right)) => Bool(test.holds(left, right)),
        (Builtin::Add, String(left), String(right)) => String(left + &right),
        (_, Int(left), Int(right)) => Int(on_integers(builtin, left, right)?),
        (_, Float(left), Float(right)) => Float(on_floats(builtin, left, right)?),
        _ => return None,
    })
}

fn on_integers(builtin: Builtin, left: i64, right: i64) -> Option<i64> {
    Some(match builtin {
        Builtin::Add => left.wrapping_add(right),
        Builtin::Subtract => left.wrapping_sub(right),
        Builtin::Multiply => left.wrapping_mul(right),
        Builtin::Divide if right != 0 => left.wrapping_div(right),
        Builtin::Remainder if right != 0 => left.wrapping_rem(right),
        Builtin::BitAnd => left & right,
        Builtin::BitOr => left | right,
        Builtin::BitXor => left ^ right,
        Builtin::ShiftLeft => left << (right & 63),
        Builtin::ShiftRight => left >> (right & 63),
        Builtin::ShiftRightLogical => (left.cast_unsigned() >> (right & 63)).cast_signed(),
        _ => return None,
    })
}

fn on_floats(builtin: Builtin, left: f64, right: f64) -> Option<f64> {
    let value = match builtin {
        Builtin::Add => left + right,
        Builtin::Subtract => left - right,
        Builtin::Multiply => left * right,
        Builtin::Divide => left / right,
        Builtin::Remainder => left % right,
        _ => return None,
    };
    // The bits of a computed NaN depend on the machine that compiles.
    Some(if value.is_nan() { f64::NAN } else { value })
}
