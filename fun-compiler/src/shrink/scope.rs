//! Binds and uses variables, labels and join points.

use super::{Shrinker, make};
use crate::ir::{DefId, Slot, Title, TypeId, Var};
use crate::kernel::{Definition, Term, TermKind};

/// What a jump to a label has to restore. Wherever a label is passed or stored, these follow it.
#[derive(Clone, Copy, Default)]
pub struct Companions {
    /// The label's handler, if the label is of a codata type whose jumps hand it terms that raise.
    pub handler: Option<Var>,
    /// The lazies that were running at the label, if the program keeps track of them.
    pub forcing: Option<Var>,
    /// The number of the label's call from Rust, if a label can outlast its call or cross a callback.
    pub call: Option<Var>,
}

impl Shrinker<'_> {
    pub fn fresh(&mut self, name: &str, ty: TypeId) -> Var {
        self.tables.fresh(name, Slot::producer(ty))
    }

    pub fn variable(&self, var: Var) -> Term {
        Term { ty: self.tables.slot(var).ty, kind: TermKind::Variable(var) }
    }

    /// Makes a parameter or field for a slot of the source, and adds it and its companions to `list`.
    pub fn declare(&mut self, name: &str, slot: Slot, list: &mut Vec<Var>) -> Var {
        let var = self.tables.fresh(name, self.types.slot(slot));
        let [handler, forcing, call] = self.types.companions(slot);
        let handler = handler.map(|slot| self.tables.fresh("handler", slot));
        let forcing = forcing.map(|slot| self.tables.fresh("forcing", slot));
        let call = call.map(|slot| self.tables.fresh("call", slot));
        list.extend([Some(var), handler, forcing, call].into_iter().flatten());
        if handler.or(forcing).or(call).is_some() {
            self.companions.insert(var, Companions { handler, forcing, call });
        }
        var
    }

    /// Adds a kernel variable and its companions to `arguments`.
    pub fn pass(&self, var: Var, arguments: &mut Vec<Term>) {
        let Companions { handler, forcing, call } = self.companions_of(var);
        arguments
            .extend([Some(var), handler, forcing, call].into_iter().flatten().map(|var| self.variable(var)));
    }

    pub fn companions_of(&self, var: Var) -> Companions {
        self.companions.get(&var).copied().unwrap_or_default()
    }

    /// Makes the kernel variable for a variable of the source.
    pub fn bind(&mut self, source: Var) -> Var {
        let binding = &self.program.variables[source];
        let var = self.tables.fresh(&binding.name, self.types.slot(binding.slot));
        self.names.insert(source, var);
        var
    }

    /// Makes the kernel parameters for variables of the source.
    pub fn parameters(&mut self, sources: &[Var]) -> Vec<Var> {
        let mut parameters = Vec::new();
        for &source in sources {
            let binding = &self.program.variables[source];
            let var = self.declare(&binding.name, binding.slot, &mut parameters);
            self.names.insert(source, var);
        }
        parameters
    }

    /// A variable that holds `term`. Unless `term` is one, it is added to `bindings`.
    pub fn name(&mut self, name: &str, term: Term, bindings: &mut Vec<(Var, Term)>) -> Var {
        if let TermKind::Variable(var) = term.kind {
            return var;
        }
        let var = self.fresh(name, term.ty);
        bindings.push((var, term));
        var
    }

    /// Runs `steps` in order, then `last`.
    pub fn sequence(&mut self, steps: impl IntoIterator<Item = Term>, last: Term) -> Term {
        make::lets(steps.into_iter().map(|step| (self.fresh("_", step.ty), step)).collect(), last)
    }

    pub fn fresh_definition(&mut self, name: &str) -> DefId {
        self.tables.titles.push(Title { name: name.to_owned(), source: self.source.to_owned() })
    }

    pub fn jump(&mut self, ty: TypeId, join: DefId, arguments: Vec<Term>) -> Term {
        self.reached.insert(join);
        Term { ty, kind: TermKind::Jump { join, arguments } }
    }

    /// Defines `join` around `scope`, if that jumps to it.
    pub fn define_join(&mut self, join: DefId, scope: Term, body: impl FnOnce(&mut Self) -> Term) -> Term {
        if !self.reached.contains(&join) {
            return scope;
        }
        make::join(vec![Definition { id: join, parameters: Vec::new(), body: body(self) }], scope)
    }
}
