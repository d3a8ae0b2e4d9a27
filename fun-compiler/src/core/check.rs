//! The checker of Core and CoreV (Fig. 2). Beside the rules of `ir::check` and `ir::typing`:
//!
//! - The two sides of a cut have one type.
//! - A variable is a producer and a covariable a consumer; `μ` binds a covariable and `μ̃` a variable.
//! - `μ̃` at a codata type stands only in a cut.
//! - Constructors and `case` are of data, destructors and `cocase` of codata.
//! - A primitive's operands are producers.
//! - A definition that returns ends its parameters with a consumer, and is no entry.
//! - In a group of local definitions, all return or none does.

use super::{AnyArgument, ArgumentView, Clause, Consumer, Definition, Producer, Program, Statement};
use crate::ir::check::{Checked, Header, ensure};
use crate::ir::typing::Typing;
use crate::ir::{IrError, Polarity, Side, Slot, TypeId, Var};

pub fn check<A: AnyArgument>(program: &Program<A>) -> Result<(), IrError> {
    let mut checker = Checker { typing: Typing::new(&program.tables, &program.entries)? };
    checker.define(&program.definitions)?;
    checker.typing.entries(|slot| slot.side == Side::Consumer)?;
    program.definitions.iter().try_for_each(|definition| {
        checker.typing.start(definition.id);
        checker.definition(definition)
    })
}

struct Checker<'a> {
    typing: Typing<'a>,
}

impl<'a> Checker<'a> {
    fn define<A>(&mut self, definitions: &'a [Definition<A>]) -> Checked {
        definitions
            .iter()
            .try_for_each(|item| self.typing.define(item.id, Header::new(&item.parameters, None)))
    }

    fn definition<A: AnyArgument>(&mut self, definition: &'a Definition<A>) -> Checked {
        let Definition { id, parameters, returns, body } = definition;
        let result = self.under(parameters, body, |typing, slots| typing.returns(*id, slots, *returns));
        self.typing.within(*id, result)
    }

