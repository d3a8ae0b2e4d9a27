//! Values that the optimiser cannot know, for the places where a term must be small.

use super::scope::Meaning;
use super::types::{Member, Slot, Type};
use super::{Generator, applied, braces};

impl Generator {
    /// For each recursive type, a definition that makes a value of it from a depth and a seed.
    pub(super) fn define_makers(&mut self) {
        for ty in self.palette.clone() {
            let is_new = self.makers.iter().all(|(known, _)| *known != ty);
            if is_new && (self.is_recursive_data(&ty) || self.is_endless(&ty)) {
                let name = self.fresh("make");
                let body = self.scoped(|this| {
                    this.bind("depth", Meaning::Value(Type::Int));
                    this.bind("seed", Meaning::Value(Type::Int));
                    this.maker_body(&name, &ty)
                });
                let (result, body) = (self.annotation(&Slot::value(ty.clone())), self.mark(&ty, &body));
                self.emit(&format!("def {name}(depth: i64, seed: i64){result} {}", braces(&body)));
                self.makers.push((ty, name));
            }
        }
    }

    /// A small term that depends on an integer in scope, though not always.
    pub(super) fn made(&mut self, ty: &Type) -> Option<String> {
        let seed = self.name_for(&Meaning::Value(Type::Int))?;
        let maker = self.makers.iter().find(|(known, _)| known == ty).map(|(_, name)| name.clone());
        match (ty, maker) {
            (_, Some(maker)) if self.is_codata(ty) || self.chance(70) => {
                Some(format!("{maker}({}, {seed})", self.random.u32(1..5)))
            }
            (Type::Float, _) if self.chance(50) && self.uses("f64") => Some(format!("to_f64({seed})")),
            (Type::String, _) if self.chance(40) && self.uses("String") => Some(format!("to_string({seed})")),
            (Type::Bool, _) if self.chance(70) => Some(format!("{seed} > {}", self.random.u32(..4))),
            _ => None,
        }
    }

    fn maker_body(&mut self, name: &str, ty: &Type) -> String {
        let smaller = |this: &mut Self| format!("{name}(depth - 1, seed * 3 + {})", this.random.u32(..4));
        if self.is_codata(ty) {
            return self.comatch(ty, 3, |this, _| smaller(this));
        }
        let (itself, members) = (Slot::value(ty.clone()), self.members(ty));
        let (branches, leaves): (Vec<_>, Vec<_>) =
            members.iter().partition(|member| member.slots.contains(&itself));
        let mut one_of = |members: &[&Member]| {
            let mut choices = Vec::new();
            for member in self.random.choose_multiple(members.iter().copied(), 2) {
                choices.push(self.with_arguments(&member.slots, ty, 0, |this, mut arguments| {
                    for (argument, _) in
                        arguments.iter_mut().zip(&member.slots).filter(|(_, slot)| **slot == itself)
                    {
                        *argument = smaller(this);
                    }
                    applied(&member.name, &arguments)
                }));
            }
            match &choices[..] {
                [even, odd] => format!("if seed & 1 == 0 {} else {}", braces(even), braces(odd)),
                _ => choices.concat(),
            }
        };
        format!("if depth > 0 {} else {}", braces(&one_of(&branches)), braces(&one_of(&leaves)))
    }
}
