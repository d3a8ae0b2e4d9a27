//! The checker of the kernel language. Beside the rules of `ir::check` and `ir::typing`:
//!
//! - Every term has the type that it says. `Goto`, `Jump` and `Stop` may say any.
//! - A label stands only as an argument or after `goto`, and `label` binds one of the term's type.
//! - Constructors and `case` are of data, `new` and observations of codata.
//! - Join points have the type of their `Join`, are jumped to and not called, and no jump leaves a
//!   `new`, a local definition or a by-name term.
//! - An entry's definition ends every path with a stop or a jump, and is not called.

use super::{Clause, Definition, Program, Term, TermKind};
use crate::ir::check::{Checked, Header, ensure};
use crate::ir::print::NameTypes;
use crate::ir::typing::Typing;
use crate::ir::{DefId, IrError, Polarity, Side, Slot, TypeId};
use crate::support::Set;

pub fn check(program: &Program) -> Result<(), IrError> {
    let typing = Typing::new(&program.tables, &program.entries)?;
    let mut checker =
        Checker { typing, entries: program.entries.iter().map(|entry| entry.definition).collect() };
    checker.define(&program.definitions, false)?;
    checker.typing.entries(|slot| slot.side == Side::Consumer)?;
    for definition in &program.definitions {
        let is_entry = checker.typing.start(definition.id);
        checker.definition(definition, false)?;
        ensure!(
            !is_entry || stops(&definition.body),
            "the entry {} can yield a value",
            checker.typing.title(definition.id)
        );
    }
    Ok(())
}

struct Checker<'a> {
    typing: Typing<'a>,
    entries: Set<DefId>,
}

impl<'a> Checker<'a> {
    fn define(&mut self, definitions: &'a [Definition], is_join: bool) -> Checked {
        definitions.iter().try_for_each(|Definition { id, parameters, body }| {
            self.typing.define(*id, Header { is_join, ..Header::new(parameters, Some(body.ty)) })
        })
    }

    fn definition(&mut self, definition: &'a Definition, is_join: bool) -> Checked {
        let outer = self.typing.enter();
        self.typing.wall += u32::from(!is_join);
        let result = self.typing.bind_all(&definition.parameters).and_then(|_| self.term(&definition.body));
        self.typing.leave(outer);
        self.typing.within(definition.id, result)
    }

    fn term_of(&mut self, term: &'a Term, ty: TypeId, what: &str) -> Checked {
        self.term(term)?;
        self.typing.expect_type(term.ty, ty, what)
    }

