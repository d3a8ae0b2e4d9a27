//! The exit analysis: which continuations must live on the heap (tier 3)?
//!
//! Assumes that every continuation consumes a `Cont[T]`, and that every local definition is a join
//! point which no object calls. It finds the least set that is closed under these rules:
//!
//! 1. A continuation that is stored in a cell, read from one, captured by an object, or passed to a join
//!    point or a continuation is on the heap.
//! 2. So is one that a heap continuation uses, itself or through join points.
//! 3. So is one that is passed for a parameter that is.
//! 4. A routine is of tier 3 if it makes a heap continuation, has a heap return continuation or none,
//!    or calls a routine of tier 3. Then all the continuations that it is given are on the heap.
//!
//! All the clauses for one destructor of one type count as one routine.

use super::free::{Free, FreeTable};
use super::{Definition, End, Program, Statement, Step};
use crate::core_s::{Place, Places};
use crate::ir::{DefId, Side, Tables, TypeId, Var};
use crate::support::{Graph, Map, Set};

/// The paper's scheme: every continuation is on the heap.
pub fn all_on_heap(tables: &Tables) -> Places {
    let variables = tables.variables.values().map(|binding| Place::of_stored(binding.slot)).collect();
    Places { variables, destructors: Map::default() }
}

pub fn analyse_exits(program: &Program, free: &FreeTable) -> Places {
    let tables = &program.tables;
    let mut analysis =
        Analysis { tables, free, heap: Graph::default(), flows: Graph::default(), returns: Set::default() };
    let codata = tables.types.all().ids().filter(|&ty| tables.types.is_codata(ty));
    let destructors: Vec<_> = codata
        .flat_map(|ty| (0..tables.types.signature(ty).symbols.len()).map(move |symbol| (ty, symbol)))
        .collect();
    for &(ty, symbol) in &destructors {
        let slots = &tables.types.signature(ty).symbols[symbol].parameters;
        analysis.routine(Routine::Destructor(ty, symbol), slots.iter().map(|slot| slot.side), true);
    }
    program.definitions.iter().for_each(|definition| analysis.definition(definition));

    let on_heap = analysis.heap.reach();
    // A heap continuation given to a routine of tier 2 as its return continuation waits behind a frame.
    analysis.flows.edges.retain(|node, _| on_heap.contains(node) || !analysis.returns.contains(node));
    analysis.flows.seeds.extend(&on_heap);
    let maybe_on_heap = analysis.flows.reach();
    let place = |node: Node| match node {
        _ if on_heap.contains(&node) => Place::Heap,
        _ if analysis.returns.contains(&node) => Place::Return,
        _ if maybe_on_heap.contains(&node) => Place::Either,
        _ => Place::Stack,
    };
    let mut places = all_on_heap(tables);
    for var in tables.variables.ids().filter(|&var| tables.slot(var).side == Side::Consumer) {
        places.variables[var] = place(Node::Label(var));
    }
    for (ty, symbol) in destructors {
        let slots = tables.types.signature(ty).symbols[symbol].parameters.iter().enumerate();
        let parameters = slots.map(|(index, &slot)| match slot.side {
            Side::Producer => Place::of_stored(slot),
            Side::Consumer => place(Node::Parameter(Routine::Destructor(ty, symbol), index)),
        });
        places.destructors.insert((ty, symbol), parameters.collect());
    }
    places
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Routine {
    Definition(DefId),
    Destructor(TypeId, usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Label(Var),
    Parameter(Routine, usize),
    Routine(Routine),
    /// A group of join points that a heap continuation jumps to.
    Joins(DefId),
}

struct Analysis<'a> {
    tables: &'a Tables,
    free: &'a FreeTable,
    /// If the start of an edge is on the heap, its end must be.
    heap: Graph<Node>,
    /// The start of an edge is passed as its end.
    flows: Graph<Node>,
    returns: Set<Node>,
}

impl Analysis<'_> {
    fn routine(&mut self, routine: Routine, sides: impl ExactSizeIterator<Item = Side>, returns: bool) {
        if returns {
            let result = Node::Parameter(routine, sides.len() - 1);
            self.returns.insert(result);
            self.heap.edge(result, Node::Routine(routine));
        } else {
            self.heap.seeds.push(Node::Routine(routine));
        }
        for (index, _) in sides.enumerate().filter(|&(_, side)| side == Side::Consumer) {
            self.heap.edge(Node::Routine(routine), Node::Parameter(routine, index));
        }
    }

    fn definition(&mut self, definition: &Definition) {
        let (routine, tables) = (Routine::Definition(definition.id), self.tables);
        self.routine(
            routine,
            definition.parameters.iter().map(|&var| tables.slot(var).side),
            definition.returns,
        );
        self.body(routine, &definition.parameters, &definition.body);
    }

    fn body(&mut self, routine: Routine, parameters: &[Var], body: &Statement) {
        for (index, label) in labels(self.tables, parameters.iter().copied()) {
            let parameter = Node::Parameter(routine, index);
            self.heap.edge(parameter, label);
            self.heap.edge(label, parameter);
            self.flows.edge(parameter, label);
            if self.returns.contains(&parameter) {
                self.returns.insert(label);
            }
        }
        self.statement(routine, body);
    }

    fn statement(&mut self, routine: Routine, statement: &Statement) {
        for step in &statement.steps {
            match step {
                Step::Literal { .. } | Step::Primitive { .. } => {}
                Step::Let { arguments, .. } => self.store(arguments.iter().copied()),
                Step::New { var, clauses } if self.tables.slot(*var).side == Side::Producer => {
                    self.store(self.free.closures[var].variables.iter());
                    for clause in clauses {
                        let destructor = Routine::Destructor(self.tables.slot(*var).ty, clause.symbol);
                        self.body(destructor, &clause.parameters, &clause.body);
                    }
                }
                Step::New { var, clauses } => {
                    self.continuation(routine, Node::Label(*var), &self.free.closures[var]);
                    clauses.iter().for_each(|clause| self.branch(routine, &clause.parameters, &clause.body));
                }
                Step::Local(group) => {
                    self.continuation(
                        routine,
                        Node::Joins(group[0].id),
                        &self.free.groups[&group[0].id].free,
                    );
                    group.iter().for_each(|join| self.branch(routine, &join.parameters, &join.body));
                }
            }
        }
        match &statement.end {
            End::If { then, otherwise, .. } => {
                self.statement(routine, then);
                self.statement(routine, otherwise);
            }
            End::Switch { clauses, default, .. } => {
                clauses.iter().for_each(|clause| self.branch(routine, &clause.parameters, &clause.body));
                default.iter().for_each(|default| self.statement(routine, default));
            }
            End::Invoke { var, symbol, arguments } if self.tables.slot(*var).side == Side::Producer => {
                self.call(routine, Routine::Destructor(self.tables.slot(*var).ty, *symbol), arguments);
            }
            End::Call { definition, arguments } if !self.free.leaders.contains_key(definition) => {
                self.call(routine, Routine::Definition(*definition), arguments);
            }
            End::Invoke { arguments, .. } | End::Call { arguments, .. } => {
                self.store(arguments.iter().copied())
            }
            End::Stop { .. } => {}
        }
    }

    /// Code of the same routine, whose parameters come from cells.
    fn branch(&mut self, routine: Routine, parameters: &[Var], body: &Statement) {
        self.store(parameters.iter().copied());
        self.statement(routine, body);
    }

    fn continuation(&mut self, routine: Routine, node: Node, free: &Free) {
        let used = labels(self.tables, free.variables.iter()).map(|(_, label)| label);
        for consequence in used.chain(free.groups.iter().map(Node::Joins)).chain([Node::Routine(routine)]) {
            self.heap.edge(node, consequence);
        }
    }

    fn call(&mut self, caller: Routine, callee: Routine, arguments: &[Var]) {
        self.heap.edge(Node::Routine(callee), Node::Routine(caller));
        for (index, label) in labels(self.tables, arguments.iter().copied()) {
            self.heap.edge(Node::Parameter(callee, index), label);
            self.flows.edge(label, Node::Parameter(callee, index));
        }
    }

    fn store(&mut self, vars: impl Iterator<Item = Var>) {
        self.heap.seeds.extend(labels(self.tables, vars).map(|(_, label)| label));
    }
}

/// The continuations among `vars`, with their positions.
fn labels(tables: &Tables, vars: impl Iterator<Item = Var>) -> impl Iterator<Item = (usize, Node)> {
    let labels = vars.enumerate().filter(|&(_, var)| tables.slot(var).side == Side::Consumer);
    labels.map(|(index, var)| (index, Node::Label(var)))
}
