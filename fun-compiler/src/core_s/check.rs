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

use super::{Callee, Clause, Definition, End, Exit, Place, Places, Program, Statement, Step, Transfer};
use crate::ir::check::{Checked, Header, ensure, reject};
use crate::ir::scope::Scope;
use crate::ir::typing::Typing;
use crate::ir::{IrError, Operand, Side, Slot, Stop, TypeId, Var};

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

/// What a transfer or a push goes to.
struct Target {
    parameters: Vec<Place>,
    is_label: bool,
}

impl Target {
    fn is_of_tier_2(&self) -> bool {
        self.parameters.last() == Some(&Place::Return)
    }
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
            End::Transfer(call) => {
                let target = self.target(call)?;
                self.call(call, &target.parameters)?;
                let stays_in_its_tier = target.is_of_tier_2() || self.body.returns.is_none();
                ensure!(stays_in_its_tier || target.is_label, "tier 2 transfers to tier 3");
                self.left_over(&[], "a transfer")
            }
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

    fn push(&mut self, call: &Transfer, exits: &'a [Exit]) -> Checked {
        let mut target = self.target(call)?;
        ensure!(target.is_of_tier_2(), "a push calls tier 3");
        let is_first_last = exits.first().is_some_and(|first| Some(&first.label) == call.arguments.last());
        ensure!(is_first_last, "the last argument of a push is not its first exit");
        target.parameters.pop();
        let outer = self.typing.enter();
        for (index, exit) in exits.iter().enumerate() {
            self.bind_continuation(exit.label, index == 0)?;
            self.expect_place(exit.label, Place::Stack)?;
        }
        self.call(call, &target.parameters)?;
        self.typing.leave(outer);
        exits.iter().try_for_each(|exit| {
            let ty = self.typing.declared(exit.label)?.ty;
            self.typing.all_in_order(ty, exit.clauses.iter().map(|clause| clause.symbol))?;
            exit.clauses.iter().try_for_each(|clause| self.branch(ty, clause))
        })
    }

    /// Uses up the closure that `call` invokes, if any.
    fn target(&mut self, call: &Transfer) -> Checked<Target> {
        match call.callee {
            Callee::Definition(id) => Ok(Target {
                parameters: self.places_of(self.typing.header(id, false)?.parameters)?,
                is_label: false,
            }),
            Callee::Invoke { var, symbol } => {
                let slot = self.take(var)?;
                self.typing.expect_closure(slot, true, "invoke")?;
                // In AxCut a destructor is on a label's side, and only its entry in the places tells it apart.
                let is_label =
                    slot.side == Side::Consumer && !self.places.destructors.contains_key(&(slot.ty, symbol));
                Ok(Target { parameters: self.symbol_places(slot.ty, symbol)?, is_label })
            }
        }
    }

    /// Uses up the arguments of `call`, the first of which go to `places`.
    fn call(&mut self, Transfer { callee, arguments }: &Transfer, places: &[Place]) -> Checked {
        let slots = self.take_all(arguments)?;
        match *callee {
            Callee::Definition(id) => self.typing.call(id, false, &slots).map(drop)?,
            Callee::Invoke { var, symbol } => {
                self.typing.expect_symbol(self.typing.declared(var)?.ty, symbol, &slots, "argument")?;
            }
        }
        self.pass(arguments, places)
    }

