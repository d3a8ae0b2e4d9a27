//! Looks ahead from each statement of a routine: which cells will it make, and where can it jump?

use super::routines::branches;
use crate::abi::LARGEST_SMALL_CELL;
use crate::core_s::{End, Program, Statement, Step};
use crate::ir::{DefId, Stop, Var};
use crate::machine::layout::{Form, Layout, Shape};
use crate::support::{IdSet, Map};

/// Of one size. Every trap lists them all, and every step looks them over.
const MOST_HUSKS: usize = 16;

type Counts = [u8; LARGEST_SMALL_CELL + 1];

#[derive(Clone, Debug)]
pub struct Outlook {
    /// By size in words, the most and the fewest cells that a path makes.
    most: Counts,
    fewest: Counts,
    /// Those of all the cells that can be made.
    families: u64,
    /// The groups of join points that are in scope and can be reached, each by its first member.
    pub joins: IdSet<DefId>,
}

impl Outlook {
    pub fn most(&self, words: usize) -> usize {
        self.most.get(words).map_or(0, |&count| count.into())
    }

    /// How many dead cells like `shape` are worth keeping. Keeping a shared cell means copying it, and one
    /// from which only unrelated data is made is more often read than updated.
    pub fn room_for(&self, shape: &Shape) -> usize {
        if self.families & shape.family == 0 { 0 } else { self.most(shape.words).min(MOST_HUSKS) }
    }

    pub fn fewest(&self, words: usize) -> usize {
        self.fewest.get(words).map_or(0, |&count| count.into())
    }

    /// Moves past a step that makes a cell.
    pub fn pass(&mut self, words: usize) {
        self.adjust(words, u8::saturating_sub);
    }

    /// Moves past the definition of join points, which can only reuse what is dead by then.
    pub fn pass_joins(&mut self, joins: &Self) {
        self.joins.union_with(&joins.joins);
        self.most
            .iter_mut()
            .zip(joins.most)
            .for_each(|(count, theirs)| *count = count.saturating_sub(theirs));
    }

    fn adjust(&mut self, words: usize, by_one: fn(u8, u8) -> u8) {
        for count in [self.most.get_mut(words), self.fewest.get_mut(words)].into_iter().flatten() {
            *count = by_one(*count, 1);
        }
    }

    /// Of no path at all, or one that traps.
    fn nowhere() -> Self {
        Self { fewest: [u8::MAX; LARGEST_SMALL_CELL + 1], ..Self::default() }
    }

    fn or(mut self, other: &Self) -> Self {
        for words in 0..=LARGEST_SMALL_CELL {
            self.most[words] = self.most[words].max(other.most[words]);
            self.fewest[words] = self.fewest[words].min(other.fewest[words]);
        }
        self.families |= other.families;
        self.joins.union_with(&other.joins);
        self
    }
}

impl Default for Outlook {
    fn default() -> Self {
        Self {
            most: [0; LARGEST_SMALL_CELL + 1],
            fewest: [0; LARGEST_SMALL_CELL + 1],
            families: 0,
            joins: IdSet::default(),
        }
    }
}

#[derive(Default)]
pub struct Outlooks {
    /// By the statement's address.
    statements: Map<usize, Outlook>,
    joins: Map<DefId, Outlook>,
    /// The variables that will be immediates or static cells.
    pub constants: IdSet<Var>,
}

impl Outlooks {
    pub fn of(body: &Statement, program: &Program, layout: &Layout) -> Self {
        let mut outlooks = Self::default();
        outlooks.statement(body, program, layout);
        outlooks
    }

    pub fn at(&self, statement: &Statement) -> &Outlook {
        &self.statements[&std::ptr::from_ref(statement).addr()]
    }

    pub fn of_join(&self, join: DefId) -> &Outlook {
        &self.joins[&join]
    }

    fn statement(&mut self, statement: &Statement, program: &Program, layout: &Layout) -> Outlook {
        let (mut made, mut joins, mut families) = (Vec::new(), Vec::new(), 0);
        for step in &statement.steps {
            match step {
                Step::Substitute { copies, .. } => {
                    let constants: Vec<Var> = copies
                        .iter()
                        .filter(|copy| self.constants.contains(copy.1))
                        .map(|copy| copy.0)
                        .collect();
                    self.constants.extend(constants);
                }
                Step::Literal { var, .. } => self.constants.extend([*var]),
                Step::Let { var, arguments, .. }
                    if arguments.iter().all(|&field| self.constants.contains(field)) =>
                {
                    self.constants.extend([*var])
                }
                Step::Let { var, symbol, .. } => {
                    if let Form::Cell(shape) = &layout.forms(program.tables.slot(*var).ty)[*symbol] {
                        made.push(shape.words);
                        families |= shape.family;
                    }
                }
                Step::New { var, captures, .. } => self.constants.extend(captures.is_empty().then_some(*var)),
                Step::Primitive { .. } => {}
                Step::Join { definitions, .. } => {
                    // Inside a loop, a jump back to its start is all that is known.
                    let leader =
                        Outlook { joins: IdSet::from_iter([definitions[0].id]), ..Outlook::default() };
                    self.joins.extend(definitions.iter().map(|join| (join.id, leader.clone())));
                    let mut all = definitions.iter().fold(Outlook::nowhere(), |all, join| {
                        all.or(&self.statement(&join.body, program, layout))
                    });
                    all.joins.union_with(&leader.joins);
                    self.joins.extend(definitions.iter().map(|join| (join.id, all.clone())));
                    joins.push((definitions[0].id, all.most));
                    families |= all.families;
                }
            }
        }
        let mut outlook = match &statement.end {
            End::Jump { join, .. } => Outlook { joins: self.joins[join].joins.clone(), ..Outlook::default() },
            End::Transfer(_) | End::Stop { stop: Stop::Done, .. } => Outlook::default(),
            end => branches(end)
                .into_iter()
                .fold(Outlook::nowhere(), |all, (_, body)| all.or(&self.statement(body, program, layout))),
        };
        outlook.families |= families;
        made.into_iter().for_each(|words| outlook.adjust(words, u8::saturating_add));
        for (group, most) in joins {
            outlook.joins.remove(group);
            outlook
                .most
                .iter_mut()
                .zip(most)
                .for_each(|(count, theirs)| *count = count.saturating_add(theirs));
        }
        self.statements.insert(std::ptr::from_ref(statement).addr(), outlook.clone());
        outlook
    }
}
