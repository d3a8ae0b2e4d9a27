//! Redundancy elimination (§6): CoreV to CoreR.
//!
//! Assumes that every variable is bound once. Guarantees that renamings, known cuts and critical pairs
//! are gone, that a consumer used once stands at its use, and that no statement has been copied.
//!
//! ```text
//! ⟨μα.f(n, α) | μ̃x.s⟩
//! ⟨μα.f(n, α) | case { Ret(x) ⇒ s }⟩
//! ```

mod expand;
mod occurrences;

use self::occurrences::Occurs;
use super::{Clause, Definition, End, Program, Statement, Step};
use crate::core::{self, CoreV};
use crate::ir::{Polarity, Side, Slot, Symbol, Tables, TypeId, Var};
use crate::support::{IdSet, IdVec, Map};

type Producer = core::Producer<Var>;
type Consumer = core::Consumer<Var>;
type Source = core::Statement<Var>;

/// Each η-expansion has a clause for every symbol of its type.
const MOST_EXPANDED: usize = 16;

/// Which continuations become consumers of `data Cont[T] { Ret(x: T) }`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrap {
    /// Those of primitive types, and of types with very many symbols. The others are η-expanded, as in the paper.
    Primitives,
    /// All, which saves taking apart and rebuilding every result. A term of codata type then runs
    /// until it has an object, and returns that to the destructor that waits for it.
    Everything,
}

/// The by-name terms `μα.s` whose `α` is in `eager` run where they are bound, which needs [`Wrap::Everything`].
pub fn reduce(program: CoreV, wrap: Wrap, eager: IdSet<Var>) -> Program {
    let mut reducer = Reducer {
        occurs: occurrences::count(&program),
        tables: program.tables,
        wrap,
        eager,
        wrappers: Map::default(),
        wrapped: Map::default(),
        renamed: Map::default(),
        waiting: Map::default(),
        source: String::new(),
    };
    reducer.wrap_continuation_types();
    let definitions = (program.definitions.into_iter())
        .map(|definition| {
            reducer.source = reducer.tables.titles[definition.id].source.clone();
            reducer.definition(definition)
        })
        .collect();
    Program { tables: reducer.tables, definitions, entries: program.entries }
}

struct Reducer {
    tables: Tables,
    wrap: Wrap,
    eager: IdSet<Var>,
    occurs: IdVec<Var, Occurs>,
    /// From `T` to `Cont[T]`, and back.
    wrappers: Map<TypeId, TypeId>,
    wrapped: Map<TypeId, TypeId>,
    renamed: Map<Var, Var>,
    /// The consumers on their way to the one use of their covariable.
    waiting: Map<Var, Consumer>,
    /// The source definition being reduced.
    source: String,
}

/// What is left of a statement once its first steps are out.
enum Rest {
    Statement(Source),
    End(End),
}

impl Reducer {
    fn wrap_continuation_types(&mut self) {
        let mut slots: Vec<Slot> = self.tables.types.slots_mut().map(|slot| *slot).collect();
        slots.extend(self.tables.variables.values().map(|binding| binding.slot));
        for slot in slots.into_iter().filter(|slot| slot.side == Side::Consumer) {
            self.continuation_slot(slot.ty);
        }
        let bindings = self.tables.variables.values_mut().map(|binding| &mut binding.slot);
        for slot in self.tables.types.slots_mut().chain(bindings).filter(|slot| slot.side == Side::Consumer) {
            slot.ty = self.wrappers.get(&slot.ty).copied().unwrap_or(slot.ty);
        }
    }

    /// The slot of a continuation for `ty`.
    fn continuation_slot(&mut self, ty: TypeId) -> Slot {
        let types = &mut self.tables.types;
        if self.wrap == Wrap::Primitives
            && types.polarity(ty).is_some()
            && types.signature(ty).symbols.len() <= MOST_EXPANDED
        {
            return Slot::consumer(ty);
        }
        let wrapper = *self.wrappers.entry(ty).or_insert_with(|| {
            let ret = Symbol { name: "Ret".to_owned(), parameters: vec![Slot::producer(ty)] };
            types.declare(&format!("Cont[{}]", types.name(ty)), Polarity::Data, vec![ret])
        });
        self.wrapped.insert(wrapper, ty);
        Slot::consumer(wrapper)
    }

    /// The `T` of a covariable of the type `Cont[T]`.
    fn wrapped_type(&self, covariable: Var) -> Option<TypeId> {
        self.wrapped.get(&self.tables.slot(covariable).ty).copied()
    }

