//! Decides which calls are replaced by a copy of their callee.

use super::{Known, Next, Simplifier};
use crate::core_r::{Definition, End, Statement, Step};
use crate::ir::{DefId, Tables, Var};
use crate::optimise::copy::{copy, size};
use crate::optimise::specialise::Specialiser;
use crate::support::{Map, Set};
use std::rc::Rc;

// The largest callee that is copied, by what the copy gains.
/// It saves the call.
const SMALL: usize = 16;
/// An object is known to be the receiver.
pub(super) const SMALL_CLAUSE: usize = 40;
/// It matches on a known constructor, or its result is matched at once.
const MATCHED: usize = 64;
/// It is given a known object.
const SPECIALISED: usize = 250;
/// No other call needs the original.
const ONLY_CALL: usize = 400;

/// The top-level definitions that may be copied.
#[derive(Default)]
pub struct Library {
    entries: Map<DefId, Candidate>,
}

struct Candidate {
    template: Template,
    /// For one that calls itself: a copy is a local definition without the parameters that never change.
    specialiser: Option<Specialiser>,
    has_one_call: bool,
    /// Copies of these could go on for ever.
    is_mutually_recursive: bool,
    /// The parameters that it matches on, and whether it returns a constructor.
    matched: Vec<bool>,
    constructs_result: bool,
}

/// Simplified code to copy.
#[derive(Clone)]
pub struct Template {
    code: Rc<(Vec<Var>, Statement)>,
    pub(super) size: usize,
}

/// How much one definition may still grow in this pass.
pub(super) struct Budget {
    left: usize,
    unrolled: Set<DefId>,
}

impl Library {
    pub fn remove(&mut self, definition: DefId) {
        self.entries.remove(&definition);
    }

    /// Offers `definition` as it is now.
    pub fn add(
        &mut self,
        definition: &Definition,
        has_one_call: bool,
        is_mutually_recursive: bool,
        tables: &Tables,
    ) {
        self.remove(definition.id);
        let Some(template) = Template::if_within(ONLY_CALL, &definition.parameters, &definition.body) else {
            return;
        };
        let (mut matched, mut calls_itself, mut constructs_result) =
            (vec![false; definition.parameters.len()], false, false);
        definition.body.walk(&mut |statement| match &statement.end {
            End::Switch { var, .. } => definition
                .parameters
                .iter()
                .zip(&mut matched)
                .for_each(|(parameter, matched)| *matched |= parameter == var),
            End::Call { definition: callee, .. } => calls_itself |= *callee == definition.id,
            End::Invoke { var, arguments, .. } if definition.parameters.last() == Some(var) => {
                constructs_result |=
                    matches!(statement.steps.last(), Some(Step::Let { var, .. }) if arguments.contains(var));
            }
            End::If { .. } | End::Invoke { .. } | End::Stop { .. } => {}
        });
        let specialiser = calls_itself.then(|| Specialiser::of(definition, tables));
        self.entries.insert(
            definition.id,
            Candidate {
                template,
                specialiser,
                has_one_call,
                is_mutually_recursive,
                matched,
                constructs_result,
            },
        );
    }
}

impl Template {
    pub(super) fn of(parameters: &[Var], body: &Statement) -> Self {
        Self { code: Rc::new((parameters.to_vec(), body.clone())), size: size(body, usize::MAX) }
    }

    pub(super) fn if_within(limit: usize, parameters: &[Var], body: &Statement) -> Option<Self> {
        (size(body, limit) <= limit).then(|| Self::of(parameters, body))
    }

    /// Such a copy is no larger than the jump that it replaces.
    pub(super) fn if_trivial(parameters: &[Var], body: &Statement) -> Option<Self> {
        body.is_trivial().then(|| Self { size: 0, ..Self::of(parameters, body) })
    }
}

