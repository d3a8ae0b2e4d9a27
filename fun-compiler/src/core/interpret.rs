//! The interpreter of Core and CoreV: a machine that runs one statement after another in an
//! environment. It has no stack, since every continuation is a consumer bound to a covariable.
//!
//! In `⟨μα.s | μ̃x.t⟩`, `s` runs first unless the type is codata. So a variable of a codata type may be
//! a `μ` that has not run, and a covariable of one is always a destructor.

use super::node::Node;
use super::{AnyArgument, ArgumentView, Clause, Consumer, Definition, Producer, Program, Statement};
use crate::interpret::environment::{Environment, Names, address_of};
use crate::interpret::heap::{Address, Object, Value};
use crate::interpret::host::{Console, Host};
use crate::interpret::{Halt, Limits, Outcome, Output, World, entry, stuck};
use crate::ir::{Tables, Var};

/// Calls an export; see [`crate::interpret`].
pub fn interpret<A: AnyArgument>(
    program: &Program<A>,
    export: &str,
    arguments: &[u64],
    output: Output,
    limits: Limits,
) -> Outcome {
    interpret_with(program, export, arguments, &mut Console(output), limits)
}

/// The same for a program that reaches into Rust.
pub fn interpret_with<A: AnyArgument>(
    program: &Program<A>,
    export: &str,
    arguments: &[u64],
    host: &mut dyn Host,
    limits: Limits,
) -> Outcome {
    let Program { tables, definitions, entries } = program;
    let id = entry::find(entries, export)?;
    let definition = definitions.iter().find(|definition| definition.id == id);
    let definition = definition.unwrap_or_else(|| stuck("an entry has no definition"));
    let mut machine = Machine {
        tables,
        world: World::new(host, limits),
        names: Names::new(
            tables.variables.len(),
            tables.titles.len(),
            definitions.iter().map(|item| (item.id, item)),
        ),
        environment: Environment::empty(id),
        values: entry::arguments(tables, &definition.parameters, arguments)?,
    };
    let first = machine.enter(&definition.parameters, &definition.body);
    first
        .and_then(|first| machine.run(first))
        .map_err(|halt| halt.within(&tables.titles, machine.environment.owner))
}

struct Machine<'p, 'o, A> {
    tables: &'p Tables,
    world: World<'o, Closure<'p, A>>,
    names: Names<'p, Definition<A>>,
    environment: Environment,
    /// The values of the current task's arguments, as far as they have run.
    values: Vec<Value>,
}

/// A statement, or a constructor or destructor that is an argument, with what waits for its value.
struct Task<'p, A>(Node<'p, A>, Option<Address>);

