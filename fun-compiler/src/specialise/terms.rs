//! The instances of terms and patterns. What is only syntax is spelt out here.

use super::{Limit, Specialiser};
use crate::ir::{Comparison, DefId, Side, SiteId, Title, TypeId, Var};
use crate::mono::{self, Argument, Builtin, Literal, TermKind as Mono};
use crate::resolve::tree::{
    Arm, Clause, Function, FunctionId, Pattern, PatternKind, Statement, Term, TermKind, VariableId,
};
use crate::resolve::types::Types;
use crate::source::Span;

/// A statement that waits for the rest of its sequence.
enum Prefix {
    Let(mono::Pattern, Box<mono::Term>),
    Local(Vec<mono::Definition>),
}

impl Specialiser<'_> {
    pub(super) fn function(&mut self, id: DefId, function: &Function) -> Result<mono::Definition, Limit> {
        let parameters = self.all(&self.program.signatures[function.id].parameters, Self::variable)?;
        Ok(mono::Definition { id, parameters, body: self.term(&function.body)? })
    }

    fn all<T, U>(
        &mut self,
        items: &[T],
        convert: impl Fn(&mut Self, &T) -> Result<U, Limit>,
    ) -> Result<Vec<U>, Limit> {
        let mut converted = Vec::with_capacity(items.len());
        for item in items {
            converted.push(convert(self, item)?);
        }
        Ok(converted)
    }

    fn term(&mut self, term: &Term) -> Result<mono::Term, Limit> {
        self.spend()?;
        let ty = self.ty(self.typing.terms[term.id])?;
        let kind = match &term.kind {
            TermKind::Variable(variable) => self.variable(variable).map(Mono::Variable),
            TermKind::Literal(literal) => Ok(Mono::Literal(literal.clone())),
            TermKind::Tuple(parts) => self.all(parts, Self::term).map(Mono::Tuple),
            TermKind::Builtin { builtin, operator, arguments } => {
                self.builtin(term, ty, *builtin, *operator, arguments)
            }
            TermKind::Logical { decisive, left, right } => self.logical(ty, *decisive, left, right),
            TermKind::IsZero(tested) => self.is_zero(tested),
            TermKind::If { condition, then, otherwise } => {
                self.conditional(condition, then, otherwise.as_deref())
            }
            TermKind::Sequence { statements, last } => self.sequence(ty, statements, last.as_deref()),
            TermKind::Construct { constructor, arguments } => self
                .all(arguments, Self::argument)
                .map(|arguments| Mono::Construct { constructor: constructor.position, arguments }),
            TermKind::Case { scrutinee, arms, .. } => {
                self.with_arms(scrutinee, arms).map(|(scrutinee, arms)| Mono::Match { scrutinee, arms })
            }
            TermKind::New(clauses) => self.comatch(clauses),
            TermKind::Observe { receiver, destructor, arguments, .. } => {
                self.observe(receiver, destructor.position, arguments)
            }
            TermKind::Call { function, arguments } => self.call(term, *function, arguments),
            TermKind::Closure { parameters, body, .. } => self.closure(parameters, body),
            TermKind::Apply { function, arguments } => self.apply(function, arguments),
            TermKind::Label { label, body } => {
                self.with_label(label, body).map(|(label, body)| Mono::Label { label, body })
            }
            TermKind::Goto { label, value } => {
                self.with_label(label, value).map(|(label, value)| Mono::Goto { label, value })
            }
            TermKind::Exit(status) => {
                self.boxed(status).map(|status| Mono::Exit { status, site: self.site(term, term.span) })
            }
            TermKind::Raise(exception) => self.boxed(exception).map(Mono::Raise),
            TermKind::Try { body, arms } => {
                self.with_arms(body, arms).map(|(body, arms)| Mono::Try { body, arms })
            }
            TermKind::Lazy(body) => self.boxed(body).map(Mono::Lazy),
            TermKind::Invalid(_) => unreachable!("specialise: the program has an error"),
        }?;
        Ok(mono::Term { ty, kind })
    }

    fn boxed(&mut self, term: &Term) -> Result<Box<mono::Term>, Limit> {
        self.term(term).map(Box::new)
    }

    fn boxed_or_unit(&mut self, term: Option<&Term>) -> Result<Box<mono::Term>, Limit> {
        match term {
            Some(term) => self.boxed(term),
            None => Ok(Box::new(mono::Term { ty: self.ty(Types::UNIT)?, kind: Mono::Tuple(Vec::new()) })),
        }
    }

    /// The current instance's copy of a variable, at its binder or at a use.
    fn variable(&mut self, variable: &VariableId) -> Result<Var, Limit> {
        if let Some(&copy) = self.current.variables.get(variable) {
            return Ok(copy);
        }
        let binding = self.binding(&self.program.variables[*variable])?;
        let copy = self.output.variables.push(binding);
        self.current.variables.insert(*variable, copy);
        Ok(copy)
    }

    fn argument(&mut self, argument: &Term) -> Result<Argument, Limit> {
        match &argument.kind {
            TermKind::Variable(label) if self.program.variables[*label].side == Side::Consumer => {
                self.variable(label).map(Argument::Label)
            }
            _ => self.term(argument).map(Argument::Term),
        }
    }

    fn site(&mut self, term: &Term, span: Span) -> SiteId {
        *self.output.site_of.entry(term.id).or_insert_with(|| self.output.sites.push(span))
    }

    fn builtin(
        &mut self,
        term: &Term,
        ty: TypeId,
        builtin: Builtin,
        operator: Span,
        arguments: &[Term],
    ) -> Result<Mono, Limit> {
        use Builtin::{Array, Divide, Force, FromCode, Index, Remainder, SetIndex, Substring};
        let can_trap = matches!(builtin, Index | SetIndex | Substring | FromCode | Array | Force)
            || matches!(builtin, Divide | Remainder) && self.types.types[ty] == mono::Type::Int;
        let arguments = self.all(arguments, Self::term)?;
        Ok(Mono::Builtin { builtin, arguments, site: can_trap.then(|| self.site(term, operator)) })
    }

    fn logical(&mut self, ty: TypeId, decisive: bool, left: &Term, right: &Term) -> Result<Mono, Limit> {
        let (condition, right) = (self.boxed(left)?, self.boxed(right)?);
        let decided = Box::new(mono::Term { ty, kind: Mono::Literal(Literal::Bool(decisive)) });
        let (then, otherwise) = if decisive { (decided, right) } else { (right, decided) };
        Ok(Mono::If { condition, then, otherwise })
    }

    fn is_zero(&mut self, tested: &Term) -> Result<Mono, Limit> {
        let tested = self.term(tested)?;
        let zero = mono::Term { ty: tested.ty, kind: Mono::Literal(Literal::Int(0)) };
        Ok(Mono::Builtin {
            builtin: Builtin::Compare(Comparison::Equal),
            arguments: vec![tested, zero],
            site: None,
        })
    }

    fn conditional(
        &mut self,
        condition: &Term,
        then: &Term,
        otherwise: Option<&Term>,
    ) -> Result<Mono, Limit> {
        Ok(Mono::If {
            condition: self.boxed(condition)?,
            then: self.boxed(then)?,
            otherwise: self.boxed_or_unit(otherwise)?,
        })
    }

    fn sequence(&mut self, ty: TypeId, statements: &[Statement], last: Option<&Term>) -> Result<Mono, Limit> {
        let prefixes = self.all(statements, Self::statement)?;
        let whole = prefixes.into_iter().rfold(self.boxed_or_unit(last)?, |body, prefix| {
            let kind = match prefix {
                Prefix::Let(pattern, bound) => Mono::Let { pattern, bound, body },
                Prefix::Local(definitions) => Mono::Local { definitions, body },
            };
            Box::new(mono::Term { ty, kind })
        });
        Ok(whole.kind)
    }

    fn statement(&mut self, statement: &Statement) -> Result<Prefix, Limit> {
        Ok(match statement {
            Statement::Let { pattern, bound, .. } => Prefix::Let(self.pattern(pattern)?, self.boxed(bound)?),
            Statement::Run(term) => Prefix::Let(mono::Pattern::Wildcard, self.boxed(term)?),
            Statement::Definitions(functions) => {
                for function in functions {
                    let name = self.program.signatures[function.id].name.text.clone();
                    let id = self.output.titles.push(Title { name, source: self.current.source.clone() });
                    self.current.locals.insert(function.id, id);
                }
                Prefix::Local(self.all(functions, |this, function| {
                    this.function(this.current.locals[&function.id], function)
                })?)
            }
        })
    }

    fn comatch(&mut self, clauses: &[Clause]) -> Result<Mono, Limit> {
        let mut clauses: Vec<_> = clauses.iter().collect();
        clauses.sort_by_key(|clause| clause.destructor.position);
        let convert = |this: &mut Self, clause: &&Clause| {
            Ok(mono::Clause {
                parameters: this.all(&clause.parameters, Self::variable)?,
                body: this.term(&clause.body)?,
            })
        };
        self.all(&clauses, convert).map(Mono::New)
    }

    fn observe(&mut self, receiver: &Term, destructor: usize, arguments: &[Term]) -> Result<Mono, Limit> {
        Ok(Mono::Observe {
            receiver: self.boxed(receiver)?,
            destructor,
            arguments: self.all(arguments, Self::argument)?,
        })
    }

    fn call(&mut self, call: &Term, function: FunctionId, arguments: &[Term]) -> Result<Mono, Limit> {
        if let Some(literal) = self.constants.get(&function) {
            return Ok(Mono::Literal(literal.clone()));
        }
        let definition = match self.program.signatures[function].definition {
            None => self.current.locals[&function],
            Some(definition) => {
                let given = self.typing.instances.get(&call.id).unwrap_or(&self.typing.generics[definition]);
                let types = self.all(given, |this, &ty| this.ty(ty))?;
                self.instance(definition, types)
            }
        };
        Ok(Mono::Call { definition, arguments: self.all(arguments, Self::argument)? })
    }

    fn closure(&mut self, parameters: &[VariableId], body: &Term) -> Result<Mono, Limit> {
        Ok(Mono::Closure { parameters: self.all(parameters, Self::variable)?, body: self.boxed(body)? })
    }

    fn apply(&mut self, function: &Term, arguments: &[Term]) -> Result<Mono, Limit> {
        Ok(Mono::Apply { function: self.boxed(function)?, arguments: self.all(arguments, Self::term)? })
    }

    fn with_label(&mut self, label: &VariableId, term: &Term) -> Result<(Var, Box<mono::Term>), Limit> {
        Ok((self.variable(label)?, self.boxed(term)?))
    }

    fn with_arms(&mut self, first: &Term, arms: &[Arm]) -> Result<(Box<mono::Term>, Vec<mono::Arm>), Limit> {
        Ok((self.boxed(first)?, self.all(arms, Self::arm)?))
    }

    fn arm(&mut self, arm: &Arm) -> Result<mono::Arm, Limit> {
        let pattern = self.pattern(&arm.pattern)?;
        let guard = arm.guard.as_ref().map(|guard| self.term(guard)).transpose()?;
        Ok(mono::Arm { pattern, guard, body: self.term(&arm.body)? })
    }

    fn pattern(&mut self, pattern: &Pattern) -> Result<mono::Pattern, Limit> {
        self.spend()?;
        Ok(match &pattern.kind {
            PatternKind::Wildcard => mono::Pattern::Wildcard,
            PatternKind::Bind(variable) => mono::Pattern::Bind(self.variable(variable)?),
            PatternKind::Literal(literal) => mono::Pattern::Literal(literal.clone()),
            PatternKind::Tuple(parts) => mono::Pattern::Tuple(self.all(parts, Self::pattern)?),
            PatternKind::Construct { constructor, fields } => mono::Pattern::Construct {
                constructor: constructor.position,
                fields: self.all(fields, Self::pattern)?,
            },
            PatternKind::Or(alternatives) => mono::Pattern::Or(self.all(alternatives, Self::pattern)?),
            PatternKind::Invalid(_) => unreachable!("specialise: the program has an error"),
        })
    }
}
