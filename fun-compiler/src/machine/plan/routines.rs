//! The routines of an AxCut program, and which of them can call each other.

use crate::core_s::{Callee, End, Place, Program, Statement, Step, Transfer};
use crate::ir::{DefId, TypeId, Var};
use crate::support::{IdSet, Map, strongly_connected_components};

/// The routines that one call can reach, and that therefore share a convention.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Definition(DefId),
    Clause(TypeId, usize),
}

impl Class {
    pub fn of(callee: Callee, program: &Program) -> Self {
        match callee {
            Callee::Definition(id) => Self::Definition(id),
            Callee::Invoke { var, symbol } => Self::Clause(program.tables.slot(var).ty, symbol),
        }
    }
}

pub struct Routine<'a> {
    pub class: Class,
    pub parameters: &'a [Var],
    pub captures: &'a [(Var, Var)],
    pub body: &'a Statement,
    /// Its return continuation, if it is of tier 2.
    pub result: Option<Var>,
}

pub struct Routines<'a> {
    pub all: Vec<Routine<'a>>,
    numbers: Map<Class, usize>,
    /// For each class by number, its group of mutually recursive classes.
    groups: Vec<usize>,
    /// For each group, the types of the cells that it can make, itself or through calls.
    makes: Vec<IdSet<TypeId>>,
}

impl<'a> Routines<'a> {
    pub fn of(program: &'a Program) -> Self {
        let routine = |class, parameters: &'a [Var], captures, body| {
            let result =
                parameters.last().copied().filter(|&last| program.places.variables[last] == Place::Return);
            Routine { class, parameters, captures, body, result }
        };
        let definitions = program.definitions.iter();
        let mut all: Vec<_> = definitions
            .map(|item| routine(Class::Definition(item.id), &item.parameters, &[], &item.body))
            .collect();
        let (mut numbers, mut calls, mut allocating) = (Map::default(), Vec::new(), Vec::new());
        let mut number = |class| {
            let next = numbers.len();
            *numbers.entry(class).or_insert(next)
        };
        let mut done = 0;
        while let Some(&Routine { class, body, .. }) = all.get(done) {
            let caller = number(class);
            walk(body, &mut |statement| {
                for step in &statement.steps {
                    allocating.extend(allocated_by(step).map(|var| (caller, program.tables.slot(var).ty)));
                    if let Step::New { var, captures, clauses } = step {
                        let class = |symbol| Class::Clause(program.tables.slot(*var).ty, symbol);
                        all.extend(clauses.iter().map(|clause| {
                            routine(class(clause.symbol), &clause.parameters, captures, &clause.body)
                        }));
                    }
                }
                let call = call_of(&statement.end).filter(|call| !is_on_stack(call.callee, program));
                calls.extend(call.map(|call| (caller, number(Class::of(call.callee, program)))));
            });
            done += 1;
        }

        let (mut callees, mut own) = (vec![Vec::new(); numbers.len()], vec![IdSet::default(); numbers.len()]);
        calls.into_iter().for_each(|(caller, callee)| callees[caller].push(callee));
        allocating.into_iter().for_each(|(class, ty)| _ = own[class].insert(ty));
        let (mut groups, mut makes) = (vec![0; numbers.len()], Vec::new());
        for (group, members) in strongly_connected_components(&callees).into_iter().enumerate() {
            members.iter().for_each(|&member| groups[member] = group);
            let mut made = IdSet::default();
            for member in members {
                made.union_with(&own[member]);
                let others = callees[member].iter().filter_map(|&callee| makes.get(groups[callee]));
                others.for_each(|theirs| made.union_with(theirs));
            }
            makes.push(made);
        }
        Self { all, numbers, groups, makes }
    }

    /// Whether a call from `caller` to `callee` can lead to itself.
    pub fn is_recursive(&self, caller: Class, callee: Class) -> bool {
        self.group(caller) == self.group(callee)
    }

    /// The same for classes that can call each other.
    pub fn group(&self, class: Class) -> Option<usize> {
        self.numbers.get(&class).map(|&number| self.groups[number])
    }

    pub fn makes(&self, class: Class) -> &IdSet<TypeId> {
        &self.makes[self.groups[self.numbers[&class]]]
    }
}

pub fn call_of(end: &End) -> Option<&Transfer> {
    if let End::Transfer(call) | End::Push { call, .. } = end { Some(call) } else { None }
}

/// Whether it returns, or jumps to a label that is known to be in a frame.
fn is_on_stack(callee: Callee, program: &Program) -> bool {
    matches!(callee, Callee::Invoke { var, .. } if matches!(program.places.variables[var], Place::Return | Place::Stack))
}

fn allocated_by(step: &Step) -> Option<Var> {
    match step {
        Step::Let { var, arguments, .. } => (!arguments.is_empty()).then_some(*var),
        Step::New { var, .. } => Some(*var),
        Step::Primitive { var, primitive, .. } => primitive.allocates().then_some(*var),
        Step::Substitute { .. } | Step::Literal { .. } | Step::Join { .. } => None,
    }
}

/// The statements that an end goes on with, each with the variables that it binds.
pub fn branches(end: &End) -> Vec<(&[Var], &Statement)> {
    match end {
        End::If { then, otherwise, .. } => vec![(&[], then), (&[], otherwise)],
        End::Switch { clauses, default, .. } => {
            let clauses = clauses.iter().map(|clause| (&clause.parameters[..], &clause.body));
            clauses.chain(default.as_deref().map(|body| (&[][..], body))).collect()
        }
        End::Push { exits, .. } => exits
            .iter()
            .flat_map(|exit| &exit.clauses)
            .map(|clause| (&clause.parameters[..], &clause.body))
            .collect(),
        End::Transfer(_) | End::Jump { .. } | End::Stop { .. } => Vec::new(),
    }
}

/// Visits the statements of one routine, each join point after all the jumps to it from outside it.
pub fn walk<'a>(statement: &'a Statement, visit: &mut impl FnMut(&'a Statement)) {
    visit(statement);
    branches(&statement.end).into_iter().for_each(|(_, body)| walk(body, visit));
    for step in statement.steps.iter().rev() {
        if let Step::Join { definitions, .. } = step {
            definitions.iter().for_each(|join| walk(&join.body, visit));
        }
    }
}
