//! Top-level definitions that always return to the same place, and so could be join points of their one caller.

use super::definitions::{Group, Recursion};
use super::scope::{Binding, First, Meaning, Signature};
use super::types::{Slot, Type};
use super::{Generator, braces};

impl Generator {
    /// Defines a caller, and helpers that nothing else can name.
    pub(super) fn define_with_helpers(&mut self) {
        self.uses("definitions that are only tail-called");
        let (result, is_recursive) = (self.some_type(), self.chance(60));
        let member = |this: &mut Self, first| {
            let mut parameters = vec![Slot::value(Type::Int)];
            parameters.extend((0..this.random.usize(..=2)).map(|_| this.parameter(&result, false)));
            (this.fresh("f"), Signature { is_generic: false, parameters, result: result.clone(), first })
        };
        let count = self.random.usize(1..=2) + usize::from(is_recursive && self.chance(50));
        let members = (0..count).map(|_| member(self, First::SmallNumber)).collect();
        let group = Group { recursion: Recursion::OnCounter, members };
        let mut helpers = Vec::new();
        for (name, signature) in &group.members {
            let size = self.pick(&[4, 8, 12]);
            self.only_tail_calls = true;
            let definition = self.definition(name, signature, true, |this, parameters| match &helpers[..] {
                _ if is_recursive => this.recursive_body(&group, parameters, size),
                [] => this.block(&result, size),
                earlier => this.tail_calls(earlier, size),
            });
            self.only_tail_calls = false;
            self.emit(&definition);
            helpers.push(Binding { name: name.clone(), meaning: Meaning::Definition(signature.clone()) });
        }
        let (name, signature) = member(self, First::Anything);
        let definition = self.definition(&name, &signature, true, |this, _| {
            let calls = this.tail_calls(&helpers, 6);
            match this.random.u32(..10) {
                0..3 => this.binding(&calls, &result).0 + &this.term(&result, 4),
                3 if this.areas.exceptions => this.catch(&calls, &result, 2),
                _ => calls,
            }
        });
        self.emit(&definition);
        self.bind(&name, Meaning::Definition(signature));
    }

    /// Branches that each end in a call of one of `callees`.
    fn tail_calls(&mut self, callees: &[Binding], size: usize) -> String {
        self.conditional(size, |this, size| {
            this.scoped(|this| {
                let statement = if this.chance(40) { this.statement(size / 2) } else { String::new() };
                let is_last = size < 4 || this.chance(60);
                let end = if is_last {
                    this.recursive_call(callees, size / 2)
                } else {
                    this.tail_calls(callees, size / 2)
                };
                braces(&(statement + &end))
            })
        })
    }
}
