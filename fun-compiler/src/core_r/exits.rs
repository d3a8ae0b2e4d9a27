//! The exit analysis: which continuations must live on the heap (tier 3)?
//!
//! Assumes that every continuation consumes a `Cont[T]`, and that every local definition is a join
//! point which no object calls. It extends §2 of *Typing Dual System FC and Sequent Core*, and finds the least
//! set that is closed under these rules:
//!
//! 1. A continuation that is captured by an object, or passed to a join point or a continuation, is on the heap.
//! 2. So is one that a heap continuation uses, itself or through join points.
//! 3. So is one that is passed for a parameter that is.
//! 4. A routine is of tier 3 if it makes a heap continuation, has a heap return continuation or none,
//!    or calls a routine of tier 3. Then all the continuations that it is given are on the heap.
//! 5. A data type that can hold a continuation counts as one, except that a join point may take it. If it
//!    is on the heap, so is all that it holds. Otherwise its values are only passed down, and cannot outlive
//!    the routine that makes them. So they can hold the labels that this routine was given.
//!
//! All the clauses for one destructor of one type count as one routine.
//!
//! ```text
//! new κ { … }; f(xs, κ)                      κ is a frame, if `f` only returns to it
//! new κ { … }; let c = Saved(κ); set(r, c)   κ is on the heap
//! ```

use super::free::{Free, FreeTable};
use super::{Definition, End, Program, Statement, Step};
use crate::core_s::{Place, Places};
use crate::ir::{DefId, Polarity, Side, Slot, Tables, TypeId, Types, Var};
use crate::support::{Graph, IdSet, Set};

/// The labels that stay on the stack when a cell that is only passed down holds them.
#[derive(Clone, Copy, PartialEq)]
pub enum InCells {
    None,
    Given,
    /// Also those that the routine makes itself. [`super::downward`] has to make this true.
    All,
}

/// The paper's scheme: every continuation is on the heap.
pub fn all_on_heap(tables: &Tables) -> Places {
    let variables = tables.variables.values().map(|binding| Place::of_stored(binding.slot)).collect();
    Places { variables, ..Places::default() }
}

