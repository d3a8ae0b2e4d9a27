//! What a program gets from Rust: slices, and functions behind `extern def`s.

use super::Generator;
use super::scope::{First, Meaning, Signature};
use super::types::{Slot, Type, UNIT};
use differential_runner::host::{ELEMENTS, EXTERNS, Word};

impl Generator {
    pub(super) fn declare_externs(&mut self) {
        self.uses("extern definitions");
        let ty = |word| if word == Word::Float { Type::Float } else { Type::Int };
        for (name, words, result) in self.random.choose_multiple(EXTERNS, 2) {
            let mut parameters: Vec<_> = words.iter().map(|&word| Slot::value(ty(word))).collect();
            if parameters.len() >= 2 && self.chance(30) {
                let pair = parameters.drain(..2).map(|slot| slot.ty).collect();
                parameters.insert(0, Slot::value(Type::Tuple(pair)));
            }
            let written =
                (0..).zip(&parameters).map(|(index, slot)| format!("p{index}{}", self.annotation(slot)));
            let (list, result) = (written.collect::<Vec<_>>().join(", "), result.map_or(UNIT, ty));
            let annotation = self.annotation(&Slot::value(result.clone()));
            self.emit(&format!("extern def {name}({list}){annotation};"));
            let signature = Signature { is_generic: false, parameters, result, first: First::Anything };
            self.bind(name, Meaning::Definition(signature));
        }
    }

    /// Binds the entry's slices, and returns them as further parameters.
    pub(super) fn slice_parameters(&mut self) -> String {
        self.uses("slices");
        let (mut list, mut element) = (String::new(), 0);
        for position in 0..self.random.usize(1..=3) {
            if position == 0 || self.chance(60) {
                element = self.random.usize(..ELEMENTS.len());
            }
            let (name, ty) =
                (self.fresh("xs"), Type::Slice { element: ELEMENTS[element].0, is_mutable: self.chance(65) });
            list += &format!(", {name}: {}", self.written(&ty));
            self.bind(&name, Meaning::Value(ty));
            self.slices.push(element);
        }
        list
    }
}
