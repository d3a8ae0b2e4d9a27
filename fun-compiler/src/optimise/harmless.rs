//! Finds the by-name terms that may as well run at once, because they reach a `new` with no effect.
//!
//! Passing `s.tail` along by name builds a chain that every later observation runs again. So an
//! observation is harmless too, if no suspended term of its type is left and all the clauses for its
//! destructor are harmless. Those may make one observation, of what their `new` captures. That is older,
//! so running them takes at most one step for each object that the program has already made.
//!
//! Assumes CoreV, where by-name terms are still cuts. It changes nothing: `core_r::reduce` acts on what it finds.
//!
//! ```text
//! ⟨μα.from(n, α) | μ̃s.…⟩    s is an object that calls `from` at each observation
//! ⟨μα.from(n, α) | μ̃s.…⟩    s is what `from` returns
//! ```

use crate::core::{Clause, Consumer, CoreV, Definition, Producer, Statement};
use crate::ir::{DefId, Literal, Primitive, Tables, TypeId, Var};
use crate::support::{IdSet, Map, Set};

/// The most statements that a harmless term has, with all that it calls but not what it observes.
const MOST_WORK: usize = 64;
const MOST_OBSERVATIONS: usize = 2;
/// Each round can only find fewer destructors harmless. If they have not settled by then, none is.
const MOST_ROUNDS: usize = 6;

/// The `α` of each harmless `⟨μα.s | μ̃x.…⟩` at a codata type.
pub fn harmless_terms(program: &CoreV) -> IdSet<Var> {
    let mut found = Found::default();
    program
        .definitions
        .iter()
        .for_each(|definition| found.scope(&definition.parameters, &definition.body, 0, &program.tables));
    let definitions = program.definitions.iter().map(|definition| (definition.id, definition)).collect();
    let destructors = found.clauses.iter().map(|(ty, clause)| (*ty, clause.symbol)).collect();
    let mut facts = Facts { definitions, destructors, nonzero: found.nonzero, labels: found.labels };
    for round in 0.. {
        if round == MOST_ROUNDS {
            facts.destructors.clear();
        }
        let is_harmless = |result: Var, body, observes| Trial::new(&facts, observes).routine(&[result], body);
        let (harmless, suspended): (Vec<_>, Vec<_>) =
            found.terms.iter().partition(|&&(result, body)| is_harmless(result, body, Observes::Anything));
        let suspended: Set<TypeId> =
            suspended.iter().map(|(result, _)| program.tables.slot(*result).ty).collect();
        let spoilt = found.clauses.iter().filter(|&&(ty, clause)| {
            facts.destructors.contains(&(ty, clause.symbol))
                && (suspended.contains(&ty)
                    || !Trial::new(&facts, Observes::Captured).routine(&clause.parameters, &clause.body))
        });
        let spoilt: Vec<_> = spoilt.map(|(ty, clause)| (*ty, clause.symbol)).collect();
        if spoilt.is_empty() {
            return harmless.iter().map(|(result, _)| *result).collect();
        }
        spoilt.iter().for_each(|destructor| _ = facts.destructors.remove(destructor));
    }
    unreachable!("harmless: nothing is spoilt once no destructor is left")
}

#[derive(Default)]
struct Found<'a> {
    terms: Vec<(Var, &'a Statement<Var>)>,
    clauses: Vec<(TypeId, &'a Clause<Var>)>,
    nonzero: IdSet<Var>,
    /// The continuations that are used as labels: stored, passed on, or captured by an object or a term.
    labels: IdSet<Var>,
    /// How many objects and by-name terms lie around the binder of each return continuation.
    depths: Map<Var, u32>,
}

impl<'a> Found<'a> {
    fn statement(&mut self, statement: &'a Statement<Var>, depth: u32, tables: &Tables) {
        let (producer, consumer) = match statement {
            Statement::Cut(producer, consumer) => (Some(producer), consumer),
            Statement::Primitive { consumer, .. } => (None, consumer),
            Statement::If { then, otherwise, .. } => {
                return [then, otherwise].into_iter().for_each(|body| self.statement(body, depth, tables));
            }
            Statement::Local { definitions, body } => {
                definitions
                    .iter()
                    .for_each(|local| self.scope(&local.parameters, &local.body, depth, tables));
                return self.statement(body, depth, tables);
            }
            Statement::Call { arguments, .. } => return self.pass(arguments, depth),
            Statement::Stop { .. } => return,
        };
        match (producer, consumer) {
            (Some(Producer::Mu(result, body)), _) => {
                let is_by_name = matches!(consumer, Consumer::MuTilde(..))
                    && tables.types.is_codata(tables.slot(*result).ty);
                self.terms.extend(is_by_name.then_some((*result, &**body)));
                self.scope(&[*result], body, depth + u32::from(is_by_name), tables);
            }
            (Some(Producer::Cocase { ty, clauses }), _) => {
                self.clauses.extend(clauses.iter().map(|clause| (*ty, clause)));
                clauses
                    .iter()
                    .for_each(|clause| self.scope(&clause.parameters, &clause.body, depth + 1, tables));
            }
            (Some(Producer::Construct { arguments, .. }), _) => self.labels.extend(arguments.iter().copied()),
            (Some(Producer::Literal(Literal::Int(value))), Consumer::MuTilde(var, _)) if *value != 0 => {
                self.nonzero.extend([*var])
            }
            (Some(Producer::Literal(_) | Producer::Variable(_)) | None, _) => {}
        }
        match consumer {
            Consumer::Covariable(var) => self.pass(&[*var], depth),
            Consumer::Destruct { arguments, .. } => self.pass(arguments, depth),
            Consumer::MuTilde(..) | Consumer::Case { .. } => {
                branches(consumer).into_iter().for_each(|(_, body)| self.statement(body, depth, tables))
            }
        }
    }

    fn scope(&mut self, parameters: &[Var], body: &'a Statement<Var>, depth: u32, tables: &Tables) {
        self.depths.extend(parameters.last().map(|&result| (result, depth)));
        self.statement(body, depth, tables);
    }

    /// The last argument is where the result goes.
    fn pass(&mut self, arguments: &[Var], depth: u32) {
        let is_plain_result = arguments.last().is_some_and(|result| self.depths.get(result) == Some(&depth));
        self.labels.extend(arguments[..arguments.len() - usize::from(is_plain_result)].iter().copied());
    }
}

fn branches(consumer: &Consumer<Var>) -> Vec<(&[Var], &Statement<Var>)> {
    match consumer {
        Consumer::Covariable(_) | Consumer::Destruct { .. } => Vec::new(),
        Consumer::MuTilde(var, body) => vec![(std::slice::from_ref(var), body)],
        Consumer::Case { clauses, default, .. } => {
            let clauses = clauses.iter().map(|clause| (&clause.parameters[..], &clause.body));
            clauses.chain(default.as_deref().map(|body| (&[][..], body))).collect()
        }
    }
}

struct Facts<'a> {
    definitions: Map<DefId, &'a Definition<Var>>,
    /// Those that are taken to be harmless.
    destructors: Set<(TypeId, usize)>,
    nonzero: IdSet<Var>,
    labels: IdSet<Var>,
}

