//! Strings: helpers make them, and equality is inline.

use super::Lowering;
use crate::abi::{self, Field, Helper, cell};
use crate::ir::{Comparison, SiteId, Var};
use crate::machine::builder::compare;
use crate::machine::ir::{Address, Binary, Unary};
use crate::machine::registers::VReg;

impl Lowering<'_, '_> {
    pub(super) fn make_string(
        &mut self,
        helper: Helper,
        arguments: &[Var],
        flag: Option<bool>,
        site: Option<SiteId>,
    ) -> VReg {
        if self.shared.options.check_heap {
            self.code.store(Address::field(Field::OnlyLargeCells), 1);
        }
        self.attempt(helper, arguments, flag, site)
    }

    pub(super) fn concatenate(
        &mut self,
        arguments: &[Var],
        dropped_next: &[Var],
        site: Option<SiteId>,
    ) -> VReg {
        let is_last_use = dropped_next.contains(&arguments[0])
            && self.cell_of(arguments[0]).is_some_and(|cell| self.cells.is_held_alone(cell));
        self.make_string(Helper::Concatenate, arguments, Some(is_last_use), site)
    }

    /// Compares a word at a time. Strings are aligned, so the whole of their last word can be read.
    pub(super) fn strings_differ(&mut self, left: Var, right: Var) -> VReg {
        let [length, other_length] = [left, right].map(|string| self.length(string));
        let strings = [left, right].map(|string| self.register(string));
        let code = &mut self.code;
        let ((done, [result]), (words, [offset])) = (code.join(), code.join());
        let (zero, difference) = (code.constant(0), code.binary(Binary::Xor, length, other_length));
        code.jump_if(compare(difference, Comparison::NotEqual, 0), done, &[difference]);
        code.jump_if(compare(length, Comparison::Equal, 0), done, &[zero]);

        code.enter(words, &[zero]);
        let [left, right] =
            strings.map(|string| code.load(Address::at(string, cell::ELEMENTS).indexed(offset, 0)));
        let difference = code.binary(Binary::Xor, left, right);
        let next = code.binary(Binary::Add, offset, i64::from(abi::WORD));
        let last = code.provided(compare(next, Comparison::Less, length));
        code.jump_if(compare(difference, Comparison::Equal, 0), words, &[next]);
        code.jump(done, &[difference]);

        // The bytes after the end are the high ones. Shifts count modulo 64.
        code.switch_to(last);
        let bits = code.binary(Binary::ShiftLeft, length, 3);
        let spare_bits = code.unary(Unary::Negate, bits);
        let difference = code.binary(Binary::ShiftLeft, difference, spare_bits);
        code.enter(done, &[difference]);
        result
    }
}
