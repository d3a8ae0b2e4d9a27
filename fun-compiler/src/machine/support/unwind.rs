//! Running out of stack, trapping, and unwinding to a label. See [`crate::machine::frame_table`].

use crate::abi::{self, Field, Helper};
use crate::ir::Comparison::{Equal, Greater, Less, NotEqual};
use crate::machine::allocate::saved_offset;
use crate::machine::builder::{Builder, compare, compare_unsigned, is_cell};
use crate::machine::frame_table as table;
use crate::machine::gate::TRAP_EXIT;
use crate::machine::ir::{
    Address, Base, Binary, Call, Callee, Change, Instruction, Leave, Support, Symbol, Terminator, Width,
};
use crate::machine::registers::{RegClass, VReg};

pub fn grow_stack(code: &mut Builder) {
    let frame = code.address(Address::new(Base::CallerFrame, 0));
    let has_room = code.call_helper(Helper::GrowStack, &[frame]);
    code.end(Terminator::ReturnScratch(has_room.into()));
}

/// Records why its caller traps, and unwinds to the export's own frame. As it preserves every register,
/// it has put the caller's where the frame table says they are.
pub fn trap(code: &mut Builder) {
    let frame = code.address(Address::new(Base::CallerFrame, 0));
    let return_address = code.load(Address::at(frame, -abi::WORD));
    let entry = look_up(code, return_address);
    let details = list(code, entry, table::DETAILS);
    let [trap, site, name] = [0, 4, 8].map(|offset| number(code, details, offset));
    let recorded = code.block();
    code.jump_if(compare(trap, Equal, 0), recorded, &[]);
    code.store(Address::field(Field::Trap), trap);
    code.enter(recorded, &[]);
    code.store(Address::field(Field::TrapSite), site);
    let name = offset_from(code, Symbol::FrameTable, name);
    code.store(Address::field(Field::TrapDefinition), name);

    let base = code.load(Address::field(Field::Base));
    let label = code.binary(Binary::Add, base, i64::from(table::label_offset(TRAP_EXIT)));
    let arguments = code.pass(&[frame, label]);
    let callee = Callee::Routine(Support::Unwind.id());
    code.push(Instruction::Call(Call { callee, arguments, results: Vec::new(), owned: Vec::new() }));
    code.end(Terminator::Leave { how: Leave::Resume, values: Vec::new() });
}

/// Releases what the frames own, from a given one up to a label's, and fills in the context's `Resume`
/// fields. A label on the heap goes on as if the export's frame had just called it.
pub fn unwind<const FRAME_POINTERS: bool>(code: &mut Builder) {
    let [first, label] = [(); 2].map(|()| code.fresh(RegClass::Int));
    code.receive(&[first, label], |code, parameters| code.push(Instruction::Parameters(parameters)));
    let (aimed, [target]) = code.join();
    code.jump_if(is_cell(label).negated(), aimed, &[label]);
    let base = code.load(Address::field(Field::Base));
    code.enter(aimed, &[base]);

    // Recursion leaves runs of frames with one return address, which is only looked up once.
    let (searching, [frame, return_address]) = code.join();
    let (walking, [current]) = code.join();
    let (arrived, released) = (code.block(), code.block());
    let first_return = code.load(Address::at(first, -abi::WORD));
    code.enter(searching, &[first, first_return]);
    let entry = look_up(code, return_address);
    let bytes = number(code, entry, table::FRAME_BYTES);
    let owned = list(code, entry, table::OWNED);
    let count = number(code, owned, 0);
    code.enter(walking, &[frame]);
    let caller = code.binary(Binary::Add, current, bytes);
    code.jump_if(compare_unsigned(target, Less, caller), arrived, &[]);

    let (releasing, [index]) = code.join();
    code.jump_if(compare(count, Equal, 0), released, &[]);
    code.enter(releasing, &[count]);
    let offset = code.load_part(Address::at(owned, 0).indexed(index, 2), Width::I32);
    let cell = code.load(Address::at(current, 0).indexed(offset, 0));
    code.push(Instruction::Count { change: Change::Release, cell, is_boxed: false });
    let index = code.binary(Binary::Add, index, -1);
    code.jump_if(compare(index, NotEqual, 0), releasing, &[index]);
    code.enter(released, &[]);
    let next_return = code.load(Address::at(caller, -abi::WORD));
    code.jump_if(compare(next_return, NotEqual, return_address), searching, &[caller, next_return]);
    code.jump(walking, &[caller]);

    code.switch_to(arrived);
    if FRAME_POINTERS {
        // The last frame to be left has saved the one that goes on.
        let pointer = code.load(Address::at(current, saved_offset(0)));
        code.store(Address::field(Field::ResumeFrame), pointer);
    }
    resume_at(code, label, current, return_address, entry);
}