#[derive(Clone, Copy, PartialEq)]
enum Observes {
    Nothing,
    Captured,
    Anything,
}

/// Follows one term until it proves harmful or too long, as every recursion does.
struct Trial<'a> {
    facts: &'a Facts<'a>,
    observes: Observes,
    work: usize,
    observations: usize,
    /// The continuations that stay inside the term, and the variables that it binds.
    exits: IdSet<Var>,
    bound: IdSet<Var>,
}

impl<'a> Trial<'a> {
    fn new(facts: &'a Facts<'a>, observes: Observes) -> Self {
        Self { facts, observes, work: 0, observations: 0, exits: IdSet::default(), bound: IdSet::default() }
    }

    /// The last parameter is the return continuation. As a label it would mean the observation, not the binding.
    fn routine(&mut self, parameters: &[Var], body: &Statement<Var>) -> bool {
        self.exits.extend(parameters.last().copied());
        self.bound.extend(parameters.iter().copied());
        !parameters.last().is_some_and(|&result| self.facts.labels.contains(result)) && self.statement(body)
    }

    fn statement(&mut self, statement: &Statement<Var>) -> bool {
        self.work += 1;
        self.work <= MOST_WORK
            && match statement {
                Statement::Cut(producer, Consumer::Destruct { ty, symbol, arguments }) => {
                    self.may_observe(producer, (*ty, *symbol))
                        && self.returns_inside(arguments)
                        && self.producer(producer)
                }
                Statement::Cut(producer, consumer) => self.producer(producer) && self.consumer(consumer),
                Statement::If { then, otherwise, .. } => self.statement(then) && self.statement(otherwise),
                Statement::Primitive { primitive, arguments, consumer, .. } => {
                    self.is_safe(*primitive, arguments) && self.consumer(consumer)
                }
                Statement::Call { definition, arguments } => self.call(*definition, arguments),
                Statement::Local { .. } | Statement::Stop { .. } => false,
            }
    }

    fn producer(&mut self, producer: &Producer<Var>) -> bool {
        if let Producer::Mu(result, body) = producer { self.routine(&[*result], body) } else { true }
    }

    fn consumer(&mut self, consumer: &Consumer<Var>) -> bool {
        match consumer {
            Consumer::Covariable(var) => self.exits.contains(*var),
            Consumer::Destruct { .. } => false,
            Consumer::MuTilde(..) | Consumer::Case { .. } => {
                branches(consumer).into_iter().all(|(parameters, body)| {
                    self.bound.extend(parameters.iter().copied());
                    self.statement(body)
                })
            }
        }
    }

    fn call(&mut self, definition: DefId, arguments: &[Var]) -> bool {
        let Some(callee) = self.facts.definitions.get(&definition).filter(|_| self.returns_inside(arguments))
        else {
            return false;
        };
        let observes = std::mem::replace(&mut self.observes, Observes::Nothing);
        let is_harmless = self.routine(&callee.parameters, &callee.body);
        self.observes = observes;
        is_harmless
    }

    fn may_observe(&mut self, receiver: &Producer<Var>, destructor: (TypeId, usize)) -> bool {
        self.observations += 1;
        let is_allowed = match self.observes {
            Observes::Nothing => false,
            Observes::Captured => {
                self.observations == 1
                    && matches!(receiver, Producer::Variable(var) if !self.bound.contains(*var))
            }
            Observes::Anything => true,
        };
        is_allowed && self.observations <= MOST_OBSERVATIONS && self.facts.destructors.contains(&destructor)
    }

    fn returns_inside(&self, arguments: &[Var]) -> bool {
        arguments.last().is_some_and(|&result| self.exits.contains(result))
    }

    fn is_safe(&self, primitive: Primitive, arguments: &[Var]) -> bool {
        let divides_safely = matches!(primitive, Primitive::Divide | Primitive::Remainder)
            && self.facts.nonzero.contains(arguments[1]);
        primitive.is_arithmetic() && (divides_safely || !primitive.has_effect())
    }
}