    /// The one `Return` in scope is this routine's, so a transfer to tier 2 can pass no other.
    fn pass(&self, arguments: &[Var], places: &[Place]) -> Checked {
        arguments.iter().zip(places).try_for_each(|(&var, &place)| match (self.place(var), place) {
            (Place::Return, Place::Stack) | (Place::Return | Place::Stack | Place::Heap, Place::Either) => {
                Ok(())
            }
            _ => self.expect_place(var, place),
        })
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

    fn left_over(&self, environment: &[Var], at: &str) -> Checked {
        if let Some(&var) = environment.iter().find(|&&var| !self.holds(var)) {
            reject!("{at} does not hold {}, which is in the environment", self.typing.name(var));
        }
        if self.body.held != environment.len() {
            let extra =
                self.places.variables.ids().filter(|var| self.holds(*var) && !environment.contains(var));
            let names: Vec<_> = extra.map(|var| self.typing.name(var)).collect();
            reject!("{at} leaves {} behind", names.join(", "));
        }
        Ok(())
    }

    fn bind(&mut self, var: Var) -> Checked<Slot> {
        self.bind_continuation(var, self.body.returns == Some(var))
    }

    fn bind_continuation(&mut self, var: Var, is_only_returned_to: bool) -> Checked<Slot> {
        let slot = self.typing.bind(var)?;
        self.typing.reduced(var)?;
        let place = self.place(var);
        let is_fit = match place {
            Place::Plain | Place::Heap => place == Place::of_stored(slot),
            Place::Return if self.body.returns != Some(var) => {
                reject!("{} is `Return`, but not the last parameter of a routine", self.typing.name(var))
            }
            Place::Return | Place::Stack | Place::Either => {
                let can_be_label =
                    self.typing.signature(slot.ty).is_ok_and(|signature| signature.symbols.len() == 1);
                slot.side == Side::Consumer
                    && self.typing.types.is_closure(slot)
                    && (can_be_label || is_only_returned_to)
            }
        };
        ensure!(is_fit, "{} of type {} cannot be `{place:?}`", self.typing.name(var), self.typing.show(slot));
        self.hold(var);
        Ok(slot)
    }

    fn bind_stored(&mut self, var: Var) -> Checked<Slot> {
        let slot = self.bind(var)?;
        self.stored(var).map(|()| slot)
    }

    fn hold(&mut self, var: Var) {
        if self.place(var).is_counted() {
            self.holders.set(var, Some(self.body.depth));
            self.body.held += 1;
        }
    }

    fn holds(&self, var: Var) -> bool {
        self.holders.get(var) == Some(self.body.depth)
    }

    fn read(&self, var: Var) -> Checked<Slot> {
        let slot = self.typing.lookup(var)?;
        let is_there = !self.place(var).is_counted() || self.holds(var);
        ensure!(is_there, "{} is used, but no longer held", self.typing.name(var));
        Ok(slot)
    }

    fn take(&mut self, var: Var) -> Checked<Slot> {
        let slot = self.read(var)?;
        if self.place(var).is_counted() {
            self.holders.set(var, None);
            self.body.held -= 1;
        }
        Ok(slot)
    }

    fn take_all(&mut self, vars: &[Var]) -> Checked<Vec<Slot>> {
        vars.iter().map(|&var| self.take(var)).collect()
    }

    /// Checks that `new` has the type and the place of `old`.
    fn alike(&self, new: Var, old: Var) -> Checked {
        self.typing
            .expect(self.typing.declared(new)?, self.typing.declared(old)?, || self.typing.name(new))?;
        self.expect_place(new, self.place(old))
    }

    fn stored(&self, var: Var) -> Checked {
        let place = self.place(var);
        let is_stored = matches!(place, Place::Plain | Place::Heap);
        ensure!(is_stored, "{} is `{place:?}`, and cannot be stored or captured", self.typing.name(var));
        Ok(())
    }

    fn expect_place(&self, var: Var, expected: Place) -> Checked {
        let place = self.place(var);
        ensure!(place == expected, "{} is `{place:?}`, not `{expected:?}`", self.typing.name(var));
        Ok(())
    }

    fn place(&self, var: Var) -> Place {
        self.places.variables[var]
    }

    fn places_of(&self, vars: &[Var]) -> Checked<Vec<Place>> {
        vars.iter().map(|&var| self.typing.declared(var).map(|_| self.place(var))).collect()
    }

    fn symbol_places(&self, ty: TypeId, symbol: usize) -> Checked<Vec<Place>> {
        let declared = self.typing.symbol(ty, symbol)?;
        let places = self.places.of_symbol(self.typing.types, ty, symbol);
        ensure!(
            places.len() == declared.parameters.len(),
            "the places of `{}` are not one for each parameter",
            declared.name
        );
        Ok(places)
    }
}
