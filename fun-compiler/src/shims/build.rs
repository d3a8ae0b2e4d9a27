//! Makes types, variables and terms of monomorphic Fun, for code that the compiler writes.

use crate::ir::{Binding, DefId, Slot, Title, TypeId, Var};
use crate::mono::{Argument, Arm, Builtin, Pattern, Program, Term, TermKind, Type};
use crate::support::Map;

pub struct Build<'a> {
    pub program: &'a mut Program,
    tuples: Map<Vec<TypeId>, TypeId>,
}

impl<'a> Build<'a> {
    pub fn new(program: &'a mut Program) -> Self {
        let tuples = program.types.iter().filter_map(|(id, ty)| {
            if let Type::Tuple(parts) = ty { Some((parts.clone(), id)) } else { None }
        });
        Self { tuples: tuples.collect(), program }
    }

    pub fn tuple_type(&mut self, parts: Vec<TypeId>) -> TypeId {
        *self
            .tuples
            .entry(parts)
            .or_insert_with_key(|parts| self.program.types.push(Type::Tuple(parts.clone())))
    }

    /// For the few other types that generated code needs.
    pub fn find_type(&mut self, ty: Type) -> TypeId {
        let known = self.program.types.iter().find(|(_, other)| **other == ty).map(|(id, _)| id);
        known.unwrap_or_else(|| self.program.types.push(ty))
    }

    pub fn is_codata(&self, ty: TypeId) -> bool {
        matches!(self.program.types[ty], Type::Codata { .. })
    }

    pub fn fresh(&mut self, ty: TypeId) -> Var {
        self.program.variables.push(Binding { name: "x".to_owned(), slot: Slot::producer(ty) })
    }

    pub fn fresh_all(&mut self, types: &[TypeId]) -> Vec<Var> {
        types.iter().map(|&ty| self.fresh(ty)).collect()
    }

    pub fn definition_id(&mut self, name: &str, source: &str) -> DefId {
        self.program.titles.push(Title { name: name.to_owned(), source: source.to_owned() })
    }

    pub fn variable(&self, var: Var) -> Term {
        Term { ty: self.program.variables[var].slot.ty, kind: TermKind::Variable(var) }
    }

    pub fn variables(&self, vars: &[Var]) -> Vec<Term> {
        vars.iter().map(|&var| self.variable(var)).collect()
    }

    pub fn arguments(&self, vars: &[Var]) -> Vec<Argument> {
        self.variables(vars).into_iter().map(Argument::Term).collect()
    }

    pub fn tuple(&mut self, parts: Vec<Term>) -> Term {
        Term { ty: self.tuple_type(parts.iter().map(|part| part.ty).collect()), kind: TermKind::Tuple(parts) }
    }

    /// There must be an arm.
    pub fn match_on(&self, var: Var, arms: Vec<(Pattern, Term)>) -> Term {
        let ty = arms[0].1.ty;
        let arms = arms.into_iter().map(|(pattern, body)| Arm { pattern, guard: None, body }).collect();
        Term { ty, kind: TermKind::Match { scrutinee: self.variable(var).into(), arms } }
    }

    /// A call of Rust, whose operands are `first` and then the words of `parameters`.
    pub fn callback(
        &mut self,
        builtin: Builtin,
        first: Option<Var>,
        parameters: &[Var],
        result: TypeId,
    ) -> Term {
        let (mut words, mut tuples, mut work) =
            (Vec::from_iter(first), Vec::new(), Vec::from_iter(parameters.iter().rev().copied()));
        while let Some(var) = work.pop() {
            if let Type::Tuple(parts) = self.program.types[self.variable(var).ty].clone() {
                let parts = self.fresh_all(&parts);
                work.extend(parts.iter().rev());
                tuples.push((var, Pattern::Tuple(parts.into_iter().map(Pattern::Bind).collect())));
            } else {
                words.push(var);
            }
        }
        let call = Term {
            ty: result,
            kind: TermKind::Builtin { builtin, arguments: self.variables(&words), site: None },
        };
        tuples.into_iter().rfold(call, |body, (var, pattern)| self.match_on(var, vec![(pattern, body)]))
    }
}
