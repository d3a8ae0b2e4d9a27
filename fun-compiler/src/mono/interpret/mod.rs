//! The interpreter of Fun, which states what a program means.
//!
//! A term first takes its operands from left to right, and then acts on their values. The continuation
//! is a list of frames that never change, so a label is that list, with the handlers in it.
//!
//! A term of a codata type runs only under an observation. Wherever else one stands it is suspended,
//! and each observation runs it afresh until it reaches a `new`, which it returns to the observer.

mod boundary;
mod builtin;
mod control;
mod operands;
mod pattern;

use super::{Arm, Clause, Definition, Program, Term, TermKind, Type};
use crate::interpret::environment::{Environment, Names, address_of};
use crate::interpret::heap::{self, Address, Value};
use crate::interpret::host::{Console, Host};
use crate::interpret::{Failure, Halt, Limits, Outcome, Output, World, stuck};
use crate::ir::Var;
use control::Continuation;
use operands::Operand;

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
    program: &Program,
    export: &str,
    arguments: &[u64],
    host: &mut dyn Host,
    limits: Limits,
) -> Outcome {
    let id = program.exports.iter().find(|item| item.name == export).ok_or(Failure::NoSuchExport)?.definition;
    let top_level = || program.definitions.iter().map(|definition| (definition.id, definition));
    let (_, definition) =
        top_level().find(|item| item.0 == id).unwrap_or_else(|| stuck("an export has no definition"));
    let mut machine = Machine {
        program,
        world: World::new(host, limits),
        names: Names::new(program.variables.len(), program.titles.len(), top_level()),
        environment: Environment::empty(id),
        continuation: Continuation::default(),
        values: Vec::new(),
    };
    machine.take_words(&definition.parameters, arguments)?;
    let first = machine.enter(machine.environment, &definition.parameters, &definition.body);
    match first.and_then(|first| machine.run(first)) {
        Ok(result) => Ok(machine.words(result)),
        Err(halt) => Err(halt.within(&program.titles, machine.environment.owner)),
    }
}

/// A `bool` is the integer 0 or 1, a `char` its code, and a tuple a record.
struct Machine<'p, 'o> {
    program: &'p Program,
    world: World<'o, Object<'p>>,
    names: Names<'p, Definition>,
    environment: Environment,
    continuation: Continuation,
    /// The values of the current term's operands, as far as they have been taken.
    values: Vec<Value>,
}

/// What the machine does next.
#[derive(Clone, Copy)]
enum State<'p> {
    /// Take the term's next operand, or act if it has them all.
    Evaluate(&'p Term),
    /// Give a value to the newest frame.
    Return(Value),
    /// Look for a handler of an exception.
    Raise(Value),
}

type Next<'p> = Result<State<'p>, Halt>;

