//! Turns a copy of a recursive definition into a local one, which finds the parameters that never
//! change in its surroundings. A known function passed for one of them is then known inside, and if the
//! return continuation is among them, the copy is a loop.
//!
//! ```text
//! def each(f, i, α) := … each(f, i + 1, α)
//! def each(f, i, α) := join go(j) := … go(j + 1) in go(i)
//! ```

use crate::core_r::{Definition, End, Statement, Step};
use crate::ir::{DefId, Side, Tables, Var};

pub struct Specialiser {
    definition: DefId,
    is_fixed: Vec<bool>,
}

impl Specialiser {
    pub fn of(definition: &Definition, tables: &Tables) -> Self {
        let (mut is_fixed, mut recurses_elsewhere) = (vec![true; definition.parameters.len()], false);
        let is_own_call =
            |end: &End| matches!(end, End::Call { definition: callee, .. } if *callee == definition.id);
        definition.body.walk(&mut |statement| {
            if let (End::Call { arguments, .. }, true) = (&statement.end, is_own_call(&statement.end)) {
                (0..arguments.len())
                    .for_each(|index| is_fixed[index] &= arguments[index] == definition.parameters[index]);
            }
            for step in statement.steps.iter().filter(|step| is_routine(step, tables)) {
                step.scopes().for_each(|(_, body)| {
                    body.walk(&mut |inner| recurses_elsewhere |= is_own_call(&inner.end))
                });
            }
        });
        // A label that a join point takes lives on the heap, and a join point is not reached from
        // another routine. In both cases the copy keeps its own return continuation.
        let passes_labels = definition
            .parameters
            .iter()
            .zip(&is_fixed)
            .any(|(&var, &is_fixed)| !is_fixed && tables.slot(var).side == Side::Consumer);
        if let (Some(result), true) = (is_fixed.last_mut(), passes_labels || recurses_elsewhere) {
            *result = false;
        }
        Self { definition: definition.id, is_fixed }
    }

    pub fn is_fixed(&self) -> &[bool] {
        &self.is_fixed
    }

    /// Whether it only calls itself in tail position, so that a copy is a join point.
    pub fn is_loop(&self) -> bool {
        self.is_fixed.last() == Some(&true)
    }

    /// Takes a copy of the definition, and returns one with the same parameters that is not recursive.
    pub fn make_local(
        &self,
        inner: Vec<Var>,
        mut body: Statement,
        tables: &mut Tables,
    ) -> (Vec<Var>, Statement) {
        let changing = |vars: &[Var]| {
            vars.iter()
                .zip(&self.is_fixed)
                .filter(|(_, is_fixed)| !**is_fixed)
                .map(|(&var, _)| var)
                .collect::<Vec<_>>()
        };
        let id = tables.titles.push(tables.titles[self.definition].clone());
        body.walk_up(&mut |statement| match &mut statement.end {
            End::Call { definition, arguments } if *definition == self.definition => {
                (*definition, *arguments) = (id, changing(arguments))
            }
            _ => {}
        });
        let outer: Vec<Var> = inner
            .iter()
            .zip(&self.is_fixed)
            .map(|(&var, &is_fixed)| if is_fixed { var } else { tables.fresh_like(var) })
            .collect();
        let local = Definition { id, parameters: changing(&inner), returns: !self.is_loop(), body };
        let start = End::Call { definition: id, arguments: changing(&outer) };
        (outer, Statement { steps: vec![Step::Local(vec![local])], end: start })
    }
}

fn is_routine(step: &Step, tables: &Tables) -> bool {
    match step {
        Step::New { var, .. } => tables.slot(*var).side == Side::Producer,
        Step::Local(group) => group[0].returns,
        Step::Literal { .. } | Step::Primitive { .. } | Step::Let { .. } => false,
    }
}
