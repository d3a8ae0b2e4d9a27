//! Patterns and parameters: what binds variables.

use super::Resolver;
use super::scope::Meaning;
use super::tree::{Arm, MemberId, Pattern, PatternKind, Program, Statement, Term, TermKind, VariableId};
use crate::diagnostic::{Diagnostic, counted};
use crate::ir::Side;
use crate::source::Span;
use crate::support::{Map, Set};
use crate::syntax::ast::{self, Name};

/// What a pattern is matched against.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Subject {
    Value,
    Label,
    Exception,
}

impl Subject {
    fn on(side: Side) -> Self {
        if side == Side::Consumer { Self::Label } else { Self::Value }
    }
}

/// The variables of one pattern, or of one list of parameters.
#[derive(Default)]
struct Binders {
    /// Each name has one variable, in whichever alternative it stands.
    variables: Map<String, VariableId>,
    /// Those that are bound on the way to the present place, in order and as a set.
    bound: Vec<VariableId>,
    is_bound: Set<VariableId>,
}

impl Resolver<'_> {
    /// Also brings the pattern's variables into scope.
    pub(super) fn pattern(&mut self, pattern: ast::Pattern, subject: Subject) -> Pattern {
        let mut binders = Binders::default();
        let pattern = self.subpattern(pattern, subject, &mut binders);
        self.bind(binders.bound);
        pattern
    }

    pub(super) fn arms(&mut self, arms: Vec<ast::Arm>, subject: Subject) -> Vec<Arm> {
        let resolve = |ast::Arm { pattern, guard, body }| {
            let mark = self.scope.mark();
            let pattern = self.pattern(pattern, subject);
            let arm = Arm { pattern, guard: guard.map(|guard| self.term(guard)), body: self.term(body) };
            self.scope.leave(mark);
            arm
        };
        arms.into_iter().map(resolve).collect()
    }

    /// A variable for each parameter. That of a pattern is called `_`.
    pub(super) fn parameters(&mut self, parameters: &[ast::Parameter]) -> Vec<VariableId> {
        let declare = |ast::Parameter { pattern, side, ty }: &ast::Parameter| {
            let name = match &pattern.kind {
                ast::PatternKind::Bind(name) => name.clone(),
                _ => Name { text: "_".to_owned(), span: pattern.span },
            };
            let ty = self.annotation(ty.as_ref());
            self.variable(name, *side, Some(ty))
        };
        parameters.iter().map(declare).collect()
    }

    /// `body` in the scope of its parameters, after a `let` for each that is a pattern.
    pub(super) fn body(
        &mut self,
        parameters: Vec<ast::Parameter>,
        variables: &[VariableId],
        body: ast::Term,
    ) -> Term {
        let (mark, mut binders, mut statements) = (self.scope.mark(), Binders::default(), Vec::new());
        for (ast::Parameter { pattern, .. }, &variable) in parameters.into_iter().zip(variables) {
            match &pattern.kind {
                ast::PatternKind::Wildcard => {}
                ast::PatternKind::Bind(name) => {
                    let variable = *binders.variables.entry(name.text.clone()).or_insert(variable);
                    self.note_bound("parameter", name, variable, &mut binders);
                }
                _ => {
                    let subject = Subject::on(self.program.variables[variable].side);
                    let bound = self.make(pattern.span, TermKind::Variable(variable));
                    let pattern = self.subpattern(pattern, subject, &mut binders);
                    statements.push(Statement::Let { pattern, ty: self.types.unknown(), bound });
                }
            }
        }
        self.bind(binders.bound);
        let body = self.term(body);
        self.scope.leave(mark);
        if statements.is_empty() {
            body
        } else {
            self.make(body.span, TermKind::Sequence { statements, last: Some(body.into()) })
        }
    }

    pub(super) fn bind(&mut self, variables: impl IntoIterator<Item = VariableId>) {
        for variable in variables {
            self.scope.bind(&self.program.variables[variable].name.text, Meaning::Variable(variable));
        }
    }

    fn subpattern(
        &mut self,
        ast::Pattern { span, kind }: ast::Pattern,
        subject: Subject,
        binders: &mut Binders,
    ) -> Pattern {
        let kind = match kind {
            ast::PatternKind::Wildcard => PatternKind::Wildcard,
            ast::PatternKind::Bind(name) => PatternKind::Bind(self.binder(name, subject, binders)),
            _ if subject == Subject::Label => {
                self.error(span, "this stands for a label, which only a name or `_` can match".to_owned());
                PatternKind::Invalid(vec![self.subpattern(
                    ast::Pattern { span, kind },
                    Subject::Value,
                    binders,
                )])
            }
            ast::PatternKind::Literal(literal) => PatternKind::Literal(literal),
            ast::PatternKind::Tuple(parts) => PatternKind::Tuple(self.subpatterns(parts, binders)),
            ast::PatternKind::Or(alternatives) => {
                PatternKind::Or(self.alternatives(alternatives, subject, binders))
            }
            ast::PatternKind::Construct(name, fields) => {
                match self.matched_constructor(&name, fields.len(), subject) {
                    Some(constructor) => {
                        let resolve = |(position, field): (usize, _)| {
                            let side = self.program.member(constructor).fields[position].side;
                            self.subpattern(field, Subject::on(side), binders)
                        };
                        PatternKind::Construct {
                            constructor,
                            fields: fields.into_iter().enumerate().map(resolve).collect(),
                        }
                    }
                    None => {
                        let first = binders.bound.len();
                        let fields = self.subpatterns(fields, binders);
                        self.undecided.extend(&binders.bound[first..]);
                        PatternKind::Invalid(fields)
                    }
                }
            }
        };
        Pattern { span, kind }
    }

    fn subpatterns(&mut self, patterns: Vec<ast::Pattern>, binders: &mut Binders) -> Vec<Pattern> {
        patterns.into_iter().map(|pattern| self.subpattern(pattern, Subject::Value, binders)).collect()
    }

    fn binder(&mut self, name: Name, subject: Subject, binders: &mut Binders) -> VariableId {
        let side = if subject == Subject::Label { Side::Consumer } else { Side::Producer };
        let variable = *binders
            .variables
            .entry(name.text.clone())
            .or_insert_with(|| self.variable(name.clone(), side, None));
        if self.note_bound("variable", &name, variable, binders)
            && self.program.variables[variable].side != side
        {
            self.error(
                name.span,
                format!("`{}` is a label in one alternative and a value in another", name.text),
            );
        }
        if subject == Subject::Exception {
            self.caught.insert(variable);
        }
        variable
    }

    /// Returns whether this is the first binder of `variable` on its way.
    fn note_bound(&mut self, what: &str, name: &Name, variable: VariableId, binders: &mut Binders) -> bool {
        let is_first = binders.is_bound.insert(variable);
        if is_first {
            binders.bound.push(variable);
        } else {
            self.diagnostics.push(super::scope::duplicate(
                what,
                name,
                self.program.variables[variable].name.span,
            ));
        }
        is_first
    }

    fn alternatives(
        &mut self,
        alternatives: Vec<ast::Pattern>,
        subject: Subject,
        binders: &mut Binders,
    ) -> Vec<Pattern> {
        let (before, mut in_any, mut resolved) = (binders.bound.len(), Vec::new(), Vec::new());
        for alternative in alternatives {
            let pattern = self.subpattern(alternative, subject, binders);
            let mut own = binders.bound.split_off(before);
            own.iter().for_each(|variable| _ = binders.is_bound.remove(variable));
            own.sort_unstable();
            in_any.extend(&own);
            resolved.push((pattern, own));
        }
        in_any.sort_unstable();
        in_any.dedup();
        if let Some((pattern, own)) = resolved.iter().find(|(_, own)| *own != in_any)
            && let Some(&missing) = in_any.iter().find(|variable| own.binary_search(variable).is_err())
        {
            self.report_unbound(pattern.span, missing);
        }
        binders.is_bound.extend(&in_any);
        binders.bound.extend(in_any);
        resolved.into_iter().map(|(pattern, _)| pattern).collect()
    }

    fn report_unbound(&mut self, alternative: Span, variable: VariableId) {
        let name = &self.program.variables[variable].name;
        let error = Diagnostic::error(alternative, format!("this alternative does not bind `{}`", name.text));
        self.diagnostics.push(error.with_related(name.span, "another one binds it here"));
    }

    fn matched_constructor(&mut self, name: &Name, fields: usize, subject: Subject) -> Option<MemberId> {
        let (text, is_caught) = (&name.text, subject == Subject::Exception);
        let error = |message| Diagnostic::error(name.span, message);
        let error = match self.globals.terms.get(text) {
            Some(&Meaning::Constructor(constructor)) => {
                let declared = self.program.member(constructor).fields.len();
                match (constructor.declaration == Program::EXCEPTION, is_caught) {
                    (true, false) => {
                        error(format!("`{text}` is an exception, which only a `catch` can match"))
                    }
                    (false, true) => error(format!("`{text}` is a constructor, not an exception")),
                    _ if declared == fields => return Some(constructor),
                    _ => error(format!(
                        "`{text}` has {}, but this pattern has {fields}",
                        counted(declared, "field")
                    )),
                }
            }
            Some(_) => error(format!("`{text}` is a constant, which cannot be a pattern"))
                .with_help(format!("use a guard, as in `x if x == {text}`")),
            None => {
                self.unknown_term(if is_caught { "exception" } else { "constructor" }, name);
                return None;
            }
        };
        self.diagnostics.push(error);
        None
    }
}
