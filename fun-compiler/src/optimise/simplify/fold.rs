//! Constant folding. What would trap is left to run.

use super::{Known, Simplifier};
use crate::core_r::Step;
use crate::ir::{Comparison, Literal, Primitive, Var};

impl Simplifier<'_> {
    /// Defines `var` without running the primitive, if it can.
    pub(super) fn fold(
        &mut self,
        var: Var,
        primitive: Primitive,
        arguments: &[Var],
        steps: &mut Vec<Step>,
    ) -> bool {
        use Literal::{Float, Int};
        use Primitive as P;
        let literals: Vec<Option<&Literal>> =
            arguments.iter().map(|&argument| self.literal_of(argument)).collect();
        let folded = match (primitive, &literals[..]) {
            (_, &[Some(&Int(left)), Some(&Int(right))]) => integers(primitive, left, right).map(Int),
            (P::IntToFloat, &[Some(&Int(value))]) => Some(Float(value as f64)),
            (P::FloatNegate, &[Some(&Float(value))]) => Some(Float(-value)),
            (P::StringLength, [Some(Literal::String(text))]) => Some(Int(text.len() as i64)),
            _ => None,
        };
        let unchanged = match (primitive, &literals[..]) {
            (P::Add | P::Subtract | P::Or | P::Xor, [_, Some(Int(0))])
            | (P::Multiply | P::Divide, [_, Some(Int(1))]) => Some(arguments[0]),
            (P::Add | P::Or | P::Xor, [Some(Int(0)), _]) | (P::Multiply, [Some(Int(1)), _]) => {
                Some(arguments[1])
            }
            _ => None,
        };
        match (folded, unchanged) {
            (Some(literal), _) => self.literal(var, literal, steps),
            (None, Some(argument)) => drop(self.renamed.insert(var, argument)),
            (None, None) => return false,
        }
        self.has_changed = true;
        true
    }

    pub(super) fn decide(&self, comparison: Comparison, [left, right]: [Var; 2]) -> Option<bool> {
        match (self.literal_of(left)?, self.literal_of(right)?) {
            (Literal::Int(left), Literal::Int(right)) => Some(comparison.holds(left, right)),
            (Literal::Float(left), Literal::Float(right)) => Some(comparison.holds(left, right)),
            _ => None,
        }
    }

    fn literal_of(&self, var: Var) -> Option<&Literal> {
        if let Known::Literal(literal) = self.known.get(&var)? { Some(literal) } else { None }
    }
}

fn integers(primitive: Primitive, left: i64, right: i64) -> Option<i64> {
    use Primitive as P;
    Some(match primitive {
        P::Add => left.wrapping_add(right),
        P::Subtract => left.wrapping_sub(right),
        P::Multiply => left.wrapping_mul(right),
        P::Divide if right != 0 => left.wrapping_div(right),
        P::Remainder if right != 0 => left.wrapping_rem(right),
        P::And => left & right,
        P::Or => left | right,
        P::Xor => left ^ right,
        P::ShiftLeft => left.wrapping_shl(right as u32),
        P::ShiftRight => left.wrapping_shr(right as u32),
        P::ShiftRightLogical => (left as u64).wrapping_shr(right as u32) as i64,
        _ => return None,
    })
}
