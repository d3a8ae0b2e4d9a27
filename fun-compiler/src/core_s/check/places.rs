//! The rules of places: where a variable may be bound, stored and passed.

use super::Checker;
use crate::core_s::Place;
use crate::ir::check::{Checked, ensure, reject};
use crate::ir::{Side, Slot, TypeId, Var};

impl Checker<'_> {
    pub(super) fn bind(&mut self, var: Var) -> Checked<Slot> {
        self.bind_continuation(var, self.body.returns == Some(var))
    }

    pub(super) fn bind_continuation(&mut self, var: Var, is_only_returned_to: bool) -> Checked<Slot> {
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

    pub(super) fn bind_stored(&mut self, var: Var) -> Checked<Slot> {
        let slot = self.bind(var)?;
        self.stored(var).map(|()| slot)
    }

    /// The one `Return` in scope is this routine's, so a transfer to tier 2 can pass no other.
    pub(super) fn pass(&self, arguments: &[Var], places: &[Place]) -> Checked {
        arguments.iter().zip(places).try_for_each(|(&var, &place)| match (self.place(var), place) {
            (Place::Return, Place::Stack) | (Place::Return | Place::Stack | Place::Heap, Place::Either) => {
                Ok(())
            }
            _ => self.expect_place(var, place),
        })
    }

    /// Checks that `new` has the type and the place of `old`.
    pub(super) fn alike(&self, new: Var, old: Var) -> Checked {
        self.typing
            .expect(self.typing.declared(new)?, self.typing.declared(old)?, || self.typing.name(new))?;
        self.expect_place(new, self.place(old))
    }

    pub(super) fn stored(&self, var: Var) -> Checked {
        let place = self.place(var);
        let is_stored = matches!(place, Place::Plain | Place::Heap);
        ensure!(is_stored, "{} is `{place:?}`, and cannot be stored or captured", self.typing.name(var));
        Ok(())
    }

    pub(super) fn expect_place(&self, var: Var, expected: Place) -> Checked {
        let place = self.place(var);
        ensure!(place == expected, "{} is `{place:?}`, not `{expected:?}`", self.typing.name(var));
        Ok(())
    }

    pub(super) fn place(&self, var: Var) -> Place {
        self.places.variables[var]
    }

    pub(super) fn places_of(&self, vars: &[Var]) -> Checked<Vec<Place>> {
        vars.iter().map(|&var| self.typing.declared(var).map(|_| self.place(var))).collect()
    }

    pub(super) fn symbol_places(&self, ty: TypeId, symbol: usize) -> Checked<Vec<Place>> {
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
