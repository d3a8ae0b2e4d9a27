//! Counts the uses of variables, and chooses how each continuation and join point is written.
//!
//! The *region* of a continuation or a join point is the rest of the statement that makes it. A term has one
//! continuation that it reaches without a `goto`, and only calls that pass that one are tail calls. So a region
//! can be the bound term of a `let` only if it is *closed*: no tail call, jump to a join point or plain return
//! leaves it for anywhere else.

use super::names::Local;
use fun_compiler::core_r::{End, Program, Statement, Step};
use fun_compiler::ir::{DefId, Primitive, Side, Stop, Tables, Var};
use fun_compiler::support::{Map, Set};

#[derive(Default)]
pub struct Exits {
    uses: Map<Var, u32>,
    /// The continuations that are stored, captured, or passed other than for a result.
    labels: Set<Var>,
    /// The continuations and join points whose regions are closed. No loop is among them.
    closed: Set<Local>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// `let x = region; rest`, with a `label` around the region if it needs one.
    Binding,
    /// `def k(x) { rest } region`
    Definition,
    /// `let x = label k { goto outer (region) }; rest`
    Label,
}

impl Exits {
    pub fn of(program: &Program) -> Self {
        let returning = program.definitions.iter().filter(|definition| definition.returns);
        let mut walk = Walk {
            tables: &program.tables,
            returning: returning.map(|definition| definition.id).collect(),
            exits: Self::default(),
            positions: Map::default(),
            joins: Map::default(),
            start: 0,
            next: 0,
        };
        // The first round finds the labels, which the second needs.
        for _ in 0..2 {
            walk.exits.uses.clear();
            walk.exits.closed.clear();
            for definition in &program.definitions {
                walk.routine(definition.parameters.last().filter(|_| definition.returns), &definition.body);
            }
        }
        walk.exits
    }

    pub fn uses(&self, var: Var) -> u32 {
        self.uses.get(&var).copied().unwrap_or(0)
    }

    /// Whether a join point is written as `let (parameters) = region; body`, and not as a local definition.
    pub fn is_binding(&self, join: DefId) -> bool {
        self.closed.contains(&Local::Join(join))
    }

    /// For a continuation that a `new` makes.
    pub fn form(&self, var: Var) -> Form {
        match (self.closed.contains(&Local::Variable(var)), self.labels.contains(&var)) {
            (true, _) => Form::Binding,
            (false, false) => Form::Definition,
            (false, true) => Form::Label,
        }
    }
}

/// Whether its operands are a slice's address and length, an index, and perhaps a value.
pub fn is_on_slice(primitive: Primitive) -> bool {
    use Primitive as P;
    matches!(primitive, P::GetU8 | P::GetI32 | P::GetU32 | P::Get64 | P::GetF32 | P::GetF64)
        || matches!(primitive, P::Set8 | P::Set32 | P::Set64 | P::SetF32 | P::SetF64)
}

/// The position of no exit.
const NONE: usize = usize::MAX;

struct Walk<'a> {
    tables: &'a Tables,
    returning: Set<DefId>,
    exits: Exits,
    /// Continuations and join points are numbered as they are bound. The current routine's begin at `start`.
    positions: Map<Var, usize>,
    joins: Map<DefId, usize>,
    start: usize,
    next: usize,
}

impl Walk<'_> {
    fn routine(&mut self, result: Option<&Var>, body: &Statement) {
        self.next += 1;
        let outer = std::mem::replace(&mut self.start, self.next);
        self.positions.extend(result.map(|&result| (result, self.start)));
        self.statement(body);
        self.start = outer;
    }

    /// The position of the outermost exit that `statement` must be in tail position for.
    fn statement(&mut self, statement: &Statement) -> usize {
        for step in &statement.steps {
            self.next += 1;
            match step {
                Step::New { var, .. } => drop(self.positions.insert(*var, self.next)),
                Step::Local(group) => self.joins.extend(group.iter().map(|join| (join.id, self.next))),
                // The text takes a slice's length from the slice.
                Step::Primitive { primitive, arguments, .. } if is_on_slice(*primitive) => {
                    self.pass(&arguments[..1]);
                    self.pass(&arguments[2..]);
                }
                Step::Literal { .. } | Step::Primitive { .. } | Step::Let { .. } => self.pass(step.uses()),
            }
        }
        let mut outermost = self.end(&statement.end);
        for step in statement.steps.iter().rev() {
            match step.var() {
                Some(var) if self.tables.slot(var).side == Side::Producer => {
                    step.scopes().for_each(|(names, body)| self.routine(names.last(), body));
                }
                var => {
                    self.exits
                        .closed
                        .extend(var.filter(|var| outermost >= self.positions[var]).map(Local::Variable));
                    if let Step::Local(group) = step
                        && let [join] = &group[..]
                        && outermost >= self.joins[&join.id]
                        && join.parameters.iter().all(|&var| self.tables.slot(var).side == Side::Producer)
                    {
                        self.exits.closed.insert(Local::Join(join.id));
                    }
                    for (_, body) in step.scopes() {
                        outermost = outermost.min(self.statement(body));
                    }
                }
            }
        }
        outermost
    }

    fn end(&mut self, end: &End) -> usize {
        match end {
            End::If { .. } | End::Switch { .. } => {
                self.pass(&end.uses().collect::<Vec<_>>());
                end.scopes().map(|(_, body)| self.statement(body)).min().unwrap_or(NONE)
            }
            End::Invoke { var, arguments, .. } if self.tables.slot(*var).side == Side::Consumer => {
                self.pass(arguments);
                let position = self.leave_by(*var);
                if self.exits.labels.contains(var) { NONE } else { position }
            }
            End::Invoke { var, arguments, .. } => {
                self.pass(&[*var]);
                self.call(arguments)
            }
            End::Call { definition, arguments } if self.returning.contains(definition) => {
                self.call(arguments)
            }
            End::Call { definition, arguments } => {
                self.pass(arguments);
                // A region is walked before its join point is found closed, so this undoes that only for a loop.
                self.exits.closed.remove(&Local::Join(*definition));
                *self.joins.get(definition).expect("read back: only an entry has no return continuation")
            }
            End::Stop { stop, arguments } => {
                self.pass(arguments);
                if *stop == Stop::Done { self.start } else { NONE }
            }
        }
    }

    fn call(&mut self, arguments: &[Var]) -> usize {
        let (&result, others) = arguments.split_last().expect("read back: a call has a continuation");
        self.pass(others);
        self.leave_by(result)
    }

    fn leave_by(&mut self, continuation: Var) -> usize {
        *self.exits.uses.entry(continuation).or_default() += 1;
        let position = self.positions.get(&continuation).copied().filter(|&position| position >= self.start);
        self.exits.labels.extend(position.is_none().then_some(continuation));
        position.unwrap_or(NONE)
    }

    fn pass(&mut self, vars: &[Var]) {
        for &var in vars {
            *self.exits.uses.entry(var).or_default() += 1;
            self.exits.labels.extend((self.tables.slot(var).side == Side::Consumer).then_some(var));
        }
    }
}
