//! The machine IR: routines of basic blocks in SSA form, the same for every target.
//!
//! `R` is a virtual register before allocation and a [`Location`] after it. Any 64-bit immediate and
//! any 32-bit offset may stand anywhere; a target that cannot encode one uses a scratch register.
//!
//! Counting, allocation and checks are single instructions with cold paths of their own, which the
//! register allocator does not see: they only call routines that preserve every register.

use super::registers::{PReg, VReg};
use crate::abi::{Field, Helper, Trap};
use crate::ir::{Comparison, SiteId};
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Location {
    Register(PReg),
    /// A byte offset from the stack pointer. Only an owned value is read from there.
    Slot(i32),
}

#[derive(Clone, Debug)]
pub enum Instruction<R> {
    /// Defines the parameters. It comes first, and is no code.
    Parameters(Vec<(R, PReg)>),
    /// Defines the parameter of a preserving routine, and comes first.
    ScratchParameter(R),
    Constant {
        to: R,
        value: i64,
    },
    /// The address itself.
    Address {
        to: R,
        address: Address<R>,
    },
    Binary {
        operation: Binary,
        to: R,
        left: R,
        right: Operand<R>,
    },
    /// `right` is not 0. `MIN / -1` is `MIN`, with remainder 0.
    Divide {
        remainder: bool,
        to: R,
        left: R,
        right: R,
    },
    Float {
        operation: FloatBinary,
        to: R,
        left: R,
        right: R,
    },
    Unary {
        operation: Unary,
        to: R,
        from: R,
    },
    /// On integers. `to` is `then` if the condition holds.
    Select {
        condition: Condition<R>,
        to: R,
        then: R,
        otherwise: R,
    },
    /// The register's class says whether a word is a float.
    Load {
        to: R,
        address: Address<R>,
        width: Width,
    },
    Store {
        value: Operand<R>,
        address: Address<R>,
        width: Width,
    },
    /// Changes a count unless it is negative. Unless `is_boxed`, `cell` may be an immediate, which is skipped.
    Count {
        change: Change,
        cell: R,
        is_boxed: bool,
    },
    /// Pops a free list. If it is empty, calls [`Support::Refill`] with `words`, and traps if that gives 0.
    Allocate {
        to: R,
        words: usize,
        site: Site<R>,
    },
    /// Below the limit, calls [`Support::GrowStack`], and traps if that gives 0. It stands `before`
    /// a call of that routine, or of a closure.
    CheckStack {
        before: Option<RoutineId>,
        site: Site<R>,
    },
    TrapIf {
        condition: Condition<R>,
        site: Site<R>,
    },
    Call(Call<R>),
    /// Calls a preserving routine.
    CallPreserving {
        routine: Support,
        argument: R,
    },
}

#[derive(Clone, Debug)]
pub enum Terminator<R> {
    Jump {
        to: BlockId,
        arguments: Vec<R>,
    },
    Branch {
        condition: Condition<R>,
        then: BlockId,
        otherwise: BlockId,
    },
    /// `index` is in range.
    Table {
        index: R,
        temporary: R,
        targets: Vec<BlockId>,
    },
    /// A call that returns to the first exit, and whose labels land on the others.
    Call {
        call: Call<R>,
        exits: Vec<BlockId>,
    },
    /// Pops the frame and leaves, with values in the given registers.
    Leave {
        how: Leave,
        values: Vec<(R, PReg)>,
    },
    /// Returns from a preserving routine.
    ReturnScratch(Operand<R>),
    Trap(Site<R>),
    Unreachable,
}

#[derive(Clone, Copy, Debug)]
pub enum Leave {
    Return,
    TailCall(Callee),
    /// Takes the stack pointer, the code and the link register from the context's `Resume` fields.
    Resume,
}

#[derive(Clone, Debug)]
pub struct Call<R> {
    pub callee: Callee,
    pub arguments: Vec<(R, PReg)>,
    pub results: Vec<(R, PReg)>,
    /// What unwinding through the frame releases.
    pub owned: Vec<R>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callee {
    Routine(RoutineId),
    /// The code of the closure in the closure register, or this entry of its table.
    Closure(Option<usize>),
    /// A C function of the runtime. The target passes the context as its first argument.
    Helper(Helper),
}

/// A place that traps by calling [`Support::Trap`], which finds all this by its return address.
#[derive(Clone, Debug)]
pub struct Site<R> {
    pub owned: Vec<R>,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cause {
    /// `None` if a helper has said which.
    pub trap: Option<Trap>,
    pub site: Option<SiteId>,
    /// The name of the source definition.
    pub definition: DataId,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Retain,
    /// Subtracts 1 from a count that is not 1.
    Unshare,
    /// Subtracts 1, or calls [`Support::Release`] with the cell if the count is 1.
    Release,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand<R> {
    Register(R),
    Immediate(i64),
}

/// Arithmetic wraps, and shifts take their count mod 64.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    /// The upper half of the signed product.
    MultiplyHigh,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    ShiftRightLogical,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FloatBinary {
    Add,
    Subtract,
    Multiply,
    Divide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    FloatNegate,
    SquareRoot,
    IntToFloat,
    /// Truncates and saturates; NaN gives 0.
    FloatToInt,
    FloatFromBits,
    FloatToBits,
    /// From the bits of an `f32` in the low half of an integer register, and back, rounding to nearest.
    FloatFromSingle,
    FloatToSingle,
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
#[derive(Clone, Copy, Debug)]
pub struct Address<R> {
    pub base: Base<R>,
    pub index: Option<(R, u8)>,
    pub offset: i32,
}

#[derive(Clone, Copy, Debug)]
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

#[derive(Clone, Copy, Debug)]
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

impl<R> Terminator<R> {
    pub fn successors(&self) -> Vec<BlockId> {
        match self {
            Self::Jump { to, .. } => vec![*to],
            Self::Branch { then, otherwise, .. } => vec![*then, *otherwise],
            Self::Table { targets, .. } => {
                let mut distinct = targets.clone();
                distinct.sort_unstable();
                distinct.dedup();
                distinct
            }
            Self::Call { exits, .. } => exits.clone(),
            Self::Leave { .. } | Self::ReturnScratch(_) | Self::Trap(_) | Self::Unreachable => Vec::new(),
        }
    }

    pub fn targets_mut(&mut self) -> Vec<&mut BlockId> {
        match self {
            Self::Jump { to, .. } => vec![to],
            Self::Branch { then, otherwise, .. } => vec![then, otherwise],
            Self::Table { targets, .. } | Self::Call { exits: targets, .. } => targets.iter_mut().collect(),
            Self::Leave { .. } | Self::ReturnScratch(_) | Self::Trap(_) | Self::Unreachable => Vec::new(),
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