enum Closure<'p, A> {
    /// A `cocase`, or a `μ` of codata.
    Producer(&'p Producer<A>, Environment),
    /// A `μ̃` or a `case`.
    Consumer(&'p Consumer<A>, Environment),
    Destructor(usize, Box<[Value]>),
    /// A task that waits for its next argument: the `μ̃` that §5 gives it.
    Waiting(Task<'p, A>, Environment, Box<[Value]>),
}

impl<A> Object for Closure<'_, A> {
    fn trace(&self, values: &mut Vec<Value>) {
        match self {
            Self::Producer(_, environment) | Self::Consumer(_, environment) => {
                values.push(Value::Environment(*environment))
            }
            Self::Destructor(_, arguments) => values.extend(arguments),
            Self::Waiting(Task(_, waiter), environment, done) => {
                values.extend(
                    waiter.map(Value::Cell).iter().chain(done).chain(&[Value::Environment(*environment)]),
                );
            }
        }
    }

    fn is_continuation(&self) -> bool {
        !matches!(self, Self::Producer(..))
    }

    fn outside(&self) -> usize {
        match self {
            Self::Producer(..) | Self::Consumer(..) => 0,
            Self::Destructor(_, values) | Self::Waiting(_, _, values) => values.len(),
        }
    }
}

type Next<'p, A> = Result<Task<'p, A>, Halt>;

impl<'p, A: AnyArgument> Machine<'p, '_, A> {
    fn run(&mut self, mut task: Task<'p, A>) -> Result<Vec<u64>, Halt> {
        loop {
            self.world.step(|roots| {
                roots.extend(&self.values);
                roots.extend(
                    task.1.map(Value::Cell).into_iter().chain([Value::Environment(self.environment)]),
                );
            })?;
            if let Some(argument) = task.0.argument(self.values.len()) {
                task = self.argument(task, argument)?;
                continue;
            }
            task = match task {
                Task(Node::Statement(Statement::Stop { stop, .. }), _) => {
                    return entry::stop(*stop, &self.values);
                }
                Task(Node::Statement(statement), _) => self.statement(statement)?,
                Task(Node::Producer(Producer::Construct { symbol, .. }), Some(waiter)) => {
                    let value = self.world.heap.new_record(*symbol, &self.values)?;
                    self.deliver(value, Value::Cell(waiter))?
                }
                Task(Node::Consumer(Consumer::Destruct { symbol, .. }), Some(waiter)) => {
                    let value =
                        self.world.heap.new_object(Closure::Destructor(*symbol, self.values[..].into()))?;
                    self.deliver(value, Value::Cell(waiter))?
                }
                Task(Node::Producer(_) | Node::Consumer(_), _) => stuck("a task is no statement or argument"),
            };
        }
    }

    /// Takes the next argument of `task`, or makes the task wait for it.
    fn argument(&mut self, task: Task<'p, A>, argument: ArgumentView<'p, A>) -> Next<'p, A> {
        let value = match argument {
            ArgumentView::Name(var) => self.lookup(var),
            ArgumentView::Producer(Producer::Mu(var, body)) if !self.is_codata(*var) => {
                let waiter = self.wait(task)?;
                return self.bind(*var, waiter, body);
            }
            ArgumentView::Producer(inner @ Producer::Construct { .. }) => {
                return Ok(Task(Node::Producer(inner), Some(self.wait(task)?.address())));
            }
            ArgumentView::Consumer(inner @ Consumer::Destruct { .. }) => {
                return Ok(Task(Node::Consumer(inner), Some(self.wait(task)?.address())));
            }
            ArgumentView::Producer(producer) => self.producer(producer)?,
            ArgumentView::Consumer(consumer) => self.consumer(consumer)?,
        };
        self.values.push(value);
        Ok(task)
    }

    fn wait(&mut self, task: Task<'p, A>) -> Result<Value, Halt> {
        let environment = self.trim(task.0, self.values.len() + 1)?;
        Ok(self.world.heap.new_object(Closure::Waiting(
            task,
            environment,
            self.values.drain(..).collect(),
        ))?)
    }

    /// Runs a statement whose arguments have run.
    fn statement(&mut self, statement: &'p Statement<A>) -> Next<'p, A> {
        match statement {
            Statement::Cut(Producer::Mu(var, body), consumer)
                if !(self.is_codata(*var) && matches!(consumer, Consumer::MuTilde(..))) =>
            {
                let continuation = self.consumer(consumer)?;
                self.bind(*var, continuation, body)
            }
            Statement::Cut(producer, consumer) => {
                let value = self.producer(producer)?;
                self.consume(value, consumer)
            }
            Statement::If { comparison, then, otherwise, .. } => {
                let holds = self.values[0].compare(*comparison, self.values[1]);
                self.enter(&[], if holds { then } else { otherwise })
            }
            Statement::Primitive { primitive, site, consumer, .. } => {
                let value = self.world.primitive(*primitive, *site, &self.values)?;
                self.consume(value, consumer)
            }
            Statement::Call { definition, .. } => {
                let (callee, environment) =
                    self.names.callee(&mut self.world.heap, self.environment, *definition)?;
                self.environment = environment;
                self.enter(&callee.parameters, &callee.body)
            }
            Statement::Local { definitions, body } => {
                let (heap, point) = (&mut self.world.heap, (address_of(statement), usize::MAX));
                let visible = self.names.trim(heap, self.environment, point, |nodes, _| {
                    nodes.extend(definitions.iter().map(|definition| Node::Statement(&definition.body)));
                })?;
                self.names.define(
                    heap,
                    &mut self.environment,
                    definitions.iter().map(|item| (item.id, item)),
                    visible,
                )?;
                self.enter(&[], body)
            }
            Statement::Stop { .. } => stuck("the machine goes on after a stop"),
        }
    }

    /// The value of a producer that runs nothing. A constructor has just been made as an argument.
    fn producer(&mut self, producer: &'p Producer<A>) -> Result<Value, Halt> {
        Ok(match producer {
            Producer::Variable(var) => self.lookup(*var),
            Producer::Literal(literal) => self.world.literal(literal)?,
            Producer::Construct { .. } => self.last_argument(),
            Producer::Mu(..) | Producer::Cocase { .. } => {
                let environment = self.trim(Node::Producer(producer), 0)?;
                self.world.heap.new_object(Closure::Producer(producer, environment))?
            }
        })
    }

    /// The value of a consumer. A destructor has just been made as an argument.
    fn consumer(&mut self, consumer: &'p Consumer<A>) -> Result<Value, Halt> {
        Ok(match consumer {
            Consumer::Covariable(var) => self.lookup(*var),
            Consumer::Destruct { .. } => self.last_argument(),
            Consumer::MuTilde(..) | Consumer::Case { .. } => {
                let environment = self.trim(Node::Consumer(consumer), 0)?;
                self.world.heap.new_object(Closure::Consumer(consumer, environment))?
            }
        })
    }

    /// Cuts `value` with a consumer in the current environment.
    fn consume(&mut self, value: Value, consumer: &'p Consumer<A>) -> Next<'p, A> {
        match consumer {
            Consumer::MuTilde(var, body) => self.bind(*var, value, body),
            Consumer::Case { clauses, default, .. } => {
                let (symbol, fields) = self.world.heap.record(value);
                refill(&mut self.values, fields);
                match (clauses.iter().find(|clause| clause.symbol == symbol), default) {
                    (Some(Clause { parameters, body, .. }), _) => self.enter(parameters, body),
                    (None, Some(default)) => self.enter(&[], default),
                    (None, None) => stuck("no clause matches"),
                }
            }
            Consumer::Covariable(_) | Consumer::Destruct { .. } => {
                let continuation = self.consumer(consumer)?;
                self.deliver(value, continuation)
            }
        }
    }

    /// Cuts two values.
    fn deliver(&mut self, value: Value, continuation: Value) -> Next<'p, A> {
        match self.world.heap.object(continuation) {
            &Closure::Consumer(consumer, environment) => {
                self.environment = environment;
                self.consume(value, consumer)
            }
            Closure::Waiting(Task(node, waiter), environment, done) => {
                self.environment = *environment;
                refill(&mut self.values, done);
                self.values.push(value);
                Ok(Task(*node, *waiter))
            }
            Closure::Destructor(symbol, arguments) => match *self.world.heap.object(value) {
                Closure::Producer(Producer::Cocase { clauses, .. }, environment) => {
                    let clause = &clauses[*symbol];
                    self.environment = environment;
                    refill(&mut self.values, arguments);
                    self.enter(&clause.parameters, &clause.body)
                }
                Closure::Producer(Producer::Mu(var, body), environment) => {
                    self.environment = environment;
                    self.bind(*var, continuation, body)
                }
                _ => stuck("a destructor meets no codata"),
            },
            Closure::Producer(..) => stuck("a producer is used as a consumer"),
        }
    }

    fn bind(&mut self, var: Var, value: Value, body: &'p Statement<A>) -> Next<'p, A> {
        refill(&mut self.values, &[value]);
        self.enter(&[var], body)
    }

    /// Binds `parameters` to the values, and goes on with `body`.
    fn enter(&mut self, parameters: &[Var], body: &'p Statement<A>) -> Next<'p, A> {
        self.names.bind_all(&mut self.world.heap, &mut self.environment, parameters, &self.values)?;
        self.values.clear();
        Ok(Task(Node::Statement(body), None))
    }

    fn trim(&mut self, node: Node<'p, A>, done: usize) -> Result<Environment, Halt> {
        let code = |nodes: &mut _, names: &mut _| node.parts_after(done, nodes, names);
        Ok(self.names.trim(&mut self.world.heap, self.environment, node.point(done), code)?)
    }

    fn last_argument(&self) -> Value {
        self.values[self.values.len() - 1]
    }

    fn lookup(&self, var: Var) -> Value {
        self.names.lookup(&self.world.heap, self.environment, var)
    }

    fn is_codata(&self, var: Var) -> bool {
        self.tables.types.is_codata(self.tables.slot(var).ty)
    }
}

fn refill(values: &mut Vec<Value>, with: &[Value]) {
    values.clear();
    values.extend_from_slice(with);
}
