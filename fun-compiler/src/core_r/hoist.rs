//! Hoists local definitions to the top level, passing what they use as extra parameters.
//!
//! Assumes that every variable is bound once, and keeps it so. Guarantees that the local definitions
//! left are join points, and that none is called from inside a closure that it stands outside of.
//!
//! ```text
//! def f(n, α) := def go(i, β) := … n … in go(0, α)
//! def f(n, α) := go(n, 0, α)    def go(n′, i, β) := … n′ …
//! ```

use super::free::FreeTable;
use super::{Definition, End, Program, Statement, Step};
use crate::ir::{DefId, Tables, Var};
use crate::support::{IdSet, Map};

/// `is_closure` says which `new`s become closures; the others stay inside their routine.
/// Returns whether anything was hoisted.
pub fn hoist(program: &mut Program, free: &FreeTable, is_closure: impl Fn(Var) -> bool) -> bool {
    let chosen = choose(free, is_closure);
    if chosen.is_empty() {
        return false;
    }
    let tables = &mut program.tables;
    let mut hoister = Hoister { tables, free, chosen, extras: Map::default(), hoisted: Vec::new() };
    for definition in &mut program.definitions {
        hoister.statement(&mut definition.body, &Map::default());
    }
    program.definitions.append(&mut hoister.hoisted);
    true
}

/// The groups that return, those that a closure calls, and those that these call.
fn choose(free: &FreeTable, is_closure: impl Fn(Var) -> bool) -> IdSet<DefId> {
    let returning = free.groups.iter().filter(|(_, group)| group.returns).map(|(&id, _)| id);
    let closures = free.closures.iter().filter(|(var, _)| is_closure(**var));
    let mut work: Vec<DefId> = returning.chain(closures.flat_map(|(_, free)| free.groups.iter())).collect();
    let mut chosen = IdSet::default();
    while let Some(group) = work.pop() {
        if chosen.insert(group) {
            work.extend(free.groups[&group].free.groups.iter());
        }
    }
    chosen
}

struct Hoister<'a> {
    tables: &'a mut Tables,
    free: &'a FreeTable,
    chosen: IdSet<DefId>,
    /// The variables, by their old names, that each hoisted group is given.
    extras: Map<DefId, IdSet<Var>>,
    hoisted: Vec<Definition>,
}

/// The parameters that stand for outer variables in the definition being hoisted.
type Renaming = Map<Var, Var>;

impl Hoister<'_> {
    fn statement(&mut self, statement: &mut Statement, renaming: &Renaming) {
        statement.steps.retain_mut(|step| {
            match step {
                Step::Literal { .. } => {}
                Step::Primitive { arguments, .. } | Step::Let { arguments, .. } => {
                    rename(arguments, renaming)
                }
                Step::New { clauses, .. } => {
                    clauses.iter_mut().for_each(|clause| self.statement(&mut clause.body, renaming))
                }
                Step::Local(group) if self.chosen.contains(group[0].id) => {
                    self.group(std::mem::take(group));
                    return false;
                }
                Step::Local(group) => {
                    group.iter_mut().for_each(|join| self.statement(&mut join.body, renaming))
                }
            }
            true
        });
        match &mut statement.end {
            End::If { operands, then, otherwise, .. } => {
                rename(operands, renaming);
                self.statement(then, renaming);
                self.statement(otherwise, renaming);
            }
            End::Switch { var, clauses, default } => {
                rename([var], renaming);
                let bodies = clauses.iter_mut().map(|clause| &mut clause.body).chain(default.as_deref_mut());
                bodies.for_each(|body| self.statement(body, renaming));
            }
            End::Invoke { var, arguments, .. } => rename(arguments.iter_mut().chain([var]), renaming),
            End::Call { definition, arguments } => {
                if let Some(extras) =
                    self.free.leaders.get(definition).and_then(|leader| self.extras.get(leader))
                {
                    arguments.splice(0..0, extras.iter());
                }
                rename(arguments, renaming);
            }
            End::Stop { arguments, .. } => rename(arguments, renaming),
        }
    }

    fn group(&mut self, group: Vec<Definition>) {
        let free = &self.free.groups[&group[0].id].free;
        let mut extras = free.variables.clone();
        for outer in free.groups.iter() {
            extras.union_with(&self.extras[&outer]);
        }
        self.extras.insert(group[0].id, extras.clone());
        for mut definition in group {
            let parameters: Vec<Var> = extras.iter().map(|var| self.tables.fresh_like(var)).collect();
            self.statement(&mut definition.body, &extras.iter().zip(parameters.iter().copied()).collect());
            definition.parameters.splice(0..0, parameters);
            self.hoisted.push(definition);
        }
    }
}

fn rename<'a>(vars: impl IntoIterator<Item = &'a mut Var>, renaming: &Renaming) {
    for var in vars {
        *var = renaming.get(var).copied().unwrap_or(*var);
    }
}
