//! Prints monomorphic Fun as source in the block spelling, which compiles again and means the same.
//!
//! Each instance is declared under a name of its own, and every parameter and `let` has its type.
//! Exports keep their names, but for one that would hide a built-in function that the program uses.
//! Shims are left out, since compiling again makes them anew.

mod names;
mod operators;

use super::{Argument, Arm, Builtin, Definition, Literal, Pattern, Program, Term, TermKind, Type};
use crate::ir::print::{Text, Write};
use crate::ir::{Binding, TypeId, Var};
use crate::support::Set;
use crate::syntax::escaped;
use names::Names;
use operators::{Notation, Precedence};

pub fn print(program: &Program) -> String {
    let mut out = Printer { program, names: Names::new(program), text: Text::default() };
    program.types.iter().for_each(|(id, ty)| out.declaration(id, ty));
    let exported: Set<_> = program.exports.iter().map(|export| export.definition).collect();
    let shims = program.exports.iter().filter(|export| export.is_shim);
    let shims: Set<_> = shims.map(|export| export.definition).collect();
    for definition in program.definitions.iter().filter(|definition| !shims.contains(&definition.id)) {
        out.names.start_definition();
        out.write(if exported.contains(&definition.id) { "\npub " } else { "\n" });
        out.definition(definition);
    }
    out.finish().trim_start().to_owned()
}

/// Whether this is the body of an `extern def`, which takes its tuples apart and calls Rust.
fn calls_extern(body: &Term) -> bool {
    match &body.kind {
        TermKind::Match { arms, .. } => matches!(&arms[..], [only] if calls_extern(&only.body)),
        kind => matches!(kind, TermKind::Builtin { builtin: Builtin::Extern(_), .. }),
    }
}

struct Printer<'a> {
    program: &'a Program,
    names: Names<'a>,
    text: Text,
}

impl Write for Printer<'_> {
    fn text(&mut self) -> &mut Text {
        &mut self.text
    }
}

