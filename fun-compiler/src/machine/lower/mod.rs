//! Lowers AxCut to the machine IR. The paper ends before this step.
//!
//! Assumes checked AxCut. Guarantees that each definition and each clause of a `new` is a routine,
//! and that every place that can trap or be unwound lists the cells that are owned there.
//!
//! ```text
//! switch xs { Cons(x, rest) ⇒ … }
//! x = load [xs + 8]; rest = load [xs + 16]; if count(xs) == 1 { free xs } else { retain rest; unshare xs }; …
//! ```

mod arithmetic;
mod boundary;
mod calls;
mod cells;
mod containers;
mod facts;
mod ownership;
mod packed;
mod primitives;
mod release;
mod returns;
mod statements;
mod strings;
mod switch;
mod variants;

use self::facts::Facts;
use self::ownership::{BLANK, Hold, Ownership};
use super::builder::Builder;
use super::ir::{
    Address, Base, BlockId, Cause, Convention, Data, DataId, Operand, Routine, RoutineId, Site, Symbol,
    Width, Word,
};
use super::layout::{Layout, Representation, Shape};
use super::plan::{Class, Context, Lent, Outlook, Outlooks, Plan};
use super::{Module, support};
use crate::abi::Trap;
use crate::axcut;
use crate::core_s::{Clause, Place, Program, Statement};
use crate::ir::{DefId, SiteId, Var};
use crate::machine::registers::{RegClass, VReg};
use crate::options::{Options, Pass};
use crate::support::{Id, IdVec, Map};
use std::collections::VecDeque;
use std::rc::Rc;

pub fn lower(axcut::Program(program): &axcut::Program, options: &Options) -> Module {
    let registers = options.isa().registers();
    let mut routines: IdVec<RoutineId, Routine> = support::routines(registers, options.frame_pointers).into();
    let (crossing, downward) = (boundary::types_that_cross(program), &program.places.downward);
    let layout = Layout::of(&program.tables.types, &crossing, downward, options.runs(Pass::Pack));
    let mut shared = Shared {
        program,
        options,
        plan: Plan::of(program, &layout, options),
        layout,
        parameters: program
            .definitions
            .iter()
            .map(|definition| (definition.id, &definition.parameters[..]))
            .collect(),
        variants: Map::default(),
        sizes: Map::default(),
        bodies: program.definitions.iter().map(|definition| (definition.id, &definition.body)).collect(),
        waiting: VecDeque::new(),
        next_routine: routines.len(),
        data: IdVec::default(),
        known_data: Map::default(),
        static_closures: Map::default(),
    };
    let entries = program.entries.iter().map(|entry| {
        let parameters = shared.parameters[&entry.definition].iter().map(|&var| program.tables.slot(var).ty);
        (shared.routine_of(entry.definition, Lent::default()), parameters.collect())
    });
    let entries = entries.collect();
    while let Some(task) = shared.waiting.pop_front() {
        routines.push(Lowering::new(&mut shared, &task).routine(&task));
    }
    Module { routines, data: shared.data, entries }
}

/// What the routines of a module share.
struct Shared<'a> {
    program: &'a Program,
    options: &'a Options,
    layout: Layout,
    plan: Plan,
    parameters: Map<DefId, &'a [Var]>,
    bodies: Map<DefId, &'a Statement>,
    variants: Map<DefId, Vec<(Lent, RoutineId)>>,
    /// In statements, of the definitions that have asked for another variant.
    sizes: Map<DefId, usize>,
    /// In the order of their ids.
    waiting: VecDeque<Task<'a>>,
    next_routine: usize,
    data: IdVec<DataId, Data>,
    known_data: Map<Data, DataId>,
    /// The clauses of each closure that captures nothing.
    static_closures: Map<DataId, Vec<RoutineId>>,
}

/// A routine that has an id and is yet to be lowered.
struct Task<'a> {
    name: String,
    /// The source definition, which traps name.
    source: &'a str,
    parameters: &'a [Var],
    body: &'a Statement,
    class: Class,
    /// The inputs that it borrows.
    lent: Lent,
    kind: TaskKind,
}

