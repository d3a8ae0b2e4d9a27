//! Constructors for kernel terms, which work out the types where they can.

use crate::abi::Trap;
use crate::ir::{Comparison, DefId, Literal, Primitive, SiteId, Stop, TypeId, Types, Var};
use crate::kernel::{Clause, Definition, Term, TermKind};

/// The symbol of a type that has just one.
pub const ONLY: usize = 0;
pub const FALSE: usize = 0;
pub const TRUE: usize = 1;

pub fn literal(literal: Literal) -> Term {
    Term { ty: literal.ty(), kind: TermKind::Literal(literal) }
}

pub fn int(value: i64) -> Term {
    literal(Literal::Int(value))
}

pub fn boolean(value: bool) -> Term {
    construct(Types::BOOL, if value { TRUE } else { FALSE }, Vec::new())
}

pub fn unit() -> Term {
    construct(Types::UNIT, ONLY, Vec::new())
}

pub fn construct(ty: TypeId, symbol: usize, arguments: Vec<Term>) -> Term {
    Term { ty, kind: TermKind::Construct { symbol, arguments } }
}

/// An operation that has no site.
pub fn primitive(ty: TypeId, primitive: Primitive, arguments: Vec<Term>) -> Term {
    Term { ty, kind: TermKind::Primitive { primitive, site: None, arguments } }
}

pub fn if_(comparison: Comparison, operands: [Term; 2], then: Term, otherwise: Term) -> Term {
    let (ty, operands) = (then.ty, Box::new(operands));
    Term { ty, kind: TermKind::If { comparison, operands, then: then.into(), otherwise: otherwise.into() } }
}

/// Branches on a `Bool`.
pub fn branch(condition: Term, then: Term, otherwise: Term) -> Term {
    case(condition, vec![clause(FALSE, Vec::new(), otherwise), clause(TRUE, Vec::new(), then)], None)
}

pub fn let_(var: Var, bound: Term, body: Term) -> Term {
    Term { ty: body.ty, kind: TermKind::Let { var, bound: bound.into(), body: body.into() } }
}

pub fn lets(bindings: Vec<(Var, Term)>, body: Term) -> Term {
    bindings.into_iter().rfold(body, |body, (var, bound)| let_(var, bound, body))
}

pub fn clause(symbol: usize, parameters: Vec<Var>, body: Term) -> Clause {
    Clause { symbol, parameters, body }
}

/// There must be a clause.
pub fn case(scrutinee: Term, clauses: Vec<Clause>, default: Option<Term>) -> Term {
    let ty = clauses[0].body.ty;
    Term { ty, kind: TermKind::Case { scrutinee: scrutinee.into(), clauses, default: default.map(Box::new) } }
}

/// Takes apart data that has one constructor.
pub fn unpack(scrutinee: Term, fields: Vec<Var>, body: Term) -> Term {
    case(scrutinee, vec![clause(ONLY, fields, body)], None)
}

/// Makes codata that has one destructor.
pub fn closure(ty: TypeId, parameters: Vec<Var>, body: Term) -> Term {
    Term { ty, kind: TermKind::New(vec![clause(ONLY, parameters, body)]) }
}

pub fn observe(ty: TypeId, receiver: Term, symbol: usize, arguments: Vec<Term>) -> Term {
    Term { ty, kind: TermKind::Observe { receiver: receiver.into(), symbol, arguments } }
}

pub fn call(ty: TypeId, definition: DefId, arguments: Vec<Term>) -> Term {
    Term { ty, kind: TermKind::Call { definition, arguments } }
}

pub fn join(definitions: Vec<Definition>, body: Term) -> Term {
    Term { ty: body.ty, kind: TermKind::Join { definitions, body: body.into() } }
}

pub fn label(label: Var, body: Term) -> Term {
    Term { ty: body.ty, kind: TermKind::Label { label, body: body.into() } }
}

pub fn goto(ty: TypeId, label: Var, value: Term) -> Term {
    Term { ty, kind: TermKind::Goto { label, value: value.into() } }
}

pub fn stop(ty: TypeId, stop: Stop, arguments: Vec<Term>) -> Term {
    Term { ty, kind: TermKind::Stop { stop, arguments } }
}

pub fn trap(ty: TypeId, trap: Trap, site: Option<SiteId>) -> Term {
    stop(ty, Stop::Trap(trap, site), Vec::new())
}