    fn definition(&mut self, definition: core::Definition<Var>) -> Definition {
        let core::Definition { id, parameters, returns, body } = definition;
        Definition { id, parameters, returns, body: self.statement(body) }
    }

    fn clauses(&mut self, clauses: Vec<core::Clause<Var>>) -> Vec<Clause> {
        let reduced = (clauses.into_iter()).map(|core::Clause { symbol, parameters, body }| Clause {
            symbol,
            parameters,
            body: self.statement(body),
        });
        reduced.collect()
    }

    /// The paper's `R`.
    fn statement(&mut self, mut statement: Source) -> Statement {
        let mut steps = Vec::new();
        loop {
            match self.advance(statement, &mut steps) {
                Rest::Statement(rest) => statement = rest,
                Rest::End(end) => return Statement { steps, end },
            }
        }
    }

    fn advance(&mut self, statement: Source, steps: &mut Vec<Step>) -> Rest {
        match statement {
            Source::Cut(Producer::Mu(inner, body), Consumer::Covariable(outer)) => {
                self.renamed.insert(inner, self.resolve(outer));
                Rest::Statement(*body)
            }
            Source::Cut(producer, consumer) => {
                let consumer = self.arrive(consumer);
                self.cut(producer, consumer, steps)
            }
            Source::If { comparison, operands, then, otherwise } => Rest::End(End::If {
                comparison,
                operands: operands.map(|operand| self.resolve(operand)),
                then: Box::new(self.statement(*then)),
                otherwise: Box::new(self.statement(*otherwise)),
            }),
            Source::Primitive { primitive, site, arguments, consumer } => {
                let consumer = self.arrive(consumer);
                let (var, rest) = self.name_value_for(consumer);
                let arguments = self.arguments(arguments, steps);
                steps.push(Step::Primitive { var, primitive, site, arguments });
                Rest::Statement(rest)
            }
            Source::Call { definition, arguments } => {
                Rest::End(End::Call { definition, arguments: self.arguments(arguments, steps) })
            }
            Source::Local { definitions, body } => {
                if !definitions.is_empty() {
                    steps.push(Step::Local(
                        definitions.into_iter().map(|local| self.definition(local)).collect(),
                    ));
                }
                Rest::Statement(*body)
            }
            Source::Stop { stop, arguments } => {
                Rest::End(End::Stop { stop, arguments: self.arguments(arguments, steps) })
            }
        }
    }

    fn cut(&mut self, producer: Producer, consumer: Consumer, steps: &mut Vec<Step>) -> Rest {
        match (producer, consumer) {
            (Producer::Mu(covariable, body), Consumer::MuTilde(var, rest))
                if self.tables.types.is_codata(self.tables.slot(var).ty)
                    && !self.eager.contains(covariable) =>
            {
                self.suspend(var, covariable, *body, steps);
                Rest::Statement(*rest)
            }
            (Producer::Mu(covariable, body), consumer) => {
                match self.occurs[covariable] {
                    Occurs::Never => {}
                    Occurs::Once => drop(self.waiting.insert(covariable, consumer)),
                    Occurs::Otherwise => self.bind_consumer(covariable, consumer, steps),
                }
                Rest::Statement(*body)
            }
            (Producer::Variable(var), consumer) => self.send(self.resolve(var), consumer, steps),
            (Producer::Construct { symbol, arguments, .. }, Consumer::Case { clauses, default, .. }) => {
                self.select(symbol, arguments, clauses, default.map(|default| *default), steps)
            }
            (Producer::Cocase { clauses, .. }, Consumer::Destruct { symbol, arguments, .. }) => {
                self.select(symbol, arguments, clauses, None, steps)
            }
            (Producer::Construct { symbol, arguments, .. }, Consumer::Covariable(var))
                if self.wrapped_type(var).is_none() =>
            {
                Rest::End(End::Invoke { var, symbol, arguments: self.arguments(arguments, steps) })
            }
            (Producer::Cocase { clauses, .. }, Consumer::Covariable(var))
                if self.wrapped_type(var).is_none() =>
            {
                Rest::End(End::Switch { var, clauses: self.clauses(clauses), default: None })
            }
            (Producer::Literal(literal), consumer) => {
                let (var, rest) = self.name_value_for(consumer);
                steps.push(Step::Literal { var, literal });
                Rest::Statement(rest)
            }
            (Producer::Construct { symbol, arguments, .. }, consumer) => {
                let (var, rest) = self.name_value_for(consumer);
                let arguments = self.arguments(arguments, steps);
                steps.push(Step::Let { var, symbol, arguments });
                Rest::Statement(rest)
            }
            (Producer::Cocase { clauses, .. }, consumer) => {
                let (var, rest) = self.name_value_for(consumer);
                steps.push(Step::New { var, clauses: self.clauses(clauses) });
                Rest::Statement(rest)
            }
        }
    }

