//! The subterms of a term, and the position in which each stands.

use crate::mono::{Argument, Arm, Term, TermKind};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    /// Its result is the term's.
    Tail,
    /// It is bound or passed, and so is by name if it is codata.
    Held,
    /// Any other, the body of a closure, clause or definition included.
    Inner,
}

pub fn for_each_subterm<'a>(term: &'a Term, mut visit: impl FnMut(&'a Term, Position)) {
    use Position::{Held, Inner, Tail};
    match &term.kind {
        TermKind::Variable(_) | TermKind::Literal(_) => {}
        TermKind::Tuple(arguments) | TermKind::Builtin { arguments, .. } => {
            arguments.iter().for_each(|argument| visit(argument, Held));
        }
        TermKind::If { condition, then, otherwise } => {
            visit(condition, Inner);
            visit(then, Tail);
            visit(otherwise, Tail);
        }
        TermKind::Let { bound, body, .. } => {
            visit(bound, Held);
            visit(body, Tail);
        }
        TermKind::Construct { arguments, .. } | TermKind::Call { arguments, .. } => {
            terms_among(arguments).for_each(|argument| visit(argument, Held));
        }
        TermKind::Match { scrutinee, arms } => {
            visit(scrutinee, Held);
            for_each_in_arms(arms, visit);
        }
        TermKind::New(clauses) => clauses.iter().for_each(|clause| visit(&clause.body, Inner)),
        TermKind::Observe { receiver, arguments, .. } => {
            terms_among(arguments).for_each(|argument| visit(argument, Held));
            visit(receiver, Inner);
        }
        TermKind::Local { definitions, body } => {
            definitions.iter().for_each(|definition| visit(&definition.body, Inner));
            visit(body, Tail);
        }
        TermKind::Apply { function, arguments } => {
            visit(function, Inner);
            arguments.iter().for_each(|argument| visit(argument, Held));
        }
        TermKind::Label { body, .. } => visit(body, Tail),
        TermKind::Closure { body: inner, .. }
        | TermKind::Goto { value: inner, .. }
        | TermKind::Exit { status: inner, .. }
        | TermKind::Raise(inner)
        | TermKind::Lazy(inner) => visit(inner, Inner),
        TermKind::Try { body, arms } => {
            visit(body, Inner);
            for_each_in_arms(arms, visit);
        }
    }
}

pub fn for_each_subterm_mut(term: &mut Term, visit: impl FnMut(&mut Term)) {
    fn in_arguments(arguments: &mut [Argument]) -> impl Iterator<Item = &mut Term> {
        arguments
            .iter_mut()
            .filter_map(|argument| if let Argument::Term(term) = argument { Some(term) } else { None })
    }
    let subterms: Vec<&mut Term> = match &mut term.kind {
        TermKind::Variable(_) | TermKind::Literal(_) => Vec::new(),
        TermKind::Tuple(arguments) | TermKind::Builtin { arguments, .. } => arguments.iter_mut().collect(),
        TermKind::If { condition, then, otherwise } => vec![condition, then, otherwise],
        TermKind::Let { bound, body, .. } => vec![bound, body],
        TermKind::Construct { arguments, .. } | TermKind::Call { arguments, .. } => {
            in_arguments(arguments).collect()
        }
        TermKind::Match { scrutinee: first, arms } | TermKind::Try { body: first, arms } => arms
            .iter_mut()
            .flat_map(|arm| arm.guard.iter_mut().chain([&mut arm.body]))
            .chain([&mut **first])
            .collect(),
        TermKind::New(clauses) => clauses.iter_mut().map(|clause| &mut clause.body).collect(),
        TermKind::Observe { receiver, arguments, .. } => {
            in_arguments(arguments).chain([&mut **receiver]).collect()
        }
        TermKind::Local { definitions, body } => {
            definitions.iter_mut().map(|local| &mut local.body).chain([&mut **body]).collect()
        }
        TermKind::Apply { function, arguments } => arguments.iter_mut().chain([&mut **function]).collect(),
        TermKind::Label { body: inner, .. }
        | TermKind::Closure { body: inner, .. }
        | TermKind::Goto { value: inner, .. }
        | TermKind::Exit { status: inner, .. }
        | TermKind::Raise(inner)
        | TermKind::Lazy(inner) => vec![inner],
    };
    subterms.into_iter().for_each(visit);
}

pub fn for_each_in_arms<'a>(arms: &'a [Arm], mut visit: impl FnMut(&'a Term, Position)) {
    for arm in arms {
        arm.guard.iter().for_each(|guard| visit(guard, Position::Inner));
        visit(&arm.body, Position::Tail);
    }
}

fn terms_among(arguments: &[Argument]) -> impl Iterator<Item = &Term> {
    arguments.iter().filter_map(|argument| match argument {
        Argument::Term(term) => Some(term),
        Argument::Label(_) => None,
    })
}
