//! Entering and leaving a routine: parameters, calls, tail calls, returns and jumps to labels.

use super::ownership::Known;
use super::{Lowering, Task, TaskKind, Value};
use crate::abi::{Field, Helper};
use crate::core_s::{self, End, Exit, Place, Transfer};
use crate::ir::{Comparison, SiteId, Stop, Var};
use crate::machine::builder::compare;
use crate::machine::ir::{
    Address, Base, Call, Callee, Instruction, Leave, RoutineId, Support, Terminator, Width,
};
use crate::machine::layout::Representation;
use regalloc2::{PReg, RegClass, VReg};

impl<'a> Lowering<'a, '_> {
    pub(super) fn enter(&mut self, task: &Task<'a>) {
        let (parameters, result) =
            task.parameters.split_at(task.parameters.len() - usize::from(!self.is_tier_3));
        self.values.extend(result.iter().map(|&var| (var, Value::Return)));
        let mut registers: Vec<VReg> = parameters.iter().map(|&var| self.fresh_for(var)).collect();
        let closure = self.code.fresh(RegClass::Int);
        self.code.receive(&registers, |code, mut fixed| {
            fixed.extend(
                matches!(task.kind, TaskKind::Clause(_)).then_some((closure, code.registers.closure)),
            );
            code.push(Instruction::Parameters(fixed));
        });
        match &task.kind {
            TaskKind::Definition(id) => {
                let incoming = std::mem::replace(
                    &mut registers,
                    parameters.iter().map(|&var| self.fresh_for(var)).collect(),
                );
                let start = self.code.block_with(registers.clone());
                self.code.enter(start, &incoming);
                self.start = Some((*id, start));
            }
            TaskKind::Clause(environment) => {
                self.values.extend(environment.known.iter().copied());
                if !environment.stored.is_empty() {
                    self.cells.own(closure, Representation::Boxed);
                    self.cells.learn(closure, Known::Shaped(environment.shape.clone()));
                    self.read_fields(closure, &environment.shape.fields[1..], &environment.stored);
                    self.cells.drop(closure);
                }
            }
        }
        parameters.iter().zip(registers).for_each(|(&var, register)| self.bind(var, register));
    }

    pub(super) fn transfer(&mut self, transfer: &Transfer) {
        let is_tier_2 = self.is_tier_2(transfer.callee);
        let arguments = &transfer.arguments[..transfer.arguments.len() - usize::from(is_tier_2)];
        match (transfer.callee, self.start) {
            (core_s::Callee::Definition(callee), Some((this, start))) if callee == this => {
                let arguments = self.give_all(arguments);
                self.code.jump(start, &arguments);
            }
            (core_s::Callee::Invoke { var, .. }, _) if self.value(var) == Value::Return => {
                self.return_values(arguments)
            }
            (core_s::Callee::Invoke { var, .. }, _) if !is_tier_2 && !self.is_tier_3 => {
                self.unwind_to(var, arguments)
            }
            (callee, _) => self.tail_call(callee, arguments),
        }
    }

    pub(super) fn return_values(&mut self, values: &[Var]) {
        let values = self.give_all(values);
        let values = self.code.pass(&values);
        self.code.end(Terminator::Leave { how: Leave::Return, values });
    }

    pub(super) fn push_frame(&mut self, transfer: &Transfer, exits: &'a [Exit]) {
        let arguments = &transfer.arguments[..transfer.arguments.len() - 1];
        if only_finishes(exits) && !arguments.contains(&exits[0].label) {
            return self.tail_call(transfer.callee, arguments);
        }
        let site = self.site(None, None);
        let before = self.known_routine(transfer.callee);
        self.code.push(Instruction::CheckStack { before, site });
        self.values.extend(exits.iter().enumerate().map(|(index, exit)| (exit.label, Value::Exit(index))));
        let (callee, arguments) = self.pass_to(transfer.callee, arguments);

        let returned = &exits[0].clause.parameters;
        let results: Vec<VReg> = returned.iter().map(|&var| self.fresh_for(var)).collect();
        let landings: Vec<_> = exits[1..].iter().map(|_| self.code.block()).collect();
        let owned = self.cells.owned();
        self.code.receive(&results, |code, results| {
            let call = Call { callee, arguments, results, owned };
            if landings.is_empty() {
                return code.push(Instruction::Call(call));
            }
            let next = code.block();
            code.end(Terminator::Call { call, exits: [&[next], &landings[..]].concat() });
            code.switch_to(next);
        });

        let cells = if landings.is_empty() { Default::default() } else { self.cells.clone() };
        returned.iter().zip(results).for_each(|(&var, register)| self.bind(var, register));
        self.statement(&exits[0].clause.body);
        for (exit, landing) in exits[1..].iter().zip(landings) {
            self.code.switch_to(landing);
            self.cells = cells.clone();
            let [var] = exit.clause.parameters[..] else {
                unreachable!("lower: a label on the stack takes one value")
            };
            let class = self.shared.representation(var).class();
            let payload = self.code.load_as(class, Address::field(Field::Payload), Width::Word);
            self.bind(var, payload);
            self.statement(&exit.clause.body);
        }
    }

    /// Calls a helper, and traps if it returns 0.
    pub(super) fn call_failing_helper(
        &mut self,
        helper: Helper,
        arguments: &[VReg],
        site: Option<SiteId>,
    ) -> VReg {
        let result = self.code.call_helper(helper, arguments);
        let site = self.site(None, site);
        self.code.push(Instruction::TrapIf { condition: compare(result, Comparison::Equal, 0), site });
        result
    }

    fn tail_call(&mut self, callee: core_s::Callee, arguments: &[Var]) {
        let (callee, values) = self.pass_to(callee, arguments);
        self.code.end(Terminator::Leave { how: Leave::TailCall(callee), values });
    }

    /// Releases the frames between here and `label`. What then runs is a landing block, which reads the
    /// payload; or the code after a call, or a heap continuation, which both read registers.
    fn unwind_to(&mut self, label: Var, arguments: &[Var]) {
        let label = self.give_all(&[label])[0];
        let arguments = self.give_all(arguments);
        let frame = self.code.address(Address::new(Base::CallerFrame, 0));
        let unwind = Callee::Routine(Support::Unwind.id());
        let passed = self.code.pass(&[frame, label]);
        self.code.push(Instruction::Call(Call {
            callee: unwind,
            arguments: passed,
            results: Vec::new(),
            owned: Vec::new(),
        }));
        arguments.iter().for_each(|&payload| self.code.store(Address::field(Field::Payload), payload));
        let mut values = self.code.pass(&arguments);
        values.push((label, self.code.registers.closure));
        self.code.end(Terminator::Leave { how: Leave::Resume, values });
    }

    /// Gives the arguments, and the closure if there is one, to `callee`.
    fn pass_to(&mut self, callee: core_s::Callee, arguments: &[Var]) -> (Callee, Vec<(VReg, PReg)>) {
        let (callee, closure) = match (self.known_routine(callee), callee) {
            (Some(routine), _) => (Callee::Routine(routine), None),
            (None, core_s::Callee::Invoke { var, symbol }) => {
                let has_table = self.shared.program.tables.signature(var).symbols.len() != 1;
                (Callee::Closure(has_table.then_some(symbol)), Some(self.give_all(&[var])[0]))
            }
            (None, core_s::Callee::Definition(_)) => unreachable!("lower: a definition is a known routine"),
        };
        let arguments = self.give_all(arguments);
        let mut fixed = self.code.pass(&arguments);
        fixed.extend(closure.map(|closure| (closure, self.code.registers.closure)));
        (callee, fixed)
    }

    fn known_routine(&mut self, callee: core_s::Callee) -> Option<RoutineId> {
        match callee {
            core_s::Callee::Definition(id) => Some(self.shared.routine_of(id)),
            core_s::Callee::Invoke { var, symbol } => match self.value(var) {
                Value::Static(data) => Some(self.shared.static_closures[&data][symbol]),
                _ => None,
            },
        }
    }

    fn is_tier_2(&self, callee: core_s::Callee) -> bool {
        let program = self.shared.program;
        let last = match callee {
            core_s::Callee::Definition(id) => {
                self.shared.parameters[&id].last().map(|&var| self.shared.place(var))
            }
            core_s::Callee::Invoke { var, symbol } => program
                .places
                .destructors
                .get(&(program.tables.slot(var).ty, symbol))
                .and_then(|places| places.last().copied()),
        };
        last == Some(Place::Return)
    }
}

/// Whether all that a frame would do is to hand the call's result to Rust.
fn only_finishes(exits: &[Exit]) -> bool {
    let [Exit { clause, .. }] = exits else { return false };
    let finishes = matches!(&clause.body.end, End::Stop { stop: Stop::Done, arguments } if *arguments == clause.parameters);
    finishes && clause.body.steps.is_empty()
}