enum TaskKind {
    Definition(DefId),
    Clause(Rc<Environment>),
}

/// Where the clauses of a closure find what it captures.
struct Environment {
    /// Constants are not stored.
    known: Vec<(Var, Value)>,
    /// The fields of `shape`, after the code.
    stored: Vec<Var>,
    shape: Rc<Shape>,
}

/// What a variable stands for. All but a register are made anew at each use.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Value {
    Register(VReg),
    Int(i64),
    Float(f64),
    /// A static cell, all of whose fields are constants too.
    Static(DataId),
    /// A label: the `n`th exit of the call being made.
    Exit(usize),
    /// A label: this routine's return.
    Return,
    /// The result of a recursive call that has become a jump, which is stored later.
    Hole,
}

impl<'a> Shared<'a> {
    fn clause_routine(
        &mut self,
        var: Var,
        clause: &'a Clause,
        source: &'a str,
        environment: Rc<Environment>,
    ) -> RoutineId {
        let name = format!("{source}.{}", self.program.tables.signature(var).symbols[clause.symbol].name);
        let (parameters, body) = (&clause.parameters[..], &clause.body);
        let class = Class::Clause(self.program.tables.slot(var).ty, clause.symbol);
        let lent = self.plan.borrowing.preferred(class);
        self.schedule(Task {
            name,
            source,
            parameters,
            body,
            class,
            lent,
            kind: TaskKind::Clause(environment),
        })
    }

    fn schedule(&mut self, task: Task<'a>) -> RoutineId {
        self.waiting.push_back(task);
        self.next_routine += 1;
        RoutineId::from_index(self.next_routine - 1)
    }

    fn constant(&mut self, words: Vec<Word>, bytes: Vec<u8>) -> DataId {
        *self.known_data.entry(Data { words, bytes }).or_insert_with_key(|data| self.data.push(data.clone()))
    }

    fn place(&self, var: Var) -> Place {
        self.program.places.variables[var]
    }

    fn representation(&self, var: Var) -> Representation {
        match self.place(var) {
            Place::Plain | Place::Heap => self.layout.representation(self.program.tables.slot(var)),
            Place::Return | Place::Stack => Representation::Int,
            Place::Either => Representation::Mixed,
        }
    }
}

/// Lowers one routine.
struct Lowering<'a, 's> {
    shared: &'s mut Shared<'a>,
    code: Builder,
    source: &'a str,
    values: Map<Var, Value>,
    /// The cells that the path being lowered holds.
    cells: Ownership,
    facts: Facts,
    joins: Map<DefId, Join>,
    class: Class,
    lent: Lent,
    /// In a definition, the block to which its calls of itself jump.
    start: Option<BlockId>,
    /// What is to be done with the result, and where the last [`Value::Hole`] was stored.
    context: Option<(Context, VReg)>,
    hole: Option<Address<VReg>>,
    /// What lies ahead of each statement, if cells are reused; and of the step being lowered.
    outlooks: Option<Outlooks>,
    ahead: Outlook,
    /// The cell and the offset that each uncounted field was read from.
    read_from: Map<VReg, (VReg, i32)>,
    is_tier_3: bool,
    /// For `x % 2ⁿ`, its `x` and the mask that tells whether it is 0.
    low_bits: Map<VReg, (VReg, i64)>,
    /// For `x % d` with an odd `d` above 1, its `x` and `d`.
    odd_remainders: Map<VReg, (VReg, u64)>,
}

#[derive(Clone)]
struct Join {
    block: BlockId,
    /// How it expects its environment to be held.
    cells: Rc<Ownership>,
    /// How it holds each parameter.
    holds: Vec<Hold>,
    facts: Facts,
}

