//! The architectures. Each is a table of registers and the printing of the machine IR.

mod aarch64;
mod cold;
mod risc;
mod riscv64;
mod x86_64;

use crate::machine::{
    Callee, Condition, Constraints, Gate, Instruction, Leave, Location, Operand, PReg, RegClass, Site,
    Support, VReg, Writer,
};
use std::fmt;

/// An architecture that Fun generates code for, under Linux.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Target {
    /// 64-bit x86.
    X86_64,
    /// 64-bit Arm, from Armv8.0 on.
    Aarch64,
    /// 64-bit RISC-V with the G extensions.
    Riscv64,
}

/// A target triple that Fun cannot generate code for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnsupportedTarget {
    triple: String,
}

/// Each architecture with its names in a triple, Rust's usual one first.
const ARCHITECTURES: &[(&[&str], Target)] = &[
    (&["x86_64"], Target::X86_64),
    (&["aarch64"], Target::Aarch64),
    (&["riscv64gc", "riscv64a23", "riscv64"], Target::Riscv64),
];

impl Target {
    /// The target for a triple such as `x86_64-unknown-linux-gnu`.
    ///
    /// # Errors
    ///
    /// If Fun has no code generator for the architecture, or the system is not Linux with glibc or musl.
    pub fn from_triple(triple: &str) -> Result<Self, UnsupportedTarget> {
        let is_linux = triple.ends_with("-linux-gnu") || triple.ends_with("-linux-musl");
        let architecture = triple.split('-').next().unwrap_or(triple);
        let known = ARCHITECTURES.iter().find(|(names, _)| is_linux && names.contains(&architecture));
        known.map(|&(_, target)| target).ok_or_else(|| UnsupportedTarget { triple: triple.to_owned() })
    }

    pub(crate) fn isa(self, frame_pointers: bool) -> &'static dyn Isa {
        match self {
            Self::X86_64 if frame_pointers => &x86_64::WITH_FRAME_POINTER,
            Self::X86_64 => &x86_64::PLAIN,
            Self::Aarch64 => &aarch64::Aarch64,
            Self::Riscv64 => &riscv64::Riscv64,
        }
    }
}

impl fmt::Display for UnsupportedTarget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let triples: Vec<String> =
            ARCHITECTURES.iter().map(|(names, _)| format!("{}-unknown-linux-gnu", names[0])).collect();
        let (triple, triples) = (self.triple.escape_debug(), triples.join(", "));
        write!(
            f,
            "Fun cannot generate code for the target `{triple}`; build for {triples} (or -musl) instead"
        )
    }
}

impl std::error::Error for UnsupportedTarget {}

pub(crate) struct Registers {
    /// For the allocator. The context register, the stack pointer and the scratch registers are not among them.
    pub integers: &'static [PReg],
    pub floats: &'static [PReg],
    /// Free within one instruction of the machine IR. It carries the argument and the result of a preserving routine.
    pub scratch: PReg,
    pub float_scratch: PReg,
    /// For the arguments and the results of Fun's own calls.
    pub arguments: &'static [PReg],
    pub float_arguments: &'static [PReg],
    /// Holds the closure whose clause is called; not an argument register.
    pub closure: PReg,
    /// Whether a call pushes its return address, instead of leaving it in a link register.
    pub call_pushes: bool,
    /// In code with frame pointers, it is not among `integers`, and each frame saves it below the return address.
    pub frame_pointer: PReg,
    pub host: HostConvention,
}

/// The part of the C convention that exports and helpers use.
pub(crate) struct HostConvention {
    pub arguments: [PReg; 6],
    pub results: [PReg; 2],
    /// The callee-saved registers that Fun uses, the context register among them.
    pub preserved: &'static [PReg],
}

impl Registers {
    pub fn allocatable(&self) -> impl Iterator<Item = PReg> + use<> {
        self.integers.iter().chain(self.floats).copied()
    }
}

const fn integer(number: usize) -> PReg {
    PReg::new(number, RegClass::Int)
}

