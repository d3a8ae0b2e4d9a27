//! The definition that the tester calls.

use super::scope::{Binding, Meaning, Signature};
use super::types::Type;
use super::{Generator, braces};
use crate::marked;

impl Generator {
    /// It calls each definition, shows the results, and then shows that older values are intact.
    pub(super) fn define_main(&mut self) {
        self.may_be_caught = false;
        let callees = self.visible(|meaning| matches!(meaning, Meaning::Definition(_)));
        for name in ["a", "b"] {
            self.bind(name, Meaning::Value(Type::Int));
        }
        let head = if self.areas.slices {
            format!("pub def run(a: i64, b: i64{})", self.slice_parameters())
        } else {
            "def main(a: i64, b: i64)".to_owned()
        };
        let mut lines = String::new();
        for callee in callees.iter().rev() {
            if self.chance(60) {
                let (ty, size) = (self.input_type(callee), self.random.usize(2..7));
                let term = self.term(&ty, size);
                lines += &self.binding(&term, &ty).0;
            }
            for _ in 0..self.weighted(&[(1, 0), (6, 1), (2, 2)]) {
                let size = self.random.usize(1..8);
                lines += &self.shown(|this| this.call_of(callee, None, size));
            }
        }
        lines += &self.shown(|this| {
            let (ty, size) = (this.some_type(), this.random.usize(4..20));
            (this.term(&ty, size), ty)
        });
        for _ in 0..if self.areas.traversals { self.random.usize(2..=3) } else { 0 } {
            let ty = self.some_type();
            lines +=
                &self.shown(|this| (this.call_that_jumps_out(&ty, 4).expect("there is a traversal"), ty));
        }
        for _ in 0..if self.areas.loops { self.random.usize(1..=2) } else { 0 } {
            lines += &self.shown(|this| (this.counted_loop(false, 4), Type::Int));
        }
        if self.areas.lazies && self.chance(60) {
            let ty = self.some_type();
            lines += &self.shown(|this| (this.lazy_forced_again(&ty, 4), ty));
        }
        for _ in 0..3 {
            lines += &marked::removable(&format!("println_i64({});\n", self.edge_case()));
        }
        for _ in 0..self.random.usize(..3) {
            if let Some((name, ty)) = self.variable(|_, ty| *ty != Type::Int) {
                lines += &marked::removable(&format!("{};\n", self.print(&name, &ty)));
            }
        }
        // A loop with a mistake comes last, where its trap hides nothing.
        let has_mistake = self.areas.loops && self.chance(55);
        lines += &if has_mistake { self.counted_loop(true, 2) } else { self.term(&Type::Int, 2) };
        self.text += &format!("{head}: i64 {}\n", braces(&lines));
    }

    fn input_type(&mut self, callee: &Binding) -> Type {
        let Meaning::Definition(Signature { parameters, .. }) = &callee.meaning else { return Type::Int };
        let inputs: Vec<_> =
            parameters.iter().filter(|slot| slot.ty != Type::Int && !slot.ty.is_generic()).collect();
        self.pick_any(&inputs).map_or_else(|| self.some_type(), |slot| slot.ty.clone())
    }

    /// Binds a term and prints it.
    fn shown(&mut self, make: impl FnOnce(&mut Self) -> (String, Type)) -> String {
        let (term, ty) = if self.areas.exceptions && self.chance(75) {
            let (body, ty) = self.caught(make);
            (self.catch(&self.mark(&ty, &body), &ty, 2), ty)
        } else {
            make(self)
        };
        let (mut lines, variables) = self.binding(&self.mark(&ty, &term), &ty);
        for (name, ty) in variables {
            lines += &marked::removable(&format!("{};\n", self.print(&name, &ty)));
        }
        lines
    }
}
