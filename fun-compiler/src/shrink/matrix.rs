//! The rows of a match, and how one test sorts them into branches.
//!
//! A decision tree copies a row that does not care about a test into all its branches, which can
//! grow exponentially. Here copies are paid for from a budget in proportion to the size of the
//! patterns, and a row with a guard is never copied. Sorting stops at the first row that cannot
//! be copied, and the rows from there on are tried if those before it fail.

use super::backtracking::is_ambiguous;
use crate::ir::{DefId, TypeId, Var};
use crate::mono::{Literal, Pattern, Term};
use crate::support::Map;
use std::collections::VecDeque;
use std::rc::Rc;

/// A value that patterns look at. The types are those of the source.
#[derive(Clone)]
pub enum Place {
    Held {
        var: Var,
        ty: TypeId,
    },
    /// A tuple that is only built if a pattern binds it.
    Parts {
        parts: Rc<[Place]>,
        ty: TypeId,
    },
}

#[derive(Clone)]
pub struct Row<'a> {
    /// The patterns that are left to test, the next one last.
    pub tests: Vec<(Place, &'a Pattern)>,
    pub bindings: Vec<(Var, Place)>,
    pub guard: Option<&'a Term>,
    /// Whether it has a guard and may match in several ways, and so has to be tried by itself.
    pub is_ambiguous: bool,
    pub target: Target,
}

/// Where a row goes when it has matched, and the variables of the source that it takes along.
#[derive(Clone)]
pub struct Target {
    pub definition: DefId,
    pub ending: Ending,
    pub variables: Rc<[Var]>,
}

/// All but the first are for [`backtracking`](super::backtracking).
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Jump,
    Call,
    /// The variables are the result.
    Matched,
}

pub type Rows<'a> = VecDeque<Row<'a>>;

/// The outcome of a test that some row asks for.
#[derive(Clone, Copy)]
pub enum Head<'a> {
    Constructor(usize),
    Literal(&'a Literal),
}

pub struct Branch<'a> {
    pub head: Head<'a>,
    /// Each row with its patterns for the fields, which are none if it does not care.
    pub rows: Vec<(Row<'a>, &'a [Pattern])>,
}

/// Rows, sorted by a test.
#[derive(Default)]
pub struct Sorted<'a> {
    pub branches: Vec<Branch<'a>>,
    /// The rows for any other outcome.
    pub others: Rows<'a>,
}

/// How many nodes of patterns may still be copied.
pub struct Budget(usize);

impl Target {
    pub fn new(definition: DefId, ending: Ending, pattern: &Pattern) -> Self {
        let mut variables = Vec::new();
        collect_variables(pattern, &mut variables);
        Self { definition, ending, variables: variables.into() }
    }
}

impl<'a> Row<'a> {
    pub fn new(place: &Place, pattern: &'a Pattern, guard: Option<&'a Term>, target: Target) -> Self {
        let is_ambiguous = guard.is_some() && is_ambiguous(pattern);
        let mut row = Self { tests: Vec::new(), bindings: Vec::new(), guard, is_ambiguous, target };
        row.require(place, pattern);
        row
    }

    /// Makes the row ask that `place` matches `pattern`, before what it asks already.
    pub fn require(&mut self, place: &Place, pattern: &'a Pattern) {
        match (pattern, place) {
            (Pattern::Wildcard, _) => {}
            (Pattern::Bind(var), _) => self.bindings.push((*var, place.clone())),
            (Pattern::Tuple(elements), Place::Parts { parts, .. }) => self.require_all(parts, elements),
            (Pattern::Tuple(elements), _) if elements.is_empty() => {}
            (Pattern::Tuple(_) | Pattern::Literal(_) | Pattern::Construct { .. } | Pattern::Or(_), _) => {
                self.tests.push((place.clone(), pattern));
            }
        }
    }

    pub fn require_all(&mut self, places: &[Place], patterns: &'a [Pattern]) {
        places.iter().zip(patterns).rev().for_each(|(place, pattern)| self.require(place, pattern));
    }

    fn always_matches(&self) -> bool {
        self.tests.is_empty() && self.guard.is_none()
    }
}

impl Budget {
    pub fn new<'a>(patterns: impl Iterator<Item = &'a Pattern>) -> Self {
        Self(256 + 4 * patterns.map(size).sum::<usize>())
    }

    /// Pays for `copies` more of `row`, if that is allowed.
    fn copy(&mut self, row: &Row, copies: usize) -> bool {
        if copies == 0 || row.always_matches() {
            return true;
        }
        if row.guard.is_some() || self.0 == 0 {
            return false;
        }
        let cost = copies * row.tests.iter().map(|(_, pattern)| size(pattern)).sum::<usize>();
        let is_affordable = cost <= self.0;
        self.0 = self.0.saturating_sub(cost);
        is_affordable
    }
}

