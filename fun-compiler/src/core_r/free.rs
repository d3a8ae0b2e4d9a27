//! The free variables of every closure and every group of local definitions, found in one walk.

use super::{Clause, Definition, End, Program, Statement, Step};
use crate::ir::{DefId, Var};
use crate::support::{IdSet, Map};

#[derive(Clone, Debug, Default)]
pub struct Free {
    pub variables: IdSet<Var>,
    /// The groups of local definitions that are called, each by its first member. What they use in
    /// turn is not included.
    pub groups: IdSet<DefId>,
}

impl Free {
    pub fn union_with(&mut self, other: &Self) {
        self.variables.union_with(&other.variables);
        self.groups.union_with(&other.groups);
    }

    /// Like [`Self::union_with`], but adds the smaller sets to the larger.
    fn absorb(&mut self, other: Self) {
        self.variables.absorb(other.variables);
        self.groups.absorb(other.groups);
    }

    pub fn bind(&mut self, vars: &[Var]) {
        for &var in vars {
            self.variables.remove(var);
        }
    }
}

#[derive(Debug, Default)]
pub struct FreeTable {
    /// By the variable of the `new`.
    pub closures: Map<Var, Free>,
    pub groups: Map<DefId, Group>,
    /// The first member of each local definition's group.
    pub leaders: Map<DefId, DefId>,
}

#[derive(Debug)]
pub struct Group {
    pub free: Free,
    pub returns: bool,
}

impl FreeTable {
    pub fn of(program: &Program) -> Self {
        Self::of_some(&program.definitions)
    }

    pub fn of_some<'a>(definitions: impl IntoIterator<Item = &'a Definition>) -> Self {
        let mut table = Self::default();
        for definition in definitions {
            table.statement(&definition.body);
        }
        table
    }

    fn statement(&mut self, statement: &Statement) -> Free {
        for step in &statement.steps {
            if let Step::Local(group) = step {
                self.leaders.extend(group.iter().map(|member| (member.id, group[0].id)));
            }
        }
        let mut free = self.end(&statement.end);
        for step in statement.steps.iter().rev() {
            match step {
                Step::Literal { var, .. } => free.bind(&[*var]),
                Step::Primitive { var, arguments, .. } | Step::Let { var, arguments, .. } => {
                    free.bind(&[*var]);
                    free.variables.extend(arguments.iter().copied());
                }
                Step::New { var, clauses } => {
                    let captured = self.clauses(clauses);
                    free.bind(&[*var]);
                    free.union_with(&captured);
                    self.closures.insert(*var, captured);
                }
                Step::Local(group) => {
                    let mut used = self.scopes(group.iter().map(|member| (&member.parameters, &member.body)));
                    used.groups.remove(group[0].id);
                    free.groups.remove(group[0].id);
                    free.union_with(&used);
                    self.groups.insert(group[0].id, Group { free: used, returns: group[0].returns });
                }
            }
        }
        free
    }

    fn end(&mut self, end: &End) -> Free {
        let mut free = Free::default();
        match end {
            End::If { operands, then, otherwise, .. } => {
                free = self.statement(then);
                free.absorb(self.statement(otherwise));
                free.variables.extend(*operands);
            }
            End::Switch { var, clauses, default } => {
                free = self.clauses(clauses);
                default.iter().for_each(|default| free.absorb(self.statement(default)));
                free.variables.insert(*var);
            }
            End::Invoke { var, arguments, .. } => {
                free.variables.extend(arguments.iter().copied().chain([*var]))
            }
            End::Call { definition, arguments } => {
                free.groups.extend(self.leaders.get(definition).copied());
                free.variables.extend(arguments.iter().copied());
            }
            End::Stop { arguments, .. } => free.variables.extend(arguments.iter().copied()),
        }
        free
    }

    fn clauses(&mut self, clauses: &[Clause]) -> Free {
        self.scopes(clauses.iter().map(|clause| (&clause.parameters, &clause.body)))
    }

    fn scopes<'a>(&mut self, scopes: impl Iterator<Item = (&'a Vec<Var>, &'a Statement)>) -> Free {
        let mut all = Free::default();
        for (parameters, body) in scopes {
            let mut free = self.statement(body);
            free.bind(parameters);
            all.absorb(free);
        }
        all
    }
}
