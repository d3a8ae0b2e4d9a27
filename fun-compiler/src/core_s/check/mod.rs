//! The checker of the statements of CoreS and AxCut. Beside the rules of `ir::check` and `ir::typing`:
//!
//! Types
//! - No variable is a consumer of a primitive type.
//! - `new` and `invoke` are on closures, and `let` and `switch` on the other side of a declared type.
//! - A literal, a copy and a captured variable have the type of what they stand for.
//!
//! Counting
//! - A counted variable is used only while it is held, and is used up once.
//! - None is left over at a transfer or at `done`; at a jump, exactly the join point's environment is.
//! - Only counted variables are dropped or are in an environment.
//! - A closure's clauses see their parameters and captures alone, and jump to no outer join point.
//!
//! Places
//! - Integers and floats, and nothing else, are `Plain`. `Return`, `Stack` and `Either` are
//!   continuations, with one symbol unless they are only returned to. `Return` is only the last
//!   parameter of a routine.
//! - Fields, captures and the results of steps are `Plain` or `Heap`. Only in a downward type is a
//!   field `Either`.
//! - A clause's parameters have the places of its symbol's. An argument has its parameter's, or is
//!   `Return` passed as `Stack`, or a continuation passed as `Either`.
//!
//! Tiers
//! - A transfer to tier 2 passes this routine's `Return`.
//! - A push calls tier 2, passes its first exit last, and has `Stack` labels that only its arguments see.
//! - Tier 2 does not reach tier 3 except by invoking a label, and has no `done`.

mod counting;
mod places;
mod tiers;

use super::{Clause, Definition, End, Place, Places, Program, Statement, Step};
use crate::ir::check::{Checked, Header, ensure};
use crate::ir::scope::Scope;
use crate::ir::typing::Typing;
use crate::ir::{IrError, Operand, Slot, Stop, TypeId, Var};

pub fn check(program: &Program) -> Result<(), IrError> {
    let Program { tables, places, definitions, entries } = program;
    let typing = Typing::new(tables, entries)?;
    ensure!(places.variables.len() == tables.variables.len(), "the places are not one for each variable");
    let mut checker =
        Checker { typing, places, holders: Scope::new(tables.variables.len()), body: Body::default() };
    for Definition { id, parameters, .. } in definitions {
        checker.typing.define(*id, Header::new(parameters, None))?;
    }
    // In AxCut nothing tells a label from an object, so that rule is left to the stages before.
    checker.typing.entries(|_| false)?;
    definitions.iter().try_for_each(|Definition { id, parameters, body }| {
        checker.typing.start(*id);
        let result = checker.routine(&[], parameters, body);
        checker.typing.within(*id, result)
    })
}

struct Checker<'a> {
    typing: Typing<'a>,
    places: &'a Places,
    /// For each counted variable that is not used up, the depth of the body that holds it.
    holders: Scope<Var, u32>,
    body: Body,
}

/// The routine or join point being checked.
#[derive(Clone, Copy, Default)]
struct Body {
    /// How many others lie around it.
    depth: u32,
    /// How many counted variables it holds.
    held: usize,
    /// The routine's `Return`, if it is of tier 2.
    returns: Option<Var>,
}

impl<'a> Checker<'a> {
    /// Checks one of several paths, and then undoes what it bound and used up.
    fn path(&mut self, check: impl FnOnce(&mut Self) -> Checked) -> Checked {
        let (outer, holders, body) = (self.typing.enter(), self.holders.mark(), self.body);
        check(self)?;
        self.typing.leave(outer);
        self.holders.restore(holders);
        self.body = body;
        Ok(())
    }

    fn routine(&mut self, captures: &[(Var, Var)], parameters: &[Var], body: &'a Statement) -> Checked {
        self.path(|checker| {
            let last = parameters.last().copied();
            let returns = last.filter(|&last| checker.places.variables.get(last) == Some(&Place::Return));
            checker.body = Body { depth: checker.body.depth + 1, held: 0, returns };
            checker.typing.routine += 1;
            checker.typing.wall += 1;
            for &(inner, _) in captures {
                checker.typing.bind_again(inner)?;
                checker.hold(inner);
            }
            checker.under(parameters, body)
        })
    }

    fn join(&mut self, environment: &[Var], definition: &'a Definition) -> Checked {
        let result = self.path(|checker| {
            checker.body = Body { depth: checker.body.depth + 1, held: 0, ..checker.body };
            for &var in environment {
                checker.typing.lookup(var)?;
                let is_fit = checker.place(var).is_counted() && !checker.holds(var);
                ensure!(is_fit, "{} is uncounted or repeated in an environment", checker.typing.name(var));
                checker.hold(var);
            }
            checker.under(&definition.parameters, &definition.body)
        });
        self.typing.within(definition.id, result)
    }

    fn under(&mut self, binders: &[Var], body: &'a Statement) -> Checked {
        self.path(|checker| {
            binders.iter().try_for_each(|&var| checker.bind(var).map(drop))?;
            body.steps.iter().try_for_each(|step| checker.step(step))?;
            checker.end(&body.end)
        })
    }

