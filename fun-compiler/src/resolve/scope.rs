//! What each name means: in the whole program, and at one place in a definition.

use super::builtins::{FUNCTIONS, builtin_signature};
use super::tree::{FunctionId, MemberId, VariableId};
use super::types::{Head, Ty, Types};
use crate::diagnostic::Diagnostic;
use crate::mono::Builtin;
use crate::source::Span;
use crate::support::Map;
use crate::syntax::ast::Name;

/// What a name in a term stands for.
#[derive(Clone, Copy)]
pub enum Meaning {
    Variable(VariableId),
    Function(FunctionId),
    Builtin(Builtin),
    Constant(FunctionId),
    /// Also an exception.
    Constructor(MemberId),
}

/// A type's name stands for `ty`, with its arguments in place of `parameters`.
#[derive(Clone)]
pub struct TypeScheme {
    pub parameters: Vec<Ty>,
    pub ty: Ty,
}

pub struct Globals {
    pub types: Namespace<TypeScheme>,
    pub terms: Namespace<Meaning>,
    pub destructors: Namespace<MemberId>,
}

impl Globals {
    pub fn built_in(store: &mut Types) -> Self {
        let types = Head::NAMED.into_iter().map(|(name, head, arity)| {
            let parameters = store.unknowns(arity);
            (name.to_owned(), (TypeScheme { ty: store.apply(head, &*parameters), parameters }, None))
        });
        let terms = FUNCTIONS.into_iter().map(|builtin| {
            (builtin_signature(builtin).spelling.to_owned(), (Meaning::Builtin(builtin), None))
        });
        Self {
            types: Namespace(types.collect()),
            terms: Namespace(terms.collect()),
            destructors: Namespace(Map::default()),
        }
    }

    /// From here on, declaring one of the present names again hides it and is no error.
    pub fn let_be_shadowed(&mut self) {
        self.types.let_be_shadowed();
        self.terms.let_be_shadowed();
        self.destructors.let_be_shadowed();
    }
}

/// Each name's meaning, and where it was declared unless it may be shadowed.
pub struct Namespace<T>(Map<String, (T, Option<Span>)>);

impl<T> Namespace<T> {
    pub fn get(&self, name: &str) -> Option<&T> {
        self.0.get(name).map(|(meaning, _)| meaning)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &T)> {
        self.0.iter().map(|(name, (meaning, _))| (name.as_str(), meaning))
    }

    /// The first declaration of a name stands, and a second is an error. `what` is what it names.
    pub fn declare(&mut self, what: &str, name: &Name, meaning: T) -> Option<Diagnostic> {
        if let Some(&(_, Some(first))) = self.0.get(&name.text) {
            return Some(duplicate(what, name, first));
        }
        self.0.insert(name.text.clone(), (meaning, Some(name.span)));
        None
    }

    /// Changes the meaning that the declaration at `name` gave.
    pub fn complete(&mut self, name: &Name, meaning: T) {
        if let Some(entry) = self.0.get_mut(&name.text).filter(|entry| entry.1 == Some(name.span)) {
            entry.0 = meaning;
        }
    }

    fn let_be_shadowed(&mut self) {
        self.0.values_mut().for_each(|entry| entry.1 = None);
    }
}

pub fn duplicate(what: &str, name: &Name, other: Span) -> Diagnostic {
    Diagnostic::error(name.span.max(other), format!("the {what} `{}` is declared twice", name.text))
        .with_related(name.span.min(other), "first declared here")
}

/// The variables, labels and local definitions in scope.
#[derive(Default)]
pub struct Scope {
    meanings: Map<String, Meaning>,
    /// Each name that was bound, and what it meant before.
    hidden: Vec<(String, Option<Meaning>)>,
}

impl Scope {
    pub fn get(&self, name: &str) -> Option<Meaning> {
        self.meanings.get(name).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.meanings.keys().map(String::as_str)
    }

    pub fn bind(&mut self, name: &str, meaning: Meaning) {
        self.hidden.push((name.to_owned(), self.meanings.insert(name.to_owned(), meaning)));
    }

    /// What [`Self::leave`] takes to undo the bindings from here on.
    pub fn mark(&self) -> usize {
        self.hidden.len()
    }

    pub fn leave(&mut self, mark: usize) {
        for (name, before) in self.hidden.drain(mark..).rev() {
            match before {
                Some(meaning) => self.meanings.insert(name, meaning),
                None => self.meanings.remove(&name),
            };
        }
    }
}
