//! The naming transformation (§5): Core to CoreV.
//!
//! Assumes nothing but well-typed Core. Guarantees that every argument is a variable or a
//! covariable, bound from left to right; the cuts that bind them now spell out the order of evaluation.
//!
//! ```text
//! f(Cons(1, xs), μ̃y.s)
//! ⟨1 | μ̃n.⟨Cons(n, xs) | μ̃x.⟨μα.f(x, α) | μ̃y.s⟩⟩⟩
//! ```

use super::{Argument, Clause, Consumer, Core, CoreV, Definition, Producer, Statement};
use crate::ir::{Slot, Tables, Var};

pub fn name_arguments(program: Core) -> CoreV {
    let mut namer = Namer { tables: program.tables };
    let definitions = namer.definitions(program.definitions);
    CoreV { tables: namer.tables, definitions, entries: program.entries }
}

/// An argument that has been given a name, and waits to be wrapped around its statement.
enum Named {
    Producer(Var, Producer<Var>),
    Consumer(Var, Consumer<Var>),
}

struct Namer {
    tables: Tables,
}

impl Namer {
    fn definitions(&mut self, definitions: Vec<Definition<Argument>>) -> Vec<Definition<Var>> {
        let named = definitions.into_iter().map(|Definition { id, parameters, returns, body }| Definition {
            id,
            parameters,
            returns,
            body: self.statement(body),
        });
        named.collect()
    }

    /// The paper's `N`.
    fn statement(&mut self, statement: Statement<Argument>) -> Statement<Var> {
        let named = &mut Vec::new();
        let innermost = match statement {
            Statement::Cut(producer, consumer) => {
                Statement::Cut(self.producer(producer, named), self.consumer(consumer, named))
            }
            Statement::If { comparison, operands, then, otherwise } => Statement::If {
                comparison,
                operands: Box::new(operands.map(|operand| self.argument(operand, named))),
                then: self.boxed(*then),
                otherwise: self.boxed(*otherwise),
            },
            Statement::Primitive { primitive, site, arguments, consumer } => {
                let consumer = self.consumer(consumer, named);
                Statement::Primitive {
                    primitive,
                    site,
                    arguments: self.arguments(arguments, named),
                    consumer,
                }
            }
            Statement::Call { definition, arguments } => {
                Statement::Call { definition, arguments: self.arguments(arguments, named) }
            }
            Statement::Local { definitions, body } => {
                Statement::Local { definitions: self.definitions(definitions), body: self.boxed(*body) }
            }
            Statement::Stop { stop, arguments } => {
                Statement::Stop { stop, arguments: self.arguments(arguments, named) }
            }
        };
        named.drain(..).rfold(innermost, |rest, named| match named {
            Named::Producer(var, producer) => {
                Statement::Cut(producer, Consumer::MuTilde(var, Box::new(rest)))
            }
            Named::Consumer(var, consumer) => Statement::Cut(Producer::Mu(var, Box::new(rest)), consumer),
        })
    }

    fn boxed(&mut self, statement: Statement<Argument>) -> Box<Statement<Var>> {
        Box::new(self.statement(statement))
    }

    fn producer(&mut self, producer: Producer<Argument>, named: &mut Vec<Named>) -> Producer<Var> {
        match producer {
            Producer::Variable(var) => Producer::Variable(var),
            Producer::Literal(literal) => Producer::Literal(literal),
            Producer::Mu(var, body) => Producer::Mu(var, self.boxed(*body)),
            Producer::Construct { ty, symbol, arguments } => {
                Producer::Construct { ty, symbol, arguments: self.arguments(arguments, named) }
            }
            Producer::Cocase { ty, clauses } => Producer::Cocase { ty, clauses: self.clauses(clauses) },
        }
    }

    fn consumer(&mut self, consumer: Consumer<Argument>, named: &mut Vec<Named>) -> Consumer<Var> {
        match consumer {
            Consumer::Covariable(var) => Consumer::Covariable(var),
            Consumer::MuTilde(var, body) => Consumer::MuTilde(var, self.boxed(*body)),
            Consumer::Destruct { ty, symbol, arguments } => {
                Consumer::Destruct { ty, symbol, arguments: self.arguments(arguments, named) }
            }
            Consumer::Case { ty, clauses, default } => Consumer::Case {
                ty,
                clauses: self.clauses(clauses),
                default: default.map(|body| self.boxed(*body)),
            },
        }
    }

    fn clauses(&mut self, clauses: Vec<Clause<Argument>>) -> Vec<Clause<Var>> {
        let named = (clauses.into_iter()).map(|Clause { symbol, parameters, body }| Clause {
            symbol,
            parameters,
            body: self.statement(body),
        });
        named.collect()
    }

    /// The paper's `M`.
    fn arguments(&mut self, arguments: Vec<Argument>, named: &mut Vec<Named>) -> Vec<Var> {
        arguments.into_iter().map(|argument| self.argument(argument, named)).collect()
    }

    /// The paper's `B`.
    fn argument(&mut self, argument: Argument, named: &mut Vec<Named>) -> Var {
        match argument {
            Argument::Producer(Producer::Variable(var)) | Argument::Consumer(Consumer::Covariable(var)) => {
                var
            }
            Argument::Producer(producer) => {
                let producer = self.producer(producer, named);
                let var = self.tables.fresh("x", Slot::producer(producer.ty(&self.tables)));
                named.push(Named::Producer(var, producer));
                var
            }
            Argument::Consumer(consumer) => {
                let consumer = self.consumer(consumer, named);
                let var = self.tables.fresh("α", Slot::consumer(consumer.ty(&self.tables)));
                named.push(Named::Consumer(var, consumer));
                var
            }
        }
    }
}
