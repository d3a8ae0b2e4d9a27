//! The rules of counting: what a body holds, and what it has used up.

use super::Checker;
use crate::ir::check::{Checked, ensure, reject};
use crate::ir::{Slot, Var};

impl Checker<'_> {
    pub(super) fn hold(&mut self, var: Var) {
        if self.place(var).is_counted() {
            self.holders.set(var, Some(self.body.depth));
            self.body.held += 1;
        }
    }

    pub(super) fn holds(&self, var: Var) -> bool {
        self.holders.get(var) == Some(self.body.depth)
    }

    pub(super) fn read(&self, var: Var) -> Checked<Slot> {
        let slot = self.typing.lookup(var)?;
        let is_there = !self.place(var).is_counted() || self.holds(var);
        ensure!(is_there, "{} is used, but no longer held", self.typing.name(var));
        Ok(slot)
    }

    pub(super) fn take(&mut self, var: Var) -> Checked<Slot> {
        let slot = self.read(var)?;
        if self.place(var).is_counted() {
            self.holders.set(var, None);
            self.body.held -= 1;
        }
        Ok(slot)
    }

    pub(super) fn take_all(&mut self, vars: &[Var]) -> Checked<Vec<Slot>> {
        vars.iter().map(|&var| self.take(var)).collect()
    }

    pub(super) fn left_over(&self, environment: &[Var], at: &str) -> Checked {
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
}
