//! Passes the fields of a tuple, or of any type with one constructor, in place of the cell.
//!
//! It does so where a definition or a loop only takes the parameter apart, or passes it on for another
//! such parameter, and the cell has just been built. So a label that a closure captured is passed, not stored.
//! The simplifier then cancels the building against the taking apart.
//!
//! ```text
//! def f(p, α) := ⟨p | case { Pair(a, b) ⇒ s }⟩    ⟨Pair(x, y) | μ̃p.f(p, α)⟩
//! def f(a, b, α) := s                             f(x, y, α)
//! ```

use super::uses::Usage;
use crate::core_r::{Clause, Definition, End, Program, Statement, Step};
use crate::ir::{DefId, Polarity, Side, Slot, Tables, Var};
use crate::support::{Graph, Map};

const MOST_FIELDS: usize = 8;

pub fn unbox_parameters(program: &mut Program) {
    let chosen = choose(program);
    if chosen.is_empty() {
        return;
    }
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
    // A cell is `needed` if it is used whole, and `built` if it may come straight from its constructor.
    let (mut needed, mut built, mut passed) =
        (Graph::default(), Graph::default(), Map::<Var, u32>::default());
    for definition in &program.definitions {
        definition.body.walk(&mut |statement| {
            for step in &statement.steps {
                if let Step::Local(group) = step {
                    parameters.extend(group.iter().map(|local| (local.id, &local.parameters[..])));
                    // A label that a join point takes would live on the heap all the same.
                    needed.seeds.extend(
                        group
                            .iter()
                            .flat_map(|join| &join.parameters)
                            .filter(|&&var| fields(var, tables).iter().any(is_label)),
                    );
                }
            }
            let End::Call { definition, arguments } = &statement.end else { return };
            for (&parameter, &argument) in parameters[definition].iter().zip(arguments) {
                *passed.entry(argument).or_default() += 1;
                needed.edge(parameter, argument);
                built.edge(argument, parameter);
                built.seeds.extend(usage.of_variable(argument).fields_built.map(|_| argument));
            }
        });
    }
    let (built, all) = (built.reach(), parameters.values().flat_map(|parameters| parameters.iter().copied()));
    needed.seeds.extend(all.filter(|&var| {
        let (uses, fields) = (usage.of_variable(var), fields(var, tables));
        let is_record = (1..=MOST_FIELDS).contains(&fields.len()) || fields.iter().any(is_label);
        !is_record || !built.contains(&var) || uses.count > uses.matches + passed.get(&var).unwrap_or(&0)
    }));
    let needed = needed.reach();
    let positions = |parameters: &[Var]| {
        (0..parameters.len()).rev().filter(|&index| !needed.contains(&parameters[index])).collect()
    };
    parameters.into_iter().map(|(id, parameters)| (id, positions(parameters))).collect()
}

/// Those of a value with one constructor; otherwise none.
fn fields(var: Var, tables: &Tables) -> &[Slot] {
    let slot = tables.slot(var);
    let is_data = slot.side == Side::Producer && tables.types.polarity(slot.ty) == Some(Polarity::Data);
    match is_data.then(|| &tables.signature(var).symbols[..]) {
        Some([symbol]) => &symbol.parameters,
        _ => &[],
    }
}

fn is_label(slot: &Slot) -> bool {
    slot.side == Side::Consumer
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
