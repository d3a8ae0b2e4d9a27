//! Decides which calls need a frame, and gives those their exits.

use super::{Lineariser, Suffix};
use crate::core_r::{self, Free};
use crate::core_s::{Callee, End, Exit, Place, Transfer};
use crate::ir::Var;

/// The continuation that is made just for a call, and so needs no join point: its variable and its clauses.
pub(super) type Frame = Option<(Var, Vec<core_r::Clause>)>;

impl Lineariser {
    /// Takes the last step if it makes a continuation off the heap that `end` passes to a routine.
    pub(super) fn take_frame(&self, steps: &mut Vec<core_r::Step>, end: &core_r::End) -> Frame {
        let (core_r::End::Call { arguments, .. } | core_r::End::Invoke { arguments, .. }) = end else {
            return None;
        };
        let Some(core_r::Step::New { var, clauses }) = steps.last_mut() else { return None };
        if self.places.variables[*var] != Place::Stack || !arguments.contains(var) {
            return None;
        }
        let frame = (*var, std::mem::take(clauses));
        steps.pop();
        Some(frame)
    }

    pub(super) fn call(&mut self, mut callee: Callee, mut arguments: Vec<Var>, mut frame: Frame) -> Suffix {
        let mut labels = self.exits_of(callee, &arguments, &frame);
        let clauses = labels.iter().flat_map(|&label| match frame.take_if(|(var, _)| *var == label) {
            Some((_, clauses)) => clauses,
            None => self.forward_to(label),
        });
        let clauses = clauses.collect();
        let (clauses, _, mut live): (_, _, Free) = self.clauses(clauses, None);

        for (index, label) in labels.iter_mut().enumerate() {
            let exit = self.fresh_like(*label, Place::Stack);
            // Only the return exit can stand for a continuation from elsewhere, and only in last place.
            let is_local = self.places.variables[*label] == Place::Stack;
            let first = if index == 0 && !is_local { arguments.len() - 1 } else { 0 };
            arguments[first..].iter_mut().filter(|var| *var == label).for_each(|var| *var = exit);
            *label = exit;
        }
        let receiver = if let Callee::Invoke { var, .. } = &mut callee { Some(var) } else { None };
        let copies = self.use_up(arguments.iter_mut().chain(receiver), &mut live);
        live.bind(&labels);

        let call = Transfer { callee, arguments };
        let mut clauses = clauses.into_iter();
        let exit = |label| Exit {
            label,
            clauses: clauses.by_ref().take(self.tables.signature(label).symbols.len()).collect(),
        };
        let exits: Vec<Exit> = labels.into_iter().map(exit).collect();
        let end = if exits.is_empty() { End::Transfer(call) } else { End::Push { call, exits } };
        Suffix::new(end, copies, live)
    }

    /// The continuations that lead back into this routine's frame, the return continuation first.
    /// There are none for a tail call.
    fn exits_of(&self, callee: Callee, arguments: &[Var], frame: &Frame) -> Vec<Var> {
        let last_parameter = match callee {
            Callee::Definition(id) => self.parameters[&id].last().map(|&var| self.places.variables[var]),
            Callee::Invoke { var, symbol } => self
                .places
                .destructors
                .get(&(self.tables.slot(var).ty, symbol))
                .and_then(|places| places.last().copied()),
        };
        let (Some(Place::Return), Some(&result)) = (last_parameter, arguments.last()) else {
            return Vec::new();
        };
        let is_local = |var: Var| {
            self.continuations.contains_key(&var) || frame.as_ref().is_some_and(|frame| frame.0 == var)
        };
        let mut exits = vec![result];
        for &argument in arguments {
            if is_local(argument) && !exits.contains(&argument) {
                exits.push(argument);
            }
        }
        if exits == [result] && self.places.variables[result] == Place::Return { Vec::new() } else { exits }
    }

    /// `Ret(x) ⇒ ⟨Ret(x) | label⟩`, for each symbol.
    fn forward_to(&mut self, label: Var) -> Vec<core_r::Clause> {
        let clauses = (0..self.tables.signature(label).symbols.len()).map(|symbol| {
            let parameters = self.tables.fresh_parameters(self.tables.slot(label).ty, symbol);
            for &parameter in &parameters {
                self.places.variables.push(Place::of_stored(self.tables.slot(parameter)));
            }
            let body = core_r::End::Invoke { var: label, symbol, arguments: parameters.clone() }.into();
            core_r::Clause { symbol, parameters, body }
        });
        clauses.collect()
    }
}