    /// `⟨x | c⟩`
    fn send(&mut self, var: Var, consumer: Consumer, steps: &mut Vec<Step>) -> Rest {
        Rest::End(match consumer {
            Consumer::MuTilde(alias, rest) => {
                self.renamed.insert(alias, var);
                return Rest::Statement(*rest);
            }
            Consumer::Covariable(covariable) if self.wrapped_type(covariable).is_some() => {
                End::Invoke { var: covariable, symbol: 0, arguments: vec![var] }
            }
            Consumer::Covariable(covariable) => self.expand_unknown_cut(var, covariable),
            Consumer::Destruct { symbol, arguments, .. } => {
                End::Invoke { var, symbol, arguments: self.arguments(arguments, steps) }
            }
            Consumer::Case { clauses, default, .. } => {
                let default = default.map(|default| Box::new(self.statement(*default)));
                End::Switch { var, clauses: self.clauses(clauses), default }
            }
        })
    }

    /// A known cut: goes on with the clause for `symbol`.
    fn select(
        &mut self,
        symbol: usize,
        arguments: Vec<Var>,
        clauses: Vec<core::Clause<Var>>,
        default: Option<Source>,
        steps: &mut Vec<Step>,
    ) -> Rest {
        let arguments = self.arguments(arguments, steps);
        let chosen = clauses.into_iter().find(|clause| clause.symbol == symbol).map(|clause| {
            self.renamed.extend(clause.parameters.into_iter().zip(arguments));
            clause.body
        });
        Rest::Statement(chosen.or(default).expect("reduce: a match covers every symbol"))
    }

    /// A name for the value that `consumer` receives, and the statement that hands it over.
    fn name_value_for(&mut self, consumer: Consumer) -> (Var, Source) {
        if let Consumer::MuTilde(var, rest) = consumer {
            return (var, *rest);
        }
        let ty = consumer.ty(&self.tables);
        let var = self.tables.fresh("x", Slot::producer(self.wrapped.get(&ty).copied().unwrap_or(ty)));
        (var, Source::Cut(Producer::Variable(var), consumer))
    }

    /// `⟨μα.… | c⟩`, where `c` is no covariable.
    fn bind_consumer(&mut self, var: Var, consumer: Consumer, steps: &mut Vec<Step>) {
        let clauses = match consumer {
            consumer if self.wrapped_type(var).is_some() => {
                let (result, body) = self.receiver(consumer);
                vec![Clause { symbol: 0, parameters: vec![result], body }]
            }
            Consumer::Destruct { symbol, arguments, .. } => {
                let arguments = self.arguments(arguments, steps);
                return steps.push(Step::Let { var, symbol, arguments });
            }
            Consumer::Case { mut clauses, default: None, .. } => {
                clauses.sort_by_key(|clause| clause.symbol);
                self.clauses(clauses)
            }
            consumer @ (Consumer::Case { .. } | Consumer::MuTilde(..) | Consumer::Covariable(_)) => {
                let (result, body) = self.receiver(consumer);
                self.expand_receiver(result, body, steps)
            }
        };
        steps.push(Step::New { var, clauses });
    }

    /// `consumer` as `μ̃x.s`.
    fn receiver(&mut self, consumer: Consumer) -> (Var, Statement) {
        let (var, rest) = self.name_value_for(consumer);
        (var, self.statement(rest))
    }

    /// Replaces a covariable by its new name, or by the consumer that waits for this use.
    fn arrive(&mut self, consumer: Consumer) -> Consumer {
        let Consumer::Covariable(var) = consumer else { return consumer };
        let var = self.resolve(var);
        self.waiting.remove(&var).unwrap_or(Consumer::Covariable(var))
    }

    fn arguments(&mut self, mut arguments: Vec<Var>, steps: &mut Vec<Step>) -> Vec<Var> {
        for argument in &mut arguments {
            *argument = self.resolve(*argument);
            if let Some(consumer) = self.waiting.remove(argument) {
                self.bind_consumer(*argument, consumer, steps);
            }
        }
        arguments
    }

    fn resolve(&self, var: Var) -> Var {
        self.renamed.get(&var).copied().unwrap_or(var)
    }
}
