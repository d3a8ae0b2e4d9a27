//! The names that a term can use.

use super::Generator;
use super::types::{Slot, Type};

/// These hide one another. Two are keywords of Rust's.
const COMMON_NAMES: [&str; 6] = ["x", "y", "z", "α", "loop", "self"];

#[derive(Clone)]
pub struct Binding {
    pub name: String,
    pub meaning: Meaning,
}

#[derive(Clone, PartialEq)]
pub enum Meaning {
    Value(Type),
    Label(Type),
    Definition(Signature),
}

#[derive(Clone, PartialEq)]
pub struct Signature {
    pub is_generic: bool,
    pub parameters: Vec<Slot>,
    pub result: Type,
    pub first: First,
}

/// What a definition's first argument must be for the program to end soon.
#[derive(Clone, PartialEq)]
pub enum First {
    Anything,
    SmallNumber,
    /// The call is recursive: one of the `smaller` terms. The others tend to be the caller's `parameters`.
    Recursive {
        smaller: Vec<String>,
        parameters: Vec<String>,
    },
}

impl From<Slot> for Meaning {
    fn from(slot: Slot) -> Self {
        if slot.is_label { Self::Label(slot.ty) } else { Self::Value(slot.ty) }
    }
}

impl Generator {
    /// Drops the bindings that `make` adds.
    pub(super) fn scoped<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let (length, first_label) = (self.scope.len(), self.first_label);
        let made = make(self);
        self.scope.truncate(length);
        self.first_label = first_label;
        made
    }

    /// For a part of a top-level definition that is made in the middle of another.
    pub(super) fn at_top_level<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer =
            (std::mem::take(&mut self.scope), std::mem::take(&mut self.first_label), self.palette.clone());
        self.palette.retain(|ty| !ty.is_generic());
        let made = make(self);
        (self.scope, self.first_label, self.palette) = outer;
        made
    }

    /// For a term that runs later, and so stores any label that it uses.
    pub(super) fn suspended<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        self.scoped(|this| {
            if !this.areas.stored_labels {
                this.first_label = this.scope.len();
            }
            make(this)
        })
    }

    pub(super) fn bind(&mut self, name: &str, meaning: Meaning) {
        if self.scope.iter().any(|binding| binding.name == name) && COMMON_NAMES.contains(&name) {
            self.uses("shadowing");
        }
        self.scope.push(Binding { name: name.to_owned(), meaning });
    }

    /// Binds a name that is not among `taken`, and may hide another.
    pub(super) fn bind_slot(&mut self, slot: &Slot, taken: &[String]) -> String {
        let common = self.pick(&COMMON_NAMES).to_owned();
        // Nothing can make a value of the type parameter, so those that there are must stay visible.
        let is_common = slot.ty != Type::Parameter && !taken.contains(&common) && self.chance(30);
        let name = if is_common { common } else { self.fresh(if slot.is_label { "k" } else { "v" }) };
        self.bind(&name, slot.clone().into());
        name
    }

    pub(super) fn bind_slots(&mut self, slots: &[Slot]) -> Vec<String> {
        let mut names = Vec::new();
        for slot in slots {
            names.push(self.bind_slot(slot, &names));
        }
        names
    }

    pub(super) fn bind_value(&mut self, ty: &Type) -> String {
        self.bind_slot(&Slot::value(ty.clone()), &[])
    }

    /// The usable bindings that pass `test`, innermost first.
    pub(super) fn visible(&self, test: impl Fn(&Meaning) -> bool) -> Vec<Binding> {
        let is_usable = |&(position, binding): &(usize, &Binding)| {
            test(&binding.meaning)
                && (position >= self.first_label || !matches!(binding.meaning, Meaning::Label(_)))
                && self.scope[position + 1..].iter().all(|inner| inner.name != binding.name)
        };
        self.scope.iter().enumerate().rev().filter(is_usable).map(|(_, binding)| binding.clone()).collect()
    }

    /// One of `bindings`, more often an inner one.
    pub(super) fn recent(&mut self, mut bindings: Vec<Binding>) -> Option<Binding> {
        let farthest = self.random.choice(0..bindings.len())?;
        let position = if self.chance(60) { self.random.usize(..=farthest) } else { farthest };
        Some(bindings.swap_remove(position))
    }

    pub(super) fn name_for(&mut self, wanted: &Meaning) -> Option<String> {
        self.recent(self.visible(|meaning| meaning == wanted)).map(|binding| binding.name)
    }

    /// A variable whose type passes `test`.
    pub(super) fn variable(&mut self, test: impl Fn(&Self, &Type) -> bool) -> Option<(String, Type)> {
        match self.recent(self.visible(|meaning| matches!(meaning, Meaning::Value(ty) if test(self, ty))))? {
            Binding { name, meaning: Meaning::Value(ty) } => Some((name, ty)),
            _ => None,
        }
    }
}
