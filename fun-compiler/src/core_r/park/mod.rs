//! Parks values in records where very many stay alive for long.
//!
//! A closure copies all that it captures, and each call, allocation and branch lists or drops all that
//! is owned, so `n` values that live past `n` such points would take `n²` code. Here they wait in records
//! of a few values, or of as many records, and the first use of a value opens its record.
//!
//! Assumes that the local definitions are join points. Guarantees that no closure holds a value which it
//! does not use, and that code without a lasting crowd is unchanged.
//!
//! ```text
//! let a = …; let b = …; s; use(a)
//! let a = …; let b = …; let r = Parked(a, b); s; switch r { Parked(a′, b′) ⇒ use(a′) }
//! ```

mod uses;

use self::uses::{Range, Uses};
use super::{Clause, End, Program, Statement, Step};
use crate::ir::{Polarity, Side, Slot, Symbol, Tables, Type, TypeId, Var};
use crate::support::{IdSet, Map};
use std::cell::Cell;
use std::rc::Rc;

/// When values are parked, and how.
#[derive(Clone, Copy)]
pub struct Policy {
    /// More costly values than this are a crowd: those that are counted, or that a closure must copy.
    crowd: usize,
    /// So are more values of any kind than this, for the register allocator, at the end of a block.
    large_crowd: usize,
    /// Parking starts after a path has taken a crowd past this many points.
    patience: usize,
    /// From then on, how many values, and how many records of each depth, stay loose.
    most_loose: usize,
    fields: usize,
}

impl Policy {
    pub const PATIENT: Self = Self { crowd: 32, large_crowd: 128, patience: 24, most_loose: 12, fields: 8 };
    /// For testing, as small programs have no crowds.
    pub const EAGER: Self = Self { crowd: 1, large_crowd: 2, patience: 1, most_loose: 2, fields: 2 };
}

/// `is_closure` says which `new`s become closures. Returns whether anything was parked.
pub fn park(program: &mut Program, policy: Policy, is_closure: impl Fn(Var) -> bool) -> bool {
    let mut types = Map::default();
    for definition in &mut program.definitions {
        let uses = Uses::of(&definition.body);
        if uses.variables() <= policy.crowd {
            continue;
        }
        let mut parker = Parker {
            tables: &mut program.tables,
            types: &mut types,
            policy,
            uses: &uses,
            is_closure: &is_closure,
            constants: IdSet::default(),
            position: 0,
        };
        parker.scope(&definition.parameters, &mut definition.body, Path::default());
    }
    !types.is_empty()
}

struct Parker<'a> {
    tables: &'a mut Tables,
    /// The types of the records, by their fields.
    types: &'a mut Map<Vec<Slot>, TypeId>,
    policy: Policy,
    uses: &'a Uses,
    is_closure: &'a dyn Fn(Var) -> bool,
    /// These take no room.
    constants: IdSet<Var>,
    /// The number that [`Uses`] gives to the next step or end.
    position: u32,
}

#[derive(Clone, Default)]
struct Path {
    /// The one that was used last comes last.
    loose: Vec<Item>,
    /// How many of them are counted.
    counted: usize,
    crowded_points: usize,
    /// Whether it has made a continuation on the heap, where all that follow will be too.
    is_on_heap: bool,
}

#[derive(Clone)]
struct Item {
    /// What it is called now.
    name: Var,
    content: Content,
}

#[derive(Clone)]
enum Content {
    /// A variable, by the name that the input uses.
    Value(Var),
    Record(Rc<Record>),
}

struct Record {
    fields: Vec<Item>,
    depth: usize,
    /// The values in it, at any depth.
    members: IdSet<Var>,
    /// A range that has all their uses.
    span: Range,
    /// A range that is known to use them all.
    witness: Cell<Option<Range>>,
}

/// A statement in the making: each opened record is a `switch` around the rest.
#[derive(Default)]
struct Output {
    opened: Vec<(Vec<Step>, Var, Vec<Var>)>,
    steps: Vec<Step>,
}

