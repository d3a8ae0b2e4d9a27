//! Tests a recursive definition's base case before calling it. In a tree, half of all calls end there.
//!
//! Guarantees that only a small test and small base cases are copied, and that none of them has an effect.
//!
//! ```text
//! def size(t, α) := ⟨t | case { Leaf ⇒ ⟨0 | α⟩, Node(l, r) ⇒ … size(l, β) … }⟩
//! … ⟨l | case { Leaf ⇒ ⟨0 | β⟩, Node(_, _) ⇒ size(l, β) }⟩ …
//! ```

use super::copy::{copy, size};
use crate::core_r::{Definition, End, Program, Statement, Step};
use crate::ir::{Tables, Var};

/// The most that the test, and each base case, may add to a call.
const MOST_ADDED: usize = 4;
const MOST_CALLS: usize = 6;

pub fn peel_base_cases(program: &mut Program) {
    for definition in program.definitions.iter_mut().filter(|definition| definition.returns) {
        let Some(guard) = guard_of(definition) else { continue };
        let (id, result) = (definition.id, definition.parameters[definition.parameters.len() - 1]);
        let is_peeled = |statement: &Statement| match &statement.end {
            End::Call { definition, arguments } => {
                *definition == id && arguments.last() != Some(&result) && !becomes_loop(statement, result)
            }
            _ => false,
        };
        let mut calls = 0;
        definition.body.walk(&mut |statement| calls += usize::from(is_peeled(statement)));
        if calls <= MOST_CALLS {
            let parameters = &definition.parameters;
            definition.body.walk_up(&mut |statement| {
                if is_peeled(statement) {
                    guard_call(statement, parameters, &guard, &mut program.tables);
                }
            });
        }
    }
}

/// The definition's first test and its base cases, with a call of itself for the other cases.
fn guard_of(definition: &Definition) -> Option<Statement> {
    let is_pure = |step: &Step| match step {
        Step::Primitive { primitive, .. } => !primitive.has_effect(),
        Step::Literal { .. } | Step::Let { .. } => true,
        Step::New { .. } | Step::Local(_) => false,
    };
    let result = definition.parameters.last()?;
    let is_base = |body: &Statement| {
        size(body, MOST_ADDED) <= MOST_ADDED
            && body.steps.iter().all(is_pure)
            && matches!(&body.end, End::Invoke { var, .. } if var == result)
    };
    let Statement { steps, end } = &definition.body;
    let branches: Vec<_> = end.scopes().collect();
    let bases = branches.iter().filter(|(_, body)| is_base(body)).count();
    // With many cases, testing twice costs more than the calls that it saves.
    if steps.len() > MOST_ADDED || !steps.iter().all(is_pure) || branches.len() != 2 || bases != 1 {
        return None;
    }
    let mut guard = definition.body.clone();
    for (_, body) in guard.end.scopes_mut().filter(|(_, body)| !is_base(body)) {
        *body = End::Call { definition: definition.id, arguments: definition.parameters.clone() }.into();
    }
    Some(guard)
}

/// Whether the call's result is only added to, multiplied or put in a cell, and then returned.
fn becomes_loop(statement: &Statement, result: Var) -> bool {
    let Some(Step::New { clauses, .. }) = statement.steps.last() else { return false };
    clauses.iter().all(|clause| {
        clause.body.steps.iter().all(|step| step.scopes().is_empty())
            && matches!(clause.body.end, End::Invoke { var, .. } if var == result)
    })
}

fn guard_call(statement: &mut Statement, parameters: &[Var], guard: &Statement, tables: &mut Tables) {
    let End::Call { definition, .. } = &mut statement.end else { return };
    let (parameters, body) = copy(parameters, guard, tables);
    let id = tables.titles.push(tables.titles[*definition].clone());
    *definition = id;
    statement.steps.push(Step::Local(vec![Definition { id, parameters, returns: true, body }]));
}
