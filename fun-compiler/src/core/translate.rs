//! Translates the kernel language to Core, naively (§4.1) or without administrative redexes (§4.2).
//!
//! Assumes that every variable is bound once, so moving a consumer under a binder captures nothing.
//! Guarantees that no consumer is copied: one that several branches need is named first.
//!
//! ```text
//! let x = 2; x * x
//! naive      μα.⟨2 | μ̃x.⟨μβ.mul(x, x; β) | α⟩⟩
//! optimised  μα.⟨2 | μ̃x.mul(x, x; α)⟩
//! ```

use super::{Argument, Clause, Core, Definition};
use crate::ir::{DefId, Side, Slot, Tables, Title, TypeId, Var};
use crate::kernel::{self, Term, TermKind};
use crate::support::Set;

type Producer = super::Producer<Argument>;
type Consumer = super::Consumer<Argument>;
type Statement = super::Statement<Argument>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Translation {
    /// Every term becomes a producer, which is then cut with its consumer.
    Naive,
    /// The consumer is handed down into the term.
    Optimised,
}

pub fn translate(program: kernel::Program, translation: Translation) -> Core {
    let entries: Set<DefId> = program.entries.iter().map(|entry| entry.definition).collect();
    let mut translator = Translator { tables: program.tables, translation };
    let definitions = (program.definitions.into_iter())
        .map(|definition| {
            if entries.contains(&definition.id) {
                translator.entry(definition)
            } else {
                translator.definition(definition)
            }
        })
        .collect();
    Core { tables: translator.tables, definitions, entries: program.entries }
}

struct Translator {
    tables: Tables,
    translation: Translation,
}

impl Translator {
    fn definition(&mut self, definition: kernel::Definition) -> Definition<Argument> {
        let (parameters, body) = self.returning(definition.parameters, definition.body);
        Definition { id: definition.id, parameters, returns: true, body }
    }

    /// An entry's body never yields a value, so its consumer is one that goes nowhere.
    fn entry(&mut self, definition: kernel::Definition) -> Definition<Argument> {
        let source = self.tables.titles[definition.id].source.clone();
        let id = self.tables.titles.push(Title { name: "never".to_owned(), source });
        let spin = || Statement::Call { definition: id, arguments: Vec::new() };
        let never = Definition { id, parameters: Vec::new(), returns: false, body: spin() };
        let nowhere = Statement::Local { definitions: vec![never], body: Box::new(spin()) };
        let result = self.tables.fresh("result", Slot::producer(definition.body.ty));
        let body = self.statement(definition.body, Consumer::MuTilde(result, Box::new(nowhere)));
        Definition { id: definition.id, parameters: definition.parameters, returns: false, body }
    }

    /// Adds a return continuation to `parameters`, and sends `body` to it.
    fn returning(&mut self, mut parameters: Vec<Var>, body: Term) -> (Vec<Var>, Statement) {
        let result = self.covariable(body.ty);
        parameters.push(result);
        (parameters, self.statement(body, Consumer::Covariable(result)))
    }

    /// `⟦t⟧`
    fn producer(&mut self, term: Term) -> Producer {
        let ty = term.ty;
        match term.kind {
            TermKind::Variable(var) => Producer::Variable(var),
            TermKind::Literal(literal) => Producer::Literal(literal),
            TermKind::Construct { symbol, arguments } => {
                Producer::Construct { ty, symbol, arguments: self.arguments(arguments) }
            }
            TermKind::New(clauses) => {
                let clauses = clauses.into_iter().map(|clause| {
                    let (parameters, body) = self.returning(clause.parameters, clause.body);
                    Clause { symbol: clause.symbol, parameters, body }
                });
                Producer::Cocase { ty, clauses: clauses.collect() }
            }
            TermKind::Label { label, body } => {
                Producer::Mu(label, Box::new(self.statement(*body, Consumer::Covariable(label))))
            }
            kind => {
                let result = self.covariable(ty);
                Producer::Mu(
                    result,
                    Box::new(self.computation(Term { ty, kind }, Consumer::Covariable(result))),
                )
            }
        }
    }

    /// `⟨⟦t⟧ | c⟩`, or the paper's `⟦t⟧*` with the subscript `c`.
    fn statement(&mut self, term: Term, consumer: Consumer) -> Statement {
        match self.translation {
            Translation::Naive => Statement::Cut(self.producer(term), consumer),
            Translation::Optimised => self.computation(term, consumer),
        }
    }