/// Replaces the first row by one for each alternative of its test at `index`, if that is allowed.
pub fn expand<'a>(
    rows: &mut Rows<'a>,
    index: usize,
    alternatives: &'a [Pattern],
    budget: &mut Budget,
) -> bool {
    let (place, pattern) = rows[0].tests.remove(index);
    if !budget.copy(&rows[0], alternatives.len() - 1) {
        rows[0].tests.insert(index, (place, pattern));
        return false;
    }
    let row = take_first(rows);
    for alternative in alternatives.iter().rev() {
        rows.push_front(row.clone());
        rows[0].require(&place, alternative);
    }
    true
}

/// Takes as many rows as it may from the front of `rows`, and sorts them by a test of `subject`.
/// The first row must have such a test.
pub fn sort<'a>(rows: &mut Rows<'a>, subject: Var, has_one_outcome: bool, budget: &mut Budget) -> Sorted<'a> {
    let mut sorted = Sorted::default();
    let mut positions = Map::default();
    while let Some(row) = rows.front().filter(|row| !row.is_ambiguous) {
        let test = row.tests.iter().rposition(|(place, _)| match place {
            Place::Held { var, .. } => *var == subject,
            // Alternatives for a whole tuple may hold a test of the subject.
            Place::Parts { .. } => !sorted.branches.is_empty(),
        });
        let Some(test) = test else {
            if !budget.copy(row, sorted.branches.len() - usize::from(has_one_outcome)) {
                break;
            }
            let row = take_first(rows);
            if row.always_matches() {
                rows.clear();
            }
            if has_one_outcome {
                sorted.branches[0].rows.push((row, &[]));
            } else {
                sorted.branches.iter_mut().for_each(|branch| branch.rows.push((row.clone(), &[])));
                sorted.others.push_back(row);
            }
            continue;
        };
        let pattern = row.tests[test].1;
        if let Pattern::Or(alternatives) = pattern
            && expand(rows, test, alternatives, budget)
        {
            continue;
        }
        let Some((head, fields)) = head(pattern) else { break };
        let position = *positions.entry(Key::of(head)).or_insert(sorted.branches.len());
        if position == sorted.branches.len() {
            if !sorted.others.iter().all(|other| budget.copy(other, 1)) {
                break;
            }
            let rows = sorted.others.iter().map(|other| (other.clone(), &[][..])).collect();
            sorted.branches.push(Branch { head, rows });
        }
        let mut row = take_first(rows);
        row.tests.remove(test);
        sorted.branches[position].rows.push((row, fields));
    }
    sorted
}

/// The outcome that `pattern` asks for, if it asks for just one, and its patterns for the fields.
pub fn head(pattern: &Pattern) -> Option<(Head<'_>, &[Pattern])> {
    match pattern {
        Pattern::Literal(Literal::Bool(value)) => Some((Head::Constructor(usize::from(*value)), &[])),
        Pattern::Literal(literal) => Some((Head::Literal(literal), &[])),
        Pattern::Tuple(elements) => Some((Head::Constructor(0), elements)),
        Pattern::Construct { constructor, fields } => Some((Head::Constructor(*constructor), fields)),
        Pattern::Wildcard | Pattern::Bind(_) | Pattern::Or(_) => None,
    }
}

pub fn take_first<'a>(rows: &mut Rows<'a>) -> Row<'a> {
    rows.pop_front().expect("shrink: the match has a row")
}

/// Two heads of one type have the same key if they match the same values.
#[derive(PartialEq, Eq, Hash)]
pub enum Key<'a> {
    Bits(u64),
    Text(&'a str),
}

impl<'a> Key<'a> {
    pub fn of(head: Head<'a>) -> Self {
        match head {
            Head::Constructor(constructor) => Self::Bits(constructor as u64),
            Head::Literal(Literal::Int(value)) => Self::Bits(value.cast_unsigned()),
            // Adding zero turns -0.0 into 0.0.
            Head::Literal(Literal::Float(value)) => Self::Bits((value + 0.0).to_bits()),
            Head::Literal(Literal::Bool(value)) => Self::Bits((*value).into()),
            Head::Literal(Literal::Char(value)) => Self::Bits((*value).into()),
            Head::Literal(Literal::String(text)) => Self::Text(text),
        }
    }
}

fn size(pattern: &Pattern) -> usize {
    match pattern {
        Pattern::Wildcard | Pattern::Bind(_) | Pattern::Literal(_) => 1,
        Pattern::Tuple(parts) | Pattern::Construct { fields: parts, .. } | Pattern::Or(parts) => {
            1 + parts.iter().map(size).sum::<usize>()
        }
    }
}

fn collect_variables(pattern: &Pattern, variables: &mut Vec<Var>) {
    match pattern {
        Pattern::Wildcard | Pattern::Literal(_) => {}
        Pattern::Bind(var) => variables.push(*var),
        Pattern::Tuple(parts) | Pattern::Construct { fields: parts, .. } => {
            parts.iter().for_each(|part| collect_variables(part, variables));
        }
        Pattern::Or(alternatives) => collect_variables(&alternatives[0], variables),
    }
}