impl Printer<'_> {
    fn declaration(&mut self, id: TypeId, ty: &Type) {
        match ty {
            Type::Data { constructors, .. } if id == self.program.exception => {
                for (index, exception) in constructors.iter().enumerate() {
                    self.write("exception ");
                    self.member(id, index, &exception.fields);
                    self.line();
                }
            }
            Type::Data { constructors, .. } => {
                self.members("data", id, constructors, |out, index, constructor| {
                    out.member(id, index, &constructor.fields)
                });
            }
            Type::Codata { destructors, .. } => {
                self.members("codata", id, destructors, |out, index, destructor| {
                    out.member(id, index, &destructor.parameters);
                    out.write(format!(": {}", out.names.ty(destructor.result)));
                })
            }
            _ => {}
        }
    }

    fn members<T>(&mut self, keyword: &str, ty: TypeId, members: &[T], each: impl Fn(&mut Self, usize, &T)) {
        self.write(format!("{keyword} {} {{ ", self.names.ty(ty)));
        self.commas(members.iter().enumerate(), |out, (index, member)| each(out, index, member));
        self.write(if members.is_empty() { "}\n" } else { " }\n" });
    }

    fn member(&mut self, ty: TypeId, index: usize, fields: &[Binding]) {
        self.apply(self.names.member(ty, index), fields, |out, field| {
            out.write(format!("{}: {}", escaped(&field.name), out.names.slot(field.slot)));
        });
    }

    fn definition(&mut self, Definition { id, parameters, body }: &Definition) {
        let (name, is_extern) = (self.names.definition(*id), calls_extern(body));
        self.call(
            format!("{}def {name}", if is_extern { "extern " } else { "" }),
            parameters,
            Self::parameter,
        );
        self.write(format!(": {}{}", self.names.ty(body.ty), if is_extern { ";" } else { " " }));
        if !is_extern {
            self.braced(body);
        }
        self.line();
    }

    fn parameter(&mut self, var: &Var) {
        self.variable(var);
        self.write(format!(": {}", self.names.slot(self.program.variables[*var].slot)));
    }

    fn variable(&mut self, var: &Var) {
        let name = self.names.variable(*var);
        self.write(name);
    }

    fn braced(&mut self, term: &Term) {
        self.block(|out| out.sequence(term));
    }

    /// Writes the inside of a block.
    fn sequence(&mut self, mut term: &Term) {
        loop {
            term = match &term.kind {
                TermKind::Let { pattern, bound, body } => {
                    if !matches!(pattern, Pattern::Wildcard)
                        || self.program.types[bound.ty] != Type::Tuple(Vec::new())
                    {
                        self.write("let ");
                        self.pattern(pattern, bound.ty);
                        self.write(format!(": {} = ", self.names.ty(bound.ty)));
                    }
                    self.unannotated(bound);
                    self.write(";");
                    self.line();
                    body
                }
                TermKind::Local { definitions, body } => {
                    definitions.iter().for_each(|definition| self.definition(definition));
                    body
                }
                _ => return self.term(term),
            };
        }
    }

    /// A term that never returns may get its type from nothing else, and at codata that type makes it by name.
    fn term(&mut self, term: &Term) {
        let never_returns =
            matches!(term.kind, TermKind::Goto { .. } | TermKind::Exit { .. } | TermKind::Raise(_));
        if never_returns && matches!(self.program.types[term.ty], Type::Codata { .. }) {
            let name = self.names.temporary();
            self.write(format!("{{ let {name}: {} = ", self.names.ty(term.ty)));
            self.unannotated(term);
            self.write(format!("; {name} }}"));
        } else {
            self.unannotated(term);
        }
    }

    fn unannotated(&mut self, term: &Term) {
        if let Some((operator, precedence, left, right)) = operators::infix(term) {
            let own = operators::precedence(left);
            self.grouped(left, own < precedence || own == precedence && own == Precedence::Comparison);
            self.write(format!(" {operator} "));
            return self.grouped(right, operators::precedence(right) <= precedence);
        }
        match &term.kind {
            TermKind::Variable(var) => self.variable(var),
            TermKind::Literal(literal) => self.literal(literal),
            TermKind::Tuple(elements) => self.call("", elements, Self::term),
            TermKind::Builtin { builtin, arguments, .. } => self.builtin(*builtin, arguments),
            TermKind::If { condition, then, otherwise } => self.conditional(condition, then, otherwise),
            TermKind::Let { .. } | TermKind::Local { .. } => self.braced(term),
            TermKind::Construct { constructor, arguments } => {
                self.apply(self.names.member(term.ty, *constructor), arguments, Self::argument);
            }
            TermKind::Match { scrutinee, arms } => {
                self.operand(scrutinee, Precedence::Bare);
                self.write(".case ");
                self.arms(arms, scrutinee.ty);
            }
            TermKind::New(clauses) => {
                self.write("new ");
                self.lines(clauses.iter().enumerate(), ",", |out, (index, clause)| {
                    out.apply(out.names.member(term.ty, index), &clause.parameters, Self::variable);
                    out.write(" => ");
                    out.term(&clause.body);
                });
            }
            TermKind::Observe { receiver, destructor, arguments } => {
                self.operand(receiver, Precedence::Bare);
                self.apply(
                    format!(".{}", self.names.member(receiver.ty, *destructor)),
                    arguments,
                    Self::argument,
                );
            }
            TermKind::Call { definition, arguments } => {
                let name = self.names.definition(*definition);
                self.call(name, arguments, Self::argument);
            }
            TermKind::Closure { parameters, body } => {
                self.write("|");
                self.commas(parameters, Self::parameter);
                self.write("| ");
                self.term(body);
            }
            TermKind::Apply { function, arguments } => {
                self.operand(function, Precedence::Postfix);
                self.call("", arguments, Self::term);
            }
            TermKind::Label { label, body } => {
                let name = self.names.variable(*label);
                self.write(format!("label {name} "));
                self.braced(body);
            }
            TermKind::Goto { label, value } => {
                let name = self.names.variable(*label);
                self.call(format!("goto {name} "), [&**value], Self::term);
            }
            TermKind::Exit { status: operand, .. } | TermKind::Raise(operand) => {
                self.write(if matches!(term.kind, TermKind::Raise(_)) { "raise " } else { "exit " });
                self.term(operand);
            }
            TermKind::Try { body, arms } => {
                self.write("try ");
                self.braced(body);
                self.write(" catch ");
                self.arms(arms, self.program.exception);
            }
            TermKind::Lazy(body) => {
                self.write("lazy ");
                self.braced(body);
            }
        }
    }

    fn builtin(&mut self, builtin: Builtin, arguments: &[Term]) {
        match operators::notation(builtin) {
            Notation::Function(name) | Notation::Infix(name, _) => self.call(name, arguments, Self::term),
            Notation::Prefix(operator) => {
                self.write(operator);
                self.operand(&arguments[0], Precedence::Bare);
            }
            Notation::Index | Notation::SetIndex => {
                self.operand(&arguments[0], Precedence::Postfix);
                self.write("[");
                self.term(&arguments[1]);
                self.write("]");
                if let Some(value) = arguments.get(2) {
                    self.write(" = ");
                    self.term(value);
                }
            }
        }
    }

    fn conditional(&mut self, condition: &Term, then: &Term, otherwise: &Term) {
        self.write("if ");
        self.operand(condition, Precedence::Or);
        self.write(" ");
        self.braced(then);
        match &otherwise.kind {
            TermKind::Tuple(elements) if elements.is_empty() => {}
            TermKind::If { condition, then, otherwise } => {
                self.write(" else ");
                self.conditional(condition, then, otherwise);
            }
            _ => {
                self.write(" else ");
                self.braced(otherwise);
            }
        }
    }

    /// Writes `term` where it must bind at least as tightly as `least`.
    fn operand(&mut self, term: &Term, least: Precedence) {
        self.grouped(term, operators::precedence(term) < least);
    }

    fn grouped(&mut self, term: &Term, has_parentheses: bool) {
        if has_parentheses { self.call("", [term], Self::term) } else { self.term(term) }
    }

    fn argument(&mut self, argument: &Argument) {
        match argument {
            Argument::Term(term) => self.term(term),
            Argument::Label(label) => self.variable(label),
        }
    }

    fn arms(&mut self, arms: &[Arm], matched: TypeId) {
        self.lines(arms, ",", |out, arm| {
            out.pattern(&arm.pattern, matched);
            if let Some(guard) = &arm.guard {
                out.write(" if ");
                out.operand(guard, Precedence::Or);
            }
            out.write(" => ");
            out.term(&arm.body);
        });
    }

    fn pattern(&mut self, pattern: &Pattern, ty: TypeId) {
        match (pattern, &self.program.types[ty]) {
            (Pattern::Wildcard, _) => self.write("_"),
            (Pattern::Bind(var), _) => self.variable(var),
            (Pattern::Literal(literal), _) => self.literal(literal),
            (Pattern::Tuple(parts), Type::Tuple(types)) => {
                self.call("", parts.iter().zip(types), |out, (part, &ty)| out.pattern(part, ty));
            }
            (Pattern::Construct { constructor, fields }, Type::Data { constructors, .. }) => {
                let fields: Vec<_> = fields.iter().zip(&constructors[*constructor].fields).collect();
                self.apply(self.names.member(ty, *constructor), &fields, |out, (part, field)| {
                    out.pattern(part, field.slot.ty)
                });
            }
            (Pattern::Or(alternatives), _) => {
                for (index, alternative) in alternatives.iter().enumerate() {
                    self.write(if index > 0 { " | " } else { "" });
                    self.pattern(alternative, ty);
                }
            }
            (Pattern::Tuple(_) | Pattern::Construct { .. }, _) => {
                panic!("print: a pattern does not fit its type")
            }
        }
    }

    fn literal(&mut self, literal: &Literal) {
        self.write(match literal {
            Literal::Int(number) => number.to_string(),
            Literal::Float(number) if number.is_nan() => "(0.0 / 0.0)".to_owned(),
            Literal::Float(number) if number.is_infinite() => format!("({:?} / 0.0)", number.signum()),
            Literal::Float(number) => format!("{number:?}"),
            Literal::Bool(truth) => truth.to_string(),
            Literal::Char(character) => format!("{character:?}"),
            Literal::String(text) => format!("{text:?}"),
        });
    }
}
