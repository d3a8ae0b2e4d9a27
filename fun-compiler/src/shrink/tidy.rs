//! Removes the scaffolding that lets the translation share every branch without looking ahead.
//!
//! Assumes that each jump is in tail position in its `Join`. Guarantees that each join point that
//! is left has several jumps, and that no variable only names the scrutinee of the next `Case`.
//!
//! ```text
//! let s = f(); join some(x) { x } s.case { Some(y) => jump some(y), _ => 0 }
//! ⇒
//! f().case { Some(y) => y, _ => 0 }
//! ```

use super::make;
use crate::ir::{DefId, Var};
use crate::kernel::{Definition, Program, Term, TermKind};
use crate::support::{IdVec, Map};
use std::mem;

pub fn tidy(program: &mut Program) {
    let mut tidier = Tidier {
        uses: vec![0; program.tables.variables.len()].into(),
        jumps: vec![0; program.tables.titles.len()].into(),
        aliases: program.tables.variables.ids().collect(),
        waiting: Map::default(),
    };
    for definition in &mut program.definitions {
        tidier.count(&mut definition.body);
        tidier.rewrite(&mut definition.body);
    }
}

struct Tidier {
    uses: IdVec<Var, usize>,
    jumps: IdVec<DefId, usize>,
    /// What each variable is replaced by; for most, itself.
    aliases: IdVec<Var, Var>,
    /// The join points on their way to their one jump.
    waiting: Map<DefId, Definition>,
}

impl Tidier {
    fn count(&mut self, term: &mut Term) {
        match term.kind {
            TermKind::Variable(var) => self.uses[var] += 1,
            TermKind::Jump { join, .. } => self.jumps[join] += 1,
            _ => {}
        }
        for_each_subterm(term, |subterm| self.count(subterm));
    }

    fn rewrite(&mut self, term: &mut Term) {
        while let Some(replacement) = self.unwrap(term) {
            *term = replacement;
        }
        for_each_subterm(term, |subterm| self.rewrite(subterm));
        self.merge_scrutinee(term);
    }

    /// Does the work at the top of `term`, and returns what takes its place, if anything does.
    fn unwrap(&mut self, term: &mut Term) -> Option<Term> {
        match &mut term.kind {
            TermKind::Variable(var) | TermKind::Goto { label: var, .. } => {
                *var = self.aliases[*var];
                None
            }
            TermKind::Join { definitions, body } => {
                let once = definitions.extract_if(.., |join| self.jumps[join.id] <= 1);
                self.waiting.extend(once.map(|join| (join.id, join)));
                definitions.is_empty().then(|| take(body))
            }
            TermKind::Jump { join, arguments } => {
                let join = self.waiting.remove(join)?;
                let mut bindings = Vec::new();
                for (parameter, argument) in join.parameters.into_iter().zip(mem::take(arguments)) {
                    if let TermKind::Variable(var) = argument.kind {
                        let var = self.aliases[var];
                        self.aliases[parameter] = var;
                        self.uses[var] = self.uses[var] + self.uses[parameter] - 1;
                    } else {
                        bindings.push((parameter, argument));
                    }
                }
                Some(make::lets(bindings, join.body))
            }
            _ => None,
        }
    }

    fn merge_scrutinee(&self, term: &mut Term) {
        if let TermKind::Let { var, bound, body } = &mut term.kind
            && let TermKind::Case { scrutinee, .. } = &mut body.kind
            && matches!(scrutinee.kind, TermKind::Variable(used) if used == *var)
            && self.uses[*var] == 1
        {
            mem::swap(scrutinee, bound);
            *term = take(body);
        }
    }
}

fn take(term: &mut Term) -> Term {
    mem::replace(term, make::unit())
}

pub fn for_each_subterm(term: &mut Term, mut visit: impl FnMut(&mut Term)) {
    match &mut term.kind {
        TermKind::Variable(_) | TermKind::Literal(_) => {}
        TermKind::Primitive { arguments, .. }
        | TermKind::Construct { arguments, .. }
        | TermKind::Call { arguments, .. }
        | TermKind::Jump { arguments, .. }
        | TermKind::Stop { arguments, .. } => arguments.iter_mut().for_each(visit),
        TermKind::If { operands, then, otherwise, .. } => {
            operands.iter_mut().chain([&mut **then, otherwise]).for_each(visit);
        }
        TermKind::Let { bound, body, .. } => {
            visit(bound);
            visit(body);
        }
        TermKind::Case { scrutinee, clauses, default } => {
            visit(scrutinee);
            clauses.iter_mut().map(|clause| &mut clause.body).chain(default.as_deref_mut()).for_each(visit);
        }
        TermKind::New(clauses) => clauses.iter_mut().for_each(|clause| visit(&mut clause.body)),
        TermKind::Observe { receiver, arguments, .. } => {
            arguments.iter_mut().chain([&mut **receiver]).for_each(visit)
        }
        TermKind::Local { definitions, body } | TermKind::Join { definitions, body } => {
            visit(body);
            definitions.iter_mut().for_each(|definition| visit(&mut definition.body));
        }
        TermKind::Label { body: inner, .. } | TermKind::Goto { value: inner, .. } => visit(inner),
    }
}
