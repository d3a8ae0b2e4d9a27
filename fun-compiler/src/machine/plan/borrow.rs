//! Finds the parameters that are worth *borrowing*: their caller keeps them alive, so reading them counts nothing.
//!
//! A definition has variants, among which each call chooses. A clause of a closure has only the preferred one.
//! An input of a routine of tier 2 prefers to be lent, even by a caller that has no other use for it, if some call
//! passes a value that stays in use, unless:
//!
//! - it, or a part of it of the same type, is stored, returned or given away, or its cell could be reused or extended;
//! - a recursive call would need a frame just to keep it alive, which would cost a tail call or pile up
//!   dead values;
//! - it can reach a `Ref` or an array of cells, and the routine allocates. Through those it could come
//!   to keep any amount of garbage alive.
//!
//! A join point's parameter is borrowed if it is always a part of one value that outlives it.

use super::lent::{Input, Lent};
use super::outlook::Outlooks;
use super::recursion::Loops;
use super::routines::{Class, Routine, Routines, call_of, walk};
use crate::core_s::{Callee, Clause, Definition, End, Place, Program, Statement, Step, Transfer};
use crate::ir::{DefId, Operand, Primitive, Side, Type, TypeId, Var};
use crate::machine::layout::{Form, Layout};
use crate::support::{Graph, IdSet, Map, Set};

/// How far up its cells a value is followed.
const MOST_STEPS: usize = 32;

/// What a join point's parameter is always a part of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Anchor {
    /// A variable of the join point's environment.
    Held(Var),
    /// An input of the routine, which only helps if that is borrowed.
    Input(Input),
}

#[derive(Default)]
pub struct Borrowing {
    preferred: Map<Class, Lent>,
    /// The inputs that are looked into, so that lending them saves counts.
    pub read: Set<Input>,
    /// Those whose type the routine cannot make, and whose values are shared or come out of other data, as
    /// an interpreter's syntax does. Lending these in a recursion keeps nothing new alive.
    pub stored_elsewhere: Set<Input>,
    pub anchors: Map<Var, Anchor>,
    /// For the jumps of a definition with a context: each input, and the one that its argument is a part of.
    repeated: Map<DefId, Vec<(Input, Option<Input>)>>,
    groups: Map<Class, Option<usize>>,
}

impl Borrowing {
    pub fn preferred(&self, class: Class) -> Lent {
        self.preferred.get(&class).copied().unwrap_or_default()
    }

    pub fn is_recursive(&self, caller: Class, callee: Class) -> bool {
        self.groups.get(&caller) == self.groups.get(&callee)
    }

    /// A loop with a context cannot go on in another variant, so it borrows only what each round can lend.
    pub fn kept_by_loops(&self, definition: DefId, mut lent: Lent) -> Lent {
        let jumps = || self.repeated.get(&definition).into_iter().flatten();
        while let Some(&(input, _)) =
            jumps().find(|&&(input, root)| lent.has(input) && root.is_none_or(|root| !lent.has(root)))
        {
            lent.remove(input);
        }
        lent
    }
}

pub fn infer(program: &Program, layout: &Layout, routines: &Routines, loops: &Loops) -> Borrowing {
    let mut facts = Facts::default();
    let mutable = types_that_reach_mutable_cells(program, layout);
    for routine in &routines.all {
        let outlooks = Outlooks::of(routine.body, program, layout);
        let (origins, copies, joins) = (Map::default(), IdSet::default(), Map::default());
        let mut analysis = Analysis {
            program,
            layout,
            routines,
            loops,
            routine,
            outlooks,
            origins,
            copies,
            shared: IdSet::default(),
            joins,
            facts: &mut facts,
        };
        analysis.inputs(&mutable);
        analysis.find_origins();
        walk(routine.body, &mut |statement| analysis.statement(statement));
    }
    let wanted = facts.wanted.reach();
    facts.owned.seeds.extend(facts.inputs.iter().filter(|input| !wanted.contains(input)));
    let (owned, mut read, reused) = (facts.owned.reach(), facts.read.reach(), facts.reused.reach());
    let mut preferred: Map<Class, Lent> = Map::default();
    for input in facts.inputs.into_iter().filter(|input| !owned.contains(input)) {
        preferred.entry(input.class()).or_default().insert(input);
    }
    read.retain(|input| !facts.never_lent.contains(input));
    let is_shared = |input: &Input| wanted.contains(input) || facts.given_others.contains(input);
    let stored_elsewhere = facts
        .never_made
        .iter()
        .filter(|input| read.contains(input) && is_shared(input) && !reused.contains(input));
    Borrowing {
        preferred,
        stored_elsewhere: stored_elsewhere.copied().collect(),
        read,
        anchors: facts.anchors,
        repeated: facts.repeated,
        groups: routines.all.iter().map(|routine| (routine.class, routines.group(routine.class))).collect(),
    }
}

