//! What the load/store architectures share: frames, gates, addresses, and the instructions of the machine
//! IR that take several of the processor's. An architecture implements [`Risc`], which makes it an [`Isa`].
//!
//! Two registers are free within an instruction. [`Risc::TEMPORARY`] serves copies, prologues, epilogues and
//! long jumps, and never lives across a jump. The scratch register may hold a value during all of those.

mod frames;
mod instructions;

use super::{Isa, Registers};
use crate::abi::WORD;
use crate::ir::Comparison;
use crate::machine::{
    Address, Base, Binary, Callee, Condition, Constraints, FloatBinary, Gate, Instruction, Leave, Location,
    Operand, PReg, RegClass, Symbol, Unary, VReg, Width, Writer,
};
use std::fmt::Display;

/// No instruction of the machine IR takes more code than this, with its cold path.
const MOST_BYTES: usize = 96;
/// Both C conventions want the stack pointer to be a multiple of this at all times.
const STACK_ALIGNMENT: i32 = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Load,
    Store,
}

/// How far away a label may be.
#[derive(Clone, Copy)]
pub struct Distance(usize);

impl Distance {
    /// Within the same instruction of the machine IR.
    const ADJACENT: Self = Self(MOST_BYTES);

    fn in_routine(out: &Writer) -> Self {
        Self((out.routine_size + 1) * MOST_BYTES)
    }

    fn in_module(out: &Writer) -> Self {
        Self(out.module_size * MOST_BYTES)
    }

    /// Whether a signed offset of this many bits reaches that far.
    pub fn fits(self, bits: u32) -> bool {
        self.0 < 1 << (bits - 1)
    }
}

/// The instructions of one architecture. An output may be the same register as any input.
pub trait Risc: Sized {
    const REGISTERS: &'static Registers;
    const DIRECTIVES: &'static [&'static str];
    const CONTEXT: PReg;
    const TEMPORARY: PReg;
    const SCRATCH: PReg = Self::REGISTERS.scratch;
    const ZERO: PReg;
    const STACK: PReg;
    const LINK: PReg;
    /// It leads a gate, and debuggers, back to the caller's stack. Only linked frames change it meanwhile.
    const FRAME: PReg = Self::REGISTERS.frame_pointer;
    /// How far below the top of its frame C expects the frame pointer to point.
    const FRAME_BIAS: i32;
    const UNREACHABLE: &'static str;

    fn name(register: PReg) -> impl Display;

    /// Between two registers of one class.
    fn copy_register(out: &mut Writer, to: PReg, from: PReg);

    /// Changes no other register.
    fn constant(out: &mut Writer, to: PReg, value: i64);

    fn symbol(out: &mut Writer, to: PReg, symbol: impl Display);

    fn mnemonic(operation: Binary) -> &'static str;

    fn float_mnemonic(operation: FloatBinary) -> &'static str;

    /// Writes the operation if one instruction can hold `right`, and says whether it did.
    fn try_immediate(out: &mut Writer, operation: Binary, to: PReg, left: PReg, right: i64) -> bool;

    /// `base + (index << shift)`. It may change the temporary register, which `base` is not.
    fn add_shifted(out: &mut Writer, to: PReg, base: PReg, index: PReg, shift: u8);

    fn divide(out: &mut Writer, remainder: bool, to: PReg, left: PReg, right: PReg);

    fn unary(out: &mut Writer, operation: Unary, to: PReg, from: PReg);

    fn select(out: &mut Writer, condition: Condition<Location>, to: PReg, then: PReg, otherwise: PReg);

    /// The operand for `base + (index << shift) + offset`, if a load or a store can hold it.
    fn memory(base: PReg, index: Option<(PReg, u8)>, offset: i32, width: Width) -> Option<String>;

    fn access(out: &mut Writer, access: Access, register: PReg, memory: &str, width: Width);

    /// Loads or stores two registers at `offset` and a word above it in the frame, if one instruction can.
    fn try_pair(_: &mut Writer, _: Access, _: [PReg; 2], _offset: i32) -> bool {
        false
    }

    /// Writes the branch if it reaches that far, and says whether it did.
    fn try_branch(out: &mut Writer, condition: Condition<Location>, label: &str, distance: Distance) -> bool;

    /// Subtracts 1 and branches unless what is left is positive, if there is a short way to do both.
    fn try_count_down(_: &mut Writer, _: PReg, _label: &str, _: Distance) -> bool {
        false
    }

    /// A jump, or a call if it `links`.
    fn go_to(out: &mut Writer, label: impl Display, links: bool, distance: Distance);

    fn go_through(out: &mut Writer, register: PReg, links: bool);

    /// An instruction whose operands are all registers.
    fn write(out: &mut Writer, mnemonic: &str, operands: &[PReg]) {
        let names: Vec<String> = operands.iter().map(|&register| Self::name(register).to_string()).collect();
        out.line(format_args!("{mnemonic} {}", names.join(", ")));
    }

    /// A register that holds `operand`: its own, the zero register, or `spare`.
    fn in_register(out: &mut Writer, operand: Operand<Location>, spare: PReg) -> PReg {
        match operand {
            Operand::Register(location) => register(location),
            Operand::Immediate(0) => Self::ZERO,
            Operand::Immediate(value) => {
                Self::constant(out, spare, value);
                spare
            }
        }
    }

    /// An operation with any immediate. It changes the scratch register only if `left` is the temporary one.
    fn immediate(out: &mut Writer, operation: Binary, to: PReg, left: PReg, right: i64) {
        if !Self::try_immediate(out, operation, to, left, right) {
            let spare = if left == Self::TEMPORARY { Self::SCRATCH } else { Self::TEMPORARY };
            let right = Self::in_register(out, right.into(), spare);
            Self::write(out, Self::mnemonic(operation), &[to, left, right]);
        }
    }
}

