//! How each built-in operation is written, and how tightly each term binds.

use crate::mono::{Builtin, Literal, Term, TermKind};

/// From the loosest to the tightest, as in Rust.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Precedence {
    /// Starts with a keyword or is an assignment, and has parentheses when it is an operand.
    Open,
    Or,
    And,
    Comparison,
    BitOr,
    BitXor,
    BitAnd,
    Shift,
    Sum,
    Product,
    Prefix,
    /// An observation without arguments, which would take a `(` or `[` after it for its own.
    Bare,
    Postfix,
}

pub enum Notation {
    Infix(&'static str, Precedence),
    Prefix(&'static str),
    Function(&'static str),
    Index,
    SetIndex,
}

const FUNCTIONS: [(Builtin, &str); 24] = [
    (Builtin::ShiftRightLogical, "ushr"),
    (Builtin::ToF64, "to_f64"),
    (Builtin::ToI64, "to_i64"),
    (Builtin::Sqrt, "sqrt"),
    (Builtin::Floor, "floor"),
    (Builtin::Sin, "sin"),
    (Builtin::Cos, "cos"),
    (Builtin::Exp, "exp"),
    (Builtin::Ln, "ln"),
    (Builtin::Pow, "pow"),
    (Builtin::Len, "len"),
    (Builtin::Substring, "substring"),
    (Builtin::CharCode, "char_code"),
    (Builtin::FromCode, "from_code"),
    (Builtin::ToString, "to_string"),
    (Builtin::Print, "print"),
    (Builtin::Println, "println"),
    (Builtin::PrintI64, "print_i64"),
    (Builtin::PrintlnI64, "println_i64"),
    (Builtin::Ref, "ref"),
    (Builtin::Get, "get"),
    (Builtin::Set, "set"),
    (Builtin::Array, "array"),
    (Builtin::Force, "force"),
];

pub fn function_names<'n>() -> impl Iterator<Item = &'n str> {
    FUNCTIONS.into_iter().map(|(_, name)| name)
}

pub fn notation(builtin: Builtin) -> Notation {
    match builtin {
        Builtin::Add => Notation::Infix("+", Precedence::Sum),
        Builtin::Subtract => Notation::Infix("-", Precedence::Sum),
        Builtin::Multiply => Notation::Infix("*", Precedence::Product),
        Builtin::Divide => Notation::Infix("/", Precedence::Product),
        Builtin::Remainder => Notation::Infix("%", Precedence::Product),
        Builtin::BitAnd => Notation::Infix("&", Precedence::BitAnd),
        Builtin::BitOr => Notation::Infix("|", Precedence::BitOr),
        Builtin::BitXor => Notation::Infix("^", Precedence::BitXor),
        Builtin::ShiftLeft => Notation::Infix("<<", Precedence::Shift),
        Builtin::ShiftRight => Notation::Infix(">>", Precedence::Shift),
        Builtin::Compare(comparison) => Notation::Infix(comparison.spelling(), Precedence::Comparison),
        Builtin::Negate => Notation::Prefix("-"),
        Builtin::Not => Notation::Prefix("!"),
        Builtin::Extern(_) | Builtin::RustClosure => Notation::Function("call_rust"),
        Builtin::Index => Notation::Index,
        Builtin::SetIndex => Notation::SetIndex,
        _ => {
            let function = FUNCTIONS.iter().find(|function| function.0 == builtin);
            Notation::Function(function.expect("print: what is no operator is a function").1)
        }
    }
}

/// The operator, its precedence and its operands, if `term` is an infix operation, `&&` or `||`.
pub fn infix(term: &Term) -> Option<(&'static str, Precedence, &Term, &Term)> {
    match &term.kind {
        TermKind::Builtin { builtin, arguments, .. } => match (notation(*builtin), &arguments[..]) {
            (Notation::Infix(operator, precedence), [left, right]) => {
                Some((operator, precedence, left, right))
            }
            _ => None,
        },
        TermKind::If { condition, then, otherwise } => match (&then.kind, &otherwise.kind) {
            (_, TermKind::Literal(Literal::Bool(false))) => Some(("&&", Precedence::And, condition, then)),
            (TermKind::Literal(Literal::Bool(true)), _) => Some(("||", Precedence::Or, condition, otherwise)),
            _ => None,
        },
        _ => None,
    }
}

pub fn precedence(term: &Term) -> Precedence {
    if let Some((_, precedence, ..)) = infix(term) {
        return precedence;
    }
    match &term.kind {
        TermKind::Literal(Literal::Int(_) | Literal::Float(_)) => Precedence::Prefix,
        TermKind::Builtin { builtin, .. } => match notation(*builtin) {
            Notation::Infix(_, precedence) => precedence,
            Notation::Prefix(_) => Precedence::Prefix,
            Notation::Function(_) | Notation::Index => Precedence::Postfix,
            Notation::SetIndex => Precedence::Open,
        },
        TermKind::Observe { arguments, .. } if arguments.is_empty() => Precedence::Bare,
        TermKind::Variable(_)
        | TermKind::Literal(_)
        | TermKind::Tuple(_)
        | TermKind::Let { .. }
        | TermKind::Local { .. }
        | TermKind::Construct { .. }
        | TermKind::Match { .. }
        | TermKind::Observe { .. }
        | TermKind::Call { .. }
        | TermKind::Apply { .. } => Precedence::Postfix,
        TermKind::If { .. }
        | TermKind::New(_)
        | TermKind::Closure { .. }
        | TermKind::Label { .. }
        | TermKind::Goto { .. }
        | TermKind::Exit { .. }
        | TermKind::Raise(_)
        | TermKind::Try { .. }
        | TermKind::Lazy(_) => Precedence::Open,
    }
}
