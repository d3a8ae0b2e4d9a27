//! The substructurality analysis (§7): CoreR to CoreS, in one backward walk.
//!
//! Assumes that every continuation has its tier. Guarantees that a counted variable is copied at the
//! last moment and dropped at the first, and that continuations off the heap are join points and frames.
//!
//! ```text
//! def twice(xs, ys, α) := ⟨Pair(xs, xs) | α⟩
//! def twice(xs, ys, α) := [xs′ ↦ xs, drop ys]; ⟨Pair(xs′, xs) | α⟩
//! ```

mod calls;

use super::{Callee, Clause, Definition, End, Place, Places, Program, Statement, Step};
use crate::core_r::{self, Free, FreeTable, Tiered};
use crate::ir::{DefId, Operand, Tables, Title, Var};
use crate::support::Map;

pub fn linearise(tiered: Tiered) -> Program {
    let Tiered { program, places, free } = tiered;
    let parameters =
        program.definitions.iter().map(|definition| (definition.id, definition.parameters.clone()));
    let mut lineariser = Lineariser {
        tables: program.tables,
        places,
        free,
        parameters: parameters.collect(),
        joins: Map::default(),
        continuations: Map::default(),
        source: String::new(),
    };
    let definitions = (program.definitions.into_iter())
        .map(|core_r::Definition { id, parameters, body, .. }| {
            lineariser.source = lineariser.tables.titles[id].source.clone();
            Definition { id, body: lineariser.scope(&parameters, body).statement.finish(), parameters }
        })
        .collect();
    Program { tables: lineariser.tables, places: lineariser.places, definitions, entries: program.entries }
}

struct Lineariser {
    tables: Tables,
    places: Places,
    free: FreeTable,
    /// Those of the top-level definitions.
    parameters: Map<DefId, Vec<Var>>,
    /// What a jump to each join point keeps alive, its own group included.
    joins: Map<DefId, Free>,
    /// The join points that local continuations have become, by symbol.
    continuations: Map<Var, Vec<DefId>>,
    source: String,
}

/// A statement that is being built from its end, and what is live where it starts.
struct Suffix {
    statement: Backwards,
    live: Free,
}

struct Backwards {
    reversed_steps: Vec<Step>,
    end: End,
}

impl Backwards {
    fn substitute(&mut self, mut copies: Vec<(Var, Var)>, mut drops: Vec<Var>) {
        if let Some(Step::Substitute { copies: later_copies, drops: later_drops }) =
            self.reversed_steps.last_mut()
        {
            later_copies.append(&mut copies);
            later_drops.append(&mut drops);
        } else if !copies.is_empty() || !drops.is_empty() {
            self.reversed_steps.push(Step::Substitute { copies, drops });
        }
    }

    fn finish(mut self) -> Statement {
        self.reversed_steps.reverse();
        Statement { steps: self.reversed_steps, end: self.end }
    }
}

impl Suffix {
    fn new(end: End, copies: Vec<(Var, Var)>, live: Free) -> Self {
        let mut statement = Backwards { reversed_steps: Vec::new(), end };
        statement.substitute(copies, Vec::new());
        Self { statement, live }
    }
}

/// A step whose join points, which the rest of the statement needs to know, are already translated.
enum Prepared {
    Joins(Vec<Definition>),
    Step(core_r::Step),
}

impl Lineariser {
    fn statement(&mut self, statement: core_r::Statement) -> Suffix {
        let core_r::Statement { mut steps, end } = statement;
        let frame = self.take_frame(&mut steps, &end);
        let steps: Vec<Prepared> = steps.into_iter().map(|step| self.prepare(step)).collect();
        let mut suffix = self.end(end, frame);
        for step in steps.into_iter().rev() {
            match step {
                Prepared::Step(step) => self.step(step, &mut suffix),
                Prepared::Joins(definitions) => {
                    if suffix.live.groups.remove(definitions[0].id) {
                        let environment = self.counted(self.joins[&definitions[0].id].variables.iter());
                        suffix.statement.reversed_steps.push(Step::Join { environment, definitions });
                    }
                }
            }
        }
        suffix
    }

