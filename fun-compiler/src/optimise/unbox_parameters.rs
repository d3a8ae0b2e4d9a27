//! Passes the fields of a tuple, or of any type with one constructor, in place of the cell.
//!
//! It does so where a definition or a loop only takes the parameter apart, or passes it on to itself,
//! and some call has just built it. The simplifier then cancels the building against the taking apart.
//!
//! ```text
//! def f(p, α) := ⟨p | case { Pair(a, b) ⇒ s }⟩    ⟨Pair(x, y) | μ̃p.f(p, α)⟩
//! def f(a, b, α) := s                             f(x, y, α)
//! ```

use super::unbox_results::MOST_FIELDS;
use super::uses::Usage;
use crate::core_r::{Clause, Definition, End, Program, Statement, Step};
use crate::ir::{DefId, Polarity, Side, Tables, Var};
use crate::support::{IdSet, Map};

pub fn unbox_parameters(program: &mut Program) {
    let chosen = choose(program);
    let tables = &mut program.tables;
    for definition in &mut program.definitions {
        definition.body.walk_up(&mut |statement| {
            for step in &mut statement.steps {
                if let Step::Local(group) = step {
                    group.iter_mut().for_each(|local| take_fields(local, &chosen, tables));
                }
            }
            pass_fields(statement, &chosen, tables);
        });
        take_fields(definition, &chosen, tables);
    }
}

/// The positions of the parameters to unbox, from the last to the first.
type Chosen = Map<DefId, Vec<usize>>;

fn choose(program: &Program) -> Chosen {
    let (usage, tables) = (Usage::of(program), &program.tables);
    let mut parameters: Map<DefId, &[Var]> =
        program.definitions.iter().map(|definition| (definition.id, &definition.parameters[..])).collect();
    let (mut passed_on, mut is_built): (Map<Var, u32>, IdSet<Var>) = Default::default();
    for definition in &program.definitions {
        definition.body.walk(&mut |statement| {
            for step in &statement.steps {
                if let Step::Local(group) = step {
                    parameters.extend(group.iter().map(|local| (local.id, &local.parameters[..])));
                }
            }
            let End::Call { definition, arguments } = &statement.end else { return };
            for (&parameter, &argument) in parameters[definition].iter().zip(arguments) {
                if parameter == argument {
                    *passed_on.entry(parameter).or_default() += 1;
                } else if usage.of_variable(argument).fields_built.is_some() {
                    is_built.insert(parameter);
                }
            }
        });
    }
    let is_chosen = |var: Var| {
        let uses = usage.of_variable(var);
        is_built.contains(var)
            && uses.count == uses.matches + passed_on.get(&var).unwrap_or(&0)
            && is_record(var, tables)
    };
    let positions = |parameters: &[Var]| {
        (0..parameters.len()).rev().filter(|&index| is_chosen(parameters[index])).collect()
    };
    parameters.into_iter().map(|(id, parameters)| (id, positions(parameters))).collect()
}

/// A label that is a parameter of its own would have to be given a place.
fn is_record(var: Var, tables: &Tables) -> bool {
    tables.types.polarity(tables.slot(var).ty) == Some(Polarity::Data)
        && matches!(&tables.signature(var).symbols[..], [symbol]
            if (2..=MOST_FIELDS).contains(&symbol.parameters.len()) && symbol.parameters.iter().all(|slot| slot.side == Side::Producer))
}

fn take_fields(definition: &mut Definition, chosen: &Chosen, tables: &mut Tables) {
    for &index in &chosen[&definition.id] {
        let var = definition.parameters[index];
        let fields = tables.fresh_parameters(tables.slot(var).ty, 0);
        definition.parameters.splice(index..=index, fields.iter().copied());
        definition.body.steps.insert(0, Step::Let { var, symbol: 0, arguments: fields });
    }
}

fn pass_fields(statement: &mut Statement, chosen: &Chosen, tables: &mut Tables) {
    let End::Call { definition, arguments } = &mut statement.end else { return };
    let opened = chosen[definition].iter().map(|&index| {
        let var = arguments[index];
        let fields = tables.fresh_parameters(tables.slot(var).ty, 0);
        arguments.splice(index..=index, fields.iter().copied());
        (var, fields)
    });
    for (var, parameters) in opened.collect::<Vec<_>>() {
        let clause = Clause { symbol: 0, parameters, body: statement.end.clone().into() };
        statement.end = End::Switch { var, clauses: vec![clause], default: None };
    }
}
