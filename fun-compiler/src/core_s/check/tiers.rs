//! The rules of tiers: what a transfer and a push may go to.

use super::Checker;
use crate::core_s::{Callee, Exit, Place, Transfer};
use crate::ir::Side;
use crate::ir::check::{Checked, ensure};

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
    pub(super) fn transfer(&mut self, call: &Transfer) -> Checked {
        let target = self.target(call)?;
        self.call(call, &target.parameters)?;
        let stays_in_its_tier = target.is_of_tier_2() || self.body.returns.is_none();
        ensure!(stays_in_its_tier || target.is_label, "tier 2 transfers to tier 3");
        self.left_over(&[], "a transfer")
    }

    pub(super) fn push(&mut self, call: &Transfer, exits: &'a [Exit]) -> Checked {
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
}