impl Budget {
    /// What earlier passes have added does not count, or growth would compound.
    pub(super) fn of(definition: &Definition, tables: &mut Tables) -> Self {
        let size = size(&definition.body, usize::MAX);
        let first_size = *tables.first_sizes.entry(definition.id).or_insert(size);
        Self { left: 2 * ONLY_CALL + 3 * size.min(first_size), unrolled: Set::default() }
    }

    pub(super) fn spend(&mut self, size: usize) -> bool {
        self.left.checked_sub(size).map(|left| self.left = left).is_some()
    }
}

impl Simplifier<'_> {
    pub(super) fn call(&mut self, definition: DefId, arguments: Vec<Var>, steps: &mut Vec<Step>) -> Next {
        let Some(candidate) = self.library.entries.get(&definition).filter(|_| definition != self.current)
        else {
            return self.call_local(definition, arguments, steps);
        };
        let template = &candidate.template;
        let is_worth_it = template.size <= self.largest_copy(candidate, &arguments);
        if !is_worth_it
            || (candidate.is_mutually_recursive && !self.budget.unrolled.insert(definition))
            || !self.budget.spend(template.size)
        {
            return Next::End(End::Call { definition, arguments: self.arguments(arguments, steps) });
        }
        let Some(specialiser) = &candidate.specialiser else {
            return self.instantiate(template, arguments, steps);
        };
        let (parameters, body) = copy(&template.code.0, &template.code.1, self.tables);
        let (parameters, body) = specialiser.make_local(parameters, body, self.tables);
        self.enter_copy(&parameters, arguments, body, steps)
    }

    pub(super) fn instantiate(
        &mut self,
        template: &Template,
        arguments: Vec<Var>,
        steps: &mut Vec<Step>,
    ) -> Next {
        let (parameters, body) = copy(&template.code.0, &template.code.1, self.tables);
        self.enter_copy(&parameters, arguments, body, steps)
    }

    fn enter_copy(
        &mut self,
        parameters: &[Var],
        arguments: Vec<Var>,
        mut body: Statement,
        steps: &mut Vec<Step>,
    ) -> Next {
        self.census.add(parameters, &mut body, self.tables);
        self.enter(parameters, arguments, body, steps)
    }

    fn largest_copy(&self, candidate: &Candidate, arguments: &[Var]) -> usize {
        let arguments: Vec<Var> = arguments.iter().map(|&argument| self.resolve(argument)).collect();
        if let Some(specialiser) = &candidate.specialiser {
            if candidate.has_one_call && specialiser.is_loop() {
                return SPECIALISED;
            }
            let mut fixed = arguments.iter().zip(specialiser.is_fixed()).filter(|&(_, &is_fixed)| is_fixed);
            return if fixed.any(|(&argument, _)| self.is_known_object(argument)) { SPECIALISED } else { 0 };
        }
        let matches_known = arguments
            .iter()
            .zip(&candidate.matched)
            .any(|(argument, &matched)| matched && self.known.contains_key(argument));
        let result = arguments.last().and_then(|result| self.waiting.get(result));
        let uses_result_at_once = result.is_some_and(|clauses| {
            clauses.iter().any(|clause| matches!(clause.body.end, End::Switch { var, .. } if clause.parameters.contains(&var)))
        });
        match () {
            () if candidate.has_one_call => ONLY_CALL,
            () if arguments.iter().any(|&argument| self.is_known_object(argument)) => SPECIALISED,
            () if matches_known || (candidate.constructs_result && uses_result_at_once) => MATCHED,
            () => SMALL,
        }
    }

    /// Also through the wrapper that makes a function of an object.
    fn is_known_object(&self, var: Var) -> bool {
        let inner = match self.known.get(&var) {
            Some(Known::Constructed { arguments, .. }) if arguments.len() == 1 => arguments[0],
            _ => var,
        };
        self.is_object(inner) && (self.waiting.contains_key(&inner) || self.closures.contains_key(&inner))
    }
}