    fn term(&mut self, term: &'a Term) -> Checked {
        let ty = term.ty;
        ensure!(self.typing.types.has(ty), "the type of a term is not in the tables");
        let outer = self.typing.enter();
        match &term.kind {
            TermKind::Variable(var) => {
                self.typing
                    .expect(self.typing.lookup(*var)?, Slot::producer(ty), || self.typing.name(*var))?;
            }
            TermKind::Literal(literal) => self.typing.expect_type(literal.ty(), ty, "a literal")?,
            TermKind::Primitive { primitive, arguments, .. } => {
                let operands: Vec<_> =
                    arguments.iter().map(|term| self.passed(term)).collect::<Checked<_>>()?;
                self.typing.primitive(*primitive, &operands, Slot::producer(ty))?;
            }
            TermKind::If { operands, then, otherwise, .. } => {
                let operands = self.arguments(&operands[..])?;
                self.typing.comparison(operands[0], operands[1])?;
                self.term_of(then, ty, "a branch")?;
                self.term_of(otherwise, ty, "a branch")?;
            }
            TermKind::Let { var, bound, body } => {
                let slot = self.passed(bound)?;
                self.typing.bind_as(*var, slot)?;
                self.term_of(body, ty, "the body of a `let`")?;
            }
            TermKind::Construct { symbol, arguments } => {
                self.typing.expect_polarity(ty, Polarity::Data)?;
                let arguments = self.arguments(arguments)?;
                self.typing.expect_symbol(ty, *symbol, &arguments, "argument")?;
            }
            TermKind::Case { scrutinee, clauses, default } => {
                self.term(scrutinee)?;
                self.typing.expect_polarity(scrutinee.ty, Polarity::Data)?;
                self.typing.coverage(
                    scrutinee.ty,
                    clauses.iter().map(|clause| clause.symbol),
                    default.is_some(),
                )?;
                for clause in clauses {
                    self.clause(scrutinee.ty, clause, None)?;
                    self.typing.expect_type(clause.body.ty, ty, "a branch")?;
                }
                default.iter().try_for_each(|default| self.term_of(default, ty, "a branch"))?;
            }
            TermKind::New(clauses) => {
                self.typing.expect_polarity(ty, Polarity::Codata)?;
                self.typing.all_in_order(ty, clauses.iter().map(|clause| clause.symbol))?;
                self.typing.wall += 1;
                for clause in clauses {
                    self.clause(ty, clause, Some(Slot::consumer(clause.body.ty)))?;
                }
            }
            TermKind::Observe { receiver, symbol, arguments } => {
                let mut arguments = self.arguments(arguments)?;
                arguments.push(Slot::consumer(ty));
                self.term(receiver)?;
                self.typing.expect_polarity(receiver.ty, Polarity::Codata)?;
                self.typing.expect_symbol(receiver.ty, *symbol, &arguments, "argument")?;
            }
            TermKind::Call { definition, arguments } => {
                ensure!(
                    !self.entries.contains(definition),
                    "the entry {} is called",
                    self.typing.title(*definition)
                );
                let arguments = self.arguments(arguments)?;
                let result = self.typing.call(*definition, false, &arguments)?.result;
                result.iter().try_for_each(|&result| self.typing.expect_type(result, ty, "a call"))?;
            }
            TermKind::Local { definitions, body } | TermKind::Join { definitions, body } => {
                let is_join = matches!(term.kind, TermKind::Join { .. });
                self.define(definitions, is_join)?;
                for definition in definitions {
                    self.definition(definition, is_join)?;
                    if is_join {
                        self.typing.expect_type(definition.body.ty, ty, "a join point")?;
                    }
                }
                self.term_of(body, ty, "the term after definitions")?;
            }
            TermKind::Jump { join, arguments } => {
                let arguments = self.arguments(arguments)?;
                self.typing.call(*join, true, &arguments)?;
            }
            TermKind::Label { label, body } => {
                self.typing.bind_as(*label, Slot::consumer(ty))?;
                self.term_of(body, ty, "the body of a `label`")?;
            }
            TermKind::Goto { label, value } => {
                self.term(value)?;
                self.typing.expect(self.typing.lookup(*label)?, Slot::consumer(value.ty), || {
                    self.typing.name(*label)
                })?;
            }
            TermKind::Stop { stop, arguments } => {
                let arguments = self.arguments(arguments)?;
                self.typing.stop(*stop, &arguments)?;
            }
        }
        self.typing.leave(outer);
        Ok(())
    }

    /// A destructor's clause has the consumer of its `result` as one more parameter.
    fn clause(&mut self, ty: TypeId, clause: &'a Clause, result: Option<Slot>) -> Checked {
        let outer = self.typing.enter();
        let mut parameters = self.typing.bind_all(&clause.parameters)?;
        parameters.extend(result);
        self.typing.expect_symbol(ty, clause.symbol, &parameters, "parameter")?;
        self.term(&clause.body)?;
        self.typing.leave(outer);
        Ok(())
    }

    fn arguments(&mut self, arguments: &'a [Term]) -> Checked<Vec<Slot>> {
        let argument = |term: &'a Term| match term.kind {
            TermKind::Variable(var) if self.typing.lookup(var)?.side == Side::Consumer => {
                let slot = Slot::consumer(term.ty);
                self.typing.expect(self.typing.lookup(var)?, slot, || self.typing.name(var)).map(|()| slot)
            }
            _ => self.passed(term),
        };
        arguments.iter().map(argument).collect()
    }

    /// A term that is bound or passed, which at codata is by name.
    fn passed(&mut self, term: &'a Term) -> Checked<Slot> {
        let outer = self.typing.enter();
        self.typing.wall += u32::from(self.typing.types.has(term.ty) && self.typing.types.is_codata(term.ty));
        self.term(term)?;
        self.typing.leave(outer);
        Ok(Slot::producer(term.ty))
    }
}

/// Whether no term in a tail position yields a value.
fn stops(term: &Term) -> bool {
    match &term.kind {
        TermKind::Stop { .. } | TermKind::Goto { .. } | TermKind::Jump { .. } => true,
        TermKind::If { then, otherwise, .. } => stops(then) && stops(otherwise),
        TermKind::Let { body, .. } | TermKind::Local { body, .. } => stops(body),
        TermKind::Case { clauses, default, .. } => {
            clauses.iter().map(|clause| &clause.body).chain(default.as_deref()).all(stops)
        }
        TermKind::Join { definitions, body } => {
            definitions.iter().all(|join| stops(&join.body)) && stops(body)
        }
        TermKind::Variable(_)
        | TermKind::Literal(_)
        | TermKind::Primitive { .. }
        | TermKind::Construct { .. }
        | TermKind::New(_)
        | TermKind::Observe { .. }
        | TermKind::Call { .. }
        | TermKind::Label { .. } => false,
    }
}
