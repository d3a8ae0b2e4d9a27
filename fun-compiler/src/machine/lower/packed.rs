//! Makes and reads the values whose one field lies in the word itself, unless it is too large for that.

use super::ownership::{Hold, Known};
use super::{Lowering, Value};
use crate::ir::{Comparison, Var};
use crate::machine::builder::compare;
use crate::machine::ir::{Address, Binary, BlockId, Change, Word};
use crate::machine::layout::{Packing, Representation};
use crate::machine::registers::VReg;

impl Lowering<'_, '_> {
    pub(super) fn pack(&mut self, packing: &Packing, field: Var) -> Value {
        if let Value::Int(field) = self.value(field) {
            return match packing.immediate(field) {
                Some(word) => Value::Int(word),
                None => Value::Static(self.static_cell(&packing.shape, vec![Word::Bits(field as u64)])),
            };
        }
        let (field, shift) = (self.register(field), i64::from(packing.shift));
        let shifted = self.code.binary(Binary::ShiftLeft, field, shift);
        let immediate = self.code.binary(Binary::Add, shifted, packing.low);
        let restored = self.code.binary(Binary::ShiftRight, shifted, shift);
        let (too_large, (done, [word])) =
            (self.code.provided(compare(restored, Comparison::Equal, field)), self.code.join());
        self.code.jump(done, &[immediate]);

        self.code.switch_to(too_large);
        self.code.mark_cold(too_large);
        // What this path does to the husks must not be remembered on the other.
        let owned = self.cells.clone().owned(&mut self.code);
        let cell = self.allocate_while_owning(&packing.shape, owned);
        self.code.store(Address::at(cell, packing.shape.fields[0].offset), field);
        self.code.enter(done, &[cell]);
        self.cells.add(word, Representation::Mixed, Hold::Owned);
        Value::Register(word)
    }

    /// Returns the field of `word`, which is an immediate in the current block and a cell in `too_large`.
    /// The caller drops a holder of `word` next.
    pub(super) fn unpack(&mut self, packing: &Packing, word: VReg, too_large: BlockId) -> VReg {
        let (done, [field]) = self.code.join();
        let upper_bits = self.code.binary(Binary::ShiftRight, word, i64::from(packing.shift));
        self.code.jump(done, &[upper_bits]);

        self.code.switch_to(too_large);
        self.code.mark_cold(too_large);
        let loaded = self.code.load(Address::at(word, packing.shape.fields[0].offset));
        // Released here, it leaves the other path nothing to test.
        if self.cells.is_held_alone(word) {
            Known::Boxed.change(Change::Release, word, &mut self.code);
            self.cells.learn(word, Known::Immediate);
        }
        self.code.enter(done, &[loaded]);
        field
    }
}
