//! The instructions of a block, and the terminator that ends it.

use super::{Address, BlockId, Condition, DataId, Operand, RoutineId, Support, Width};
use crate::abi::{Helper, Trap};
use crate::ir::SiteId;
use crate::machine::registers::PReg;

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
    /// 1 if the condition on integers holds, and otherwise 0. Only for a target that [combines](super::super::combine).
    Flag {
        condition: Condition<R>,
        to: R,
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
    /// Adds to an integer in memory. Only for a target that [combines](super::super::combine).
    AddTo {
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Retain,
    /// Subtracts 1 from a count that is not 1.
    Unshare,
    /// Subtracts 1, or calls [`Support::Release`] with the cell if the count is 1.
    Release,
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

impl Binary {
    pub fn commutes(self) -> bool {
        matches!(self, Self::Add | Self::Multiply | Self::And | Self::Or | Self::Xor)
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

    /// What holds if this is a branch that has gone to `to`.
    pub fn condition_toward(&self, to: BlockId) -> Option<Condition<R>>
    where
        R: Copy,
    {
        let &Self::Branch { condition, then, otherwise } = self else { return None };
        (then != otherwise).then(|| if to == then { condition } else { condition.negated() })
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