    /// Sends the outermost construct of `term` to `consumer`, which at a codata type is a covariable.
    fn computation(&mut self, term: Term, consumer: Consumer) -> Statement {
        let ty = term.ty;
        match (term.kind, consumer) {
            (TermKind::Primitive { primitive, site, arguments }, consumer) => {
                Statement::Primitive { primitive, site, arguments: self.arguments(arguments), consumer }
            }
            (TermKind::Let { var, bound, body }, consumer) => {
                let rest = Consumer::MuTilde(var, Box::new(self.statement(*body, consumer)));
                if self.tables.types.is_codata(bound.ty) {
                    Statement::Cut(self.producer(*bound), rest)
                } else {
                    self.statement(*bound, rest)
                }
            }
            (TermKind::Observe { receiver, symbol, arguments }, consumer) => {
                let mut arguments = self.arguments(arguments);
                arguments.push(Argument::Consumer(consumer));
                // The cut stays: inside the receiver, the destructor would run its arguments too late.
                let destructor = Consumer::Destruct { ty: receiver.ty, symbol, arguments };
                Statement::Cut(self.producer(*receiver), destructor)
            }
            (TermKind::Call { definition, arguments }, consumer) => {
                let mut arguments = self.arguments(arguments);
                arguments.push(Argument::Consumer(consumer));
                Statement::Call { definition, arguments }
            }
            (TermKind::Local { definitions, body }, consumer) => {
                let definitions = definitions.into_iter().map(|local| self.definition(local)).collect();
                Statement::Local { definitions, body: Box::new(self.statement(*body, consumer)) }
            }
            (TermKind::Jump { join, arguments }, _) => {
                Statement::Call { definition: join, arguments: self.arguments(arguments) }
            }
            (TermKind::Goto { label, value }, _) => self.statement(*value, Consumer::Covariable(label)),
            (TermKind::Stop { stop, arguments }, _) => {
                Statement::Stop { stop, arguments: self.arguments(arguments) }
            }
            (TermKind::If { comparison, operands, then, otherwise }, Consumer::Covariable(result)) => {
                let operands = Box::new(operands.map(|operand| self.argument(operand)));
                let [then, otherwise] =
                    [then, otherwise].map(|branch| Box::new(self.branch(*branch, result)));
                Statement::If { comparison, operands, then, otherwise }
            }
            (TermKind::Case { scrutinee, clauses, default }, Consumer::Covariable(result)) => {
                let clauses = clauses.into_iter().map(|clause| Clause {
                    symbol: clause.symbol,
                    parameters: clause.parameters,
                    body: self.branch(clause.body, result),
                });
                let clauses = clauses.collect();
                let default = default.map(|default| Box::new(self.branch(*default, result)));
                let case = Consumer::Case { ty: scrutinee.ty, clauses, default };
                self.statement(*scrutinee, case)
            }
            (TermKind::Join { definitions, body }, Consumer::Covariable(result)) => {
                let definitions = definitions.into_iter().map(|join| Definition {
                    id: join.id,
                    parameters: join.parameters,
                    returns: false,
                    body: self.branch(join.body, result),
                });
                Statement::Local {
                    definitions: definitions.collect(),
                    body: Box::new(self.branch(*body, result)),
                }
            }
            // Values meet their consumer in a cut, and the cut names the consumer of anything that branches.
            (
                kind @ (TermKind::Variable(_)
                | TermKind::Literal(_)
                | TermKind::Construct { .. }
                | TermKind::New(_)
                | TermKind::Label { .. }
                | TermKind::If { .. }
                | TermKind::Case { .. }
                | TermKind::Join { .. }),
                consumer,
            ) => Statement::Cut(self.producer(Term { ty, kind }), consumer),
        }
    }

    fn branch(&mut self, term: Term, result: Var) -> Statement {
        self.statement(term, Consumer::Covariable(result))
    }

    fn arguments(&mut self, terms: Vec<Term>) -> Vec<Argument> {
        terms.into_iter().map(|term| self.argument(term)).collect()
    }

    fn argument(&mut self, term: Term) -> Argument {
        match term.kind {
            TermKind::Variable(label) if self.tables.slot(label).side == Side::Consumer => {
                Argument::Consumer(Consumer::Covariable(label))
            }
            _ => Argument::Producer(self.producer(term)),
        }
    }

    fn covariable(&mut self, ty: TypeId) -> Var {
        self.tables.fresh("α", Slot::consumer(ty))
    }
}