impl Parker<'_> {
    fn scope(&mut self, parameters: &[Var], body: &mut Statement, mut path: Path) {
        let end = self.uses.end_of_statement(self.position);
        let mut output = Output { opened: Vec::new(), steps: Vec::with_capacity(body.steps.len()) };
        path.is_on_heap |= body.steps.iter().filter_map(Step::var).any(|var| self.is_heap_continuation(var));
        parameters.iter().for_each(|&parameter| self.bind(parameter, &mut path));
        self.narrow(end, &mut path, &mut output);
        let mut steps = std::mem::take(&mut body.steps).into_iter();
        while let Some(mut step) = steps.next() {
            if let Step::Let { var, arguments, .. } = &step
                && arguments.iter().all(|&field| self.constants.contains(field))
            {
                self.constants.insert(*var);
            }
            match &step {
                Step::Literal { var, .. } => drop(self.constants.insert(*var)),
                Step::Let { var, .. } if self.constants.contains(*var) => {}
                Step::Primitive { primitive, .. } if !primitive.has_effect() && !primitive.allocates() => {}
                Step::Let { .. } | Step::Primitive { .. } => self.pass(false, end, &mut path, &mut output),
                Step::New { .. } | Step::Local(_) => {
                    self.pass(true, end, &mut path, &mut output);
                    // Nothing may come between a call and the continuation that is made for it.
                    if steps.len() == 0 {
                        body.end.uses().for_each(|var| _ = self.fetch(var, &mut path, &mut output));
                    }
                }
            }
            step.uses_mut().iter_mut().for_each(|var| *var = self.fetch(*var, &mut path, &mut output));
            self.enter_step(&mut step, &mut path, &mut output);
            step.var().into_iter().for_each(|var| self.bind(var, &mut path));
            output.steps.push(step);
        }
        if matches!(body.end, End::If { .. } | End::Switch { .. }) {
            self.pass(true, end, &mut path, &mut output);
        }
        body.end.uses_mut().for_each(|var| *var = self.fetch(*var, &mut path, &mut output));
        self.position += 1;
        for (parameters, branch) in body.end.scopes_mut() {
            self.scope(parameters, branch, path.clone());
        }
        output.finish(body);
    }

    /// Moves past a step, through the scopes that it has.
    fn enter_step(&mut self, step: &mut Step, path: &mut Path, output: &mut Output) {
        let inside = Range { start: self.position, end: self.uses.end_of_step(self.position) };
        self.position += 1;
        if inside.end == self.position {
            return;
        }
        self.open_partly_used(inside, path, output);
        step.scopes_mut().for_each(|(parameters, body)| self.scope(parameters, body, path.clone()));
    }

    fn is_heap_continuation(&self, var: Var) -> bool {
        self.tables.slot(var).side == Side::Consumer && (self.is_closure)(var)
    }

    /// Labels are left alone: one in a record would have to be on the heap.
    fn bind(&self, var: Var, path: &mut Path) {
        if self.tables.slot(var).side == Side::Producer && !self.constants.contains(var) {
            path.loose.push(Item { name: var, content: Content::Value(var) });
            path.counted += usize::from(self.is_counted(var));
        }
    }

    /// Goes past a point whose cost depends on what is alive, in a statement that reaches to `end`.
    fn pass(&mut self, ends_block: bool, end: u32, path: &mut Path, output: &mut Output) {
        if path.crowded_points < self.policy.patience {
            if path.is_crowded(ends_block, self.policy) {
                self.narrow(end, path, output);
                path.crowded_points += usize::from(path.is_crowded(ends_block, self.policy));
            }
            return;
        }
        self.narrow(end, path, output);
        let mut depth = 0;
        while path.loose.iter().any(|item| item.depth() >= depth) {
            let count = path.loose.iter().filter(|item| item.depth() == depth).count();
            let parked = count.saturating_sub(self.policy.most_loose).next_multiple_of(self.policy.fields);
            let mut left = 0..parked;
            let items: Vec<Item> =
                path.loose.extract_if(.., |item| item.depth() == depth && left.next().is_some()).collect();
            path.loose.extend(items.chunks(self.policy.fields).map(|fields| self.record(fields, output)));
            depth += 1;
        }
    }

    /// It takes a large enumeration for counted, to look at no more than its first symbols.
    fn is_counted(&self, var: Var) -> bool {
        match &self.tables.types[self.tables.slot(var).ty] {
            Type::Int | Type::Float => false,
            Type::String | Type::Ref(_) | Type::Array(_) => true,
            Type::Declared(signature) => {
                let mut symbols = signature.symbols.iter().enumerate();
                symbols.any(|(index, symbol)| !symbol.parameters.is_empty() || index > self.policy.crowd)
            }
        }
    }

    fn record(&mut self, fields: &[Item], output: &mut Output) -> Item {
        let arguments: Vec<Var> = fields.iter().map(|field| field.name).collect();
        let slots = arguments.iter().map(|&field| self.tables.slot(field)).collect();
        let ty = *self.types.entry(slots).or_insert_with_key(|slots| {
            let symbol = Symbol { name: "Parked".to_owned(), parameters: slots.clone() };
            self.tables.types.declare("Parked", Polarity::Data, vec![symbol])
        });
        let name = self.tables.fresh("parked", Slot::producer(ty));
        output.steps.push(Step::Let { var: name, symbol: 0, arguments });
        let mut members = IdSet::default();
        for field in fields {
            match &field.content {
                Content::Value(var) => drop(members.insert(*var)),
                Content::Record(record) => members.union_with(&record.members),
            }
        }
        let (depth, witness) = (fields[0].depth() + 1, Cell::new(None));
        let span = fields.iter().map(|field| field.span(self.uses)).reduce(Range::join);
        let span = span.expect("park: a record has fields");
        let record = Record { fields: fields.to_vec(), depth, members, span, witness };
        Item { name, content: Content::Record(Rc::new(record)) }
    }

    /// The present name of `var`, which is taken out of its records.
    fn fetch(&mut self, var: Var, path: &mut Path, output: &mut Output) -> Var {
        if path.crowded_points < self.policy.patience {
            return var;
        }
        while let Some(index) = path.loose.iter().rposition(|item| item.holds(var)) {
            let item = path.loose.remove(index);
            match &item.content {
                Content::Record(record) => self.open(item.name, record, path, output),
                Content::Value(_) => {
                    path.loose.push(item.clone());
                    return item.name;
                }
            }
        }
        var
    }

    fn open(&mut self, name: Var, record: &Record, path: &mut Path, output: &mut Output) {
        let names: Vec<Var> = record.fields.iter().map(|field| self.tables.fresh_like(field.name)).collect();
        let fields = record.fields.iter().zip(&names);
        path.loose.extend(fields.map(|(field, &name)| Item { name, content: field.content.clone() }));
        output.opened.push((std::mem::take(&mut output.steps), name, names));
    }

    /// Leaves only what is used from here to `end`.
    fn narrow(&mut self, end: u32, path: &mut Path, output: &mut Output) {
        let rest = Range { start: self.position, end };
        self.open_partly_used(rest, path, output);
        path.loose.retain(|item| item.is_used(rest, self.uses));
        path.counted = path.loose.iter().filter(|item| self.is_counted(item.name)).count();
    }

    /// Afterwards `range` uses all of each record, or none of it.
    fn open_partly_used(&mut self, range: Range, path: &mut Path, output: &mut Output) {
        let mut index = 0;
        while let Some(item) = path.loose.get(index) {
            match &item.content {
                Content::Record(record)
                    if item.witness(range, self.uses).is_none() && item.is_used(range, self.uses) =>
                {
                    let record = record.clone();
                    self.open(path.loose.remove(index).name, &record, path, output);
                }
                Content::Record(_) | Content::Value(_) => index += 1,
            }
        }
    }
}

