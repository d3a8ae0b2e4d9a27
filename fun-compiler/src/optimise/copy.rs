//! Copies a statement, so that every variable is still bound once; and measures what a copy costs.

use crate::core_r::{End, Statement, Step};
use crate::ir::{DefId, Tables, Var};
use crate::support::Map;

/// A copy of `body` under copies of `parameters`. Its free variables stay as they are.
pub fn copy(parameters: &[Var], body: &Statement, tables: &mut Tables) -> (Vec<Var>, Statement) {
    let (mut parameters, mut body) = (parameters.to_vec(), body.clone());
    Renamer { tables, variables: Map::default(), definitions: Map::default() }
        .scope(&mut parameters, &mut body);
    (parameters, body)
}

/// Roughly the number of instructions, but counting stops soon after `limit`.
pub fn size(statement: &Statement, limit: usize) -> usize {
    let mut total = 0;
    add_size(statement, limit, &mut total);
    total
}

fn add_size(statement: &Statement, limit: usize, total: &mut usize) {
    for step in &statement.steps {
        if *total > limit {
            return;
        }
        *total += match step {
            Step::Literal { .. } => 0,
            Step::Primitive { .. } | Step::Local(_) | Step::New { .. } => 1,
            Step::Let { arguments, .. } => arguments.len().min(1) + arguments.len() / 2,
        };
        step.scopes().for_each(|(_, body)| add_size(body, limit, total));
    }
    *total += 1 + statement.end.uses().count() / 3;
    if *total <= limit {
        statement.end.scopes().for_each(|(_, body)| add_size(body, limit, total));
    }
}

struct Renamer<'a> {
    tables: &'a mut Tables,
    variables: Map<Var, Var>,
    definitions: Map<DefId, DefId>,
}

impl Renamer<'_> {
    fn scope(&mut self, parameters: &mut [Var], body: &mut Statement) {
        parameters.iter_mut().for_each(|parameter| self.bind(parameter));
        for step in &mut body.steps {
            step.uses_mut().iter_mut().for_each(|var| self.rename(var));
            if let Step::Local(group) = step {
                for local in group {
                    let fresh = self.tables.titles.push(self.tables.titles[local.id].clone());
                    self.definitions.insert(std::mem::replace(&mut local.id, fresh), fresh);
                }
            }
            step.scopes_mut().for_each(|(parameters, body)| self.scope(parameters, body));
            step.var_mut().into_iter().for_each(|var| self.bind(var));
        }
        body.end.uses_mut().for_each(|var| self.rename(var));
        if let End::Call { definition, .. } = &mut body.end {
            *definition = self.definitions.get(definition).copied().unwrap_or(*definition);
        }
        body.end.scopes_mut().for_each(|(parameters, body)| self.scope(parameters, body));
    }

    fn bind(&mut self, var: &mut Var) {
        let fresh = self.tables.fresh_like(*var);
        self.variables.insert(std::mem::replace(var, fresh), fresh);
    }

    fn rename(&self, var: &mut Var) {
        *var = self.variables.get(var).copied().unwrap_or(*var);
    }
}
