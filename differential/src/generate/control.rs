//! Labels, jumps, exceptions and `exit`.

use super::scope::{Binding, Meaning};
use super::types::{Slot, Type};
use super::{Generator, applied, braces};

impl Generator {
    pub(super) fn label(&mut self, ty: &Type, size: usize) -> Option<String> {
        self.uses("labels");
        Some(self.scoped(|this| {
            let name = this.bind_slot(&Slot { ty: ty.clone(), is_label: true }, &[]);
            format!("label {name} {}", braces(&this.body(ty, size - 1)))
        }))
    }

    pub(super) fn jump(&mut self, label: &str, value: &str) -> String {
        self.uses("jumps");
        if self.in_paper_spelling() {
            format!("goto({value}; {label})")
        } else {
            format!("goto {label} ({value})")
        }
    }

    /// A loop made by jumping back to a label whose term has finished, and whose continuation holds values.
    pub(super) fn label_entered_again(&mut self, ty: &Type, size: usize) -> Option<String> {
        self.uses("labels entered again");
        let carried = Some(self.some_type()).filter(|ty| !ty.is_generic())?;
        let [again, round, label] = ["Again", "n", "k"].map(|stem| self.fresh(stem));
        let written = self.written(&carried);
        self.emit(&format!("data {again} {{ {again}(round: i64, value: {written}, back: cns {again}) }}"));
        let mut start = format!("label {label} {{ {again}(0, {}, {label}) }}", self.part(&carried, size, 4));
        if self.areas.lazies && self.chance(30) {
            // The lazy's result holds a label whose continuation holds the lazy.
            self.may_cycle = true;
            start = format!("force(lazy {{ {start} }})");
        }
        Some(self.scoped(|this| {
            this.bind(&round, Meaning::Value(Type::Int));
            let value = this.bind_value(&carried);
            let statement = this.statement(size / 3);
            let next = format!("{again}({round} + 1, {}, {label})", this.part(&carried, size, 3));
            let (jump, rest) = (braces(&this.jump(&label, &next)), braces(&this.part(ty, size, 3)));
            let clause =
                format!("{again}({round}, {value}, {label}) => {statement}if {round} < 2 {jump} else {rest}");
            format!("{start}.case {}", braces(&clause))
        }))
    }

    pub(super) fn handler(&mut self, ty: &Type, size: usize) -> Option<String> {
        let body = self.caught(|this| this.body(ty, size * 2 / 3));
        Some(self.catch(&body, ty, size / 3))
    }

    /// For a term whose exceptions stand a chance of being caught.
    pub(super) fn caught<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.may_be_caught, true);
        let made = make(self);
        self.may_be_caught = before;
        made
    }

    pub(super) fn catch(&mut self, body: &str, ty: &Type, size: usize) -> String {
        self.uses("try");
        let mut exceptions = self.exceptions.clone();
        self.random.shuffle(&mut exceptions);
        let mut shapes: Vec<_> =
            exceptions.iter().flat_map(|exception| self.constructor_shapes(exception, 1)).collect();
        if self.chance(35) {
            shapes.truncate(self.random.usize(..shapes.len()));
            if shapes.is_empty() || self.chance(60) {
                shapes.push(super::patterns::Shape::wildcard());
            }
        }
        format!(
            "try {} catch {}",
            braces(body),
            self.arms(shapes, size, &mut |this, size| this.body(ty, size))
        )
    }

    /// A term that leaves its context, though mostly only under a condition.
    pub(super) fn perhaps_escape(&mut self, ty: &Type, size: usize) -> Option<String> {
        let escape = self.escape(size / 2)?;
        if self.chance(12) {
            return Some(escape);
        }
        let mut branches = [escape, self.part(ty, size, 2)].map(|branch| braces(&branch));
        self.random.shuffle(&mut branches);
        Some(format!("if {} {} else {}", self.condition(size / 4), branches[0], branches[1]))
    }

    pub(super) fn escape(&mut self, size: usize) -> Option<String> {
        let label = self.recent(self.visible(|meaning| matches!(meaning, Meaning::Label(_))));
        let raises = self.areas.exceptions && (self.may_be_caught || self.areas.traps && self.chance(20));
        match label {
            Some(Binding { name, meaning: Meaning::Label(ty) }) if !raises || self.chance(60) => {
                let value = self.part(&ty, size, 1);
                Some(self.jump(&name, &value))
            }
            _ if raises => {
                let exception = self.pick_any(&self.exceptions.clone())?;
                self.uses("raise");
                let arguments: Vec<_> =
                    exception.slots.iter().map(|slot| self.part(&slot.ty, size, 2)).collect();
                Some(format!("raise {}", applied(&exception.name, &arguments)))
            }
            _ if self.areas.traps && self.chance(12) && self.uses("exit") => {
                Some(format!("(exit {})", self.part(&Type::Int, size, 1)))
            }
            _ => None,
        }
    }
}