impl<'a, 's> Lowering<'a, 's> {
    fn new(shared: &'s mut Shared<'a>, task: &Task<'a>) -> Self {
        Self {
            code: Builder::new(shared.options.isa().registers()),
            source: task.source,
            values: Map::default(),
            cells: Ownership::default(),
            facts: Facts::default(),
            joins: Map::default(),
            class: task.class,
            lent: task.lent,
            start: None,
            context: None,
            hole: None,
            outlooks: shared
                .options
                .runs(Pass::Reuse)
                .then(|| Outlooks::of(task.body, shared.program, &shared.layout)),
            ahead: Outlook::default(),
            read_from: Map::default(),
            is_tier_3: task.parameters.last().is_none_or(|&last| shared.place(last) != Place::Return),
            low_bits: Map::default(),
            odd_remainders: Map::default(),
            shared,
        }
    }

    fn routine(mut self, task: &Task<'a>) -> Routine {
        self.enter(task);
        self.statement(task.body);
        self.code.finish(task.name.clone(), Convention::Fun)
    }

    fn value(&self, var: Var) -> Value {
        self.values[&var]
    }

    fn fresh_for(&mut self, var: Var) -> VReg {
        self.code.fresh(self.shared.representation(var).class())
    }

    /// Gives `var` a register that comes with a reference of its own.
    fn bind(&mut self, var: Var, register: VReg) {
        self.bind_as(var, register, Hold::Owned);
    }

    fn bind_as(&mut self, var: Var, register: VReg, hold: Hold) {
        self.values.insert(var, Value::Register(register));
        self.cells.add(register, self.shared.representation(var), hold);
    }

    fn materialise(&mut self, value: Value) -> VReg {
        match value {
            Value::Register(register) => register,
            Value::Int(value) => self.code.constant(value),
            Value::Float(value) => {
                let data = self.shared.constant(vec![Word::Bits(value.to_bits())], Vec::new());
                self.code.load_as(
                    RegClass::Float,
                    Address::new(Base::Symbol(Symbol::Data(data)), 0),
                    Width::Word,
                )
            }
            Value::Hole => self.code.constant(BLANK),
            Value::Static(data) => self.code.symbol(Symbol::Data(data)),
            Value::Exit(index) => {
                self.code.address(Address::new(Base::Frame, super::frame_table::label_offset(index)))
            }
            Value::Return => {
                self.code.address(Address::new(Base::CallerFrame, super::frame_table::label_offset(0)))
            }
        }
    }

    fn register(&mut self, var: Var) -> VReg {
        self.materialise(self.value(var))
    }

    fn operand(&mut self, var: Var) -> Operand<VReg> {
        match self.value(var) {
            Value::Int(value) => value.into(),
            Value::Hole => BLANK.into(),
            value => self.materialise(value).into(),
        }
    }

    fn drop(&mut self, var: Var) {
        if let Value::Register(register) = self.value(var) {
            self.cells.drop(register);
        }
    }

    /// Uses up `var`: its reference goes wherever the value is put next.
    fn give(&mut self, var: Var) {
        if let Value::Register(register) = self.value(var) {
            self.cells.give(register, &mut self.code);
        }
    }

    fn give_all(&mut self, vars: &[Var]) -> Vec<VReg> {
        self.settle();
        self.give_and_settle(vars);
        vars.iter().map(|&var| self.register(var)).collect()
    }

    /// Lowers each of several paths that start from the present state.
    fn each_path<P>(&mut self, mut paths: Vec<P>, mut lower: impl FnMut(&mut Self, P)) {
        let last = paths.pop();
        for path in paths {
            let state = (self.cells.clone(), self.facts.clone());
            lower(self, path);
            (self.cells, self.facts) = state;
        }
        last.into_iter().for_each(|path| lower(self, path));
    }

    /// A trap at this point. `trap` is `None` if a helper says which.
    fn site(&mut self, trap: Option<Trap>, site: Option<SiteId>) -> Site<VReg> {
        Site { owned: self.cells.owned(&mut self.code), cause: self.cause(trap, site) }
    }

    fn cause(&mut self, trap: Option<Trap>, site: Option<SiteId>) -> Cause {
        let name = self.shared.program.tables.source_of(site).unwrap_or(self.source);
        Cause { trap, site, definition: self.shared.constant(Vec::new(), [name.as_bytes(), &[0]].concat()) }
    }
}