    /// `body` under `parameters`, of which it drops those that it does not use.
    fn scope(&mut self, parameters: &[Var], body: core_r::Statement) -> Suffix {
        let mut suffix = self.statement(body);
        let unused = parameters.iter().copied().filter(|&var| !suffix.live.variables.remove(var));
        let unused = self.counted(unused);
        suffix.statement.substitute(Vec::new(), unused);
        suffix
    }

    /// Finishes alternatives that start with the same variables, each dropping those that only the
    /// others use. Returns them with what they use together, on top of `held`.
    fn alternatives(&self, alternatives: Vec<Suffix>, mut held: Free) -> (Vec<Statement>, Free) {
        alternatives.iter().for_each(|alternative| held.union_with(&alternative.live));
        let statements = alternatives.into_iter().map(|Suffix { mut statement, live }| {
            statement.substitute(Vec::new(), self.counted(held.variables.difference(&live.variables)));
            statement.finish()
        });
        (statements.collect(), held)
    }

    /// Clauses, and after them a default, as alternatives.
    fn clauses(
        &mut self,
        clauses: Vec<core_r::Clause>,
        default: Option<core_r::Statement>,
    ) -> (Vec<Clause>, Option<Statement>, Free) {
        let (mut heads, mut bodies) = (Vec::new(), Vec::new());
        for core_r::Clause { symbol, parameters, body } in clauses {
            bodies.push(self.scope(&parameters, body));
            heads.push((symbol, parameters));
        }
        bodies.extend(default.map(|default| self.statement(default)));
        let (bodies, live) = self.alternatives(bodies, Free::default());
        let mut bodies = bodies.into_iter();
        let clauses = heads.into_iter().zip(&mut bodies).map(|((symbol, parameters), body)| Clause {
            symbol,
            parameters,
            body,
        });
        (clauses.collect(), bodies.next(), live)
    }

    fn prepare(&mut self, step: core_r::Step) -> Prepared {
        match step {
            core_r::Step::New { var, clauses } if self.places.variables[var] == Place::Stack => {
                let title =
                    Title { name: self.tables.variables[var].name.clone(), source: self.source.clone() };
                let ids: Vec<DefId> =
                    clauses.iter().map(|_| self.tables.titles.push(title.clone())).collect();
                let (clauses, _, mut live) = self.clauses(clauses, None);
                live.groups.insert(ids[0]);
                self.joins.extend(ids.iter().map(|&id| (id, live.clone())));
                self.continuations.insert(var, ids.clone());
                let joins = ids
                    .into_iter()
                    .zip(clauses)
                    .map(|(id, Clause { parameters, body, .. })| Definition { id, parameters, body });
                Prepared::Joins(joins.collect())
            }
            core_r::Step::Local(group) => {
                let held = self.environment(group[0].id);
                self.joins.extend(group.iter().map(|join| (join.id, held.clone())));
                let joins = group.into_iter().map(|core_r::Definition { id, parameters, body, .. }| {
                    let body = self.scope(&parameters, body);
                    Definition {
                        id,
                        parameters,
                        body: self.alternatives(vec![body], held.clone()).0.remove(0),
                    }
                });
                Prepared::Joins(joins.collect())
            }
            step => Prepared::Step(step),
        }
    }

    /// What a group of join points uses, directly and through the join points outside it.
    fn environment(&self, leader: DefId) -> Free {
        let free = &self.free.groups[&leader].free;
        let mut held = free.clone();
        for var in free.variables.iter() {
            if let Some(joins) = self.continuations.get(&var) {
                held.variables.remove(var);
                held.union_with(&self.joins[&joins[0]]);
            }
        }
        free.groups.iter().for_each(|outer| held.union_with(&self.joins[&outer]));
        held.groups.insert(leader);
        held
    }

