//! Maranget's usefulness algorithm, for all the rows of a match in one pass: split the values by
//! the first column, and note which row comes first in each part. A last row of wildcards is
//! reached by just the values that are missing.

use super::example::{Choice, Shape, example};
use crate::limits::MAX_COVERAGE_STEPS;
use crate::resolve::tree::{Pattern, PatternKind, Program};
use crate::support::Map;

pub struct Coverage {
    /// For each arm.
    pub is_reached: Vec<bool>,
    /// A pattern for values that no arm matches.
    pub missing: Option<String>,
}

/// Takes each arm's pattern and whether it has a guard. `None` if it takes too many steps.
pub fn cover<'a>(program: &'a Program, arms: &[(&'a Pattern, bool)]) -> Option<Coverage> {
    let is_guarded = arms.iter().map(|&(_, is_guarded)| is_guarded).chain([false]).collect();
    let coverage = Coverage { is_reached: vec![false; arms.len() + 1], missing: None };
    let mut matrix =
        Matrix { program, is_guarded, coverage, columns: Vec::new(), path: Vec::new(), steps: 0 };
    let patterns = arms.iter().map(|&(pattern, _)| Some(pattern)).chain([None]).enumerate();
    let rows = patterns
        .map(|(arm, pattern)| {
            matrix.push(Row { arm, first: usize::MAX, tests: 0, is_in_question: true }, pattern)
        })
        .collect();
    matrix.split(rows)?;
    matrix.coverage.is_reached.pop();
    Some(matrix.coverage)
}

/// What a split costs beyond its rows. It also bounds the depth of the recursion.
const STEPS_OF_A_SPLIT: usize = 16;

#[derive(Clone, Copy)]
struct Row {
    arm: usize,
    /// Its first column in [`Matrix::columns`].
    first: usize,
    /// How many of its columns are not wildcards.
    tests: usize,
    /// Whether these values can tell more about it than others do.
    is_in_question: bool,
}

struct Matrix<'a> {
    program: &'a Program,
    is_guarded: Vec<bool>,
    coverage: Coverage,
    /// Linked lists that share their tails: a pattern or a wildcard, and the next column.
    columns: Vec<(Option<&'a Pattern>, usize)>,
    /// What the values at hand have in the columns that are gone.
    path: Vec<Choice<'a>>,
    steps: usize,
}

impl<'a> Matrix<'a> {
    fn split(&mut self, rows: Vec<Row>) -> Option<()> {
        self.steps += STEPS_OF_A_SPLIT + rows.len();
        if self.steps > MAX_COVERAGE_STEPS {
            return None;
        }
        let (mark, mut heads) = (self.columns.len(), Vec::new());
        for row in self.undecided(rows) {
            let (pattern, rest) = self.columns[row.first];
            expand(
                pattern,
                Row { first: rest, tests: row.tests - usize::from(pattern.is_some()), ..row },
                &mut heads,
            );
        }
        if heads.is_empty() {
            return Some(());
        }
        let (mut shapes, mut positions, mut wildcards) =
            (Vec::new(), Map::<_, Vec<_>>::default(), Vec::new());
        for (position, (head, _)) in heads.iter().enumerate() {
            let Some((shape, _)) = head else {
                wildcards.push(position);
                continue;
            };
            let positions = positions.entry(*shape).or_insert_with(|| {
                shapes.push(*shape);
                Vec::new()
            });
            positions.push(position);
        }
        let absent = Choice::absent(self.program, shapes.first(), |shape| positions.contains_key(shape));
        if let Some(choice) = absent {
            self.descend(choice, wildcards.iter().map(|&position| heads[position].1).collect())?;
        }
        for shape in shapes {
            let mut matching = [&positions[&shape][..], &wildcards].concat();
            matching.sort();
            let specialise = |position: usize| match heads[position] {
                (Some((_, fields)), row) => {
                    fields.iter().rev().fold(row, |row, field| self.push(row, Some(field)))
                }
                // If a wildcard is ever reached, it is reached by a value of an absent shape.
                (None, row) => {
                    let row = Row { is_in_question: row.is_in_question && absent.is_none(), ..row };
                    (0..shape.arity()).fold(row, |row, _| self.push(row, None))
                }
            };
            let rows = matching.into_iter().map(specialise).collect();
            self.descend(Choice::Split(shape), rows)?;
            self.columns.truncate(mark);
        }
        Some(())
    }

    fn descend(&mut self, choice: Choice<'a>, rows: Vec<Row>) -> Option<()> {
        self.path.push(choice);
        self.split(rows)?;
        self.path.pop().map(drop)
    }

    /// Notes the rows that all the values at hand reach, and returns those that need a split.
    fn undecided(&mut self, mut rows: Vec<Row>) -> Vec<Row> {
        if let Some(catch_all) = rows.iter().position(|row| row.tests == 0 && !self.is_guarded[row.arm]) {
            rows.truncate(catch_all + 1);
        }
        let reached = rows.iter().take_while(|row| row.tests == 0).count();
        for row in rows.drain(..reached) {
            let was_reached = std::mem::replace(&mut self.coverage.is_reached[row.arm], true);
            if row.arm + 1 == self.is_guarded.len() && !was_reached {
                self.coverage.missing = Some(example(self.program, &self.path));
            }
        }
        while rows.pop_if(|row| !row.is_in_question || self.coverage.is_reached[row.arm]).is_some() {}
        rows
    }

    /// `row` with a new first column.
    fn push(&mut self, row: Row, pattern: Option<&'a Pattern>) -> Row {
        let pattern =
            pattern.filter(|pattern| !matches!(pattern.kind, PatternKind::Wildcard | PatternKind::Bind(_)));
        self.steps += 1;
        self.columns.push((pattern, row.first));
        Row { first: self.columns.len() - 1, tests: row.tests + usize::from(pattern.is_some()), ..row }
    }
}

/// The shape and the fields of a row's first column, unless that is a wildcard.
type Head<'a> = Option<(Shape<'a>, &'a [Pattern])>;

/// Adds a row for each alternative of `pattern`.
fn expand<'a>(pattern: Option<&'a Pattern>, rest: Row, heads: &mut Vec<(Head<'a>, Row)>) {
    let head = match pattern.map(|pattern| &pattern.kind) {
        None | Some(PatternKind::Wildcard | PatternKind::Bind(_) | PatternKind::Invalid(_)) => None,
        Some(PatternKind::Or(alternatives)) => {
            return alternatives.iter().for_each(|alternative| expand(Some(alternative), rest, heads));
        }
        Some(PatternKind::Literal(literal)) => Some((Shape::of(literal), &[][..])),
        Some(PatternKind::Tuple(parts)) => Some((Shape::Tuple(parts.len()), &parts[..])),
        Some(PatternKind::Construct { constructor, fields }) => {
            Some((Shape::Constructor(*constructor, fields.len()), &fields[..]))
        }
    };
    heads.push((head, rest));
}
