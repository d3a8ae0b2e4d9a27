//! Terms and definitions.

use super::Resolver;
use super::patterns::Subject;
use super::scope::Meaning;
use super::tree::{
    Clause, DefinitionId, Function, FunctionId, MemberId, Signature, Statement, Term, TermKind, Variable,
};
use super::types::{DeclarationId, Ty};
use crate::diagnostic::{Diagnostic, counted, listed};
use crate::ir::Side;
use crate::source::Span;
use crate::syntax::ast::{self, Name};

impl Resolver<'_> {
    pub(super) fn signature(
        &mut self,
        function: &ast::Function,
        definition: Option<DefinitionId>,
    ) -> FunctionId {
        let (parameters, result) =
            (self.parameters(&function.parameters), self.annotation(function.result.as_ref()));
        self.program.signatures.push(Signature {
            name: function.name.clone(),
            parameters,
            result,
            definition,
        })
    }

    pub(super) fn function(&mut self, id: FunctionId, function: ast::Function) -> Function {
        let variables = self.program.signatures[id].parameters.clone();
        Function { id, body: self.body(function.parameters, &variables, function.body) }
    }

    pub(super) fn terms(&mut self, terms: Vec<ast::Term>) -> Vec<Term> {
        terms.into_iter().map(|term| self.term(term)).collect()
    }

    pub(super) fn term(&mut self, ast::Term { span, kind }: ast::Term) -> Term {
        use ast::TermKind as Written;
        let mark = self.scope.mark();
        let kind = match kind {
            Written::Name(name) => self.name(name),
            Written::Literal(literal) => TermKind::Literal(literal),
            Written::Tuple(parts) => TermKind::Tuple(self.terms(parts)),
            Written::Operator { builtin, operator, operands } => self.operator(builtin, operator, operands),
            Written::Logical { decisive, left, right } => {
                TermKind::Logical { decisive, left: self.boxed(*left), right: self.boxed(*right) }
            }
            Written::IsZero(tested) => TermKind::IsZero(self.boxed(*tested)),
            Written::If { condition, then, otherwise } => TermKind::If {
                condition: self.boxed(*condition),
                then: self.boxed(*then),
                otherwise: otherwise.map(|otherwise| self.boxed(*otherwise)),
            },
            Written::Sequence { statements, last } => TermKind::Sequence {
                statements: statements.into_iter().map(|statement| self.statement(statement)).collect(),
                last: last.map(|last| self.boxed(*last)),
            },
            Written::Call { callee, arguments } => match callee.kind {
                Written::Name(name) => self.call(name, arguments),
                _ => TermKind::Apply { function: self.boxed(*callee), arguments: self.terms(arguments) },
            },
            Written::Case { keyword, scrutinee, type_arguments, arms } => TermKind::Case {
                keyword,
                scrutinee: self.boxed(*scrutinee),
                type_arguments: self.type_arguments(&type_arguments),
                arms: self.arms(arms, Subject::Value),
            },
            Written::New { keyword, clauses } => self.comatch(keyword, clauses),
            Written::Observe { receiver, destructor, type_arguments, arguments } => {
                self.observe(*receiver, &destructor, &type_arguments, arguments)
            }
            Written::Closure { parameters: written, result, body } => {
                let (parameters, result) = (self.parameters(&written), self.annotation(result.as_deref()));
                TermKind::Closure {
                    is_written: true,
                    body: self.body(written, &parameters, *body).into(),
                    parameters,
                    result,
                }
            }
            Written::Label { label, body } => {
                let label = self.variable(label, Side::Consumer, None);
                self.bind([label]);
                TermKind::Label { label, body: self.boxed(*body) }
            }
            Written::Goto { label, value } => match self.label(&label) {
                Some(label) => TermKind::Goto { label, value: self.boxed(*value) },
                None => TermKind::Invalid(vec![self.term(*value)]),
            },
            Written::Exit(status) => TermKind::Exit(self.boxed(*status)),
            Written::Raise { exception, arguments } => self.raise(exception, arguments),
            Written::Try { body, arms } => {
                TermKind::Try { body: self.boxed(*body), arms: self.arms(arms, Subject::Exception) }
            }
            Written::Lazy(body) => TermKind::Lazy(self.boxed(*body)),
        };
        self.scope.leave(mark);
        self.make(span, kind)
    }

    fn boxed(&mut self, term: ast::Term) -> Box<Term> {
        Box::new(self.term(term))
    }

    fn type_arguments(&mut self, written: &[ast::Type]) -> Vec<(Span, Ty)> {
        written.iter().map(|ty| (ty.span, self.annotation(Some(ty)))).collect()
    }

    /// What it binds stays in scope.
    fn statement(&mut self, statement: ast::Statement) -> Statement {
        match statement {
            ast::Statement::Let { pattern, ty, bound } => {
                let (ty, bound) = (self.annotation(ty.as_ref()), self.term(bound));
                Statement::Let { pattern: self.pattern(pattern, Subject::Value), ty, bound }
            }
            ast::Statement::Run(term) => Statement::Run(self.term(term)),
            ast::Statement::Definitions(functions) => {
                self.require_distinct("definition", functions.iter().map(|function| &function.name));
                let ids: Vec<_> = functions.iter().map(|function| self.signature(function, None)).collect();
                for (function, &id) in functions.iter().zip(&ids) {
                    self.scope.bind(&function.name.text, Meaning::Function(id));
                }
                Statement::Definitions(
                    functions
                        .into_iter()
                        .zip(ids)
                        .map(|(function, id)| self.function(id, function))
                        .collect(),
                )
            }
        }
    }

    fn destructor(&mut self, name: &Name) -> Option<MemberId> {
        let destructor = self.globals.destructors.get(&name.text).copied();
        if destructor.is_none() {
            self.unknown_destructor(name);
        }
        destructor
    }

    fn observe(
        &mut self,
        receiver: ast::Term,
        name: &Name,
        type_arguments: &[ast::Type],
        arguments: Vec<ast::Term>,
    ) -> TermKind {
        let (receiver, type_arguments) = (self.term(receiver), self.type_arguments(type_arguments));
        let mut parts = match self.destructor(name) {
            Some(destructor) => match self.member_arguments(name, destructor, arguments) {
                Ok(arguments) => {
                    return TermKind::Observe {
                        receiver: receiver.into(),
                        destructor,
                        type_arguments,
                        arguments,
                    };
                }
                Err(parts) => parts,
            },
            None => self.salvage(arguments),
        };
        parts.push(receiver);
        TermKind::Invalid(parts)
    }

    fn comatch(&mut self, keyword: Span, written: Vec<ast::Function>) -> TermKind {
        let errors = self.diagnostics.len();
        let destructors: Vec<_> = written.iter().map(|clause| self.destructor(&clause.name)).collect();
        if let Some(first) = destructors.iter().flatten().next() {
            self.require_each_destructor(keyword, first.declaration, &written, &destructors);
        }
        let (is_valid, mut clauses, mut parts) = (self.diagnostics.len() == errors, Vec::new(), Vec::new());
        for (clause, destructor) in written.into_iter().zip(destructors) {
            let parameters = self.parameters(&clause.parameters);
            match destructor.filter(|&destructor| self.takes_parameters_of(destructor, &clause)) {
                Some(destructor) if is_valid => {
                    for (position, &parameter) in parameters.iter().enumerate() {
                        self.program.variables[parameter].side =
                            self.program.member(destructor).fields[position].side;
                    }
                    let body = self.body(clause.parameters, &parameters, clause.body);
                    clauses.push(Clause { destructor, parameters, body });
                }
                _ => {
                    self.undecided.extend(&parameters);
                    parts.push(self.body(clause.parameters, &parameters, clause.body));
                }
            }
        }
        if parts.is_empty() {
            return TermKind::New(clauses);
        }
        TermKind::Invalid(clauses.into_iter().map(|clause| clause.body).chain(parts).collect())
    }

    fn require_each_destructor(
        &mut self,
        keyword: Span,
        owner: DeclarationId,
        clauses: &[ast::Function],
        destructors: &[Option<MemberId>],
    ) {
        let declaration = &self.program.declarations[owner];
        let mut answers = vec![None; declaration.members.len()];
        for (ast::Function { name, .. }, destructor) in clauses.iter().zip(destructors) {
            let Some(destructor) = destructor else { continue };
            let error = |message| Diagnostic::error(name.span, message);
            if destructor.declaration != owner {
                let (text, other) = (&name.text, &self.program.declarations[destructor.declaration].name);
                self.diagnostics.push(error(format!(
                    "`{text}` is a destructor of `{other}`, not of `{}`",
                    declaration.name
                )));
            } else if let Some(first) = answers[destructor.position].replace(name.span) {
                let error = error(format!("this `new` answers `{}` twice", name.text));
                self.diagnostics.push(error.with_related(first, "first answered here"));
            }
        }
        let unanswered = declaration.members.iter().zip(answers).filter(|(_, answer)| answer.is_none());
        let missing: Vec<_> = unanswered.map(|(member, _)| &member.name.text).collect();
        if !missing.is_empty() && destructors.iter().all(Option::is_some) {
            self.error(
                keyword,
                format!("this `{}` has no clause for {}", declaration.name, listed(&missing)),
            );
        }
    }

    /// Whether the parameters of `clause` are those of `destructor`; if not, that is reported.
    fn takes_parameters_of(&mut self, destructor: MemberId, clause: &ast::Function) -> bool {
        let (declared, name) = (&self.program.member(destructor).fields, &clause.name);
        let disagrees = |(parameter, field): &(&ast::Parameter, &Variable)| {
            parameter.side != field.side && (parameter.ty.is_some() || parameter.side == Side::Consumer)
        };
        if declared.len() != clause.parameters.len() {
            let (takes, written) = (counted(declared.len(), "parameter"), clause.parameters.len());
            self.error(name.span, format!("`{}` has {takes}, but this clause has {written}", name.text));
        } else if let Some((parameter, field)) = clause.parameters.iter().zip(declared).find(disagrees) {
            let with = if field.side == Side::Consumer { "with" } else { "without" };
            self.error(
                parameter.pattern.span,
                format!("`{}` declares this parameter {with} `cns`", name.text),
            );
        } else {
            return true;
        }
        false
    }
}
