//! Type inference: Hindley and Milner's, with the expected type passed inward so that an error
//! lands on the smallest term that is wrong.
//!
//! Assumes resolved names. Guarantees, if it reports nothing, that each term has a type in which
//! every overloaded operator is decided, and that a recursive group uses its own members at one
//! type each, so that there are finitely many instances. The rules are those of §2.1.
//!
//! ```text
//! def twice(f, x) { f(f(x)) }
//!     becomes
//! def twice[A](f: fn(A) -> A, x: A): A
//! ```

mod calls;
mod deferred;
mod mismatch;
mod patterns;
mod terms;
mod unify;

use crate::diagnostic::{Diagnostic, too_large};
use crate::limits::{MAX_COPIED_TYPE_PARTS, MAX_DIAGNOSTICS};
use crate::resolve::tree::{DefinitionId, Function, Program, Term, TermId};
use crate::resolve::types::{Node, SMALL_TYPE, Ty, Types};
use crate::support::{IdVec, Map, Set};
use deferred::Deferred;
use unify::Decisions;

/// What inference finds, beside the unknowns that it fills in.
pub struct Typing {
    pub terms: IdVec<TermId, Ty>,
    /// The unknowns and parameters in each definition's signature.
    pub generics: IdVec<DefinitionId, Vec<Ty>>,
    /// What a call gives for its callee's generics. A call within a recursive group has no entry:
    /// it gives the generics themselves.
    pub instances: Map<TermId, Vec<Ty>>,
    /// The definitions in whose group an error was found.
    pub ill_typed: Set<DefinitionId>,
}

pub fn infer(program: &Program, types: &mut Types, diagnostics: &mut Vec<Diagnostic>) -> Typing {
    let typing = Typing {
        terms: vec![Types::ERROR; program.term_count].into(),
        generics: vec![Vec::new(); program.definitions.len()].into(),
        instances: Map::default(),
        ill_typed: Set::default(),
    };
    let (group, rigid) = (Set::default(), Set::default());
    let mut inferrer = Inferrer {
        program,
        types,
        typing,
        group,
        rigid,
        deferred: Vec::new(),
        decisions: Decisions::default(),
        copied: 0,
        has_too_large_type: false,
        earlier_errors: diagnostics.len(),
        diagnostics,
    };
    for group in &program.groups {
        inferrer.group(group);
    }
    inferrer.typing
}

struct Inferrer<'a> {
    program: &'a Program,
    types: &'a mut Types,
    typing: Typing,
    /// The recursive group being checked.
    group: Set<DefinitionId>,
    /// The type parameters of the definition being checked. Each differs from the others, but may
    /// turn out to be a parameter of another member of the group.
    rigid: Set<Ty>,
    deferred: Vec<(Ty, Deferred<'a>)>,
    decisions: Decisions,
    /// How many parts the copies of large generic types have had.
    copied: usize,
    has_too_large_type: bool,
    earlier_errors: usize,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'a> Inferrer<'a> {
    fn group(&mut self, group: &[DefinitionId]) {
        if self.has_given_up() {
            return self.typing.ill_typed.extend(group);
        }
        let errors = self.diagnostics.len();
        self.group = group.iter().copied().collect();
        for &definition in group {
            self.make_rigid(definition);
            self.function(&self.program.definitions[definition].function);
        }
        self.settle_deferred();
        if !self.check_decisions() {
            self.diagnostics.push(too_large(self.program.signature_of(group[0]).name.span));
        }
        for &definition in group {
            self.require_distinct_parameters(definition);
            self.generalise(definition);
        }
        if self.copied > MAX_COPIED_TYPE_PARTS {
            let message = format!(
                "with this, the large generic types have more parts in all their uses than the limit of \
                 {MAX_COPIED_TYPE_PARTS}"
            );
            let error = Diagnostic::error(self.program.signature_of(group[0]).name.span, message);
            self.diagnostics.push(error.with_help("give their parts names with `data`"));
        }
        if self.diagnostics.len() > errors {
            self.typing.ill_typed.extend(group);
        }
    }

    /// Whether the program is past a limit, or has more errors than will be shown.
    fn has_given_up(&self) -> bool {
        self.has_too_large_type
            || self.copied > MAX_COPIED_TYPE_PARTS
            || self.diagnostics.len() > self.earlier_errors + MAX_DIAGNOSTICS
    }

    /// `ty` for one use of what is generic.
    fn substitute(&mut self, ty: Ty, replacements: &Map<Ty, Ty>) -> Ty {
        if self.has_given_up() {
            return Types::ERROR;
        }
        let before = self.types.count();
        let copy = self.types.substitute(ty, replacements);
        self.copied += self.types.count().saturating_sub(before + SMALL_TYPE);
        copy
    }

    fn function(&mut self, function: &'a Function) {
        self.check(&function.body, self.program.signatures[function.id].result);
    }

    /// Checks a term of which nothing is expected.
    fn infer(&mut self, term: &'a Term) -> Ty {
        let ty = self.types.unknown();
        self.check(term, ty);
        ty
    }

    /// Lets the definition's parameters stand for those that they have become the same as, so
    /// that errors use the names in scope.
    fn make_rigid(&mut self, definition: DefinitionId) {
        self.rigid.clear();
        for (name, parameter) in &self.program.definitions[definition].type_parameters {
            let (representative, _) = self.types.find(*parameter);
            if !self.rigid.contains(&representative) {
                self.types.set(representative, Node::Same(*parameter));
                self.types.set(*parameter, Node::Parameter(name.text.as_str().into()));
                self.rigid.insert(*parameter);
            }
        }
    }

    fn require_distinct_parameters(&mut self, definition: DefinitionId) {
        let mut seen = Map::default();
        for (name, parameter) in &self.program.definitions[definition].type_parameters {
            if let Some(other) = seen.insert(self.types.find(*parameter).0, &name.text) {
                let owner = &self.program.signature_of(definition).name.text;
                let message = format!(
                    "polymorphic recursion: `{owner}` is called with one type for `{other}` and `{}`",
                    name.text
                );
                self.diagnostics
                    .push(Diagnostic::error(name.span, message).with_help(calls::ONE_TYPE_IN_A_GROUP));
            }
        }
    }

    fn generalise(&mut self, definition: DefinitionId) {
        let (signature, mut seen) = (self.program.signature_of(definition), Set::default());
        let parameters = signature.parameters.iter().map(|&parameter| self.program.variables[parameter].ty);
        for ty in parameters.chain([signature.result]) {
            match self.types.variables(ty) {
                Ok(found) => {
                    self.typing.generics[definition].extend(found.into_iter().filter(|&ty| seen.insert(ty)))
                }
                Err(_) => {
                    self.diagnostics.push(too_large(signature.name.span));
                    let (representative, _) = self.types.find(ty);
                    self.types.set(representative, Node::Error);
                }
            }
        }
    }
}
