//! The machine IR: routines of basic blocks in SSA form, the same for every target.
//!
//! `R` is a virtual register before allocation and a [`Location`] after it. Any 64-bit immediate and
//! any 32-bit offset may stand anywhere; a target that cannot encode one uses a scratch register.
//!
//! Counting, allocation and checks are single instructions with cold paths of their own, which the
//! register allocator does not see: they only call routines that preserve every register.

mod instruction;
mod operand;

pub use instruction::*;
pub use operand::*;

use super::registers::VReg;
use crate::support::{IdSet, IdVec, id};

id! {
    /// A routine of the module.
    RoutineId
}
id! {
    /// A block of one routine.
    BlockId
}
id! {
    /// A constant of the module.
    DataId
}

#[derive(Clone, Debug)]
pub struct Routine {
    pub name: String,
    pub convention: Convention,
    /// The first is the entry, which nothing jumps to.
    pub blocks: IdVec<BlockId, Block<VReg>>,
    pub registers: usize,
    /// How many bytes of the area for arguments it uses.
    pub argument_area: u64,
    /// Whether the first word of its frame is set aside for a value that it owns throughout.
    pub owns_first_word: bool,
    /// The registers that are loaded from a word which stays the same while its cell lives.
    pub lengths: IdSet<VReg>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention {
    /// The caller saves everything, so a suspended routine has all its values in its own frame.
    Fun,
    /// The same, but it is entered and left through a [`Gate`](super::Gate).
    Export,
    /// The routine saves whatever it changes, and takes and returns one word in the scratch register.
    /// It is given at most this many integer registers, to keep that cheap.
    Preserving { registers: usize },
}

#[derive(Clone, Debug)]
pub struct Block<R> {
    pub parameters: Vec<R>,
    pub instructions: Vec<Instruction<R>>,
    pub terminator: Terminator<R>,
    pub is_cold: bool,
}

/// The routines that every module has, with the first ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Support {
    Release,
    FreeLarge,
    Refill,
    GrowStack,
    Trap,
    Unwind,
}

impl Support {
    pub const ALL: [Self; 6] =
        [Self::Release, Self::FreeLarge, Self::Refill, Self::GrowStack, Self::Trap, Self::Unwind];

    pub const fn id(self) -> RoutineId {
        RoutineId(self as u32)
    }
}

/// A constant, aligned to a word.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Data {
    pub words: Vec<Word>,
    /// They follow the words.
    pub bytes: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Word {
    Bits(u64),
    Address(Symbol),
}
