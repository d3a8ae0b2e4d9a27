//! The slow paths of allocating and releasing.

use crate::abi::{self, Field, Helper, cell};
use crate::ir::Comparison::{Equal, Greater, Less, NotEqual};
use crate::machine::builder::{Builder, compare, compare_unsigned, is_cell};
use crate::machine::ir::{Address, Base, Binary, BlockId, Instruction, Support, Terminator, Unary, Width};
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
    let counted = code.load_part(Address::at(cell, cell::COUNTED), Width::U8);
    // Freeing a small cell only overwrites its header.
    code.free(cell, free_list(words));
    release_fields(code, [cell, words, counted, waiting], next);

    code.switch_to(large);
    code.mark_cold(large);
    let (emptied, [after_large]) = code.join();
    let [words, counted] =
        [cell::LARGE_WORDS, cell::LARGE_COUNTED].map(|offset| code.load(Address::at(cell, offset)));
    release_fields(code, [cell, words, counted, waiting], emptied);
    code.switch_to(emptied);
    code.push(Instruction::CallPreserving { routine: Support::FreeLarge, argument: cell });
    code.enter(next, &[after_large]);

    let finished = code.provided(compare(remaining, NotEqual, 0));
    let cell = code.binary(Binary::ShiftLeft, remaining, 3);
    let header = code.load(Address::at(cell, 0));
    let link = code.binary(Binary::And, header, (1 << LINK_BITS) - 1);
    code.jump(dying, &[cell, link]);
    code.switch_to(finished);
    code.end(Terminator::ReturnScratch(0.into()));
}

/// Releases the counted fields of a cell, and goes to `done` with the cells that now wait.
fn release_fields(code: &mut Builder, [cell, words, counted, waiting]: [VReg; 4], done: BlockId) {
    let end = code.address(Address::at(cell, 0).indexed(words, 3));
    let (scan, [index, waiting_before]) = code.join();
    let (scanned, [waiting_after]) = code.join();
    code.jump_if(compare(counted, Equal, 0), done, &[waiting]);
    let start = code.unary(Unary::Negate, counted);
    code.enter(scan, &[start, waiting]);

    let field = code.load(Address::at(end, 0).indexed(index, 3));
    code.jump_if(is_cell(field).negated(), scanned, &[waiting_before]);
    let count = code.load_part(Address::at(field, cell::COUNT), Width::I32);
    let shared = code.provided(compare(count, Equal, 1));
    let sizes = code.load_part(Address::at(field, cell::COUNTED), Width::U16);
    let sizes = code.binary(Binary::ShiftLeft, sizes, LINK_BITS);
    let header = code.binary(Binary::Or, sizes, waiting_before);
    code.store(Address::at(field, 0), header);
    let link = code.binary(Binary::ShiftRightLogical, field, 3);
    code.jump(scanned, &[link]);

    code.switch_to(shared);
    code.jump_if(compare(count, Less, 0), scanned, &[waiting_before]);
    let count = code.binary(Binary::Add, count, -1);
    code.push(Instruction::Store {
        value: count.into(),
        address: Address::at(field, cell::COUNT),
        width: Width::I32,
    });
    code.enter(scanned, &[waiting_before]);

    let index = code.binary(Binary::Add, index, 1);
    code.jump_if(compare(index, NotEqual, 0), scan, &[index, waiting_after]);
    code.jump(done, &[waiting_after]);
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
