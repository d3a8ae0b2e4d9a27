//! What the interpreters of Fun, Core and AxCut share: their signature, their memory and their limits.
//!
//! Each is an abstract machine that keeps its continuations in its own memory, so no program can
//! overflow the thread's stack. Each assumes a program that its checker accepts, and has this signature:
//!
//! ```text
//! interpret(&Program, export: &str, arguments: &[u64], Output, Limits) -> Outcome
//! ```
//!
//! Arguments and results are words, as in [`crate::abi`]. For a program with slices or `extern def`s,
//! `interpret_with` takes a [`Host`] in place of the output.

pub(crate) mod entry;
pub(crate) mod environment;
pub(crate) mod heap;
pub(crate) mod host;
pub(crate) mod primitive;

pub use host::{Host, Reply};

use crate::abi::Trap;
use crate::ir::{DefId, SiteId, Title};
use crate::support::IdVec;
use heap::{Heap, Object, Value};
use std::fmt;

/// Takes what a program prints, and returns whether it could be written.
pub type Output<'a> = &'a mut dyn FnMut(&str) -> bool;

/// The result words of a call.
pub type Outcome = Result<Vec<u64>, Failure>;

/// The sizes are those of the interpreter's own cells, which are several times those of native code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// For continuations and the variables that they hold.
    pub stack_bytes: usize,
    /// For everything else.
    pub heap_bytes: usize,
    /// How many steps the machine may take. A step is not the same amount of work at each stage.
    pub fuel: Option<u64>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            stack_bytes: 1 << 30,
            heap_bytes: usize::try_from(4_u64 << 30).unwrap_or(usize::MAX),
            fuel: None,
        }
    }
}

/// Why a call has no result.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    Trapped(Trapped),
    OutOfFuel,
    NoSuchExport,
    /// There are too few or too many words, or one is no value of its parameter's type.
    WrongArguments,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trapped {
    pub trap: Trap,
    /// The operation that caused it, if one did.
    pub site: Option<SiteId>,
    /// The top-level definition in the source whose code was running.
    pub definition: String,
    /// The status given to `exit`, and 0 for other traps.
    pub status: i64,
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Trapped(Trapped { trap: Trap::Exit, definition, status, .. }) => {
                write!(formatter, "exit with status {status} in `{definition}`")
            }
            Self::Trapped(Trapped { trap, definition, .. }) => {
                write!(formatter, "{} in `{definition}`", trap.words())
            }
            Self::OutOfFuel => formatter.write_str("the interpreter ran out of fuel"),
            Self::NoSuchExport => formatter.write_str("the program has no such export"),
            Self::WrongArguments => formatter.write_str("the arguments do not fit the export's parameters"),
        }
    }
}

impl std::error::Error for Failure {}

/// How a machine stops early: a [`Failure`] without the definition that was running.
#[derive(Clone, Copy)]
pub(crate) enum Halt {
    Trap(Trap, Option<SiteId>),
    Exit(i64, Option<SiteId>),
    OutOfFuel,
}

impl Halt {
    pub fn site(&self) -> Option<SiteId> {
        if let Self::Trap(_, site) | Self::Exit(_, site) = *self { site } else { None }
    }

    pub fn within(self, titles: &IdVec<DefId, Title>, running: DefId) -> Failure {
        let (trap, site, status) = match self {
            Self::Trap(trap, site) => (trap, site, 0),
            Self::Exit(status, site) => (Trap::Exit, site, status),
            Self::OutOfFuel => return Failure::OutOfFuel,
        };
        Failure::Trapped(Trapped { trap, site, definition: titles[running].source.clone(), status })
    }
}

impl From<Trap> for Halt {
    fn from(trap: Trap) -> Self {
        Self::Trap(trap, None)
    }
}

/// What a machine with objects `O` has to run on.
pub(crate) struct World<'a, O> {
    pub heap: Heap<O>,
    /// The list of running `Lazy`s, in the languages that have a primitive for it.
    pub forcing: Value,
    pub host: &'a mut dyn Host,
    fuel: Option<u64>,
}

impl<'a, O: Object> World<'a, O> {
    pub fn new(host: &'a mut dyn Host, limits: Limits) -> Self {
        Self { heap: Heap::new(limits), forcing: Value::Symbol(0), host, fuel: limits.fuel }
    }

    /// Pays for a step. Unreachable cells may be freed here, so `roots` must list all that the machine holds.
    pub fn step(&mut self, roots: impl FnOnce(&mut Vec<Value>)) -> Result<(), Halt> {
        if let Some(fuel) = &mut self.fuel {
            *fuel = fuel.checked_sub(1).ok_or(Halt::OutOfFuel)?;
        }
        if self.heap.is_due() {
            let mut held = vec![self.forcing];
            roots(&mut held);
            self.heap.collect(held)?;
        }
        Ok(())
    }

    pub fn print(&mut self, text: &str) -> Result<(), Trap> {
        if self.host.print(text) { Ok(()) } else { Err(Trap::Output) }
    }
}

/// Stops at a state that no checked program reaches.
pub(crate) fn stuck(what: &str) -> ! {
    panic!("the interpreter is stuck on an ill-formed program: {what}")
}