pub fn register(location: Location) -> PReg {
    match location {
        Location::Register(register) => register,
        Location::Slot(_) => unreachable!("emit: only a copy has an operand in the frame"),
    }
}

pub fn is_float(register: PReg) -> bool {
    register.class() == RegClass::Float
}

impl<M: Risc> Isa for M {
    fn registers(&self) -> &'static Registers {
        M::REGISTERS
    }

    fn constraints(&self, _: &Instruction<VReg>) -> Constraints {
        Constraints::default()
    }

    fn combines(&self) -> bool {
        false
    }

    fn frame_bytes(&self, words: usize, calls: bool) -> i32 {
        if words == 0 && !calls { 0 } else { aligned(words + 1) }
    }

    fn directives(&self) -> &'static [&'static str] {
        M::DIRECTIVES
    }

    fn enter_gate(&self, out: &mut Writer, gate: &Gate, failed: &str) {
        frames::enter_gate::<M>(out, gate, failed);
    }

    fn leave_gate(&self, out: &mut Writer, gate: &Gate, failed: &str) {
        frames::leave_gate::<M>(out, gate, failed);
    }

    fn prologue(&self, out: &mut Writer) {
        frames::prologue::<M>(out);
    }

    fn copy(&self, out: &mut Writer, to: Location, from: Location) {
        match (to, from) {
            _ if to == from => {}
            (Location::Slot(offset), _) => word::<M>(out, Access::Store, register(from), M::STACK, offset),
            (_, Location::Slot(offset)) => word::<M>(out, Access::Load, register(to), M::STACK, offset),
            (Location::Register(to), Location::Register(from)) => M::copy_register(out, to, from),
        }
    }

    fn instruction(&self, out: &mut Writer, instruction: &Instruction<Location>) {
        instructions::instruction(self, out, instruction);
    }

    fn call(&self, out: &mut Writer, callee: Callee) {
        frames::transfer::<M>(out, callee, true);
    }

    fn jump(&self, out: &mut Writer, label: &str) {
        M::go_to(out, label, false, Distance::in_routine(out));
    }

    fn branch(&self, out: &mut Writer, condition: Condition<Location>, label: &str) {
        branch::<M>(out, condition, label, Distance::in_routine(out));
    }

    fn jump_through(&self, out: &mut Writer, table: &str, index: Location, _: Location) {
        M::symbol(out, M::SCRATCH, table);
        let entry = Address::at(Location::Register(M::SCRATCH), 0).indexed(index, 2);
        let entry = memory::<M>(out, entry, Width::I32);
        M::access(out, Access::Load, M::TEMPORARY, &entry, Width::I32);
        M::write(out, M::mnemonic(Binary::Add), &[M::TEMPORARY, M::TEMPORARY, M::SCRATCH]);
        M::go_through(out, M::TEMPORARY, false);
    }

    fn leave(&self, out: &mut Writer, how: Leave) {
        frames::leave::<M>(out, how);
    }

    fn return_scratch(&self, out: &mut Writer, value: Operand<Location>) {
        match value {
            Operand::Register(from) => M::copy_register(out, M::SCRATCH, register(from)),
            Operand::Immediate(value) => M::constant(out, M::SCRATCH, value),
        }
        frames::leave::<M>(out, Leave::Return);
    }

    fn unreachable(&self, out: &mut Writer) {
        out.line(M::UNREACHABLE);
    }
}