fn resume_at(code: &mut Builder, label: VReg, frame: VReg, return_address: VReg, entry: VReg) {
    let (found, [stack, target]) = code.join();
    let on_stack = code.provided(is_cell(label));
    let pushed = if code.registers.call_pushes { abi::WORD } else { 0 };
    let (at_entry, clause) =
        (code.address(Address::at(frame, -pushed)), code.load(Address::at(label, abi::cell::CODE)));
    code.jump(found, &[at_entry, clause]);

    code.switch_to(on_stack);
    let offset = code.binary(Binary::Subtract, label, frame);
    code.jump_if(compare(offset, Equal, i64::from(table::label_offset(0))), found, &[frame, return_address]);
    let landings = list(code, entry, table::DETAILS);
    // Labels are 2 bytes apart, and landings 4.
    let landing =
        code.load_part(Address::at(landings, -2 * table::label_offset(1)).indexed(offset, 1), Width::I32);
    let landing = offset_from(code, Symbol::Code, landing);
    code.enter(found, &[frame, landing]);

    code.store(Address::field(Field::ResumeStack), stack);
    code.store(Address::field(Field::ResumeCode), target);
    code.store(Address::field(Field::ResumeLink), return_address);
    code.end(Terminator::Leave { how: Leave::Return, values: Vec::new() });
}

/// The address of the entry for a return address, from the cache or by binary search.
fn look_up(code: &mut Builder, return_address: VReg) -> VReg {
    let start = code.symbol(Symbol::Code);
    let key = code.binary(Binary::Subtract, return_address, start);
    let hash = code.binary(Binary::ShiftRightLogical, key, 2);
    let hash = code.binary(Binary::And, hash, table::CACHE_ENTRIES - 1);
    let cached = Address::at(code.symbol(Symbol::FrameCache), 0).indexed(hash, 2);
    let entries = code.address(Address::new(Base::Symbol(Symbol::FrameTable), table::FIRST_ENTRY));
    let key_at = |code: &mut Builder, offset| {
        code.load_part(Address::at(entries, table::RETURN_ADDRESS).indexed(offset, 0), Width::I32)
    };

    let (found, [offset]) = code.join();
    let guess = code.load_part(cached, Width::I32);
    let guessed_key = key_at(code, guess);
    let missed = code.provided(compare(guessed_key, Equal, key));
    code.jump(found, &[guess]);

    code.switch_to(missed);
    code.mark_cold(missed);
    let (searching, [low, high]) = code.join();
    let bounds = [code.constant(0), number(code, entries, -table::FIRST_ENTRY)];
    code.enter(searching, &bounds);
    let sum = code.binary(Binary::Add, low, high);
    let middle = code.binary(Binary::ShiftRightLogical, sum, 1);
    let middle = code.binary(Binary::And, middle, -1 << table::ENTRY_SHIFT);
    let middle_key = key_at(code, middle);
    code.jump_if(compare(middle_key, Greater, key), searching, &[low, middle]);
    code.jump_if(compare(middle_key, Less, key), searching, &[middle, high]);
    code.push(Instruction::Store { value: middle.into(), address: cached, width: Width::I32 });
    code.enter(found, &[middle]);
    code.binary(Binary::Add, entries, offset)
}

fn number(code: &mut Builder, base: VReg, offset: i32) -> VReg {
    code.load_part(Address::at(base, offset), Width::I32)
}

fn list(code: &mut Builder, entry: VReg, which: i32) -> VReg {
    let offset = number(code, entry, which);
    offset_from(code, Symbol::FrameTable, offset)
}

fn offset_from(code: &mut Builder, symbol: Symbol, offset: VReg) -> VReg {
    let base = code.symbol(symbol);
    code.binary(Binary::Add, base, offset)
}
