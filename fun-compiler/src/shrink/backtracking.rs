//! Matches a guarded arm whose alternatives overlap. As in Rust, its guard runs for each way in which
//! the pattern matches, until it holds. So that nothing is copied, what follows an or-pattern is a
//! local definition, which returns if it fails and lets the next alternative try.
//!
//! ```text
//! (Some(x), _) | (_, Some(x)) if g => t
//! ⇒
//! def rest(x) { if g { Matched(x) } else { Failed } }
//! (a.case { Some(x) => rest(x), _ => Failed }).case { Failed => b.case { … }, m => m }.case { Matched(x) => t, … }
//! ```

use super::make;
use super::matrix::{Ending, Key, Place, Row, Target, head};
use super::patterns::Matcher;
use crate::ir::{DefId, Polarity, Symbol};
use crate::kernel::{Definition, Term, TermKind};
use crate::mono::Pattern;
use crate::support::Set;

const FAILED: usize = 0;
pub const MATCHED: usize = 1;

/// Whether `pattern` may match one value in several ways.
pub fn is_ambiguous(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Wildcard | Pattern::Bind(_) | Pattern::Literal(_) => false,
        Pattern::Tuple(parts) | Pattern::Construct { fields: parts, .. } => parts.iter().any(is_ambiguous),
        Pattern::Or(alternatives) => {
            let mut keys = Set::default();
            let has_new_head = |one| head(one).is_some_and(|(head, _)| keys.insert(Key::of(head)));
            let overlaps_earlier =
                |(index, one)| alternatives[..index].iter().any(|other| overlap(one, other));
            alternatives.iter().any(is_ambiguous)
                || !alternatives.iter().all(has_new_head)
                    && alternatives.iter().enumerate().any(overlaps_earlier)
        }
    }
}

impl<'a> Matcher<'a, '_> {
    /// Tries `row` in every way.
    pub fn backtrack(&mut self, mut row: Row<'a>, failure: DefId) -> Term {
        let shrinker = &mut *self.shrinker;
        let fields = shrinker.parameters(&row.target.variables);
        let slots = fields.iter().map(|&field| shrinker.tables.slot(field)).collect();
        let symbols = [("Failed", Vec::new()), ("Matched", slots)]
            .map(|(name, parameters)| Symbol { name: name.to_owned(), parameters });
        let outcome = shrinker.tables.types.declare("Outcome", Polarity::Data, symbols.into());

        let arguments = fields.iter().map(|&field| shrinker.variable(field)).collect();
        let clauses = vec![
            make::clause(FAILED, Vec::new(), shrinker.jump(self.ty, failure, Vec::new())),
            make::clause(MATCHED, fields, shrinker.jump(self.ty, row.target.definition, arguments)),
        ];
        (row.is_ambiguous, row.target.ending) = (false, Ending::Matched);
        let ty = std::mem::replace(&mut self.ty, outcome);
        let attempt = self.attempt(row);
        self.ty = ty;
        make::case(attempt, clauses, None)
    }

    /// The outcome of matching each alternative of `pattern` in turn, and then the `rest` of its row.
    pub fn each_alternative(&mut self, place: &Place, pattern: &'a Pattern, mut rest: Row<'a>) -> Term {
        let Pattern::Or(alternatives) = pattern else { panic!("shrink: alternatives are an or-pattern") };
        let target = Target::new(self.shrinker.fresh_definition("rest"), Ending::Call, pattern);
        let parameters = self.receive(&target, &mut rest);
        let definitions = vec![Definition { id: target.definition, parameters, body: self.attempt(rest) }];

        let mut body = make::construct(self.ty, FAILED, Vec::new());
        for alternative in alternatives.iter().rev() {
            let attempt = self.attempt(Row::new(place, alternative, None, target.clone()));
            let outcome = self.shrinker.fresh("outcome", self.ty);
            let (failed, matched) = (make::clause(FAILED, Vec::new(), body), self.shrinker.variable(outcome));
            body = make::let_(outcome, attempt, make::case(matched.clone(), vec![failed], Some(matched)));
        }
        Term { ty: self.ty, kind: TermKind::Local { definitions, body: body.into() } }
    }

    fn attempt(&mut self, row: Row<'a>) -> Term {
        let (ty, failed) = (self.ty, self.shrinker.fresh_definition("failed"));
        let tree = self.rows([row].into(), failed);
        self.shrinker.define_join(failed, tree, |_| make::construct(ty, FAILED, Vec::new()))
    }
}

/// Whether some value may match both patterns.
fn overlap(left: &Pattern, right: &Pattern) -> bool {
    if let (Pattern::Or(alternatives), other) | (other, Pattern::Or(alternatives)) = (left, right) {
        return alternatives.iter().any(|alternative| overlap(alternative, other));
    }
    let (Some((left, left_fields)), Some((right, right_fields))) = (head(left), head(right)) else {
        return true;
    };
    Key::of(left) == Key::of(right)
        && left_fields.iter().zip(right_fields).all(|(left, right)| overlap(left, right))
}