/// The size of a frame of `words` words.
fn aligned(words: usize) -> i32 {
    (words * WORD as usize).next_multiple_of(STACK_ALIGNMENT as usize) as i32
}

/// A label that is too far for a branch is reached by a jump, which the opposite branch skips.
fn branch<M: Risc>(out: &mut Writer, condition: Condition<Location>, label: &str, distance: Distance) {
    if !M::try_branch(out, condition, label, distance) {
        let skip = out.fresh_label();
        let reaches = M::try_branch(out, condition.negated(), &skip, Distance::ADJACENT);
        assert!(reaches, "emit: every branch can skip a jump");
        M::go_to(out, label, false, distance);
        out.label(skip);
    }
}

fn compare_to_zero(register: PReg, comparison: Comparison) -> Condition<Location> {
    Condition::Signed { comparison, left: Location::Register(register), right: Operand::Immediate(0) }
}

fn is_below(left: PReg, right: PReg) -> Condition<Location> {
    let (left, right) = (Location::Register(left), Operand::Register(Location::Register(right)));
    Condition::Unsigned { comparison: Comparison::Less, left, right }
}

/// Loads or stores the word at `base + offset`. Unless `base` is the temporary register, the scratch one is safe.
fn word<M: Risc>(out: &mut Writer, access: Access, register: PReg, base: PReg, offset: i32) {
    let memory = memory::<M>(out, Address::at(Location::Register(base), offset), Width::Word);
    M::access(out, access, register, &memory, Width::Word);
}

/// The operand for an address. What the instruction cannot add itself goes into the temporary register.
fn memory<M: Risc>(out: &mut Writer, address: Address<Location>, width: Width) -> String {
    let (mut base, offset) = match base::<M>(out, address) {
        Ok(base_and_offset) => base_and_offset,
        Err(symbol) => {
            M::symbol(out, M::TEMPORARY, symbol);
            (M::TEMPORARY, address.offset)
        }
    };
    if let Some((index, shift)) = address.index {
        if let Some(memory) = M::memory(base, Some((register(index), shift)), offset, width) {
            return memory;
        }
        M::add_shifted(out, M::TEMPORARY, base, register(index), shift);
        base = M::TEMPORARY;
    }
    M::memory(base, None, offset, width).unwrap_or_else(|| {
        M::immediate(out, Binary::Add, M::TEMPORARY, base, offset.into());
        M::memory(M::TEMPORARY, None, 0, width).expect("emit: a register is an address")
    })
}

/// The register and the offset that an address starts from, or else its symbol.
fn base<M: Risc>(out: &Writer, address: Address<Location>) -> Result<(PReg, i32), Symbol> {
    match address.base {
        Base::Register(base) => Ok((register(base), address.offset)),
        Base::Context => Ok((M::CONTEXT, address.offset)),
        Base::Frame => Ok((M::STACK, address.offset)),
        Base::CallerFrame => Ok((M::STACK, address.offset + out.frame.bytes)),
        Base::Symbol(symbol) => Err(symbol),
    }
}