    fn step(&mut self, step: core_r::Step, suffix: &mut Suffix) {
        let live = &mut suffix.live;
        let (step, copies) = match step {
            core_r::Step::Primitive { var, primitive, site, mut arguments } => {
                let mut dying = Vec::from_iter((!live.variables.remove(var)).then_some(var));
                let mut taken = Vec::new();
                for (argument, operand) in arguments.iter_mut().zip(primitive.operands()) {
                    match operand {
                        Operand::Read(_) => {
                            dying.extend(live.variables.insert(*argument).then_some(*argument))
                        }
                        Operand::Take(_) => taken.push(argument),
                    }
                }
                let copies = self.use_up(taken, live);
                suffix.statement.substitute(Vec::new(), self.counted(dying.into_iter()));
                (Step::Primitive { var, primitive, site, arguments }, copies)
            }
            core_r::Step::Literal { var, .. }
            | core_r::Step::Let { var, .. }
            | core_r::Step::New { var, .. }
                if !live.variables.remove(var) =>
            {
                return;
            }
            core_r::Step::Literal { var, literal } => (Step::Literal { var, literal }, Vec::new()),
            core_r::Step::Let { var, symbol, mut arguments } => {
                let copies = self.use_up(&mut arguments, live);
                (Step::Let { var, symbol, arguments }, copies)
            }
            core_r::Step::New { var, clauses } => {
                let (clauses, _, captured) = self.clauses(clauses, None);
                let mut captures: Vec<_> = captured.variables.iter().map(|var| (var, var)).collect();
                let copies = self.use_up(captures.iter_mut().map(|(_, outer)| outer), live);
                (Step::New { var, captures, clauses }, copies)
            }
            core_r::Step::Local(_) => unreachable!("linearise: join points are prepared"),
        };
        suffix.statement.reversed_steps.push(step);
        suffix.statement.substitute(copies, Vec::new());
    }

    fn end(&mut self, end: core_r::End, frame: calls::Frame) -> Suffix {
        match end {
            core_r::End::If { comparison, operands, then, otherwise } => {
                let branches = vec![self.statement(*then), self.statement(*otherwise)];
                let (mut branches, mut live) = self.alternatives(branches, Free::default());
                live.variables.extend(operands);
                let (then, otherwise) = (Box::new(branches.remove(0)), Box::new(branches.remove(0)));
                Suffix::new(End::If { comparison, operands, then, otherwise }, Vec::new(), live)
            }
            core_r::End::Switch { mut var, clauses, default } => {
                let (clauses, default, mut live) = self.clauses(clauses, default.map(|default| *default));
                let copies = self.use_up([&mut var], &mut live);
                Suffix::new(End::Switch { var, clauses, default: default.map(Box::new) }, copies, live)
            }
            core_r::End::Invoke { var, symbol, arguments } => match self.continuations.get(&var) {
                Some(joins) => self.jump(joins[symbol], arguments),
                None => self.call(Callee::Invoke { var, symbol }, arguments, frame),
            },
            core_r::End::Call { definition, arguments } if self.joins.contains_key(&definition) => {
                self.jump(definition, arguments)
            }
            core_r::End::Call { definition, arguments } => {
                self.call(Callee::Definition(definition), arguments, frame)
            }
            core_r::End::Stop { stop, mut arguments } => {
                let mut live = Free::default();
                let copies = self.use_up(&mut arguments, &mut live);
                Suffix::new(End::Stop { stop, arguments }, copies, live)
            }
        }
    }

    fn jump(&mut self, join: DefId, mut arguments: Vec<Var>) -> Suffix {
        let mut live = self.joins[&join].clone();
        let copies = self.use_up(&mut arguments, &mut live);
        Suffix::new(End::Jump { join, arguments }, copies, live)
    }

    /// Makes `vars` live. One that is counted and live already is replaced by a copy.
    fn use_up<'a>(
        &mut self,
        vars: impl IntoIterator<Item = &'a mut Var>,
        live: &mut Free,
    ) -> Vec<(Var, Var)> {
        let mut copies = Vec::new();
        for var in vars {
            let place = self.places.variables[*var];
            if !live.variables.insert(*var) && place.is_counted() {
                let copy = self.fresh_like(*var, place);
                copies.push((copy, std::mem::replace(var, copy)));
            }
        }
        copies
    }

    fn fresh_like(&mut self, var: Var, place: Place) -> Var {
        self.places.variables.push(place);
        self.tables.fresh_like(var)
    }

    fn counted(&self, vars: impl Iterator<Item = Var>) -> Vec<Var> {
        vars.filter(|&var| self.places.variables[var].is_counted()).collect()
    }
}
