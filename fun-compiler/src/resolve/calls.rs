//! Names in terms, and the arguments that they are given.

use super::scope::Meaning;
use super::tree::{FunctionId, MemberId, Program, Term, TermKind, VariableId};
use super::{Resolver, builtin_signature};
use crate::diagnostic::{Diagnostic, counted};
use crate::ir::Side;
use crate::mono::Builtin;
use crate::source::Span;
use crate::syntax::ast::{self, Name, is_capitalised};

/// The terms for a list of arguments, or else for those that can still be checked.
type Arguments = Result<Vec<Term>, Vec<Term>>;

impl Resolver<'_> {
    /// A name that is not called.
    pub(super) fn name(&mut self, name: Name) -> TermKind {
        let text = &name.text;
        let error = |message| Diagnostic::error(name.span, message);
        let error = match self.meaning(&name) {
            Some(Meaning::Variable(variable)) if self.caught.contains(&variable) => {
                error(format!("`{text}` is an exception, and exceptions are not values"))
                    .with_help("match it with a constructor pattern; one that no clause matches goes outward")
            }
            Some(meaning) if self.is_label(meaning) => error(format!("`{text}` is a label, not a value"))
                .with_help(format!(
                    "jump to it with `goto {text} (…)`, or pass it to a parameter marked `cns`"
                )),
            Some(Meaning::Variable(variable)) => return TermKind::Variable(variable),
            Some(Meaning::Constant(function)) => return self.call_of(function, Vec::new()),
            Some(Meaning::Constructor(constructor)) => {
                let fields = self.program.member(constructor).fields.len();
                if fields == 0 || constructor.declaration == Program::EXCEPTION {
                    return self.call(name, Vec::new());
                }
                error(format!("`{text}` takes {}, but is given none", counted(fields, "argument"))).with_help(
                    format!("a constructor is not a function value; write a closure such as `|x| {text}(x)`"),
                )
            }
            Some(Meaning::Function(function)) => {
                let sides = self.parameter_sides(function);
                if !sides.contains(&Side::Consumer) {
                    return self.closure_over(name.span, sides.len(), |this, arguments| {
                        this.call_of(function, arguments)
                    });
                }
                error(format!("`{text}` takes a label, so it can only be called"))
            }
            Some(Meaning::Builtin(builtin)) => {
                let (operator, arity) = (name.span, builtin_signature(builtin).parameters.len());
                return self.closure_over(operator, arity, |_, arguments| TermKind::Builtin {
                    builtin,
                    operator,
                    arguments,
                });
            }
            None => {
                self.unknown_term(
                    if is_capitalised(text) { "constructor or constant" } else { "variable" },
                    &name,
                );
                return TermKind::Invalid(Vec::new());
            }
        };
        self.diagnostics.push(error);
        TermKind::Invalid(Vec::new())
    }

    pub(super) fn call(&mut self, name: Name, arguments: Vec<ast::Term>) -> TermKind {
        let kind = match self.meaning(&name) {
            Some(Meaning::Function(function)) => self
                .arguments(&name, &self.parameter_sides(function), arguments)
                .map(|arguments| self.call_of(function, arguments)),
            Some(Meaning::Builtin(builtin)) => self
                .arguments(
                    &name,
                    &vec![Side::Producer; builtin_signature(builtin).parameters.len()],
                    arguments,
                )
                .map(|arguments| TermKind::Builtin { builtin, operator: name.span, arguments }),
            Some(Meaning::Constructor(constructor)) if constructor.declaration == Program::EXCEPTION => {
                let error =
                    Diagnostic::error(name.span, format!("`{}` is an exception, not a value", name.text));
                self.diagnostics.push(error.with_help(format!("write `raise {}`", name.text)));
                Err(self.salvage(arguments))
            }
            Some(Meaning::Constructor(constructor)) => self.construct(&name, constructor, arguments),
            Some(Meaning::Variable(_) | Meaning::Constant(_)) => {
                let function =
                    self.term(ast::Term { span: name.span, kind: ast::TermKind::Name(name) }).into();
                Ok(TermKind::Apply { function, arguments: self.terms(arguments) })
            }
            None => {
                self.unknown_term(
                    if is_capitalised(&name.text) { "constructor" } else { "definition" },
                    &name,
                );
                Err(self.salvage(arguments))
            }
        };
        kind.unwrap_or_else(TermKind::Invalid)
    }

    /// `f[T]` parses as indexing, which no definition or constructor allows.
    pub(super) fn operator(
        &mut self,
        builtin: Builtin,
        operator: Span,
        operands: Vec<ast::Term>,
    ) -> TermKind {
        if let (Builtin::Index, ast::TermKind::Name(name)) = (builtin, &operands[0].kind)
            && let Some(Meaning::Function(_) | Meaning::Builtin(_) | Meaning::Constructor(_)) =
                self.meaning(name)
        {
            self.error(operator, format!("`{}` takes no type arguments, and cannot be indexed", name.text));
            return TermKind::Invalid(Vec::new());
        }
        TermKind::Builtin { builtin, operator, arguments: self.terms(operands) }
    }

    pub(super) fn raise(&mut self, name: Name, arguments: Vec<ast::Term>) -> TermKind {
        match self.meaning(&name) {
            Some(Meaning::Constructor(exception)) if exception.declaration == Program::EXCEPTION => {
                let kind = self.construct(&name, exception, arguments).unwrap_or_else(TermKind::Invalid);
                return TermKind::Raise(self.make(name.span, kind).into());
            }
            Some(_) => {
                let error = Diagnostic::error(name.span, format!("`{}` is not an exception", name.text));
                self.diagnostics
                    .push(error.with_help("only what is declared with `exception` can be raised"));
            }
            None => self.unknown_term("exception", &name),
        }
        TermKind::Invalid(self.salvage(arguments))
    }

    /// The arguments of a constructor or a destructor.
    pub(super) fn member_arguments(
        &mut self,
        name: &Name,
        member: MemberId,
        arguments: Vec<ast::Term>,
    ) -> Arguments {
        let sides: Vec<_> = self.program.member(member).fields.iter().map(|field| field.side).collect();
        self.arguments(name, &sides, arguments)
    }

    pub(super) fn label(&mut self, name: &Name) -> Option<VariableId> {
        match self.meaning(name) {
            Some(meaning) if self.is_undecided(meaning) => {}
            Some(meaning @ Meaning::Variable(label)) if self.is_label(meaning) => return Some(label),
            Some(meaning) => {
                let mut error =
                    Diagnostic::error(name.span, format!("`{}` is a value, not a label", name.text));
                if let Meaning::Variable(variable) = meaning {
                    error = error.with_related(self.program.variables[variable].name.span, "bound here");
                }
                self.diagnostics
                    .push(error.with_help("a label comes from `label k { … }` or a parameter `k: cns T`"));
            }
            None => self.unknown_label(name),
        }
        None
    }

    pub(super) fn is_label(&self, meaning: Meaning) -> bool {
        matches!(meaning, Meaning::Variable(variable) if self.program.variables[variable].side == Side::Consumer)
    }

    /// The arguments of something unknown, which may have been meant to take labels.
    pub(super) fn salvage(&mut self, mut arguments: Vec<ast::Term>) -> Vec<Term> {
        arguments.retain(|argument| {
            !matches!(&argument.kind, ast::TermKind::Name(name) if self.meaning(name).is_some_and(|meaning| self.is_label(meaning)))
        });
        self.terms(arguments)
    }

    fn is_undecided(&self, meaning: Meaning) -> bool {
        matches!(meaning, Meaning::Variable(variable) if self.undecided.contains(&variable))
    }

    fn meaning(&self, name: &Name) -> Option<Meaning> {
        self.scope.get(&name.text).or_else(|| self.globals.terms.get(&name.text).copied())
    }

    fn parameter_sides(&self, function: FunctionId) -> Vec<Side> {
        self.program.signatures[function]
            .parameters
            .iter()
            .map(|&id| self.program.variables[id].side)
            .collect()
    }

    fn construct(
        &mut self,
        name: &Name,
        constructor: MemberId,
        arguments: Vec<ast::Term>,
    ) -> Result<TermKind, Vec<Term>> {
        self.member_arguments(name, constructor, arguments)
            .map(|arguments| TermKind::Construct { constructor, arguments })
    }

    fn call_of(&mut self, function: FunctionId, arguments: Vec<Term>) -> TermKind {
        if let Some(mentions) = self.mentions.values_mut().next_back() {
            mentions.extend(self.program.signatures[function].definition);
        }
        TermKind::Call { function, arguments }
    }

    fn arguments(&mut self, callee: &Name, sides: &[Side], arguments: Vec<ast::Term>) -> Arguments {
        if sides.len() != arguments.len() {
            let takes = counted(sides.len(), "argument");
            self.error(
                callee.span,
                format!("`{}` takes {takes}, but is given {}", callee.text, arguments.len()),
            );
            return Err(self.salvage(arguments));
        }
        let resolve = |(side, argument): (&Side, ast::Term)| {
            let label = match (side, &argument.kind) {
                (Side::Producer, _) => return self.term(argument),
                (Side::Consumer, ast::TermKind::Name(name)) => self.label(name),
                (Side::Consumer, _) => {
                    self.error(argument.span, format!("`{}` takes a label here, not a value", callee.text));
                    None
                }
            };
            self.make(argument.span, label.map_or(TermKind::Invalid(Vec::new()), TermKind::Variable))
        };
        Ok(sides.iter().zip(arguments).map(resolve).collect())
    }

    /// `|x, …| call(x, …)`
    fn closure_over(
        &mut self,
        span: Span,
        arity: usize,
        call: impl FnOnce(&mut Self, Vec<Term>) -> TermKind,
    ) -> TermKind {
        let name = Name { text: "x".to_owned(), span };
        let parameters: Vec<_> =
            (0..arity).map(|_| self.variable(name.clone(), Side::Producer, None)).collect();
        let arguments =
            parameters.iter().map(|&parameter| self.make(span, TermKind::Variable(parameter))).collect();
        let body = call(self, arguments);
        TermKind::Closure {
            is_written: false,
            parameters,
            result: self.types.unknown(),
            body: self.make(span, body).into(),
        }
    }
}
