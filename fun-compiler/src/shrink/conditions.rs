//! Translates a condition to tests and jumps, so that no `Bool` is made just to be looked at.
//!
//! ```text
//! if a < b && !(c == d) { t } else { u }
//! ⇒
//! join no() { u } if a < b { if c == d { jump no() } else { t } } else { jump no() }
//! ```

use super::{Shrinker, make};
use crate::ir::{Comparison, DefId, Primitive, TypeId, Types};
use crate::kernel::Term;
use crate::mono::{self, Builtin, Literal, TermKind as Source, Type};

/// The join points at which a condition ends, and the type of their bodies.
#[derive(Clone, Copy)]
struct Exits {
    ty: TypeId,
    yes: DefId,
    no: DefId,
}

impl<'a> Shrinker<'a> {
    pub fn choose(&mut self, condition: &'a mono::Term, then: Term, otherwise: Term) -> Term {
        let exits =
            Exits { ty: then.ty, yes: self.fresh_definition("then"), no: self.fresh_definition("else") };
        let test = self.test(condition, exits);
        let test = self.define_join(exits.yes, test, |_| then);
        self.define_join(exits.no, test, |_| otherwise)
    }

    fn test(&mut self, condition: &'a mono::Term, exits: Exits) -> Term {
        let Exits { ty, yes, no } = exits;
        if self.groups.surrounds(condition) {
            return self.test_value(condition, exits);
        }
        match &condition.kind {
            Source::Literal(Literal::Bool(holds)) => self.jump(ty, if *holds { yes } else { no }, Vec::new()),
            // Swapping the exits, unlike inverting a comparison, is right for NaN too.
            Source::Builtin { builtin: Builtin::Not, arguments, .. } => {
                self.test(&arguments[0], Exits { ty, yes: no, no: yes })
            }
            Source::Builtin { builtin: Builtin::Compare(comparison), arguments, .. } => {
                let operands = [self.comparable(&arguments[0]), self.comparable(&arguments[1])];
                compare(*comparison, operands, self.jump(ty, yes, Vec::new()), self.jump(ty, no, Vec::new()))
            }
            Source::If { condition, then, otherwise } => {
                let inner =
                    Exits { ty, yes: self.entrance(then, exits), no: self.entrance(otherwise, exits) };
                let mut test = self.test(condition, inner);
                for (join, branch) in [(inner.yes, then), (inner.no, otherwise)] {
                    if join != yes && join != no {
                        test = self.define_join(join, test, |this| this.test(branch, exits));
                    }
                }
                test
            }
            Source::Let { pattern, bound, body } => {
                self.let_(ty, pattern, bound, body, &mut |this, body| this.test(body, exits))
            }
            Source::Match { scrutinee, arms } => {
                self.match_(ty, scrutinee, arms, &mut |this, body| this.test(body, exits))
            }
            _ => self.test_value(condition, exits),
        }
    }

    fn test_value(&mut self, condition: &'a mono::Term, Exits { ty, yes, no }: Exits) -> Term {
        make::branch(self.term(condition), self.jump(ty, yes, Vec::new()), self.jump(ty, no, Vec::new()))
    }

    /// The join point at which to go on with `condition`: for a constant, the exit itself.
    fn entrance(&mut self, condition: &mono::Term, exits: Exits) -> DefId {
        match condition.kind {
            Source::Literal(Literal::Bool(true)) => exits.yes,
            Source::Literal(Literal::Bool(false)) => exits.no,
            _ => self.fresh_definition("test"),
        }
    }

    fn comparable(&mut self, operand: &'a mono::Term) -> Term {
        if self.program.types[operand.ty] == Type::Bool {
            self.choose(operand, make::int(1), make::int(0))
        } else {
            self.term(operand)
        }
    }
}

/// Compares two integers, floats or strings.
pub fn compare(comparison: Comparison, mut operands: [Term; 2], then: Term, otherwise: Term) -> Term {
    if operands[0].ty == Types::STRING {
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let primitive = if is_equality { Primitive::StringsDiffer } else { Primitive::CompareStrings };
        operands = [make::primitive(Types::INT, primitive, operands.into()), make::int(0)];
    }
    make::if_(comparison, operands, then, otherwise)
}
