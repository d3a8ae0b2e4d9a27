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
//!
//! ```text
//! def length(xs) := switch xs { Cons(_, rest) ⇒ … length(rest) … }
//! `xs` is lent, if some caller keeps its list
//! ```

mod origins;
mod uses;

use self::origins::Origin;
use super::lent::{Input, Lent};
use super::outlook::Outlooks;
use super::recursion::Loops;
use super::routines::{Class, Routine, Routines, walk};
use crate::core_s::{Definition, Program};
use crate::ir::{DefId, Side, Type, TypeId, Var};
use crate::machine::layout::Layout;
use crate::support::{Graph, IdSet, Map, Set};

/// What a join point's parameter is always a part of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Anchor {
    /// A variable of the join point's environment.
    Held(Var),
    /// An input of the routine, which only helps if that is borrowed.
    Input(Input),
    /// A constant, which is never freed.
    Static,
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
            statics: IdSet::default(),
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
    /// The parameters of join points that are always parts of constants.
    statics: IdSet<Var>,
    joins: Map<DefId, &'a Definition>,
    facts: &'a mut Facts,
}

impl Analysis<'_> {
    fn is_counted(&self, var: Var) -> bool {
        self.program.places.variables[var].is_counted()
            && self.layout.representation(self.program.tables.slot(var)).is_counted()
    }
}
