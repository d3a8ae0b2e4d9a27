//! Simplifies a whole program, callees first, so that what is inlined is already simple.
//! Definitions that no entry reaches any more are removed. One that an earlier pass left as it was is
//! passed over, until it or one of its callees changes.

use super::simplify::{Library, simplify};
use crate::core_r::{Definition, End, Program, Statement};
use crate::ir::DefId;
use crate::support::{Map, Set, strongly_connected_components};
use rustc_hash::FxBuildHasher;
use std::hash::{BuildHasher, Hash, Hasher};
use std::mem::discriminant;

pub fn simplify_program(program: &mut Program) {
    let positions = positions(program);
    let (callees, mut digests): (Vec<_>, Vec<_>) =
        program.definitions.iter().map(|definition| survey(definition, &positions)).unzip();
    // For each definition, a digest of what the library has of it.
    let mut offered = vec![0; callees.len()];
    let mut calls = vec![0; callees.len()];
    for (caller, callees) in callees.iter().enumerate() {
        callees.iter().filter(|&&callee| callee != caller).for_each(|&callee| calls[callee] += 1);
    }
    let (mut library, mut references) = (Library::default(), References::of(program, &callees, &positions));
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
            let (definition, has_one_call) = (&mut definitions[index], calls[index] == 1);
            let offers: Vec<u64> = callees[index].iter().map(|&callee| offered[callee]).collect();
            let situation = FxBuildHasher.hash_one((digests[index], offers));
            let mut unused = Vec::new();
            if tables.settled.get(&definition.id) != Some(&situation) {
                simplify(definition, &library, tables);
                let (callees, digest) = survey(definition, &positions);
                if std::mem::replace(&mut digests[index], digest) == digest {
                    tables.settled.insert(definition.id, situation);
                }
                unused = references.update(index, callees);
            }
            if definition.returns {
                library.add(definition, has_one_call, is_mutual, tables);
                offered[index] = FxBuildHasher.hash_one((digests[index], has_one_call, is_mutual));
            }
            // A chain of definitions that each take in the one before would keep every copy.
            for unused in unused {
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
    program.definitions.iter().map(|definition| survey(definition, &positions).0).collect()
}

pub fn positions(program: &Program) -> Map<DefId, usize> {
    program.definitions.iter().enumerate().map(|(index, definition)| (definition.id, index)).collect()
}

/// Its callees, and a digest of its code. What a variable is bound to never changes, so the variables stand for that.
fn survey(definition: &Definition, positions: &Map<DefId, usize>) -> (Vec<usize>, u64) {
    let (mut callees, mut hasher) = (Vec::new(), FxBuildHasher.build_hasher());
    definition.parameters.hash(&mut hasher);
    definition.body.walk(&mut |Statement { steps, end }| {
        for step in steps {
            (discriminant(step), step.var(), step.uses()).hash(&mut hasher);
            step.scopes().for_each(|(parameters, _)| parameters.hash(&mut hasher));
        }
        discriminant(end).hash(&mut hasher);
        end.uses().for_each(|var| var.hash(&mut hasher));
        if let End::Call { definition, .. } = end {
            definition.hash(&mut hasher);
            callees.extend(positions.get(definition));
        }
    });
    (callees, hasher.finish())
}

/// The calls between the definitions, by position, as they are now.
struct References {
    callees: Vec<Vec<usize>>,
    /// From entries and from other definitions.
    counts: Vec<usize>,
}

impl References {
    fn of(program: &Program, callees: &[Vec<usize>], positions: &Map<DefId, usize>) -> Self {
        let mut references = Self { callees: callees.to_vec(), counts: vec![0; callees.len()] };
        (0..callees.len()).for_each(|caller| references.count_calls_of(caller));
        program.entries.iter().for_each(|entry| references.counts[positions[&entry.definition]] += 1);
        references
    }

    fn count_calls_of(&mut self, caller: usize) {
        self.callees[caller].retain(|&callee| callee != caller);
        self.callees[caller].iter().for_each(|&callee| self.counts[callee] += 1);
    }

    /// Notes that the one at `index` now has these `callees`. Returns those that nothing calls any more.
    fn update(&mut self, index: usize, callees: Vec<usize>) -> Vec<usize> {
        let mut lost = std::mem::replace(&mut self.callees[index], callees);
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
