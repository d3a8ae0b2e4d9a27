//! Finds a value among literals, by binary search. Strings are told apart by their lengths first.
//!
//! ```text
//! n.case { 1 => a, 3 => b, 5 => c, 7 => d, _ => e }
//! ⇒
//! if n < 5 { if n == 1 { a } else if n == 3 { b } else { e } } else { if n == 5 { c } else … }
//! ```

use super::conditions::compare;
use super::{Shrinker, make};
use crate::ir::{Comparison, DefId, Literal, Primitive, TypeId, Types, Var};
use crate::kernel::Term;
use std::collections::BTreeMap;

/// Up to this many literals are tried one after the other.
const LONGEST_CHAIN: usize = 3;

/// A search of the variable `subject`, which jumps to `missing` if no literal is equal to it.
#[derive(Clone, Copy)]
pub struct Search {
    pub ty: TypeId,
    pub subject: Var,
    pub missing: DefId,
}

/// What the tests so far say of an integer: it is at least `low` and less than `high`.
#[derive(Clone, Copy)]
struct Bounds {
    low: i128,
    high: i128,
}

impl Bounds {
    const ANY: Self = Self { low: i64::MIN as i128, high: i64::MAX as i128 + 1 };
}

impl Shrinker<'_> {
    /// `cases` has distinct literals of one type, and what to do for each.
    pub fn search(&mut self, search: Search, cases: Vec<(Literal, Term)>) -> Term {
        if self.tables.slot(search.subject).ty != Types::STRING {
            return self.sort_and_bisect(search, cases);
        }
        let mut by_length = BTreeMap::<i64, Vec<_>>::new();
        for case in cases {
            if let Literal::String(text) = &case.0 {
                by_length.entry(text.len() as i64).or_default().push(case);
            }
        }
        let lengths = by_length
            .into_iter()
            .map(|(length, cases)| (Literal::Int(length), self.sort_and_bisect(search, cases)))
            .collect();
        let length = self.fresh("length", Types::INT);
        let measure =
            make::primitive(Types::INT, Primitive::StringLength, vec![self.variable(search.subject)]);
        make::let_(length, measure, self.bisect(Search { subject: length, ..search }, lengths, Bounds::ANY))
    }

    fn sort_and_bisect(&mut self, search: Search, mut cases: Vec<(Literal, Term)>) -> Term {
        cases.sort_by(|(left, _), (right, _)| match (left, right) {
            (Literal::Int(left), Literal::Int(right)) => left.cmp(right),
            (Literal::Float(left), Literal::Float(right)) => left.total_cmp(right),
            (Literal::String(left), Literal::String(right)) => left.cmp(right),
            _ => panic!("shrink: the literals of a match have one type"),
        });
        self.bisect(search, cases, Bounds::ANY)
    }

    fn bisect(&mut self, search: Search, mut cases: Vec<(Literal, Term)>, mut bounds: Bounds) -> Term {
        if cases.is_empty() {
            return self.jump(search.ty, search.missing, Vec::new());
        }
        let subject = self.variable(search.subject);
        if cases.len() <= LONGEST_CHAIN {
            let (literal, body) = cases.remove(0);
            if matches!(literal, Literal::Int(value) if i128::from(value) == bounds.low) {
                bounds.low += 1;
                if bounds.low == bounds.high {
                    return body;
                }
            }
            let others = self.bisect(search, cases, bounds);
            return compare(Comparison::Equal, [subject, make::literal(literal)], body, others);
        }
        let upper = cases.split_off(cases.len() / 2);
        let pivot = upper[0].0.clone();
        let (mut below, mut above) = (bounds, bounds);
        if let Literal::Int(pivot) = pivot {
            (below.high, above.low) = (pivot.into(), pivot.into());
        }
        let (lower, upper) = (self.bisect(search, cases, below), self.bisect(search, upper, above));
        compare(Comparison::Less, [subject, make::literal(pivot)], lower, upper)
    }
}