pub fn analyse_exits(program: &Program, free: &FreeTable, in_cells: InCells) -> Places {
    let tables = &program.tables;
    let holders = types_that_hold_labels(&tables.types);
    let is_plain = |slot: Slot| slot.side == Side::Producer && !holders.contains(&slot.ty);
    let mut analysis = Analysis {
        tables,
        free,
        in_cells,
        plain: tables.variables.ids().filter(|&var| is_plain(tables.slot(var))).collect(),
        holders,
        heap: Graph::default(),
        flows: Graph::default(),
        returns: Set::default(),
        made: IdSet::default(),
        stored: Vec::new(),
        read: Vec::new(),
    };
    for (ty, field) in fields(&tables.types).filter(|(_, field)| analysis.holders.contains(&field.ty)) {
        analysis.heap.edge(Node::Type(ty), Node::Type(field.ty));
    }
    let codata = tables.types.all().ids().filter(|&ty| tables.types.is_codata(ty));
    let destructors: Vec<_> = codata
        .flat_map(|ty| (0..tables.types.signature(ty).symbols.len()).map(move |symbol| (ty, symbol)))
        .collect();
    for &(ty, symbol) in &destructors {
        let slots = &tables.types.signature(ty).symbols[symbol].parameters;
        analysis.routine(Routine::Destructor(ty, symbol), slots.iter().copied(), true);
    }
    program.definitions.iter().for_each(|definition| analysis.definition(definition));

    let mut on_heap = analysis.heap.reach();
    let on_stack = analysis.stored.iter().filter(|&&(_, label)| !on_heap.contains(&Node::Label(label)));
    let downward: IdSet<TypeId> = on_stack.map(|&(ty, _)| ty).collect();
    for &(ty, label) in &analysis.read {
        on_heap.extend((!downward.contains(ty)).then_some(Node::Label(label)));
        analysis.flows.seeds.push(Node::Label(label));
    }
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
    let mut places = Places { downward, ..all_on_heap(tables) };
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

/// Each data type with each of its fields.
fn fields(types: &Types) -> impl Iterator<Item = (TypeId, Slot)> {
    let data = types.all().ids().filter(|&ty| types.polarity(ty) == Some(Polarity::Data));
    data.flat_map(|ty| {
        types
            .signature(ty)
            .symbols
            .iter()
            .flat_map(|symbol| &symbol.parameters)
            .map(move |&field| (ty, field))
    })
}

fn types_that_hold_labels(types: &Types) -> Set<TypeId> {
    let mut graph = Graph::default();
    fields(types).for_each(|(ty, field)| match field.side {
        Side::Consumer => graph.seeds.push(ty),
        Side::Producer => graph.edge(field.ty, ty),
    });
    graph.reach()
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Routine {
    Definition(DefId),
    Destructor(TypeId, usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Label(Var),
    /// The labels in the values of a data type.
    Type(TypeId),
    Parameter(Routine, usize),
    Routine(Routine),
    /// A group of join points that a heap continuation jumps to.
    Joins(DefId),
}

struct Analysis<'a> {
    tables: &'a Tables,
    free: &'a FreeTable,
    in_cells: InCells,
    holders: Set<TypeId>,
    /// The variables that neither are nor hold labels. A continuation may use thousands of them.
    plain: IdSet<Var>,
    /// If the start of an edge is on the heap, its end must be.
    heap: Graph<Node>,
    /// The start of an edge is passed as its end.
    flows: Graph<Node>,
    returns: Set<Node>,
    /// The labels that are made by a `new`.
    made: IdSet<Var>,
    /// The labels that are put in cells, and those that are read from them, each with the cell's type.
    stored: Vec<(TypeId, Var)>,
    read: Vec<(TypeId, Var)>,
}

impl Analysis<'_> {
    fn routine(&mut self, routine: Routine, slots: impl ExactSizeIterator<Item = Slot>, returns: bool) {
        if returns {
            let result = Node::Parameter(routine, slots.len() - 1);
            self.returns.insert(result);
            self.heap.edge(result, Node::Routine(routine));
        } else {
            self.heap.seeds.push(Node::Routine(routine));
        }
        for (index, slot) in slots.enumerate() {
            if slot.side == Side::Producer && !self.holders.contains(&slot.ty) {
                continue;
            }
            self.heap.edge(Node::Routine(routine), Node::Parameter(routine, index));
        }
    }

    fn definition(&mut self, definition: &Definition) {
        let (routine, tables) = (Routine::Definition(definition.id), self.tables);
        self.routine(routine, definition.parameters.iter().map(|&var| tables.slot(var)), definition.returns);
        self.body(routine, &definition.parameters, &definition.body);
    }

    fn body(&mut self, routine: Routine, parameters: &[Var], body: &Statement) {
        for (index, label) in self.nodes(parameters.iter().copied()) {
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
                Step::Literal { .. } => {}
                Step::Primitive { arguments, .. } => self.store(arguments.iter().copied()),
                Step::Let { var, arguments, .. } => self.fill(self.tables.slot(*var).ty, arguments),
                Step::New { var, clauses } if self.tables.slot(*var).side == Side::Producer => {
                    self.store(self.free.closures[var].variables.iter());
                    for clause in clauses {
                        let destructor = Routine::Destructor(self.tables.slot(*var).ty, clause.symbol);
                        self.body(destructor, &clause.parameters, &clause.body);
                    }
                }
                Step::New { var, clauses } => {
                    self.made.insert(*var);
                    self.continuation(routine, Node::Label(*var), &self.free.closures[var]);
                    for clause in clauses {
                        self.store(clause.parameters.iter().copied());
                        self.statement(routine, &clause.body);
                    }
                }
                Step::Local(group) => {
                    self.continuation(
                        routine,
                        Node::Joins(group[0].id),
                        &self.free.groups[&group[0].id].free,
                    );
                    for join in group {
                        self.store(labels(self.tables, &join.parameters));
                        self.statement(routine, &join.body);
                    }
                }
            }
        }
        match &statement.end {
            End::If { then, otherwise, .. } => {
                self.statement(routine, then);
                self.statement(routine, otherwise);
            }
            End::Switch { var, clauses, default } => {
                for clause in clauses {
                    self.take_apart(self.tables.slot(*var).ty, &clause.parameters);
                    self.statement(routine, &clause.body);
                }
                default.iter().for_each(|default| self.statement(routine, default));
            }
            End::Invoke { var, symbol, arguments } if self.tables.slot(*var).side == Side::Producer => {
                self.call(routine, Routine::Destructor(self.tables.slot(*var).ty, *symbol), arguments);
            }
            End::Call { definition, arguments } if !self.free.leaders.contains_key(definition) => {
                self.call(routine, Routine::Definition(*definition), arguments);
            }
            End::Call { arguments, .. } => self.store(labels(self.tables, arguments)),
            End::Invoke { arguments, .. } | End::Stop { arguments, .. } => {
                self.store(arguments.iter().copied())
            }
        }
    }

    fn fill(&mut self, ty: TypeId, fields: &[Var]) {
        for label in labels(self.tables, fields) {
            self.heap.edge(Node::Type(ty), Node::Label(label));
            self.stored.push((ty, label));
            match self.in_cells {
                InCells::None => self.store([label].into_iter()),
                InCells::Given if self.made.contains(label) => self.store([label].into_iter()),
                InCells::Given | InCells::All => {}
            }
        }
    }

    fn take_apart(&mut self, ty: TypeId, fields: &[Var]) {
        for label in labels(self.tables, fields) {
            self.heap.edge(Node::Type(ty), Node::Label(label));
            self.heap.edge(Node::Label(label), Node::Type(ty));
            self.read.push((ty, label));
        }
    }

    fn continuation(&mut self, routine: Routine, node: Node, free: &Free) {
        let used = self.nodes(free.variables.difference(&self.plain)).into_iter().map(|(_, label)| label);
        for consequence in used.chain(free.groups.iter().map(Node::Joins)).chain([Node::Routine(routine)]) {
            self.heap.edge(node, consequence);
        }
    }

    fn call(&mut self, caller: Routine, callee: Routine, arguments: &[Var]) {
        self.heap.edge(Node::Routine(callee), Node::Routine(caller));
        for (index, label) in self.nodes(arguments.iter().copied()) {
            self.heap.edge(Node::Parameter(callee, index), label);
            self.flows.edge(label, Node::Parameter(callee, index));
        }
    }

    fn store(&mut self, vars: impl Iterator<Item = Var>) {
        let nodes = self.nodes(vars);
        self.heap.seeds.extend(nodes.into_iter().map(|(_, node)| node));
    }

    /// The continuations among `vars` and the types that can hold one, with their positions.
    fn nodes(&self, vars: impl Iterator<Item = Var>) -> Vec<(usize, Node)> {
        let node = |(index, var)| match self.tables.slot(var) {
            Slot { side: Side::Consumer, .. } => Some((index, Node::Label(var))),
            Slot { ty, .. } => self.holders.contains(&ty).then_some((index, Node::Type(ty))),
        };
        vars.enumerate().filter_map(node).collect()
    }
}

fn labels<'a>(tables: &'a Tables, vars: &'a [Var]) -> impl Iterator<Item = Var> + 'a {
    vars.iter().copied().filter(|&var| tables.slot(var).side == Side::Consumer)
}