    fn step(&mut self, step: &'a Step) -> Checked {
        match step {
            Step::Substitute { copies, drops } => {
                for &(copy, original) in copies {
                    self.read(original)?;
                    self.alike(copy, original)?;
                    self.bind(copy)?;
                }
                for &var in drops {
                    self.take(var)?;
                    ensure!(
                        self.place(var).is_counted(),
                        "{} is dropped, but not counted",
                        self.typing.name(var)
                    );
                }
                Ok(())
            }
            Step::Literal { var, literal } => {
                let slot = self.bind_stored(*var)?;
                self.typing.expect(slot, Slot::producer(literal.ty()), || self.typing.name(*var))
            }
            Step::Primitive { var, primitive, arguments, .. } => {
                let operands: Vec<_> = arguments.iter().map(|&var| self.read(var)).collect::<Checked<_>>()?;
                for (&argument, operand) in arguments.iter().zip(primitive.operands()) {
                    self.stored(argument)?;
                    if let Operand::Take(_) = operand {
                        self.take(argument)?;
                    }
                }
                let result = self.bind_stored(*var)?;
                self.typing.primitive(*primitive, &operands, result)
            }
            Step::Let { var, symbol, arguments } => {
                let fields = self.take_all(arguments)?;
                let slot = self.bind_stored(*var)?;
                if !self.places.downward.contains(slot.ty) {
                    arguments.iter().try_for_each(|&argument| self.stored(argument))?;
                }
                self.typing.expect_closure(slot, false, "let")?;
                self.typing.expect_symbol(slot.ty, *symbol, &fields, "argument")
            }
            Step::New { var, captures, clauses } => self.closure(*var, captures, clauses),
            Step::Join { environment, definitions } => {
                for Definition { id, parameters, .. } in definitions {
                    self.typing.define(
                        *id,
                        Header { environment, is_join: true, ..Header::new(parameters, None) },
                    )?;
                }
                definitions.iter().try_for_each(|definition| self.join(environment, definition))
            }
        }
    }

    fn closure(&mut self, var: Var, captures: &[(Var, Var)], clauses: &'a [Clause]) -> Checked {
        let slot = self.typing.declared(var)?;
        self.typing.expect_closure(slot, true, "new")?;
        self.typing.all_in_order(slot.ty, clauses.iter().map(|clause| clause.symbol))?;
        for &(inner, outer) in captures {
            self.take(outer)?;
            self.stored(outer)?;
            self.alike(inner, outer)?;
        }
        for clause in clauses {
            self.parameters(slot.ty, clause)?;
            for (&parameter, place) in
                clause.parameters.iter().zip(self.symbol_places(slot.ty, clause.symbol)?)
            {
                self.expect_place(parameter, place)?;
            }
            self.routine(captures, &clause.parameters, &clause.body)?;
        }
        self.bind_stored(var).map(drop)
    }

    fn end(&mut self, end: &'a End) -> Checked {
        match end {
            End::If { operands, then, otherwise, .. } => {
                self.typing.comparison(self.read(operands[0])?, self.read(operands[1])?)?;
                self.under(&[], then)?;
                self.under(&[], otherwise)
            }
            End::Switch { var, clauses, default } => {
                let slot = self.take(*var)?;
                self.typing.expect_closure(slot, false, "switch")?;
                self.typing.coverage(
                    slot.ty,
                    clauses.iter().map(|clause| clause.symbol),
                    default.is_some(),
                )?;
                clauses.iter().try_for_each(|clause| self.branch(slot.ty, clause))?;
                default.iter().try_for_each(|default| self.under(&[], default))
            }
            End::Transfer(call) => self.transfer(call),
            End::Push { call, exits } => self.push(call, exits),
            End::Jump { join, arguments } => {
                let slots = self.take_all(arguments)?;
                let header = self.typing.call(*join, true, &slots)?;
                self.pass(arguments, &self.places_of(header.parameters)?)?;
                self.left_over(header.environment, "a jump")
            }
            End::Stop { stop, arguments } => {
                let slots = self.take_all(arguments)?;
                self.typing.stop(*stop, &slots)?;
                if *stop == Stop::Done {
                    ensure!(self.body.returns.is_none(), "`done` is in tier 2");
                    self.left_over(&[], "`done`")?;
                }
                Ok(())
            }
        }
    }

    /// A clause that goes on with what this body holds.
    fn branch(&mut self, ty: TypeId, clause: &'a Clause) -> Checked {
        self.parameters(ty, clause)?;
        let is_label = |var: Var| self.places.downward.contains(ty) && self.place(var) == Place::Either;
        clause.parameters.iter().filter(|&&var| !is_label(var)).try_for_each(|&var| self.stored(var))?;
        self.under(&clause.parameters, &clause.body)
    }

    fn parameters(&self, ty: TypeId, clause: &Clause) -> Checked {
        let slots: Vec<_> =
            clause.parameters.iter().map(|&var| self.typing.declared(var)).collect::<Checked<_>>()?;
        self.typing.expect_symbol(ty, clause.symbol, &slots, "parameter")
    }
}
