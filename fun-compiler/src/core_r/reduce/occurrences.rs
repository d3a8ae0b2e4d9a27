//! Counts the uses of the covariables of CoreV.

use crate::core::{Clause, Consumer, CoreV, Definition, Producer, Statement};
use crate::ir::{Tables, Var};
use crate::support::IdVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Occurs {
    Never,
    /// Once, and in the routine that binds it, so its consumer can move to that use. Inside another
    /// routine the consumer would run on top of frames that the jump to it should abandon.
    Once,
    Otherwise,
}

/// The uses of `α` in `⟨μα.s | β⟩` count for `β`.
pub fn count(program: &CoreV) -> IdVec<Var, Occurs> {
    let variables = &program.tables.variables;
    let mut counter = Counter {
        tables: &program.tables,
        occurs: variables.ids().map(|_| Occurs::Never).collect(),
        aliases: variables.ids().collect(),
        depths: variables.ids().map(|_| 0).collect(),
    };
    counter.definitions(&program.definitions, 0);
    counter.occurs
}

struct Counter<'a> {
    tables: &'a Tables,
    occurs: IdVec<Var, Occurs>,
    aliases: IdVec<Var, Var>,
    /// How many routines enclose the `μ` that binds each covariable.
    depths: IdVec<Var, u32>,
}

impl Counter<'_> {
    fn definitions(&mut self, definitions: &[Definition<Var>], depth: u32) {
        for definition in definitions {
            self.statement(&definition.body, depth + u32::from(definition.returns));
        }
    }

    fn statement(&mut self, statement: &Statement<Var>, depth: u32) {
        match statement {
            Statement::Cut(Producer::Mu(inner, body), Consumer::Covariable(outer)) => {
                self.aliases[*inner] = self.aliases[*outer];
                self.statement(body, depth);
            }
            Statement::Cut(producer, consumer) => {
                let suspends = matches!(consumer, Consumer::MuTilde(var, _) if self.tables.types.is_codata(self.tables.slot(*var).ty));
                self.producer(producer, depth + u32::from(suspends));
                self.consumer(consumer, depth);
            }
            Statement::If { then, otherwise, .. } => {
                self.statement(then, depth);
                self.statement(otherwise, depth);
            }
            Statement::Primitive { consumer, .. } => self.consumer(consumer, depth),
            Statement::Call { arguments, .. } | Statement::Stop { arguments, .. } => {
                self.uses(arguments, depth)
            }
            Statement::Local { definitions, body } => {
                self.definitions(definitions, depth);
                self.statement(body, depth);
            }
        }
    }

    fn producer(&mut self, producer: &Producer<Var>, depth: u32) {
        match producer {
            Producer::Variable(_) | Producer::Literal(_) => {}
            Producer::Mu(var, body) => {
                self.depths[*var] = depth;
                self.statement(body, depth);
            }
            Producer::Construct { arguments, .. } => self.uses(arguments, depth),
            Producer::Cocase { clauses, .. } => self.clauses(clauses, depth + 1),
        }
    }

    fn consumer(&mut self, consumer: &Consumer<Var>, depth: u32) {
        match consumer {
            Consumer::Covariable(var) => self.uses(&[*var], depth),
            Consumer::MuTilde(_, body) => self.statement(body, depth),
            Consumer::Destruct { arguments, .. } => self.uses(arguments, depth),
            Consumer::Case { clauses, default, .. } => {
                self.clauses(clauses, depth);
                default.iter().for_each(|body| self.statement(body, depth));
            }
        }
    }

    fn clauses(&mut self, clauses: &[Clause<Var>], depth: u32) {
        clauses.iter().for_each(|clause| self.statement(&clause.body, depth));
    }

    fn uses(&mut self, vars: &[Var], depth: u32) {
        for &var in vars {
            let var = self.aliases[var];
            let is_first = self.occurs[var] == Occurs::Never;
            self.occurs[var] =
                if is_first && self.depths[var] == depth { Occurs::Once } else { Occurs::Otherwise };
        }
    }
}
