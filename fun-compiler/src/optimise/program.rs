//! Simplifies a whole program, callees first, so that what is inlined is already simple.
//! Definitions that no entry reaches any more are removed.

use super::simplify::{Library, simplify};
use crate::core_r::{Definition, End, Program};
use crate::ir::DefId;
use crate::support::{Map, Set, strongly_connected_components};

pub fn simplify_program(program: &mut Program) {
    let callees = callees(program);
    let mut calls = vec![0; callees.len()];
    for (caller, callees) in callees.iter().enumerate() {
        callees.iter().filter(|&&callee| callee != caller).for_each(|&callee| calls[callee] += 1);
    }
    let (mut library, mut references) = (Library::default(), References::of(program, &callees));
    let (definitions, tables) = (&mut program.definitions, &mut program.tables);
    for component in strongly_connected_components(&callees) {
        let is_mutual = component.len() > 1;
        // Those with one call go first, so that they are simple when their caller takes them in.
        // Each stands after its caller.
        let (first, second): (Vec<usize>, Vec<usize>) =
            component.iter().partition(|&&index| calls[index] == 1);
        for index in first.into_iter().rev().chain(second) {
            if references.counts[index] == 0 {
                continue;
            }
            simplify(&mut definitions[index], &library, tables);
            if definitions[index].returns {
                library.add(&definitions[index], calls[index] == 1, is_mutual, tables);
            }
            // A chain of definitions that each take in the one before would keep every copy.
            for unused in references.update(index, &definitions[index]) {
                let definition = &mut definitions[unused];
                library.remove(definition.id);
                definition.body = End::Call { definition: definition.id, arguments: Vec::new() }.into();
            }
        }
    }
    remove_unreachable(program, &references.callees);
}

/// For each definition, by position, one item for each call of a top-level definition.
pub fn callees(program: &Program) -> Vec<Vec<usize>> {
    let positions = positions(program);
    program.definitions.iter().map(|definition| callees_of(definition, &positions)).collect()
}

fn positions(program: &Program) -> Map<DefId, usize> {
    program.definitions.iter().enumerate().map(|(index, definition)| (definition.id, index)).collect()
}

fn callees_of(definition: &Definition, positions: &Map<DefId, usize>) -> Vec<usize> {
    let mut callees = Vec::new();
    definition.body.walk(&mut |statement| {
        if let End::Call { definition, .. } = &statement.end {
            callees.extend(positions.get(definition));
        }
    });
    callees
}

/// The calls between the definitions, by position, as they are now.
struct References {
    positions: Map<DefId, usize>,
    callees: Vec<Vec<usize>>,
    /// From entries and from other definitions.
    counts: Vec<usize>,
}

impl References {
    fn of(program: &Program, callees: &[Vec<usize>]) -> Self {
        let mut references =
            Self { positions: positions(program), callees: callees.to_vec(), counts: vec![0; callees.len()] };
        (0..callees.len()).for_each(|caller| references.count_calls_of(caller));
        program
            .entries
            .iter()
            .for_each(|entry| references.counts[references.positions[&entry.definition]] += 1);
        references
    }

    fn count_calls_of(&mut self, caller: usize) {
        self.callees[caller].retain(|&callee| callee != caller);
        self.callees[caller].iter().for_each(|&callee| self.counts[callee] += 1);
    }

    /// Notes that the one at `index` is now `definition`. Returns those that nothing calls any more.
    fn update(&mut self, index: usize, definition: &Definition) -> Vec<usize> {
        let mut lost = std::mem::replace(&mut self.callees[index], callees_of(definition, &self.positions));
        self.count_calls_of(index);
        let mut unused = Vec::new();
        while let Some(callee) = lost.pop() {
            self.counts[callee] -= 1;
            if self.counts[callee] == 0 {
                unused.push(callee);
                lost.append(&mut self.callees[callee]);
            }
        }
        unused
    }
}

fn remove_unreachable(program: &mut Program, callees: &[Vec<usize>]) {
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
