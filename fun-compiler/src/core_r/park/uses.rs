//! Where each variable of a definition is used.
//!
//! Steps and ends are numbered as they are written, each before the statements inside it. So the rest
//! of a statement is one range of numbers, and so is the inside of a closure.

use crate::core_r::Statement;
use crate::ir::Var;
use crate::support::Map;

#[derive(Clone, Copy)]
pub struct Range {
    pub start: u32,
    pub end: u32,
}

impl Range {
    pub fn covers(self, other: Self) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    pub fn meets(self, other: Self) -> bool {
        self.start < other.end && other.start < self.end
    }

    pub fn join(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }
}

#[derive(Default)]
pub struct Uses {
    /// In ascending order.
    positions: Map<Var, Vec<u32>>,
    /// For each position, the first that is not inside its step or end, and the same for its statement.
    ends: Vec<(u32, u32)>,
}

impl Uses {
    pub fn of(body: &Statement) -> Self {
        let mut uses = Self::default();
        uses.statement(body);
        uses
    }

    /// How many different ones are used.
    pub fn variables(&self) -> usize {
        self.positions.len()
    }

    pub fn first_in(&self, range: Range, var: Var) -> Option<u32> {
        let positions = self.positions.get(&var)?;
        let first = positions.get(positions.partition_point(|&position| position < range.start));
        first.copied().filter(|&position| position < range.end)
    }

    /// The lowest and the highest position at which `var` is used.
    pub fn span(&self, var: Var) -> Option<Range> {
        let positions = self.positions.get(&var)?;
        Some(Range { start: *positions.first()?, end: *positions.last()? + 1 })
    }

    pub fn end_of_step(&self, position: u32) -> u32 {
        self.ends[position as usize].0
    }

    /// Of the statement that starts at `position`.
    pub fn end_of_statement(&self, position: u32) -> u32 {
        self.ends[position as usize].1
    }

    fn statement(&mut self, statement: &Statement) {
        let start = self.ends.len();
        for step in &statement.steps {
            self.part(step.uses().iter().copied(), step.scopes().map(|(_, body)| body));
        }
        self.part(statement.end.uses(), statement.end.scopes().map(|(_, body)| body));
        self.ends[start].1 = self.ends.len() as u32;
    }

    fn part<'a>(&mut self, used: impl Iterator<Item = Var>, inside: impl Iterator<Item = &'a Statement>) {
        let position = self.ends.len();
        self.ends.push((0, 0));
        used.for_each(|var| self.positions.entry(var).or_default().push(position as u32));
        inside.for_each(|body| self.statement(body));
        self.ends[position].0 = self.ends.len() as u32;
    }
}
