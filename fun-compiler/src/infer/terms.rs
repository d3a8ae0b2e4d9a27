//! Checking a term against the type that is expected of it.

use super::Inferrer;
use super::deferred::Deferred;
use crate::diagnostic::{Diagnostic, counted};
use crate::resolve::tree::{Arm, Clause, Program, Statement, Term, TermKind, VariableId};
use crate::resolve::types::{Head, Node, Ty, Types};
use crate::source::Span;

impl<'a> Inferrer<'a> {
    pub(super) fn check(&mut self, term: &'a Term, expected: Ty) {
        let span = term.span;
        self.typing.terms[term.id] = expected;
        match &term.kind {
            TermKind::Variable(variable) => self.coerce(span, expected, self.program.variables[*variable].ty),
            TermKind::Literal(literal) => self.require(span, expected, super::patterns::type_of(literal)),
            TermKind::Tuple(parts) => self.compound(span, expected, Head::Tuple, parts),
            TermKind::Lazy(body) => self.compound(span, expected, Head::Lazy, std::slice::from_ref(body)),
            TermKind::Builtin { builtin, operator, arguments } => {
                self.builtin(span, expected, *builtin, *operator, arguments);
            }
            TermKind::Logical { left, right, .. } => {
                self.check(left, Types::BOOL);
                self.check(right, Types::BOOL);
                self.require(span, expected, Types::BOOL);
            }
            TermKind::IsZero(tested) => self.check(tested, Types::INT),
            TermKind::If { condition, then, otherwise } => {
                self.check(condition, Types::BOOL);
                self.branches(span, expected, then, otherwise.as_deref());
            }
            TermKind::Sequence { statements, last } => {
                self.sequence(span, expected, statements, last.as_deref())
            }
            TermKind::Construct { constructor, arguments } => {
                let instance = self.instantiate(constructor.declaration);
                let fields = self.fields(*constructor, &instance);
                self.arguments(span, expected, instance.ty, &fields, arguments);
            }
            TermKind::Case { scrutinee, type_arguments, arms, .. } => {
                let subject = self.infer(scrutinee);
                self.arms(expected, subject, type_arguments, arms);
            }
            TermKind::New(clauses) => self.comatch(span, expected, clauses),
            TermKind::Observe { receiver, destructor, type_arguments, arguments } => {
                let instance = self.instantiate(destructor.declaration);
                self.check(receiver, instance.ty);
                self.type_arguments(instance.ty, type_arguments);
                let (parameters, result) =
                    (self.fields(*destructor, &instance), self.answer(*destructor, &instance));
                self.arguments(span, expected, result, &parameters, arguments);
            }
            TermKind::Call { function, arguments } => self.call(term, expected, *function, arguments),
            TermKind::Closure { is_written, parameters, result, body } => {
                let ty = self.function_type(parameters, *result);
                // A name is wrong as a whole, whereas a written closure is wrong somewhere inside.
                let fits = *is_written && self.unify(expected, ty).is_ok();
                self.check(body, *result);
                if !fits {
                    self.require(span, expected, ty);
                }
            }
            TermKind::Apply { function, arguments } => self.apply(span, expected, function, arguments),
            TermKind::Label { label, body } => {
                self.require(span, expected, self.program.variables[*label].ty);
                self.check(body, expected);
            }
            TermKind::Goto { label, value } => self.check(value, self.program.variables[*label].ty),
            TermKind::Exit(status) => self.check(status, Types::INT),
            TermKind::Raise(exception) => _ = self.infer(exception),
            TermKind::Try { body, arms } => {
                self.check(body, expected);
                let subject = self.instantiate(Program::EXCEPTION).ty;
                self.arms(expected, subject, &[], arms);
            }
            TermKind::Invalid(parts) => {
                parts.iter().for_each(|part| _ = self.infer(part));
                self.require(span, expected, Types::ERROR);
            }
        }
    }

    /// A tuple, or a `lazy`.
    fn compound(&mut self, span: Span, expected: Ty, head: Head, parts: &'a [Term]) {
        let types = self.types.unknowns(parts.len());
        let ty = self.types.apply(head, &*types);
        self.arguments(span, expected, ty, &types, parts);
    }

    fn function_type(&mut self, parameters: &[VariableId], result: Ty) -> Ty {
        let parameters = parameters.iter().map(|&parameter| self.program.variables[parameter].ty);
        self.types.apply(Head::Function, parameters.chain([result]).collect::<Vec<_>>())
    }

    fn branches(&mut self, span: Span, expected: Ty, then: &'a Term, otherwise: Option<&'a Term>) {
        if let Some(otherwise) = otherwise {
            self.check(then, expected);
            self.check(otherwise, expected);
        } else if self.unify(expected, Types::UNIT).is_ok() {
            self.discarded(then, "an `if` without `else` is `()`, and so is its block");
        } else {
            self.infer(then);
            self.not_unit(span, expected, "an `if` without `else`", "add an `else`");
        }
    }

