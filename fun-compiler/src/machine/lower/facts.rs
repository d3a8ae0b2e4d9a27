//! What the path being lowered has lately computed and checked, so that it need not do so again.
//!
//! A call forgets it all: a value kept across a call would only be spilled. A join point keeps what is known
//! of lengths where it is defined.

use crate::ir::Primitive;
use crate::machine::ir::Operand;
use crate::machine::registers::VReg;

const MOST_FACTS: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fact {
    /// A primitive without effect gave this result.
    Computed { primitive: Primitive, operands: [Option<Operand<VReg>>; 2], result: VReg },
    /// `index` is below `length`, as unsigned numbers.
    InBounds { index: Operand<VReg>, length: VReg },
    /// These low bits of `value` are 0.
    Multiple { value: VReg, mask: i64 },
}

#[derive(Clone, Debug, Default)]
pub struct Facts(Vec<Fact>);

impl Facts {
    /// Returns whether the fact is new.
    pub fn add(&mut self, fact: Fact) -> bool {
        if self.0.contains(&fact) {
            return false;
        }
        if self.0.len() == MOST_FACTS {
            self.0.remove(0);
        }
        self.0.push(fact);
        true
    }

    pub fn of_lengths(&self) -> Self {
        let is_kept = |fact: &&Fact| {
            matches!(fact, Fact::Computed { primitive: Primitive::ArrayLength, .. } | Fact::InBounds { .. })
        };
        Self(self.0.iter().filter(is_kept).copied().collect())
    }

    pub fn result_of(&self, wanted: Primitive, given: [Option<Operand<VReg>>; 2]) -> Option<VReg> {
        self.0.iter().find_map(|fact| match *fact {
            Fact::Computed { primitive, operands, result } => {
                ((primitive, operands) == (wanted, given)).then_some(result)
            }
            Fact::InBounds { .. } | Fact::Multiple { .. } => None,
        })
    }

    pub fn is_multiple(&self, of: u64, register: VReg) -> bool {
        let low = (of - 1) as i64;
        of.is_power_of_two() && self.0.iter().any(|fact| matches!(*fact, Fact::Multiple { value, mask } if value == register && mask & low == low))
    }
}