    /// Checks `body` in the scope of `binders`, whose types must pass `test`.
    fn under<A: AnyArgument, R>(
        &mut self,
        binders: &[Var],
        body: &'a Statement<A>,
        test: impl FnOnce(&Typing<'a>, &[Slot]) -> Checked<R>,
    ) -> Checked<R> {
        let outer = self.typing.enter();
        let slots = self.typing.bind_all(binders)?;
        let result = test(&self.typing, &slots)?;
        self.statement(body)?;
        self.typing.leave(outer);
        Ok(result)
    }

    fn statement<A: AnyArgument>(&mut self, statement: &'a Statement<A>) -> Checked {
        match statement {
            Statement::Cut(producer, consumer) => {
                let (produced, consumed) = (self.producer(producer)?, self.consumer(consumer, true)?);
                self.typing.expect_type(produced, consumed, "the producer of a cut")
            }
            Statement::If { operands, then, otherwise, .. } => {
                let (left, right) = (self.argument(&operands[0])?, self.argument(&operands[1])?);
                self.typing.comparison(left, right)?;
                self.statement(then)?;
                self.statement(otherwise)
            }
            Statement::Primitive { primitive, arguments, consumer, .. } => {
                let operands = self.arguments(arguments)?;
                let are_producers = operands.iter().all(|operand| operand.side == Side::Producer);
                ensure!(are_producers, "an operand of `{}` is a consumer", primitive.name());
                let result = Slot::producer(self.consumer(consumer, false)?);
                self.typing.primitive(*primitive, &operands, result)
            }
            Statement::Call { definition, arguments } => {
                let arguments = self.arguments(arguments)?;
                self.typing.call(*definition, false, &arguments).map(drop)
            }
            Statement::Local { definitions, body } => {
                self.typing.group(definitions.iter().map(|definition| definition.returns))?;
                let outer = self.typing.enter();
                self.define(definitions)?;
                definitions.iter().try_for_each(|definition| self.definition(definition))?;
                self.statement(body)?;
                self.typing.leave(outer);
                Ok(())
            }
            Statement::Stop { stop, arguments } => {
                let arguments = self.arguments(arguments)?;
                self.typing.stop(*stop, &arguments)
            }
        }
    }

    fn producer<A: AnyArgument>(&mut self, producer: &'a Producer<A>) -> Checked<TypeId> {
        match producer {
            Producer::Variable(var) => on_side(&self.typing, *var, Side::Producer),
            Producer::Literal(literal) => Ok(literal.ty()),
            Producer::Mu(var, body) => {
                self.under(&[*var], body, |typing, _| on_side(typing, *var, Side::Consumer))
            }
            Producer::Construct { ty, symbol, arguments } => {
                self.symbol(*ty, Polarity::Data, *symbol, arguments)
            }
            Producer::Cocase { ty, clauses } => {
                self.typing.expect_polarity(*ty, Polarity::Codata)?;
                self.typing.all_in_order(*ty, clauses.iter().map(|clause| clause.symbol))?;
                self.clauses(*ty, clauses)
            }
        }
    }

    fn consumer<A: AnyArgument>(&mut self, consumer: &'a Consumer<A>, is_in_cut: bool) -> Checked<TypeId> {
        match consumer {
            Consumer::Covariable(var) => on_side(&self.typing, *var, Side::Consumer),
            Consumer::MuTilde(var, body) => self.under(&[*var], body, |typing, _| {
                let ty = on_side(typing, *var, Side::Producer)?;
                ensure!(
                    is_in_cut || !typing.types.is_codata(ty),
                    "`μ̃` binds the codata {} outside a cut",
                    typing.name(*var)
                );
                Ok(ty)
            }),
            Consumer::Destruct { ty, symbol, arguments } => {
                self.symbol(*ty, Polarity::Codata, *symbol, arguments)
            }
            Consumer::Case { ty, clauses, default } => {
                self.typing.expect_polarity(*ty, Polarity::Data)?;
                self.typing.coverage(*ty, clauses.iter().map(|clause| clause.symbol), default.is_some())?;
                default.iter().try_for_each(|default| self.statement(default))?;
                self.clauses(*ty, clauses)
            }
        }
    }

    fn symbol<A: AnyArgument>(
        &mut self,
        ty: TypeId,
        polarity: Polarity,
        symbol: usize,
        arguments: &'a [A],
    ) -> Checked<TypeId> {
        self.typing.expect_polarity(ty, polarity)?;
        let arguments = self.arguments(arguments)?;
        self.typing.expect_symbol(ty, symbol, &arguments, "argument").map(|()| ty)
    }

    fn clauses<A: AnyArgument>(&mut self, ty: TypeId, clauses: &'a [Clause<A>]) -> Checked<TypeId> {
        for Clause { symbol, parameters, body } in clauses {
            self.under(parameters, body, |typing, slots| {
                typing.expect_symbol(ty, *symbol, slots, "parameter")
            })?;
        }
        Ok(ty)
    }

    fn arguments<A: AnyArgument>(&mut self, arguments: &'a [A]) -> Checked<Vec<Slot>> {
        arguments.iter().map(|argument| self.argument(argument)).collect()
    }

    fn argument<A: AnyArgument>(&mut self, argument: &'a A) -> Checked<Slot> {
        match argument.view() {
            ArgumentView::Name(var) => self.typing.lookup(var),
            ArgumentView::Producer(producer) => self.producer(producer).map(Slot::producer),
            ArgumentView::Consumer(consumer) => self.consumer(consumer, false).map(Slot::consumer),
        }
    }
}

/// The type of `var`, which must be in scope and on `side`.
fn on_side(typing: &Typing, var: Var, side: Side) -> Checked<TypeId> {
    let slot = typing.lookup(var)?;
    typing.expect(slot, Slot { side, ..slot }, || typing.name(var)).map(|()| slot.ty)
}
