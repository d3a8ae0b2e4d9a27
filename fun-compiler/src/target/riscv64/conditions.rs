//! Branches, and choices without them.

use super::Riscv64;
use crate::ir::Comparison::{self, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
use crate::machine::{Binary, Condition, Location, PReg, Writer};
use crate::target::risc::{Risc, register};

const TEMPORARY: PReg = Riscv64::TEMPORARY;
const ZERO: PReg = Riscv64::ZERO;

/// A condition in the form that the processor has: two registers are equal, or the first is less.
struct Test {
    relation: Relation,
    operands: [PReg; 2],
    holds: bool,
}

#[derive(Clone, Copy)]
enum Relation {
    Equal,
    Less,
    Below,
}

pub fn branch(out: &mut Writer, condition: Condition<Location>, label: &str) {
    let Test { relation, operands, holds } = test(out, condition);
    let [if_so, if_not] = match relation {
        Relation::Equal => ["beq", "bne"],
        Relation::Less => ["blt", "bge"],
        Relation::Below => ["bltu", "bgeu"],
    };
    let [left, right] = operands.map(Riscv64::name);
    out.line(format_args!("{} {left}, {right}, {label}", if holds { if_so } else { if_not }));
}

/// RV64G has no conditional move, so a mask applies the difference between the two values, or does not.
pub fn select(out: &mut Writer, condition: Condition<Location>, to: PReg, then: PReg, otherwise: PReg) {
    let Test { relation, operands: [left, right], holds } = test(out, condition);
    let (mask, difference) = (TEMPORARY, Riscv64::SCRATCH);
    match relation {
        Relation::Equal if right == ZERO => Riscv64::write(out, "seqz", &[mask, left]),
        Relation::Equal => {
            Riscv64::write(out, "xor", &[mask, left, right]);
            Riscv64::write(out, "seqz", &[mask, mask]);
        }
        Relation::Less => Riscv64::write(out, "slt", &[mask, left, right]),
        Relation::Below => Riscv64::write(out, "sltu", &[mask, left, right]),
    }
    Riscv64::write(out, "neg", &[mask, mask]);
    Riscv64::write(out, "xor", &[difference, then, otherwise]);
    Riscv64::write(out, "and", &[difference, difference, mask]);
    Riscv64::write(out, "xor", &[to, difference, if holds { otherwise } else { then }]);
}

fn test(out: &mut Writer, condition: Condition<Location>) -> Test {
    let is_zero = |holds| Test { relation: Relation::Equal, operands: [TEMPORARY, ZERO], holds };
    match condition {
        Condition::Signed { comparison, left, right } => {
            compare(comparison, Relation::Less, register(left), Riscv64::in_register(out, right, TEMPORARY))
        }
        Condition::Unsigned { comparison, left, right } => {
            compare(comparison, Relation::Below, register(left), Riscv64::in_register(out, right, TEMPORARY))
        }
        Condition::Bits { value, mask, are_zero } => {
            Riscv64::immediate(out, Binary::And, TEMPORARY, register(value), mask);
            is_zero(are_zero)
        }
        Condition::Float { comparison, left, right, holds } => {
            let (mnemonic, left, right) = match comparison {
                Equal | NotEqual => ("feq.d", left, right),
                Less => ("flt.d", left, right),
                LessOrEqual => ("fle.d", left, right),
                Greater => ("flt.d", right, left),
                GreaterOrEqual => ("fle.d", right, left),
            };
            Riscv64::write(out, mnemonic, &[TEMPORARY, register(left), register(right)]);
            is_zero(holds == (comparison == NotEqual))
        }
    }
}

fn compare(comparison: Comparison, order: Relation, left: PReg, right: PReg) -> Test {
    let (relation, operands) = match comparison {
        Equal | NotEqual => (Relation::Equal, [left, right]),
        Less | GreaterOrEqual => (order, [left, right]),
        Greater | LessOrEqual => (order, [right, left]),
    };
    Test { relation, operands, holds: matches!(comparison, Equal | Less | Greater) }
}
