//! Making two types equal.

use super::Inferrer;
use crate::limits::MAX_TYPE_SIZE;
use crate::resolve::types::{Clash, Node, Ty, Types};
use crate::support::Set;

impl Inferrer<'_> {
    /// Changes nothing if it fails.
    pub(super) fn unify(&mut self, left: Ty, right: Ty) -> Result<(), Clash> {
        self.types.attempt(|types| Unifier { types, rigid: &self.rigid, steps: 0 }.unify(left, right))
    }
}

struct Unifier<'a> {
    types: &'a mut Types,
    rigid: &'a Set<Ty>,
    steps: usize,
}

impl Unifier<'_> {
    fn unify(&mut self, left: Ty, right: Ty) -> Result<(), Clash> {
        let ((left, left_node), (right, right_node)) = (self.types.find(left), self.types.find(right));
        self.steps += 1;
        match (left_node, right_node) {
            _ if left == right => Ok(()),
            _ if self.steps > MAX_TYPE_SIZE => Err(Clash::TooLarge),
            (Node::Unknown, _) => self.decide(left, right),
            (_, Node::Unknown) => self.decide(right, left),
            (Node::Error, _) | (_, Node::Error) => Ok(()),
            (Node::Parameter(_), Node::Parameter(_)) if !self.rigid.contains(&left) => {
                self.decide(left, right)
            }
            (Node::Parameter(_), Node::Parameter(_)) if !self.rigid.contains(&right) => {
                self.decide(right, left)
            }
            (
                Node::Apply { head, arguments, .. },
                Node::Apply { head: other_head, arguments: others, .. },
            ) if head == other_head && arguments.len() == others.len() => {
                arguments.iter().zip(&*others).try_for_each(|(&left, &right)| self.unify(left, right))
            }
            _ => Err(Clash::Different),
        }
    }

    fn decide(&mut self, variable: Ty, ty: Ty) -> Result<(), Clash> {
        if self.types.variables(ty)?.contains(&variable) {
            return Err(Clash::Infinite);
        }
        self.types.set(variable, Node::Same(ty));
        Ok(())
    }
}
