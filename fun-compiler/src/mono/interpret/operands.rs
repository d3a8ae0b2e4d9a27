//! The order of evaluation: which operands each term takes before it acts.

use crate::interpret::environment::{Code, Name};
use crate::ir::Var;
use crate::mono::{Argument, Arm, Program, Term, TermKind, Type};

#[derive(Clone, Copy)]
pub enum Operand<'p> {
    /// Evaluated, or at a codata type suspended.
    Passed(&'p Term),
    /// The receiver of an observation, which runs until it reaches a `new`.
    Observed(&'p Term),
    Label(Var),
}

pub fn operand<'p>(program: &Program, term: &'p Term, index: usize) -> Option<Operand<'p>> {
    match &term.kind {
        // At codata the jump comes first.
        TermKind::Goto { value, .. } if matches!(program.types[value.ty], Type::Codata { .. }) => None,
        _ => written(term, index),
    }
}

/// Lists what is below `term`, without its first `taken` operands.
pub fn parts_after<'p>(term: &'p Term, taken: usize, terms: &mut Vec<&'p Term>, names: &mut Vec<Name>) {
    for operand in (taken..).map_while(|index| written(term, index)) {
        match operand {
            Operand::Passed(inner) | Operand::Observed(inner) => terms.push(inner),
            Operand::Label(label) => names.push(Name::Variable(label)),
        }
    }
    let parts_of = |arms: &'p [Arm]| arms.iter().flat_map(|arm| arm.guard.iter().chain([&arm.body]));
    match &term.kind {
        TermKind::Variable(var) | TermKind::Goto { label: var, .. } => names.push(Name::Variable(*var)),
        TermKind::Call { definition, .. } => names.push(Name::Definition(*definition)),
        TermKind::If { then, otherwise, .. } => terms.extend([&**then, otherwise]),
        TermKind::Let { body, .. }
        | TermKind::Closure { body, .. }
        | TermKind::Label { body, .. }
        | TermKind::Lazy(body) => {
            terms.push(body);
        }
        TermKind::Match { arms, .. } => terms.extend(parts_of(arms)),
        TermKind::Try { body, arms } => terms.extend(parts_of(arms).chain([&**body])),
        TermKind::New(clauses) => terms.extend(clauses.iter().map(|clause| &clause.body)),
        TermKind::Local { definitions, body } => {
            terms.extend(definitions.iter().map(|item| &item.body).chain([&**body]))
        }
        TermKind::Literal(_)
        | TermKind::Tuple(_)
        | TermKind::Builtin { .. }
        | TermKind::Construct { .. }
        | TermKind::Observe { .. }
        | TermKind::Apply { .. }
        | TermKind::Exit { .. }
        | TermKind::Raise(_) => {}
    }
}

impl Code for &Term {
    fn parts(self, terms: &mut Vec<Self>, names: &mut Vec<Name>) {
        parts_after(self, 0, terms, names);
    }
}

fn written(term: &Term, index: usize) -> Option<Operand<'_>> {
    match &term.kind {
        TermKind::If { condition: only, .. }
        | TermKind::Let { bound: only, .. }
        | TermKind::Match { scrutinee: only, .. }
        | TermKind::Goto { value: only, .. }
        | TermKind::Exit { status: only, .. }
        | TermKind::Raise(only) => (index == 0).then_some(Operand::Passed(only)),
        TermKind::Tuple(terms) | TermKind::Builtin { arguments: terms, .. } => {
            terms.get(index).map(Operand::Passed)
        }
        TermKind::Observe { receiver, arguments, .. } if index == arguments.len() => {
            Some(Operand::Observed(receiver))
        }
        TermKind::Construct { arguments, .. }
        | TermKind::Call { arguments, .. }
        | TermKind::Observe { arguments, .. } => arguments.get(index).map(|argument| match argument {
            Argument::Term(term) => Operand::Passed(term),
            Argument::Label(label) => Operand::Label(*label),
        }),
        TermKind::Apply { function, .. } if index == 0 => Some(Operand::Passed(function)),
        TermKind::Apply { arguments, .. } => arguments.get(index - 1).map(Operand::Passed),
        TermKind::Variable(_)
        | TermKind::Literal(_)
        | TermKind::New(_)
        | TermKind::Local { .. }
        | TermKind::Closure { .. }
        | TermKind::Label { .. }
        | TermKind::Try { .. }
        | TermKind::Lazy(_) => None,
    }
}
