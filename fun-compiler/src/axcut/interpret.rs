//! The interpreter of AxCut: a machine with one register for each variable, and a stack of frames.
//!
//! A routine saves a register that a routine below it still holds a value in, and leaving the routine
//! puts back what it saved. A counted value is taken out of its register when it is used up.

use super::Program;
use crate::abi::Trap;
use crate::core_s::{self, Callee, Clause, Definition, End, Exit, Place, Statement, Step, Transfer};
use crate::interpret::heap::{Object, Value};
use crate::interpret::host::{Console, Host};
use crate::interpret::{Halt, Limits, Outcome, Output, World, entry, stuck};
use crate::ir::{DefId, Operand, Var};
use crate::support::IdVec;

/// Calls an export; see [`crate::interpret`].
pub fn interpret(
    program: &Program,
    export: &str,
    arguments: &[u64],
    output: Output,
    limits: Limits,
) -> Outcome {
    interpret_with(program, export, arguments, &mut Console(output), limits)
}

/// The same for a program that reaches into Rust.
pub fn interpret_with(
    Program(program): &Program,
    export: &str,
    arguments: &[u64],
    host: &mut dyn Host,
    limits: Limits,
) -> Outcome {
    let id = entry::find(&program.entries, export)?;
    let mut machine = Machine {
        program,
        world: World::new(host, limits),
        stack_bytes: limits.stack_bytes,
        definitions: vec![None; program.tables.titles.len()].into(),
        registers: vec![None; program.tables.variables.len()].into(),
        saved: Vec::new(),
        frames: Vec::new(),
        arguments: Vec::new(),
        running: id,
    };
    machine.define(&program.definitions);
    let definition = machine.definition(id);
    machine.arguments = entry::arguments(&program.tables, &definition.parameters, arguments)?;
    machine.receive(&definition.parameters);
    machine.run(&definition.body).map_err(|halt| {
        let source = halt.site().and_then(|site| program.tables.sources.get(&site));
        halt.within(&program.tables.titles, source.copied().unwrap_or(machine.running))
    })
}

struct Machine<'p, 'o> {
    program: &'p core_s::Program,
    world: World<'o, Closure<'p>>,
    stack_bytes: usize,
    definitions: IdVec<DefId, Option<&'p Definition>>,
    registers: IdVec<Var, Option<Register>>,
    /// What the routines on the stack have overwritten, oldest first.
    saved: Vec<Register>,
    frames: Vec<Frame<'p>>,
    /// The values on their way to parameters.
    arguments: Vec<Value>,
    running: DefId,
}

#[derive(Clone, Copy)]
struct Register {
    var: Var,
    value: Value,
    /// How many frames lie below the routine that wrote it.
    writer: u32,
}

struct Frame<'p> {
    exits: &'p [Exit],
    /// Where the callee's part of `saved` starts.
    saved: usize,
    owner: DefId,
}

struct Closure<'p> {
    captures: &'p [(Var, Var)],
    clauses: &'p [Clause],
    values: Box<[Value]>,
    owner: DefId,
}

impl Object for Closure<'_> {
    fn trace(&self, values: &mut Vec<Value>) {
        values.extend(&self.values);
    }

    fn is_continuation(&self) -> bool {
        false
    }

    fn outside(&self) -> usize {
        self.values.len()
    }
}

