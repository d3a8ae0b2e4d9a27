//! The slow paths of allocating and releasing.

use crate::abi::{self, Field, Helper, cell};
use crate::ir::Comparison::{Equal, Greater, NotEqual};
use crate::machine::builder::{Builder, compare, compare_unsigned, is_cell};
use crate::machine::ir::{
    Address, Base, Binary, BlockId, Change, Instruction, Support, Terminator, Unary, Width,
};
use crate::machine::registers::{RegClass, VReg};

/// A dead cell's count and tag make room for a link, which is an address without its three zero bits.
const LINK_BITS: i64 = 8 * cell::COUNTED as i64;
const _: () = assert!(abi::ADDRESS_BITS as i64 <= LINK_BITS + 3);

/// Frees a cell whose count is 1, and all that dies with it. The dead cells that wait their turn are
/// linked through their headers, so this needs neither stack nor heap.
pub fn release(code: &mut Builder) {
    let first = code.define(RegClass::Int, Instruction::ScratchParameter);
    let (dying, [cell, waiting]) = code.join();
    let (next, [remaining]) = code.join();
    let none = code.constant(0);
    code.enter(dying, &[first, none]);

    let words = code.load_part(Address::at(cell, cell::WORDS), Width::U8);
    let large = code.provided(compare(words, NotEqual, 0));
    release_small(code, [cell, words, waiting], dying, next);
    code.switch_to(large);
    code.mark_cold(large);
    release_large(code, [cell, waiting], next);

    code.switch_to(next);
    let finished = code.provided(compare(remaining, NotEqual, 0));
    let cell = code.binary(Binary::ShiftLeft, remaining, 3);
    let header = code.load(Address::at(cell, 0));
    let link = code.binary(Binary::And, header, (1 << LINK_BITS) - 1);
    code.jump(dying, &[cell, link]);
    code.switch_to(finished);
    code.end(Terminator::ReturnScratch(0.into()));
}

/// The last field, which is a list's tail, does not wait: if it dies, it is the one `dying` next.
fn release_small(code: &mut Builder, [cell, words, waiting]: [VReg; 3], dying: BlockId, next: BlockId) {
    let counted = code.load_part(Address::at(cell, cell::COUNTED), Width::U8);
    // Freeing a small cell only overwrites its header.
    code.free(cell, free_list(words));
    let end = code.address(Address::at(cell, 0).indexed(words, 3));
    let (scan, [left, waiting_before]) = code.join();
    let (only_last, [waiting_last]) = code.join();
    code.jump_if(compare(counted, Equal, 0), next, &[waiting]);
    let start = code.unary(Unary::Negate, counted);
    code.enter(scan, &[start, waiting]);

    code.jump_if(compare(left, Equal, -1), only_last, &[waiting_before]);
    let field = code.load(Address::at(end, 0).indexed(left, 3));
    let waiting_after = let_go(code, field, waiting_before);
    let left = code.binary(Binary::Add, left, 1);
    code.jump(scan, &[left, waiting_after]);

    code.switch_to(only_last);
    let last = code.load(Address::at(end, -abi::WORD));
    unshare_unless_unique(code, last, next, waiting_last);
    code.jump(dying, &[last, waiting_last]);
}

/// Its size is loaded in each round, so that this needs no more registers than a small cell does.
fn release_large(code: &mut Builder, [cell, waiting]: [VReg; 2], next: BlockId) {
    let (scan, [index, waiting_before]) = code.join();
    let [words, counted] =
        [cell::LARGE_WORDS, cell::LARGE_COUNTED].map(|offset| code.load(Address::at(cell, offset)));
    let start = code.binary(Binary::Subtract, words, counted);
    code.enter(scan, &[start, waiting]);
    let words = code.load(Address::at(cell, cell::LARGE_WORDS));
    let emptied = code.provided(compare(index, NotEqual, words));
    let field = code.load(Address::at(cell, 0).indexed(index, 3));
    let waiting_after = let_go(code, field, waiting_before);
    let index = code.binary(Binary::Add, index, 1);
    code.jump(scan, &[index, waiting_after]);

    code.switch_to(emptied);
    code.push(Instruction::CallPreserving { routine: Support::FreeLarge, argument: cell });
    code.jump(next, &[waiting_before]);
}

/// Lowers the count of a counted word. Returns the cells that wait, which it joins if it dies.
fn let_go(code: &mut Builder, word: VReg, waiting: VReg) -> VReg {
    let (done, [waiting_after]) = code.join();
    unshare_unless_unique(code, word, done, waiting);
    let sizes = code.load_part(Address::at(word, cell::COUNTED), Width::U16);
    let sizes = code.binary(Binary::ShiftLeft, sizes, LINK_BITS);
    let header = code.binary(Binary::Or, sizes, waiting);
    code.store(Address::at(word, 0), header);
    let link = code.binary(Binary::ShiftRightLogical, word, 3);
    code.enter(done, &[link]);
    waiting_after
}

/// Goes on where `word` is a cell whose count is 1, and otherwise to `done` with `waiting`.
fn unshare_unless_unique(code: &mut Builder, word: VReg, done: BlockId, waiting: VReg) {
    let unique = code.block();
    code.jump_if(is_cell(word).negated(), done, &[waiting]);
    let count = code.load_part(Address::at(word, cell::COUNT), Width::I32);
    code.jump_if(compare(count, Equal, 1), unique, &[]);
    code.push(Instruction::Count { change: Change::Unshare, cell: word, is_boxed: true });
    code.jump(done, &[waiting]);
    code.switch_to(unique);
}

pub fn free_large(code: &mut Builder) {
    let cell = code.define(RegClass::Int, Instruction::ScratchParameter);
    code.call_helper(Helper::FreeLarge, &[cell]);
    code.end(Terminator::ReturnScratch(0.into()));
}

/// Gets a run of cells of the given size. Returns the first, or 0, and puts the others on the free list.
pub fn refill(code: &mut Builder) {
    let words = code.define(RegClass::Int, Instruction::ScratchParameter);
    let first = code.call_helper(Helper::Refill, &[words]);
    let (linking, [cell]) = code.join();
    let (linked, finished) = (code.block(), code.block());
    code.jump_if(compare(first, Equal, 0), finished, &[]);

    let bytes = code.binary(Binary::ShiftLeft, words, 3);
    let end = code.load(Address::field(Field::RunEnd));
    let last = code.binary(Binary::Subtract, end, bytes);
    code.enter(linking, &[first]);
    let next = code.binary(Binary::Add, cell, bytes);
    code.jump_if(compare_unsigned(next, Greater, last), linked, &[]);
    code.store(Address::at(cell, 0), next);
    code.jump(linking, &[next]);

    code.switch_to(linked);
    let older = code.load(free_list(words));
    code.store(Address::at(cell, 0), older);
    let second = code.load(Address::at(first, 0));
    code.store(free_list(words), second);
    code.enter(finished, &[]);
    code.end(Terminator::ReturnScratch(first.into()));
}

fn free_list(words: VReg) -> Address<VReg> {
    Address::new(Base::Context, abi::free_list(0)).indexed(words, 3)
}
