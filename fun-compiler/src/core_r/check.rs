//! The checker of CoreR. Beside the rules of `ir::check` and `ir::typing`:
//!
//! - No variable is a consumer of a primitive type.
//! - `let` and `switch` are on producers of data and consumers of codata, `new` and `invoke` on the others.
//! - A literal has its variable's type, and a primitive works on producers.
//! - A definition that returns ends its parameters with a consumer, and is no entry.
//! - In a group of local definitions, all return or none does.

use super::{Clause, Definition, End, Program, Statement, Step};
use crate::ir::check::{Checked, Header, ensure};
use crate::ir::typing::Typing;
use crate::ir::{IrError, Side, Slot, TypeId, Var};

pub fn check(program: &Program) -> Result<(), IrError> {
    let typing = &mut Typing::new(&program.tables, &program.entries)?;
    define(typing, &program.definitions)?;
    typing.entries(|slot| slot.side == Side::Consumer)?;
    for item in &program.definitions {
        typing.start(item.id);
        definition(typing, item)?;
    }
    Ok(())
}

fn define<'a>(typing: &mut Typing<'a>, definitions: &'a [Definition]) -> Checked {
    definitions.iter().try_for_each(|item| typing.define(item.id, Header::new(&item.parameters, None)))
}

fn definition<'a>(
    typing: &mut Typing<'a>,
    Definition { id, parameters, returns, body }: &'a Definition,
) -> Checked {
    let result = under(typing, parameters, body, |typing, slots| typing.returns(*id, slots, *returns));
    typing.within(*id, result)
}

/// Checks `body` in the scope of `binders`, whose types must pass `test`.
fn under<'a>(
    typing: &mut Typing<'a>,
    binders: &[Var],
    body: &'a Statement,
    test: impl FnOnce(&Typing, &[Slot]) -> Checked,
) -> Checked {
    let outer = typing.enter();
    let slots: Vec<_> = binders.iter().map(|&var| bind(typing, var)).collect::<Checked<_>>()?;
    test(typing, &slots)?;
    body.steps.iter().try_for_each(|item| step(typing, item))?;
    end(typing, &body.end)?;
    typing.leave(outer);
    Ok(())
}

fn statement<'a>(typing: &mut Typing<'a>, statement: &'a Statement) -> Checked {
    under(typing, &[], statement, |_, _| Ok(()))
}

fn bind(typing: &mut Typing, var: Var) -> Checked<Slot> {
    let slot = typing.bind(var)?;
    typing.reduced(var).map(|()| slot)
}

fn step<'a>(typing: &mut Typing<'a>, step: &'a Step) -> Checked {
    match step {
        Step::Literal { var, literal } => typing.bind_as(*var, Slot::producer(literal.ty())),
        Step::Primitive { var, primitive, arguments, .. } => {
            let (operands, result) = (typing.lookup_all(arguments)?, bind(typing, *var)?);
            let are_producers = operands.iter().chain([&result]).all(|slot| slot.side == Side::Producer);
            ensure!(are_producers, "`{}` works on a consumer", primitive.name());
            typing.primitive(*primitive, &operands, result)
        }
        Step::Let { var, symbol, arguments } => {
            let (arguments, slot) = (typing.lookup_all(arguments)?, bind(typing, *var)?);
            typing.expect_closure(slot, false, "let")?;
            typing.expect_symbol(slot.ty, *symbol, &arguments, "argument")
        }
        Step::New { var, clauses: all } => {
            let slot = typing.declared(*var)?;
            typing.expect_closure(slot, true, "new")?;
            typing.all_in_order(slot.ty, all.iter().map(|clause| clause.symbol))?;
            clauses(typing, slot.ty, all)?;
            bind(typing, *var).map(drop)
        }
        Step::Local(definitions) => {
            typing.group(definitions.iter().map(|item| item.returns))?;
            define(typing, definitions)?;
            definitions.iter().try_for_each(|item| definition(typing, item))
        }
    }
}

fn end<'a>(typing: &mut Typing<'a>, end: &'a End) -> Checked {
    match end {
        End::If { operands: [left, right], then, otherwise, .. } => {
            typing.comparison(typing.lookup(*left)?, typing.lookup(*right)?)?;
            statement(typing, then)?;
            statement(typing, otherwise)
        }
        End::Switch { var, clauses: all, default } => {
            let slot = typing.lookup(*var)?;
            typing.expect_closure(slot, false, "switch")?;
            typing.coverage(slot.ty, all.iter().map(|clause| clause.symbol), default.is_some())?;
            clauses(typing, slot.ty, all)?;
            default.iter().try_for_each(|default| statement(typing, default))
        }
        End::Invoke { var, symbol, arguments } => {
            let slot = typing.lookup(*var)?;
            typing.expect_closure(slot, true, "invoke")?;
            typing.expect_symbol(slot.ty, *symbol, &typing.lookup_all(arguments)?, "argument")
        }
        End::Call { definition, arguments } => {
            typing.call(*definition, false, &typing.lookup_all(arguments)?).map(drop)
        }
        End::Stop { stop, arguments } => typing.stop(*stop, &typing.lookup_all(arguments)?),
    }
}

fn clauses<'a>(typing: &mut Typing<'a>, ty: TypeId, clauses: &'a [Clause]) -> Checked {
    clauses.iter().try_for_each(|Clause { symbol, parameters, body }| {
        under(typing, parameters, body, |typing, slots| typing.expect_symbol(ty, *symbol, slots, "parameter"))
    })
}