const fn float(number: usize) -> PReg {
    PReg::new(number, RegClass::Float)
}

/// The `N` registers whose numbers are in these ranges, ends included.
const fn numbered<const N: usize>(class: RegClass, ranges: &[(usize, usize)]) -> [PReg; N] {
    let (mut registers, mut count, mut range) = ([integer(0); N], 0, 0);
    while range < ranges.len() {
        let (mut number, last) = ranges[range];
        while number <= last {
            registers[count] = PReg::new(number, class);
            (count, number) = (count + 1, number + 1);
        }
        range += 1;
    }
    assert!(count == N);
    registers
}

/// Selects and prints the instructions of one architecture, with their unwind information.
pub(crate) trait Isa {
    fn registers(&self) -> &'static Registers;

    /// What an instruction that is neither a call nor an allocation demands of its operands.
    fn constraints(&self, instruction: &Instruction<VReg>) -> Constraints;

    /// Whether it has [`Instruction::Flag`] and [`Instruction::AddTo`].
    fn combines(&self) -> bool;

    /// The size of a frame with `words` words below its return address. It may be 0 only if there are
    /// none and the routine `calls` nothing. If it does, the return address must be stored in the top word.
    fn frame_bytes(&self, words: usize, calls: bool) -> i32;

    /// The lines that a file starts with.
    fn directives(&self) -> &'static [&'static str];

    /// What stands for the prologue of an export's routine. If the stack cannot be prepared, it goes to `failed`.
    fn enter_gate(&self, out: &mut Writer, gate: &Gate, failed: &str);

    /// What stands for that routine's return. It defines `failed`, where it is back on the caller's stack.
    fn leave_gate(&self, out: &mut Writer, gate: &Gate, failed: &str);

    /// Makes the frame and saves its registers, leaving the scratch register alone if there are any.
    fn prologue(&self, out: &mut Writer);

    fn copy(&self, out: &mut Writer, to: Location, from: Location);

    /// Any instruction but a call.
    fn instruction(&self, out: &mut Writer, instruction: &Instruction<Location>);

    /// For a routine or a closure, nothing may follow the instruction that calls.
    fn call(&self, out: &mut Writer, callee: Callee);

    /// Only on a cold path.
    fn trap(&self, out: &mut Writer, site: &Site<Location>) {
        self.call(out, Callee::Routine(Support::Trap.id()));
        out.trap_site(site);
    }

    fn jump(&self, out: &mut Writer, label: &str);

    fn branch(&self, out: &mut Writer, condition: Condition<Location>, label: &str);

    /// `table` is from [`Writer::jump_table`]. `temporary` may be `index`.
    fn jump_through(&self, out: &mut Writer, table: &str, index: Location, temporary: Location);

    fn leave(&self, out: &mut Writer, how: Leave);

    fn return_scratch(&self, out: &mut Writer, value: Operand<Location>);

    fn unreachable(&self, out: &mut Writer);
}

#[cfg(test)]
mod tests {
    use super::Target;

    #[test]
    fn only_linux_triples_with_64_bit_little_endian_words_are_known() {
        let known =
            [("x86_64", Target::X86_64), ("aarch64", Target::Aarch64), ("riscv64gc", Target::Riscv64)];
        for (name, target) in known {
            for library in ["gnu", "musl"] {
                assert_eq!(Target::from_triple(&format!("{name}-unknown-linux-{library}")), Ok(target));
            }
        }
        for triple in [
            "aarch64-apple-darwin",
            "aarch64_be-unknown-linux-gnu",
            "aarch64-unknown-linux-gnu_ilp32",
            "riscv32gc-unknown-linux-gnu",
            "riscv64gc-unknown-none-elf",
        ] {
            let message = Target::from_triple(triple).unwrap_err().to_string();
            assert!(message.contains(triple) && message.contains("riscv64gc-unknown-linux-gnu"), "{message}");
        }
    }
}
