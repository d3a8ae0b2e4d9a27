//! Simplifies a whole program, callees first, so that what is inlined is already simple.
//! Definitions that no entry reaches any more are removed.

use super::simplify::{Library, simplify};
use crate::core_r::{End, Program};
use crate::ir::DefId;
use crate::support::{Map, Set, strongly_connected_components};

pub fn simplify_program(program: &mut Program) {
    let callees = callees(program);
    let mut calls = vec![0; callees.len()];
    for (caller, callees) in callees.iter().enumerate() {
        callees.iter().filter(|&&callee| callee != caller).for_each(|&callee| calls[callee] += 1);
    }
    let mut library = Library::default();
    let (definitions, tables) = (&mut program.definitions, &mut program.tables);
    for component in strongly_connected_components(&callees) {
        let is_mutual = component.len() > 1;
        // Those with one call go first, so that they are simple when their caller takes them in.
        let (first, second): (Vec<usize>, Vec<usize>) =
            component.iter().partition(|&&index| calls[index] == 1);
        for index in first.into_iter().chain(second) {
            simplify(&mut definitions[index], &library, tables);
            if definitions[index].returns {
                library.add(&definitions[index], calls[index] == 1, is_mutual, tables);
            }
        }
    }
    remove_unreachable(program);
}

/// For each definition, by position, one item for each call of a top-level definition.
pub fn callees(program: &Program) -> Vec<Vec<usize>> {
    let positions: Map<DefId, usize> =
        program.definitions.iter().enumerate().map(|(index, definition)| (definition.id, index)).collect();
    let lists = program.definitions.iter().map(|definition| {
        let mut callees = Vec::new();
        definition.body.walk(&mut |statement| {
            if let End::Call { definition, .. } = &statement.end {
                callees.extend(positions.get(definition));
            }
        });
        callees
    });
    lists.collect()
}

fn remove_unreachable(program: &mut Program) {
    let callees = callees(program);
    let entries: Set<DefId> = program.entries.iter().map(|entry| entry.definition).collect();
    let mut work: Vec<usize> =
        (0..callees.len()).filter(|&index| entries.contains(&program.definitions[index].id)).collect();
    let mut is_reached = vec![false; callees.len()];
    while let Some(index) = work.pop() {
        if !std::mem::replace(&mut is_reached[index], true) {
            work.extend(&callees[index]);
        }
    }
    let mut is_reached = is_reached.into_iter();
    program.definitions.retain(|_| is_reached.next() == Some(true));
}
