//! What an instruction works on: registers, immediates, addresses and conditions.

use super::{DataId, RoutineId};
use crate::abi::Field;
use crate::ir::Comparison;
use crate::machine::registers::{PReg, VReg};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Location {
    Register(PReg),
    /// A byte offset from the stack pointer. Only an owned value is read from there.
    Slot(i32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand<R> {
    Register(R),
    Immediate(i64),
}

/// A load fills the register with zeros, or for `I32` with the sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    U8,
    U16,
    I32,
    U32,
    Word,
}

/// `base + (index << shift) + offset`, with a shift of at most 3. A symbol has no index.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Address<R> {
    pub base: Base<R>,
    pub index: Option<(R, u8)>,
    pub offset: i32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Base<R> {
    Register(R),
    Context,
    /// The stack pointer, where this routine's frame starts.
    Frame,
    /// Where the caller's frame starts. The return address is in the word below.
    CallerFrame,
    Symbol(Symbol),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Routine(RoutineId),
    Data(DataId),
    /// The start of the module's code.
    Code,
    /// See [`super::frame_table`], also for the cache.
    FrameTable,
    FrameCache,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition<R> {
    Signed {
        comparison: Comparison,
        left: R,
        right: Operand<R>,
    },
    Unsigned {
        comparison: Comparison,
        left: R,
        right: Operand<R>,
    },
    /// Whether `value & mask` is 0, or is not.
    Bits {
        value: R,
        mask: i64,
        are_zero: bool,
    },
    /// Whether the comparison's truth is `holds`. With NaNs, no other comparison is its opposite.
    Float {
        comparison: Comparison,
        left: R,
        right: R,
        holds: bool,
    },
}

impl Width {
    /// The logarithm of its size in bytes.
    pub fn shift(self) -> u8 {
        match self {
            Self::U8 => 0,
            Self::U16 => 1,
            Self::I32 | Self::U32 => 2,
            Self::Word => 3,
        }
    }
}

impl<R> Address<R> {
    pub fn new(base: Base<R>, offset: i32) -> Self {
        Self { base, index: None, offset }
    }

    pub fn at(register: R, offset: i32) -> Self {
        Self::new(Base::Register(register), offset)
    }

    pub fn field(field: Field) -> Self {
        Self::new(Base::Context, field.offset())
    }

    pub fn indexed(self, index: R, shift: u8) -> Self {
        Self { index: Some((index, shift)), ..self }
    }
}

impl<R> Condition<R> {
    pub fn negated(self) -> Self {
        match self {
            Self::Signed { comparison, left, right } => {
                Self::Signed { comparison: comparison.opposite(), left, right }
            }
            Self::Unsigned { comparison, left, right } => {
                Self::Unsigned { comparison: comparison.opposite(), left, right }
            }
            Self::Bits { value, mask, are_zero } => Self::Bits { value, mask, are_zero: !are_zero },
            Self::Float { comparison, left, right, holds } => {
                Self::Float { comparison, left, right, holds: !holds }
            }
        }
    }
}

impl<R> From<i64> for Operand<R> {
    fn from(value: i64) -> Self {
        Self::Immediate(value)
    }
}

impl From<VReg> for Operand<VReg> {
    fn from(register: VReg) -> Self {
        Self::Register(register)
    }
}