enum Object<'p> {
    /// A term of a codata type that waits to be observed.
    Suspended(&'p Term, Environment),
    /// A `new` on its way to its observer.
    Codata(&'p [Clause], Environment),
    Function(&'p [Var], &'p Term, Environment),
    Lazy {
        body: &'p Term,
        environment: Environment,
        result: Option<Value>,
        is_running: bool,
    },
    Label(Continuation),
    /// A frame, and the ones below it.
    Frame(Frame<'p>, Option<Address>),
}

enum Frame<'p> {
    /// A term that waits for its next operand, and those that it has.
    Operands(&'p Term, Environment, Box<[Value]>),
    /// A guard is running in the environment `inside`.
    Guard { search: Box<pattern::Search<'p>>, inside: Environment },
    /// The body of a `try` is running.
    Handler(&'p [Arm], Environment),
    /// The body of `lazy` is running, inside that of `outer` and `depth - 1` in all.
    Forcing { lazy: Address, outer: Option<Address>, depth: usize },
}

impl heap::Object for Object<'_> {
    fn trace(&self, values: &mut Vec<Value>) {
        match self {
            Self::Suspended(_, environment)
            | Self::Codata(_, environment)
            | Self::Function(_, _, environment) => {
                values.push(Value::Environment(*environment));
            }
            Self::Lazy { environment, result, .. } => {
                values.push(result.unwrap_or(Value::Environment(*environment)))
            }
            Self::Label(continuation) => values.extend(continuation.frames.map(Value::Cell)),
            Self::Frame(frame, below) => {
                values.extend(below.map(Value::Cell));
                match frame {
                    Frame::Operands(_, environment, taken) => {
                        values.extend(taken.iter().chain(&[Value::Environment(*environment)]))
                    }
                    Frame::Guard { search, inside } => {
                        values.extend([
                            search.value,
                            Value::Environment(search.environment),
                            Value::Environment(*inside),
                        ]);
                    }
                    Frame::Handler(_, environment) => values.push(Value::Environment(*environment)),
                    Frame::Forcing { lazy, .. } => values.push(Value::Cell(*lazy)),
                }
            }
        }
    }

    fn is_continuation(&self) -> bool {
        matches!(self, Self::Frame(..))
    }

    fn outside(&self) -> usize {
        match self {
            Self::Frame(Frame::Operands(_, _, taken), _) => taken.len(),
            Self::Frame(Frame::Guard { search, .. }, _) => size_of_val(&**search) / size_of::<Value>(),
            _ => 0,
        }
    }
}

impl<'p> Machine<'p, '_> {
    fn run(&mut self, mut state: State<'p>) -> Result<Value, Halt> {
        loop {
            self.world.step(|roots| {
                roots.extend(self.values.iter().chain(&[Value::Environment(self.environment)]));
                roots.extend(self.continuation.frames.map(Value::Cell));
                if let State::Return(value) | State::Raise(value) = state {
                    roots.push(value);
                }
            })?;
            state = match (state, self.continuation.frames) {
                (State::Evaluate(term), _) => {
                    match operands::operand(self.program, term, self.values.len()) {
                        Some(operand) => self.take(term, operand)?,
                        None => self.act(term)?,
                    }
                }
                (State::Return(value), Some(frame)) => self.resume(frame, value)?,
                (State::Raise(exception), _) => self.raise(exception)?,
                (State::Return(value), None) => return Ok(value),
            };
        }
    }

    /// Takes the next operand of `term`, or makes the term wait for it.
    fn take(&mut self, term: &'p Term, operand: Operand<'p>) -> Next<'p> {
        let value = match operand {
            Operand::Label(var) | Operand::Passed(&Term { kind: TermKind::Variable(var), .. }) => {
                self.lookup(var)
            }
            Operand::Passed(Term { kind: TermKind::Literal(literal), .. }) => self.literal(literal)?,
            Operand::Passed(inner) if self.is_codata(inner) => {
                let environment = self.trim(inner, 0)?;
                self.world.heap.new_object(Object::Suspended(inner, environment))?
            }
            Operand::Passed(inner) | Operand::Observed(inner) => {
                let environment = self.trim(term, self.values.len() + 1)?;
                let taken = self.values.drain(..).collect();
                self.push(Frame::Operands(term, environment, taken))?;
                return Ok(State::Evaluate(inner));
            }
        };
        self.values.push(value);
        Ok(State::Evaluate(term))
    }

    /// Does what `term` does with the values of its operands.
    fn act(&mut self, term: &'p Term) -> Next<'p> {
        let next = match &term.kind {
            TermKind::Variable(var) => self.produce(term, self.lookup(*var)),
            TermKind::Literal(literal) => State::Return(self.literal(literal)?),
            TermKind::Tuple(_) => State::Return(self.world.heap.new_record(0, &self.values)?),
            TermKind::Construct { constructor, .. } => {
                State::Return(self.world.heap.new_record(*constructor, &self.values)?)
            }
            TermKind::Builtin { builtin, arguments, site } => {
                self.builtin(term, *builtin, arguments, *site)?
            }
            TermKind::If { then, otherwise, .. } => {
                State::Evaluate(if self.values[0].int() != 0 { then } else { otherwise })
            }
            TermKind::Let { pattern, body, .. } => {
                self.bind_pattern(pattern, self.values[0], 0)?;
                State::Evaluate(body)
            }
            TermKind::Match { arms, .. } => self.search(arms, self.values[0], false)?,
            TermKind::New(clauses) => {
                State::Return(self.world.heap.new_object(Object::Codata(clauses, self.environment))?)
            }
            TermKind::Observe { destructor, arguments, .. } => {
                let &Object::Codata(clauses, environment) =
                    self.world.heap.object(self.values[arguments.len()])
                else {
                    stuck("what is observed is no `new`")
                };
                self.enter(environment, &clauses[*destructor].parameters, &clauses[*destructor].body)?
            }
            TermKind::Call { definition, .. } => {
                let (callee, environment) =
                    self.names.callee(&mut self.world.heap, self.environment, *definition)?;
                self.enter(environment, &callee.parameters, &callee.body)?
            }
            TermKind::Local { definitions, body } => {
                let bodies = definitions.iter().map(|definition| &definition.body);
                let (heap, point) = (&mut self.world.heap, (address_of(term), usize::MAX));
                let visible =
                    self.names.trim(heap, self.environment, point, |nodes, _| nodes.extend(bodies))?;
                let group = definitions.iter().map(|definition| (definition.id, definition));
                self.names.define(heap, &mut self.environment, group, visible)?;
                State::Evaluate(body)
            }
            TermKind::Closure { parameters, body } => {
                let environment = self.trim(term, 0)?;
                State::Return(self.world.heap.new_object(Object::Function(parameters, body, environment))?)
            }
            TermKind::Apply { .. } => {
                let &Object::Function(parameters, body, environment) =
                    self.world.heap.object(self.values.remove(0))
                else {
                    stuck("what is applied is no function")
                };
                self.enter(environment, parameters, body)?
            }
            TermKind::Label { label, body } => {
                let here = self.world.heap.new_object(Object::Label(self.continuation))?;
                self.names.bind(&mut self.world.heap, &mut self.environment, *label, here)?;
                State::Evaluate(body)
            }
            TermKind::Goto { label, value } => {
                self.jump(self.lookup(*label));
                if self.is_codata(value) { State::Evaluate(value) } else { State::Return(self.values[0]) }
            }
            TermKind::Exit { site, .. } => return Err(Halt::Exit(self.values[0].int(), Some(*site))),
            TermKind::Raise(_) => State::Raise(self.values[0]),
            TermKind::Try { body, arms } => {
                self.push(Frame::Handler(arms, self.environment))?;
                State::Evaluate(body)
            }
            TermKind::Lazy(body) => {
                let environment = self.trim(term, 0)?;
                State::Return(self.world.heap.new_object(Object::Lazy {
                    body,
                    environment,
                    result: None,
                    is_running: false,
                })?)
            }
        };
        self.values.clear();
        Ok(next)
    }

    /// Goes on with the stored `value` of `term`. At codata an observer is waiting, so it runs.
    fn produce(&mut self, term: &Term, value: Value) -> State<'p> {
        if !self.is_codata(term) {
            return State::Return(value);
        }
        let &Object::Suspended(term, environment) = self.world.heap.object(value) else {
            stuck("codata is not suspended")
        };
        self.environment = environment;
        State::Evaluate(term)
    }

    /// Binds `parameters` to the values in `environment`, and goes on with `body`.
    fn enter(&mut self, environment: Environment, parameters: &[Var], body: &'p Term) -> Next<'p> {
        self.environment = environment;
        self.names.bind_all(&mut self.world.heap, &mut self.environment, parameters, &self.values)?;
        self.values.clear();
        Ok(State::Evaluate(body))
    }

    /// The part of the environment that `term` uses after its first `taken` operands.
    fn trim(&mut self, term: &'p Term, taken: usize) -> Result<Environment, Halt> {
        let code = |nodes: &mut _, names: &mut _| operands::parts_after(term, taken, nodes, names);
        Ok(self.names.trim(&mut self.world.heap, self.environment, (address_of(term), taken), code)?)
    }

    fn lookup(&self, var: Var) -> Value {
        self.names.lookup(&self.world.heap, self.environment, var)
    }

    fn is_codata(&self, term: &Term) -> bool {
        matches!(self.program.types[term.ty], Type::Codata { .. })
    }
}
