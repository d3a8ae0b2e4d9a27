//! Making two types equal.

use super::Inferrer;
use crate::limits::MAX_TYPE_SIZE;
use crate::resolve::types::{Clash, Node, SMALL_TYPE, Ty, Types};
use crate::support::{Map, Set};

impl Inferrer<'_> {
    /// Changes nothing if it fails.
    pub(super) fn unify(&mut self, left: Ty, right: Ty) -> Result<(), Clash> {
        if self.has_given_up() {
            return Ok(());
        }
        let (rigid, decisions) = (&self.rigid, &mut self.decisions);
        self.types.attempt(|types| {
            Unifier { types, rigid, decisions, steps: 0, has_met_error: false }.unify(left, right)
        })
    }

    /// Ends a group. Returns whether the types that were decided unchecked are within the limit. Those that
    /// are not become errors.
    pub(super) fn check_decisions(&mut self) -> bool {
        let (unchecked, mut sizes) = (std::mem::take(&mut self.decisions).unchecked, Map::default());
        let are_sound = unchecked.iter().all(|&variable| self.types.size(variable, 0, &mut sizes).is_some());
        if !are_sound {
            unchecked.iter().for_each(|&variable| self.types.set(variable, Node::Error));
        }
        are_sound
    }
}

/// To decide a variable is to walk its type. With thousands of other variables in that, it would take
/// quadratic time, so past a budget the types of a group are checked together at its end.
#[derive(Default)]
pub(super) struct Decisions {
    variables_met: usize,
    unchecked: Vec<Ty>,
}

const MOST_VARIABLES_MET: usize = 500_000;

struct Unifier<'a> {
    types: &'a mut Types,
    rigid: &'a Set<Ty>,
    decisions: &'a mut Decisions,
    steps: usize,
    has_met_error: bool,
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
            (Node::Error, _) | (_, Node::Error) => {
                self.has_met_error = true;
                Ok(())
            }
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
                let steps = self.steps;
                arguments.iter().zip(&*others).try_for_each(|(&left, &right)| self.unify(left, right))?;
                // So that two large types are compared only once. With an error in it, one may be a part of the other.
                if self.steps > steps + SMALL_TYPE && !self.has_met_error {
                    self.link(left, right);
                }
                Ok(())
            }
            _ => Err(Clash::Different),
        }
    }

    fn link(&mut self, left: Ty, right: Ty) {
        let (left, right) = (self.types.find(left).0, self.types.find(right).0);
        if left != right {
            self.types.set(left, Node::Same(right));
        }
    }

    fn decide(&mut self, variable: Ty, ty: Ty) -> Result<(), Clash> {
        if self.decisions.variables_met > MOST_VARIABLES_MET {
            self.decisions.unchecked.push(variable);
        } else {
            let variables = self.types.variables(ty)?;
            self.decisions.variables_met += variables.len().saturating_sub(SMALL_TYPE);
            if variables.contains(&variable) {
                return Err(Clash::Infinite);
            }
        }
        self.types.set(variable, Node::Same(ty));
        Ok(())
    }
}
