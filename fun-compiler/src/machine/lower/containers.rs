//! `Ref`s and arrays: the cells that change.

use super::facts::Fact;
use super::{Lowering, Value};
use crate::abi::{self, Helper, Trap, cell};
use crate::ir::{Comparison, Primitive, SiteId, Var};
use crate::machine::builder::compare;
use crate::machine::ir::{Address, Binary, Change, Instruction, Width};
use crate::machine::layout::{Representation, Shape};
use crate::machine::registers::VReg;

/// No heap holds more elements, and sizes below this cannot overflow.
const MOST_ELEMENTS: i64 = 1 << abi::ADDRESS_BITS;

impl Lowering<'_, '_> {
    pub(super) fn new_reference(&mut self, content: Var) -> VReg {
        let shape = Shape::new(0, &[self.shared.representation(content)]);
        let cell = self.allocate(&shape);
        self.fill(cell, &shape.fields, &[content]);
        cell
    }

    pub(super) fn content(&mut self, reference: Var) -> Address<VReg> {
        Address::at(self.register(reference), abi::WORD)
    }

    pub(super) fn new_array(&mut self, length: Var, element: Var, site: Option<SiteId>) -> VReg {
        let (length, representation) = (self.register(length), self.shared.representation(element));
        self.trap_out_of_bounds_if(compare(length, Comparison::Less, 0), site);
        let too_long = self.site(Some(Trap::OutOfMemory), site);
        self.code.push(Instruction::TrapIf {
            condition: compare(length, Comparison::Greater, MOST_ELEMENTS),
            site: too_long,
        });

        let element_words = if representation == Representation::Byte {
            let padded = self.code.binary(Binary::Add, length, 7);
            self.code.binary(Binary::ShiftRightLogical, padded, 3)
        } else {
            length
        };
        let words = self.code.binary(Binary::Add, element_words, i64::from(cell::ELEMENTS / abi::WORD));
        let counted = if representation.is_counted() { length } else { self.code.constant(0) };
        let array = self.call_failing_helper(Helper::AllocateLarge, &[words, counted], site);
        self.code.store(Address::at(array, 0), cell::LARGE_HEADER as i64);
        self.code.store(Address::at(array, cell::LENGTH), length);

        let mut word = self.register(element);
        if representation == Representation::Byte {
            word = self.code.binary(Binary::Multiply, word, 0x0101_0101_0101_0101);
        }
        let (zero, (filling, [index]), filled) = (self.code.constant(0), self.code.join(), self.code.block());
        self.code.jump_if(compare(length, Comparison::Equal, 0), filled, &[]);
        self.code.enter(filling, &[zero]);
        self.code.store(Address::at(array, cell::ELEMENTS).indexed(index, 3), word);
        if let Some(known) = self.known_of(element) {
            known.change(Change::Retain, word, &mut self.code);
        }
        let next = self.code.binary(Binary::Add, index, 1);
        self.code.jump_if(compare(next, Comparison::Less, element_words), filling, &[next]);
        self.code.enter(filled, &[]);
        array
    }

    /// Of an array or a string.
    pub(super) fn length(&mut self, container: Var) -> VReg {
        let container = self.register(container);
        let (primitive, operands) = (Primitive::ArrayLength, [Some(container.into()), None]);
        let result = self.facts.result_of(primitive, operands).unwrap_or_else(|| self.code.length(container));
        self.facts.add(Fact::Computed { primitive, operands, result });
        result
    }

    /// Checks the bounds of an array or a string.
    pub(super) fn element(
        &mut self,
        container: Var,
        index: Var,
        of: Representation,
        site: Option<SiteId>,
    ) -> Address<VReg> {
        let (length, shift) = (self.length(container), if of == Representation::Byte { 0 } else { 3 });
        let position = self.operand(index);
        self.check_bounds(position, length, site);
        let container = self.register(container);
        match self.value(index) {
            Value::Int(index @ 0..0x100_0000) => {
                Address::at(container, cell::ELEMENTS + ((index as i32) << shift))
            }
            _ => Address::at(container, cell::ELEMENTS).indexed(self.register(index), shift),
        }
    }

    pub(super) fn get_element(&mut self, var: Var, array: Var, index: Var, site: Option<SiteId>) -> VReg {
        let representation = self.shared.representation(var);
        let address = self.element(array, index, representation, site);
        self.read(var, address, element_width(representation))
    }

    pub(super) fn set_element(&mut self, array: Var, index: Var, value: Var, site: Option<SiteId>) {
        let representation = self.shared.representation(value);
        let address = self.element(array, index, representation, site);
        self.replace(address, element_width(representation), value);
    }

    /// A value for `var` from a place that can change, and therefore cannot lend it.
    pub(super) fn read(&mut self, var: Var, address: Address<VReg>, width: Width) -> VReg {
        let value = self.code.load_as(self.shared.representation(var).class(), address, width);
        if let Some(known) = self.known_of(var) {
            known.change(Change::Retain, value, &mut self.code);
        }
        value
    }

    /// Moves `var` to `address`, and releases what was there.
    pub(super) fn replace(&mut self, address: Address<VReg>, width: Width, var: Var) {
        let old = self.known_of(var).map(|known| (known, self.code.load(address)));
        self.give(var);
        let value = self.operand(var);
        self.code.push(Instruction::Store { value, address, width });
        if let Some((known, old)) = old {
            known.change(Change::Release, old, &mut self.code);
        }
    }
}

fn element_width(representation: Representation) -> Width {
    if representation == Representation::Byte { Width::U8 } else { Width::Word }
}