/// A closure can reach whatever the program has.
fn types_that_reach_mutable_cells(program: &Program, layout: &Layout) -> Set<Option<TypeId>> {
    let mut graph = Graph::default();
    for (ty, definition) in program.tables.types.all().iter() {
        match definition {
            Type::Ref(content) | Type::Array(content) if layout.representation(*content).is_counted() => {
                graph.seeds.extend([Some(ty), None])
            }
            Type::Declared(signature) => {
                let fields = signature.symbols.iter().flat_map(|symbol| &symbol.parameters);
                fields.for_each(|field| {
                    graph.edge((field.side == Side::Producer).then_some(field.ty), Some(ty))
                });
            }
            Type::Int | Type::Float | Type::String | Type::Ref(_) | Type::Array(_) => {}
        }
    }
    graph.reach()
}

#[derive(Default)]
struct Facts {
    /// If the start of an edge is owned, its end must be.
    owned: Graph<Input>,
    /// Those that are given values which stay in use.
    wanted: Graph<Input>,
    /// Those that are looked into, and those whose cells could be reused.
    read: Graph<Input>,
    reused: Graph<Input>,
    /// Those that a recursive call gives something that is no part of an input.
    given_others: Set<Input>,
    never_lent: Set<Input>,
    never_made: Vec<Input>,
    inputs: Vec<Input>,
    anchors: Map<Var, Anchor>,
    repeated: Map<DefId, Vec<(Input, Option<Input>)>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Input(Input),
    /// A copy of the variable, or a part of it.
    Variable(Var),
}

struct Analysis<'a> {
    program: &'a Program,
    layout: &'a Layout,
    routines: &'a Routines<'a>,
    loops: &'a Loops,
    routine: &'a Routine<'a>,
    outlooks: Outlooks,
    origins: Map<Var, Origin>,
    copies: IdSet<Var>,
    /// The copies, what is read from a `Ref` or an array, and the parameters of join points that are given such.
    shared: IdSet<Var>,
    joins: Map<DefId, &'a Definition>,
    facts: &'a mut Facts,
}

impl<'a> Analysis<'a> {
    fn inputs(&mut self, mutable: &Set<Option<TypeId>>) {
        let Routine { class, parameters, captures, result, .. } = *self.routine;
        let counted = parameters.iter().enumerate().filter(|&(_, &var)| self.is_counted(var));
        let mut inputs: Vec<_> =
            counted.map(|(index, &var)| (Input::Parameter(class, index), Some(var))).collect();
        inputs.extend(matches!(class, Class::Clause(..)).then_some((Input::Receiver(class), None)));
        for (input, var) in inputs {
            let slot = var.map(|var| self.program.tables.slot(var));
            let is_mutable =
                mutable.contains(&slot.filter(|slot| slot.side == Side::Producer).map(|slot| slot.ty));
            let is_label = var.is_some_and(|var| self.program.places.variables[var] != Place::Heap);
            let made = self.routines.makes(class);
            if result.is_none() || is_label || !Lent::from_iter([input]).has(input) {
                self.facts.never_lent.insert(input);
                self.facts.owned.seeds.push(input);
            } else if is_mutable && !made.is_empty() {
                self.facts.owned.seeds.push(input);
            } else if slot.is_some_and(|slot| slot.side == Side::Producer && !made.contains(slot.ty)) {
                self.facts.never_made.push(input);
            }
            self.facts.inputs.push(input);
            self.origins.extend(var.map(|var| (var, Origin::Input(input))));
        }
        self.origins
            .extend(captures.iter().map(|&(inner, _)| (inner, Origin::Input(Input::Receiver(class)))));
    }