impl<'p> Machine<'p, '_> {
    fn run(&mut self, mut statement: &'p Statement) -> Result<Vec<u64>, Halt> {
        loop {
            for step in &statement.steps {
                self.pay()?;
                self.step(step)?;
            }
            self.pay()?;
            statement = match &statement.end {
                End::If { comparison, operands: [left, right], then, otherwise } => {
                    if self.read(*left).compare(*comparison, self.read(*right)) { then } else { otherwise }
                }
                End::Switch { var, clauses, default } => self.switch(*var, clauses, default.as_deref()),
                End::Transfer(call) => self.transfer(call, None)?,
                End::Push { call, exits } => self.transfer(call, Some(exits))?,
                End::Jump { join, arguments } => {
                    let Definition { parameters, body, .. } = self.definition(*join);
                    self.send(arguments);
                    self.receive(parameters);
                    body
                }
                End::Stop { stop, arguments } => {
                    self.send(arguments);
                    return entry::stop(*stop, &self.arguments);
                }
            };
        }
    }

    fn pay(&mut self) -> Result<(), Halt> {
        self.world.step(|roots| {
            roots.extend(self.registers.values().flatten().chain(&self.saved).map(|register| register.value));
        })
    }

    fn step(&mut self, step: &'p Step) -> Result<(), Halt> {
        let (var, value) = match step {
            Step::Substitute { copies, drops } => {
                copies.iter().for_each(|&(copy, original)| self.write(copy, self.read(original)));
                self.send(drops);
                return Ok(());
            }
            Step::Join { definitions, .. } => {
                self.define(definitions);
                return Ok(());
            }
            Step::Literal { var, literal } => (var, self.world.literal(literal)?),
            Step::Primitive { var, primitive, site, arguments } => {
                self.arguments.clear();
                for (&argument, operand) in arguments.iter().zip(primitive.operands()) {
                    let is_taken = matches!(operand, Operand::Take(_));
                    let value = if is_taken { self.take(argument) } else { self.read(argument) };
                    self.arguments.push(value);
                }
                (var, self.world.primitive(*primitive, *site, &self.arguments)?)
            }
            Step::Let { var, symbol, arguments } => {
                self.send(arguments);
                (var, self.world.heap.new_record(*symbol, &self.arguments)?)
            }
            Step::New { var, captures, clauses } => {
                let values = captures.iter().map(|&(_, outer)| self.take(outer)).collect();
                (var, self.world.heap.new_object(Closure { captures, clauses, values, owner: self.running })?)
            }
        };
        self.write(*var, value);
        Ok(())
    }

    fn switch(&mut self, var: Var, clauses: &'p [Clause], default: Option<&'p Statement>) -> &'p Statement {
        let value = self.take(var);
        let (symbol, fields) = self.world.heap.record(value);
        let Some(clause) = clauses.iter().find(|clause| clause.symbol == symbol) else {
            return default.unwrap_or_else(|| stuck("no clause matches"));
        };
        self.arguments.clear();
        self.arguments.extend(fields);
        self.receive(&clause.parameters);
        &clause.body
    }

    /// Goes to the callee of `call`, after pushing a frame if there are `exits`.
    fn transfer(&mut self, call: &'p Transfer, exits: Option<&'p [Exit]>) -> Result<&'p Statement, Trap> {
        for (exit, Exit { label, .. }) in (0..).zip(exits.unwrap_or_default()) {
            self.write(*label, Value::Exit { frame: self.frames.len(), exit });
        }
        self.send(&call.arguments);
        exits.unwrap_or_default().iter().for_each(|exit| self.registers[exit.label] = None);
        let (parameters, body) = match call.callee {
            Callee::Definition(id) => {
                let Definition { parameters, body, .. } = self.definition(id);
                self.enter(id, parameters, exits)?;
                (parameters, body)
            }
            Callee::Invoke { var, symbol } => {
                let Clause { parameters, body, .. } = match self.take(var) {
                    Value::Exit { frame, exit } => &self.resume(frame, exit)[symbol],
                    closure => self.invoke(closure, symbol, exits)?,
                };
                (parameters, body)
            }
        };
        self.receive(parameters);
        Ok(body)
    }

    fn invoke(
        &mut self,
        closure: Value,
        symbol: usize,
        exits: Option<&'p [Exit]>,
    ) -> Result<&'p Clause, Trap> {
        let &Closure { captures, clauses, owner, .. } = self.world.heap.object(closure);
        self.enter(owner, &clauses[symbol].parameters, exits)?;
        for (index, &(inner, _)) in captures.iter().enumerate() {
            self.write(inner, self.world.heap.object(closure).values[index]);
        }
        Ok(&clauses[symbol])
    }

    /// Starts a routine of `owner`: above a new frame, in place of this routine, or in tier 3 on an empty stack.
    fn enter(&mut self, owner: DefId, parameters: &[Var], exits: Option<&'p [Exit]>) -> Result<(), Trap> {
        if let Some(exits) = exits {
            self.frames.push(Frame { exits, saved: self.saved.len(), owner: self.running });
        } else {
            if parameters.last().is_none_or(|&last| self.program.places.variables[last] != Place::Return) {
                self.frames.clear();
            }
            self.restore(self.frames.last().map_or(0, |frame| frame.saved));
        }
        self.running = owner;
        let bytes = size_of_val(&self.frames[..]) + size_of_val(&self.saved[..]);
        let is_too_deep = u32::try_from(self.frames.len()).is_err();
        if bytes > self.stack_bytes || is_too_deep { Err(Trap::StackOverflow) } else { Ok(()) }
    }

    fn resume(&mut self, frame: usize, exit: u32) -> &'p [Clause] {
        let Some(&Frame { exits, saved, owner }) = self.frames.get(frame) else {
            stuck("a label outlives its frame")
        };
        self.frames.truncate(frame);
        self.restore(saved);
        self.running = owner;
        &exits[exit as usize].clauses
    }

    fn restore(&mut self, length: usize) {
        for register in self.saved.drain(length..).rev() {
            self.registers[register.var] = Some(register);
        }
    }

    fn send(&mut self, arguments: &[Var]) {
        self.arguments.clear();
        for &argument in arguments {
            let value = self.take(argument);
            self.arguments.push(value);
        }
    }

    fn receive(&mut self, parameters: &[Var]) {
        for (index, &parameter) in parameters.iter().enumerate() {
            self.write(parameter, self.arguments[index]);
        }
    }

    fn write(&mut self, var: Var, value: Value) {
        let writer = self.frames.len() as u32;
        let old = self.registers[var].replace(Register { var, value, writer });
        self.saved.extend(old.filter(|old| old.writer < writer));
    }

    fn read(&self, var: Var) -> Value {
        match self.registers[var] {
            Some(register) if register.writer as usize == self.frames.len() => register.value,
            _ => stuck("a variable is unbound or used up"),
        }
    }

    fn take(&mut self, var: Var) -> Value {
        let value = self.read(var);
        if self.program.places.variables[var].is_counted() {
            self.registers[var] = None;
        }
        value
    }

    fn define(&mut self, definitions: &'p [Definition]) {
        definitions.iter().for_each(|definition| self.definitions[definition.id] = Some(definition));
    }

    fn definition(&self, id: DefId) -> &'p Definition {
        self.definitions[id].unwrap_or_else(|| stuck("a definition is unbound"))
    }
}
