//! Entering and leaving a routine: parameters, calls, tail calls and jumps to labels.

use super::ownership::{Hold, Known};
use super::returns::Results;
use super::{Lowering, Task, TaskKind, Value};
use crate::abi::{Field, Helper};
use crate::core_s::{self, Clause, End, Exit, Place, Transfer};
use crate::ir::{Comparison, SiteId, Stop, Var};
use crate::machine::builder::compare;
use crate::machine::ir::{
    Address, Base, BlockId, Call, Callee, Instruction, Leave, RoutineId, Support, Terminator, Width,
};
use crate::machine::layout::Representation;
use crate::machine::plan::{Class, Input, Lent};
use crate::machine::registers::{PReg, RegClass, VReg};

/// What is called, and which of its inputs it borrows.
#[derive(Clone, Copy)]
struct Variant {
    callee: core_s::Callee,
    lent: Lent,
}

/// A call whose inputs are given, apart from those that it borrows.
struct Prepared {
    callee: Callee,
    registers: Vec<(VReg, PReg)>,
    lent: Vec<Var>,
}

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
                let context = self.shared.plan.loops.contexts.get(id).copied();
                registers.extend(context.map(|context| self.empty_context(context)));
                let repeated: Vec<VReg> =
                    registers.iter().map(|register| self.code.fresh(register.class())).collect();
                let start = self.code.block_with(repeated.clone());
                self.code.enter(start, &std::mem::replace(&mut registers, repeated));
                (self.start, self.context) = (Some(start), context.zip(registers.last().copied()));
            }
            TaskKind::Clause(environment) => {
                self.values.extend(environment.known.iter().copied());
                if !environment.stored.is_empty() {
                    self.cells.add(closure, Representation::Boxed, self.hold_of(Input::Receiver(task.class)));
                    self.cells.learn(closure, Known::Shaped(environment.shape.clone()));
                    self.read_fields(closure, &environment.shape.fields[1..], &environment.stored);
                    self.cells.drop(closure);
                }
            }
        }
        for (index, (&var, register)) in parameters.iter().zip(registers).enumerate() {
            self.bind_as(var, register, self.hold_of(Input::Parameter(task.class, index)));
        }
    }

    pub(super) fn hold_of(&self, input: Input) -> Hold {
        if self.lent.has(input) { Hold::Outside } else { Hold::Owned }
    }

    pub(super) fn transfer(&mut self, transfer: &Transfer) {
        let is_tier_2 = self.is_tier_2(transfer.callee);
        let (arguments, result) =
            transfer.arguments.split_at(transfer.arguments.len() - usize::from(is_tier_2));
        match transfer.callee {
            core_s::Callee::Invoke { var, symbol } if self.value(var) == Value::Return => {
                let has_several = self.shared.program.tables.signature(var).symbols.len() != 1;
                self.return_values(has_several.then_some(symbol), arguments);
            }
            core_s::Callee::Invoke { var, .. } if !is_tier_2 && !self.is_tier_3 => {
                self.unwind_to(var, arguments)
            }
            callee if self.context.is_some() && self.is_own(callee) => {
                self.repeat(callee, arguments, self.context.map(|(_, state)| state));
            }
            callee => {
                let variant = self.variant(callee, arguments, self.context.is_some());
                if self.is_own(callee) && variant.lent == self.lent {
                    self.repeat(callee, arguments, None);
                } else if self.context.is_none() && self.needs_no_frame(variant, arguments) {
                    self.tail_call(variant, arguments);
                } else {
                    // This frame is only asked for where the callee cannot lead back here.
                    let (results, _) = self.call(variant, arguments, result[0], 0);
                    self.settle();
                    self.return_results(results);
                }
            }
        }
    }

    fn is_own(&self, callee: core_s::Callee) -> bool {
        Class::of(callee, self.shared.program) == self.class && self.start.is_some()
    }

    fn variant(&mut self, callee: core_s::Callee, arguments: &[Var], has_frame: bool) -> Variant {
        Variant { callee, lent: self.choose_lent(callee, arguments, has_frame) }
    }

    pub(super) fn push_frame(&mut self, Transfer { callee, arguments }: &Transfer, exits: &'a [Exit]) {
        let (callee, arguments, returned) = (*callee, &arguments[..arguments.len() - 1], &exits[0]);
        if self.shared.plan.loops.calls.contains(returned.label) {
            let state = self.extend_context(&returned.clauses[0]);
            return self.repeat(callee, arguments, Some(state));
        }
        self.values.extend(exits.iter().enumerate().map(|(index, exit)| (exit.label, Value::Exit(index))));
        let callee = self.variant(callee, arguments, true);
        if only_finishes(exits)
            && !arguments.contains(&returned.label)
            && self.needs_no_frame(callee, arguments)
        {
            return self.tail_call(callee, arguments);
        }
        let (results, landings) = self.call(callee, arguments, returned.label, exits.len() - 1);

        let mut paths: Vec<(Option<BlockId>, &'a Clause, Option<&Results>)> =
            vec![(None, &returned.clauses[0], Some(&results))];
        if let Some(symbol) = results.symbol {
            let blocks: Vec<BlockId> = returned.clauses.iter().map(|_| self.code.block()).collect();
            self.dispatch(symbol, &blocks);
            paths = blocks
                .into_iter()
                .zip(&returned.clauses)
                .map(|(block, clause)| (Some(block), clause, Some(&results)))
                .collect();
        }
        paths.extend(
            landings.into_iter().zip(&exits[1..]).map(|(block, exit)| (Some(block), &exit.clauses[0], None)),
        );
        self.each_path(paths, |lowering, (block, clause, results)| {
            block.into_iter().for_each(|block| lowering.code.switch_to(block));
            let classes: Vec<RegClass> =
                clause.parameters.iter().map(|&var| lowering.shared.representation(var).class()).collect();
            let registers = match results {
                Some(results) => results.select(classes.into_iter()),
                None => vec![lowering.code.load_as(classes[0], Address::field(Field::Payload), Width::Word)],
            };
            clause.parameters.iter().zip(registers).for_each(|(&var, register)| lowering.bind(var, register));
            lowering.statement(&clause.body);
        });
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

    /// Goes on where the call returns to `continuation`. Returns the results, and a block for each other exit.
    fn call(
        &mut self,
        callee: Variant,
        arguments: &[Var],
        continuation: Var,
        landings: usize,
    ) -> (Results, Vec<BlockId>) {
        self.settle();
        let (before, site) = (self.known_routine(callee), self.site(None, None));
        self.code.push(Instruction::CheckStack { before, site });
        let Prepared { callee, registers, lent } = self.prepare(callee, arguments);
        let (results, owned) = (self.results_for(continuation), self.cells.owned(&mut self.code));
        let landings: Vec<BlockId> = (0..landings).map(|_| self.code.block()).collect();
        self.code.receive(&results.values, |code, fixed| {
            let call = Call {
                callee,
                arguments: registers,
                results: results.with_symbol(fixed, code.registers.closure),
                owned,
            };
            if landings.is_empty() {
                return code.push(Instruction::Call(call));
            }
            let next = code.block();
            code.end(Terminator::Call { call, exits: [&[next], &landings[..]].concat() });
            code.switch_to(next);
        });
        lent.into_iter().for_each(|var| self.drop(var));
        self.facts = Default::default();
        (results, landings)
    }

    fn tail_call(&mut self, callee: Variant, arguments: &[Var]) {
        let Prepared { callee, registers, .. } = self.prepare(callee, arguments);
        self.code.end(Terminator::Leave { how: Leave::TailCall(callee), values: registers });
    }

    /// Jumps to the start of this definition.
    fn repeat(&mut self, callee: core_s::Callee, arguments: &[Var], state: Option<VReg>) {
        let callee = Variant { callee, lent: self.lent };
        assert!(self.needs_no_frame(callee, arguments), "lower: a loop only borrows what its caller holds");
        self.ahead = Default::default();
        self.give_inputs(callee, arguments);
        let registers: Vec<VReg> = arguments.iter().map(|&var| self.register(var)).chain(state).collect();
        self.code.jump(self.start.expect("lower: a definition has a start"), &registers);
    }

    /// Releases the frames between here and `label`. What then runs is a landing block, which reads the
    /// payload; or the code after a call, or a heap continuation, which both read registers.
    fn unwind_to(&mut self, label: Var, arguments: &[Var]) {
        let label = self.give_all(&[label])[0];
        let arguments = self.give_all(arguments);
        self.abandon_context();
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

    fn prepare(&mut self, callee: Variant, arguments: &[Var]) -> Prepared {
        let lent = self.give_inputs(callee, arguments);
        let (callee, closure) = match (self.known_routine(callee), callee.callee) {
            (Some(routine), _) => (Callee::Routine(routine), None),
            (None, core_s::Callee::Invoke { var, symbol }) => {
                let has_table = self.shared.program.tables.signature(var).symbols.len() != 1;
                (Callee::Closure(has_table.then_some(symbol)), Some(self.register(var)))
            }
            (None, core_s::Callee::Definition(_)) => unreachable!("lower: a definition is a known routine"),
        };
        let arguments: Vec<VReg> = arguments.iter().map(|&var| self.register(var)).collect();
        let mut registers = self.code.pass(&arguments);
        registers.extend(closure.map(|closure| (closure, self.code.registers.closure)));
        Prepared { callee, registers, lent }
    }

    /// Gives `callee` the inputs that it owns, and returns the others.
    fn give_inputs(&mut self, callee: Variant, arguments: &[Var]) -> Vec<Var> {
        let (lent, given) = self.inputs(callee, arguments);
        self.settle();
        self.give_and_settle(&given);
        lent
    }

    /// Those that `callee` borrows, and those that it owns.
    fn inputs(&self, Variant { callee, lent }: Variant, arguments: &[Var]) -> (Vec<Var>, Vec<Var>) {
        let class = Class::of(callee, self.shared.program);
        let receiver = if let core_s::Callee::Invoke { var, .. } = callee {
            Some((Input::Receiver(class), var))
        } else {
            None
        };
        let inputs = arguments
            .iter()
            .enumerate()
            .map(|(index, &var)| (Input::Parameter(class, index), var))
            .chain(receiver);
        let (lent, given): (Vec<_>, Vec<_>) = inputs.partition(|&(input, _)| lent.has(input));
        (lent.into_iter().map(|input| input.1).collect(), given.into_iter().map(|input| input.1).collect())
    }

    fn needs_no_frame(&self, callee: Variant, arguments: &[Var]) -> bool {
        let needs_holding = |&var: &Var| matches!(self.value(var), Value::Register(cell) if !self.cells.outlives_routine(cell));
        !self.inputs(callee, arguments).0.iter().any(needs_holding)
    }

    fn known_routine(&mut self, Variant { callee, lent }: Variant) -> Option<RoutineId> {
        match callee {
            core_s::Callee::Definition(id) => Some(self.shared.routine_of(id, lent)),
            core_s::Callee::Invoke { var, symbol } => match self.value(var) {
                Value::Static(data) => Some(self.shared.static_closures[&data][symbol]),
                _ => None,
            },
        }
    }

    fn is_tier_2(&self, callee: core_s::Callee) -> bool {
        let last = match Class::of(callee, self.shared.program) {
            Class::Definition(id) => self.shared.parameters[&id].last().map(|&var| self.shared.place(var)),
            Class::Clause(ty, symbol) => self
                .shared
                .program
                .places
                .destructors
                .get(&(ty, symbol))
                .and_then(|places| places.last().copied()),
        };
        last == Some(Place::Return)
    }
}

/// Whether all that a frame would do is to hand the call's result to Rust.
fn only_finishes(exits: &[Exit]) -> bool {
    let [Exit { clauses, .. }] = exits else { return false };
    let [Clause { parameters, body, .. }] = &clauses[..] else { return false };
    body.steps.is_empty()
        && matches!(&body.end, End::Stop { stop: Stop::Done, arguments } if arguments == parameters)
}