    fn sequence(&mut self, span: Span, expected: Ty, statements: &'a [Statement], last: Option<&'a Term>) {
        let lacks_result = last.is_none() && self.unify(expected, Types::UNIT).is_err();
        for (position, statement) in statements.iter().enumerate() {
            match statement {
                Statement::Let { pattern, ty, bound } => {
                    self.check(bound, *ty);
                    self.pattern(pattern, *ty);
                }
                Statement::Run(term) if lacks_result && position + 1 == statements.len() => {
                    self.infer(term);
                    return self.not_unit(
                        term.span,
                        expected,
                        "a block that ends in `;`",
                        "remove the `;` after this",
                    );
                }
                Statement::Run(term) => {
                    self.discarded(term, "a term before `;` is `()`; drop a value with `let _ = t;`")
                }
                Statement::Definitions(functions) => {
                    functions.iter().for_each(|function| self.function(function))
                }
            }
        }
        if let Some(last) = last {
            self.check(last, expected);
        } else if lacks_result {
            self.not_unit(span, expected, "a block without a last term", "end it with its result");
        }
    }

    fn discarded(&mut self, term: &'a Term, help: &str) {
        let is_about_it =
            |error: &Diagnostic| error.span == term.span && error.message.contains("expected `()`");
        // Passed into a generic call, `()` would put the blame on an argument.
        let check = |this: &mut Self| {
            if let TermKind::Call { .. } | TermKind::Apply { .. } | TermKind::Builtin { .. } = term.kind {
                let found = this.infer(term);
                this.require(term.span, Types::UNIT, found);
            } else {
                this.check(term, Types::UNIT);
            }
        };
        self.explaining(check, is_about_it, help);
    }

    fn not_unit(&mut self, span: Span, expected: Ty, what: &str, help: &str) {
        let message =
            format!("mismatched types: expected `{}`, but {what} is `()`", self.types.show(expected));
        self.diagnostics.push(Diagnostic::error(span, message).with_help(help));
    }

    fn arms(&mut self, expected: Ty, subject: Ty, type_arguments: &'a [(Span, Ty)], arms: &'a [Arm]) {
        arms.iter().for_each(|arm| self.pattern(&arm.pattern, subject));
        self.type_arguments(subject, type_arguments);
        for arm in arms {
            arm.guard.iter().for_each(|guard| self.check(guard, Types::BOOL));
            self.check(&arm.body, expected);
        }
    }

    fn type_arguments(&mut self, receiver: Ty, written: &'a [(Span, Ty)]) {
        if !written.is_empty() {
            self.defer(receiver, Deferred::TypeArguments(written));
        }
    }

    fn comatch(&mut self, span: Span, expected: Ty, clauses: &'a [Clause]) {
        let Some(first) = clauses.first() else {
            self.defer(expected, Deferred::EmptyNew(span));
            return;
        };
        let instance = self.instantiate(first.destructor.declaration);
        self.require(span, expected, instance.ty);
        for Clause { destructor, parameters, body } in clauses {
            for (&parameter, declared) in parameters.iter().zip(self.fields(*destructor, &instance)) {
                let parameter = &self.program.variables[parameter];
                self.require(parameter.name.span, declared, parameter.ty);
            }
            let answer = self.answer(*destructor, &instance);
            self.check(body, answer);
        }
    }

    fn apply(&mut self, span: Span, expected: Ty, function: &'a Term, arguments: &'a [Term]) {
        let found = self.infer(function);
        let parts = self.types.unknowns(arguments.len() + 1);
        let wanted = self.types.apply(Head::Function, &*parts);
        if self.unify(found, wanted).is_err() {
            let shown = self.types.show(found);
            let error = if let Node::Apply { head: Head::Function, arguments: parts, .. } =
                self.types.find(found).1
            {
                let (takes, given) = (counted(parts.len() - 1, "argument"), arguments.len());
                Diagnostic::error(
                    function.span,
                    format!("this `{shown}` takes {takes}, but is given {given}"),
                )
            } else {
                let error = Diagnostic::error(
                    function.span,
                    format!("this is called, but `{shown}` is not a function"),
                );
                Diagnostic { help: ends_in_brace(function).then(|| MISSING_SEPARATOR.to_owned()), ..error }
            };
            self.diagnostics.push(error);
            arguments.iter().for_each(|argument| _ = self.infer(argument));
            return self.require(span, expected, Types::ERROR);
        }
        self.arguments(span, expected, parts[arguments.len()], &parts[..arguments.len()], arguments);
    }
}

pub(super) const MISSING_SEPARATOR: &str =
    "if a new term starts after the `}`, add `;`: unlike Rust, Fun needs it there too";

pub(super) fn ends_in_brace(term: &Term) -> bool {
    matches!(
        term.kind,
        TermKind::If { .. }
            | TermKind::Case { .. }
            | TermKind::Try { .. }
            | TermKind::Label { .. }
            | TermKind::Sequence { .. }
    )
}