impl Path {
    fn is_crowded(&self, ends_block: bool, policy: Policy) -> bool {
        let most = if self.is_on_heap { policy.crowd } else { policy.large_crowd };
        self.counted > policy.crowd || (ends_block && self.loose.len() > most)
    }
}

impl Item {
    fn depth(&self) -> usize {
        if let Content::Record(record) = &self.content { record.depth } else { 0 }
    }

    fn holds(&self, var: Var) -> bool {
        match &self.content {
            Content::Value(value) => *value == var,
            Content::Record(record) => record.members.contains(var),
        }
    }

    fn span(&self, uses: &Uses) -> Range {
        match &self.content {
            Content::Value(var) => uses.span(*var).expect("park: a parked value is used"),
            Content::Record(record) => record.span,
        }
    }

    /// Whether `range` uses any value in it.
    fn is_used(&self, range: Range, uses: &Uses) -> bool {
        match &self.content {
            Content::Value(var) => uses.first_in(range, *var).is_some(),
            Content::Record(record) => {
                record.span.meets(range) && record.fields.iter().any(|field| field.is_used(range, uses))
            }
        }
    }

    /// A part of `range` that uses every value in it, if there is one.
    fn witness(&self, range: Range, uses: &Uses) -> Option<Range> {
        match &self.content {
            Content::Value(var) => uses.first_in(range, *var).map(|start| Range { start, end: start + 1 }),
            Content::Record(record) => {
                record.witness.get().filter(|&known| range.covers(known)).or_else(|| {
                    let mut parts = record.fields.iter().map(|field| field.witness(range, uses));
                    let first = parts.next()??;
                    let whole = parts.try_fold(first, |whole, part| Some(whole.join(part?)))?;
                    record.witness.set(Some(whole));
                    Some(whole)
                })
            }
        }
    }
}

impl Output {
    /// Puts the steps before the end of `statement`.
    fn finish(self, statement: &mut Statement) {
        statement.steps = self.steps;
        for (steps, var, parameters) in self.opened.into_iter().rev() {
            let switch = End::Switch { var, clauses: Vec::new(), default: None };
            let body = std::mem::replace(statement, Statement { steps, end: switch });
            if let End::Switch { clauses, .. } = &mut statement.end {
                clauses.push(Clause { symbol: 0, parameters, body });
            }
        }
    }
}
