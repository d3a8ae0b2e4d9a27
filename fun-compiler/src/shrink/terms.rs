//! Translates terms and definitions, and hands the larger forms to their own files.

use super::Shrinker;
use super::effects::Code;
use super::locals::Group;
use super::make::{self, ONLY};
use crate::abi::Trap;
use crate::ir::{Literal, Stop, TypeId, Var};
use crate::kernel::{Definition, Term, TermKind};
use crate::mono::{self, TermKind as Source};

impl<'a> Shrinker<'a> {
    pub fn definition(&mut self, definition: &'a mono::Definition) -> Definition {
        let code = Code::Definition(definition.id);
        let (parameters, body) = self.routine(code, &definition.parameters, &definition.body);
        Definition { id: definition.id, parameters, body }
    }

    /// The parameters and body of code that runs later, under its caller's handler.
    pub fn routine(&mut self, code: Code, parameters: &[Var], body: &'a mono::Term) -> (Vec<Var>, Term) {
        let mut parameters = self.parameters(parameters);
        let handler = self.effects.raises(code).then(|| self.fresh_handler());
        parameters.extend(handler);
        (parameters, self.under(handler, |this| this.term(body)))
    }

    /// A term that runs where it stands.
    pub fn term(&mut self, term: &'a mono::Term) -> Term {
        let groups = self.groups.take(term);
        let joins = groups.iter().filter(|group| group.are_joins).flat_map(|group| &group.definitions);
        self.joins.extend(joins.map(|definition| definition.id));
        let inner = self.bare_term(term);
        groups.into_iter().fold(inner, |body, group| self.surround(group, body))
    }

    /// A term that is bound or passed.
    pub fn held(&mut self, term: &'a mono::Term) -> Term {
        if let Source::Variable(var) = term.kind {
            return self.variable(self.names[&var]);
        }
        if !matches!(self.program.types[term.ty], mono::Type::Codata { .. }) {
            return self.term(term);
        }
        let (handler, body) = self.routine(Code::ByName(term.ty), &[], term);
        match self.types.suspension(term.ty) {
            Some(suspension) => make::closure(suspension, handler, body),
            None => body,
        }
    }

    pub fn all_held(&mut self, terms: &'a [mono::Term]) -> Vec<Term> {
        terms.iter().map(|term| self.held(term)).collect()
    }

    /// Runs what a variable, field or element of the source's type `ty` holds.
    pub fn run_held(&mut self, ty: TypeId, held: Term) -> Term {
        if self.types.suspension(ty).is_none() {
            return held;
        }
        let handler = self.with_handler(Code::ByName(ty), Vec::new());
        make::observe(self.types.value(ty), held, ONLY, handler)
    }

    fn bare_term(&mut self, term: &'a mono::Term) -> Term {
        let ty = self.types.value(term.ty);
        match &term.kind {
            Source::Variable(var) => self.run_held(term.ty, self.variable(self.names[var])),
            Source::Literal(value) => literal(value),
            Source::Tuple(elements) => make::construct(ty, ONLY, self.all_held(elements)),
            Source::Builtin { builtin, arguments, site } => self.builtin(term, *builtin, arguments, *site),
            Source::If { condition, then, otherwise } => {
                let (then, otherwise) = (self.term(then), self.term(otherwise));
                self.choose(condition, then, otherwise)
            }
            Source::Let { pattern, bound, body } => self.let_(ty, pattern, bound, body, &mut Self::term),
            Source::Construct { constructor, arguments } => {
                make::construct(ty, *constructor, self.arguments(arguments))
            }
            Source::Match { scrutinee, arms } => self.match_(ty, scrutinee, arms, &mut Self::term),
            Source::New(clauses) => {
                let clauses = clauses.iter().enumerate().map(|(symbol, clause)| {
                    let code = Code::Clause(term.ty, symbol);
                    let (parameters, body) = self.routine(code, &clause.parameters, &clause.body);
                    make::clause(symbol, parameters, body)
                });
                Term { ty, kind: TermKind::New(clauses.collect()) }
            }
            Source::Observe { receiver, destructor, arguments } => {
                let arguments = self.arguments(arguments);
                let arguments = self.with_handler(Code::Clause(receiver.ty, *destructor), arguments);
                make::observe(ty, self.term(receiver), *destructor, arguments)
            }
            Source::Call { definition, arguments } => {
                let arguments = self.arguments(arguments);
                if self.joins.contains(definition) {
                    self.jump(ty, *definition, arguments)
                } else {
                    make::call(ty, *definition, self.with_handler(Code::Definition(*definition), arguments))
                }
            }
            Source::Local { body, .. } => self.term(body),
            Source::Closure { parameters, body } => {
                let (parameters, body) = self.routine(Code::Closure(term.ty), parameters, body);
                make::construct(ty, ONLY, vec![make::closure(self.wrapped(ty), parameters, body)])
            }
            Source::Apply { function, arguments } => self.apply(ty, function, arguments),
            Source::Label { label, body } => self.label(*label, body),
            Source::Goto { label, value } => self.goto(ty, *label, value),
            Source::Exit { status, site } => {
                make::stop(ty, Stop::Trap(Trap::Exit, Some(*site)), vec![self.term(status)])
            }
            Source::Raise(exception) => self.raise(ty, exception),
            Source::Try { body, arms } => self.try_(body, arms),
            Source::Lazy(body) => self.lazy(term.ty, body),
        }
    }

    fn apply(&mut self, ty: TypeId, function: &'a mono::Term, arguments: &'a [mono::Term]) -> Term {
        let wrapper = self.term(function);
        let code = self.fresh("code", self.wrapped(wrapper.ty));
        let arguments = self.all_held(arguments);
        let arguments = self.with_handler(Code::Closure(function.ty), arguments);
        make::unpack(wrapper, vec![code], make::observe(ty, self.variable(code), ONLY, arguments))
    }

    /// The type of the one field of a kernel type.
    pub fn wrapped(&self, wrapper: TypeId) -> TypeId {
        self.tables.types.signature(wrapper).symbols[ONLY].parameters[0].ty
    }

    fn arguments(&mut self, sources: &'a [mono::Argument]) -> Vec<Term> {
        let mut arguments = Vec::new();
        for source in sources {
            match source {
                mono::Argument::Term(term) => arguments.push(self.held(term)),
                mono::Argument::Label(label) => self.pass(self.names[label], &mut arguments),
            }
        }
        arguments
    }

    fn surround(&mut self, group: Group<'a>, body: Term) -> Term {
        let members = group.definitions.into_iter();
        if group.are_joins {
            let joins = members.map(|join| {
                let parameters = self.parameters(&join.parameters);
                Definition { id: join.id, parameters, body: self.term(&join.body) }
            });
            return make::join(joins.collect(), body);
        }
        let definitions = members.map(|definition| self.definition(definition)).collect();
        Term { ty: body.ty, kind: TermKind::Local { definitions, body: body.into() } }
    }
}

pub fn literal(literal: &mono::Literal) -> Term {
    match literal {
        mono::Literal::Int(value) => make::int(*value),
        mono::Literal::Float(value) => make::literal(Literal::Float(*value)),
        mono::Literal::Bool(value) => make::boolean(*value),
        mono::Literal::Char(value) => make::int(i64::from(u32::from(*value))),
        mono::Literal::String(value) => make::literal(Literal::String(value.clone())),
    }
}