    fn find_origins(&mut self) {
        let (mut environments, mut order, mut passed) =
            (Map::default(), Vec::new(), Map::<Var, Vec<Var>>::default());
        let mut bodies = Map::default();
        walk(self.routine.body, &mut |statement: &'a Statement| {
            order.extend(bodies.get(&std::ptr::from_ref(statement)));
            for step in &statement.steps {
                match step {
                    Step::Substitute { copies, .. } => {
                        self.origins.extend(
                            copies.iter().map(|&(copy, original)| (copy, Origin::Variable(original))),
                        );
                        self.copies.extend(copies.iter().map(|copy| copy.0));
                        self.shared.extend(copies.iter().map(|copy| copy.0));
                    }
                    Step::Primitive { var, primitive: Primitive::GetRef | Primitive::GetElement, .. } => {
                        self.shared.insert(*var);
                    }
                    Step::Join { environment, definitions } => definitions.iter().for_each(|join| {
                        self.joins.insert(join.id, join);
                        environments.insert(join.id, environment);
                        bodies.insert(std::ptr::from_ref(&join.body), join.id);
                    }),
                    Step::Literal { .. } | Step::Primitive { .. } | Step::Let { .. } | Step::New { .. } => {}
                }
            }
            match &statement.end {
                End::Switch { var, clauses, .. } => {
                    self.origins.extend(
                        clauses
                            .iter()
                            .flat_map(|clause| &clause.parameters)
                            .map(|&field| (field, Origin::Variable(*var))),
                    );
                }
                End::Jump { join, arguments } => {
                    self.joins[join].parameters.iter().zip(arguments).for_each(|(&parameter, &argument)| {
                        passed.entry(parameter).or_default().push(argument)
                    });
                }
                End::If { .. } | End::Transfer(_) | End::Push { .. } | End::Stop { .. } => {}
            }
        });
        for id in order {
            let join: &Definition = self.joins[&id];
            for &parameter in &join.parameters {
                let arguments = passed.get(&parameter).filter(|_| self.is_counted(parameter));
                if arguments
                    .is_some_and(|arguments| arguments.iter().any(|&argument| self.is_shared(argument)))
                {
                    self.shared.insert(parameter);
                }
                if let Some(anchor) =
                    arguments.and_then(|arguments| self.anchor(parameter, arguments, environments[&id]))
                {
                    self.facts.anchors.insert(parameter, anchor);
                    let origin = match anchor {
                        Anchor::Held(var) => Origin::Variable(var),
                        Anchor::Input(input) => Origin::Input(input),
                    };
                    self.origins.insert(parameter, origin);
                }
            }
        }
    }

    fn anchor(&self, parameter: Var, arguments: &[Var], environment: &[Var]) -> Option<Anchor> {
        let is_settled = |&argument: &Var| {
            self.outlooks.constants.contains(argument)
                || self.ancestors(argument).any(|origin| origin == Origin::Variable(parameter))
        };
        let others: Vec<Var> = arguments.iter().copied().filter(|argument| !is_settled(argument)).collect();
        let mut common = self.ancestors(*others.first()?).filter(|&origin| {
            others.iter().all(|&other| self.ancestors(other).any(|ancestor| ancestor == origin))
        });
        common.find_map(|origin| match origin {
            Origin::Variable(var) => environment.contains(&var).then_some(Anchor::Held(var)),
            Origin::Input(input) => Some(Anchor::Input(input)),
        })
    }

    /// `var` itself, and then what it comes from.
    fn ancestors(&self, var: Var) -> impl Iterator<Item = Origin> {
        let next = |origin: &Origin| {
            if let Origin::Variable(var) = origin { self.origins.get(var).copied() } else { None }
        };
        std::iter::successors(Some(Origin::Variable(var)), next).take(MOST_STEPS)
    }

    fn is_shared(&self, var: Var) -> bool {
        self.ancestors(var).any(|origin| matches!(origin, Origin::Variable(var) if self.shared.contains(var)))
    }

    fn root(&self, var: Var) -> Option<Input> {
        if let Origin::Input(input) = self.ancestors(var).last()? { Some(input) } else { None }
    }

    /// The input that is better owned if `var` is needed with a reference of its own.
    fn supplier(&self, var: Var) -> Option<Input> {
        let root = self.root(var).filter(|_| self.is_counted(var) && !self.copies.contains(var))?;
        match root {
            Input::Parameter(_, index) => (self.program.tables.slot(self.routine.parameters[index])
                == self.program.tables.slot(var))
            .then_some(root),
            Input::Receiver(_) => Some(root),
        }
    }

    fn consume(&mut self, vars: impl Iterator<Item = Var>) {
        let suppliers: Vec<Input> = vars.filter_map(|var| self.supplier(var)).collect();
        self.facts.owned.seeds.extend(suppliers);
    }

    fn read(&mut self, var: Var) {
        self.facts.read.seeds.extend(self.root(var).filter(|_| self.is_counted(var)));
    }

    fn statement(&mut self, statement: &Statement) {
        for step in &statement.steps {
            match step {
                Step::Let { arguments, .. } => self.consume(arguments.iter().copied()),
                Step::New { captures, .. } => self.consume(captures.iter().map(|capture| capture.1)),
                Step::Primitive { primitive, arguments, .. } => {
                    let taken = arguments
                        .iter()
                        .zip(primitive.operands())
                        .filter(|(_, operand)| matches!(operand, Operand::Take(_)));
                    self.consume(taken.map(|(&var, _)| var));
                    let operands = arguments.iter().zip(primitive.operands());
                    operands
                        .filter(|(_, operand)| matches!(operand, Operand::Read(_)))
                        .for_each(|(&var, _)| self.read(var));
                    self.consume((*primitive == Primitive::Concatenate).then(|| arguments[0]).into_iter());
                }
                Step::Substitute { .. } | Step::Literal { .. } | Step::Join { .. } => {}
            }
        }
        match &statement.end {
            End::Switch { var, clauses, .. } => {
                self.read(*var);
                let forms = self.layout.forms(self.program.tables.slot(*var).ty);
                let is_reusable = |clause: &Clause| matches!(&forms[clause.symbol], Form::Cell(shape) if self.outlooks.at(&clause.body).room_for(shape) > 0);
                if clauses.iter().any(is_reusable) {
                    let original = if let Some(&Origin::Variable(original)) =
                        self.origins.get(var).filter(|_| self.copies.contains(*var))
                    {
                        original
                    } else {
                        *var
                    };
                    self.facts.reused.seeds.extend(self.supplier(original));
                    self.consume([original].into_iter());
                }
            }
            End::Jump { join, arguments } => {
                let pairs = self.joins[join].parameters.iter().zip(arguments);
                let owned: Vec<Var> = pairs
                    .filter(|(parameter, _)| !self.facts.anchors.contains_key(parameter))
                    .map(|(_, &argument)| argument)
                    .collect();
                self.consume(owned.into_iter());
            }
            end => {
                let has_frame =
                    matches!(end, End::Push { exits, .. } if !self.loops.calls.contains(exits[0].label));
                call_of(end).into_iter().for_each(|call| self.call(call, has_frame));
            }
        }
    }

    fn call(&mut self, Transfer { callee, arguments }: &Transfer, has_frame: bool) {
        let class = Class::of(*callee, self.program);
        let receiver = if let Callee::Invoke { var, .. } = *callee { Some(var) } else { None };
        if receiver.is_some()
            && !matches!(class, Class::Clause(ty, symbol) if self.program.places.destructors.contains_key(&(ty, symbol)))
        {
            return self.consume(arguments.iter().copied().chain(receiver));
        }
        receiver.into_iter().for_each(|var| self.read(var));
        let inputs = arguments.iter().enumerate().map(|(index, &var)| (Input::Parameter(class, index), var));
        for (input, var) in inputs.chain(receiver.map(|var| (Input::Receiver(class), var))) {
            if !self.is_counted(var) || self.outlooks.constants.contains(var) {
                continue;
            }
            let (root, supplier) = (self.root(var), self.supplier(var));
            // The original of a copy stays in the frame, unless this call uses it up.
            let is_kept = self.copies.contains(var)
                && !matches!(self.origins[&var], Origin::Variable(original) if arguments.contains(&original) || receiver == Some(original));
            let stays_in_use = matches!(root, Some(Input::Receiver(_))) || self.is_shared(var);
            let Facts { owned, wanted, read, reused, given_others, repeated, .. } = &mut *self.facts;
            wanted.seeds.extend(stays_in_use.then_some(input));
            if let Some(root) = root {
                wanted.edge(root, input);
                read.edge(input, root);
            }
            if let Some(supplier) = supplier {
                owned.edge(input, supplier);
                reused.edge(input, supplier);
            }
            let caller = self.routine.class;
            if self.routines.is_recursive(caller, class) && !(has_frame && is_kept) {
                given_others.extend(root.is_none().then_some(input));
                // A definition may run in a variant that owns the root, and a clause has no such variant.
                match root.filter(|_| has_frame || receiver.is_none() || matches!(caller, Class::Clause(..)))
                {
                    Some(root) => owned.edge(root, input),
                    None => owned.seeds.push(input),
                }
            }
            if let Class::Definition(id) = class
                && class == caller
                && !has_frame
                && self.loops.contexts.contains_key(&id)
            {
                repeated.entry(id).or_default().push((input, root));
            }
        }
    }

    fn is_counted(&self, var: Var) -> bool {
        self.program.places.variables[var].is_counted()
            && self.layout.representation(self.program.tables.slot(var)).is_counted()
    }
}
