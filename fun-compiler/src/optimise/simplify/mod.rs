//! The simplifier: one walk that does all the rewrites which enable each other.
//!
//! Assumes that every continuation consumes data, and keeps every variable bound once. A `new` or a
//! local definition that is used once waits, and is simplified at its use. A known constructor and a
//! known destructor are one rule: `switch` on a `let`, and `invoke` on a `new`, each select a clause.
//! No continuation's code ever moves into another routine, whose frames a jump to it must abandon.
//!
//! ```text
//! ⟨Some(n) | μ̃x.⟨x | case { None ⇒ s, Some(y) ⇒ ⟨Ret(y) | α⟩ }⟩⟩
//! ⟨Ret(n) | α⟩
//! ```

mod closures;
mod fold;
mod inline;
mod joins;

pub use inline::Library;

use super::census::Census;
use crate::core_r::{Clause, Definition, End, Statement, Step};
use crate::ir::{DefId, Literal, Tables, Var};
use crate::support::Map;

/// Each round finds what the one before has uncovered. Real programs settle in fewer.
const MOST_ROUNDS: usize = 8;

pub fn simplify(definition: &mut Definition, library: &Library, tables: &mut Tables) {
    let mut budget = inline::Budget::of(definition, tables);
    for _ in 0..MOST_ROUNDS {
        let mut simplifier = Simplifier {
            current: definition.id,
            library,
            budget: &mut budget,
            census: Census::default(),
            renamed: Map::default(),
            known: Map::default(),
            waiting: Map::default(),
            closures: Map::default(),
            locals: Map::default(),
            routine: 0,
            routines: 0,
            has_changed: false,
            tables,
        };
        simplifier.census.add(&definition.parameters, &mut definition.body, simplifier.tables);
        let body = std::mem::replace(
            &mut definition.body,
            End::Call { definition: definition.id, arguments: Vec::new() }.into(),
        );
        definition.body = simplifier.statement(body);
        if !simplifier.has_changed {
            return;
        }
    }
    Census::default().add(&definition.parameters, &mut definition.body, tables);
}

struct Simplifier<'a> {
    current: DefId,
    library: &'a Library,
    budget: &'a mut inline::Budget,
    tables: &'a mut Tables,
    census: Census,
    renamed: Map<Var, Var>,
    known: Map<Var, Known>,
    /// The clauses of each `new` that is on its way to its one use.
    waiting: Map<Var, Vec<Clause>>,
    /// What is known of the others.
    closures: Map<Var, closures::Closure>,
    locals: Map<DefId, joins::Local>,
    /// The number of the routine being simplified, and how many have been met.
    routine: u32,
    routines: u32,
    has_changed: bool,
}

#[derive(Clone, Debug)]
enum Known {
    Literal(Literal),
    Constructed { symbol: usize, arguments: Vec<Var> },
}

/// What a transfer of control becomes.
enum Next {
    End(End),
    /// Code that is yet to be simplified.
    Statement(Statement),
}

impl Simplifier<'_> {
    fn statement(&mut self, mut statement: Statement) -> Statement {
        let mut steps = Vec::with_capacity(statement.steps.len());
        loop {
            statement.steps.into_iter().for_each(|step| self.step(step, &mut steps));
            match self.end(statement.end, &mut steps) {
                Next::End(end) => return Statement { steps, end },
                Next::Statement(next) => statement = next,
            }
            self.has_changed = true;
        }
    }

    /// Keeps the box, so that a large tree stays where it is in memory.
    fn branch(&mut self, mut branch: Box<Statement>) -> Box<Statement> {
        *branch = self.statement(*branch);
        branch
    }

    /// The body of a clause of an object, or of a local definition that returns.
    fn other_routine(&mut self, body: Statement) -> Statement {
        self.routines += 1;
        let outer = std::mem::replace(&mut self.routine, self.routines);
        let body = self.statement(body);
        self.routine = outer;
        body
    }

    fn step(&mut self, step: Step, steps: &mut Vec<Step>) {
        match step {
            Step::Literal { var, literal } => self.literal(var, literal, steps),
            Step::Primitive { var, primitive, site, arguments } => {
                let arguments = self.arguments(arguments, steps);
                if !self.fold(var, primitive, &arguments, steps) {
                    steps.push(Step::Primitive { var, primitive, site, arguments });
                }
            }
            Step::Let { var, symbol, arguments } => {
                let arguments = self.arguments(arguments, steps);
                self.known.insert(var, Known::Constructed { symbol, arguments: arguments.clone() });
                steps.push(Step::Let { var, symbol, arguments });
            }
            Step::New { var, clauses } => self.closure(var, clauses, steps),
            Step::Local(group) => self.group(group, steps),
        }
    }

    fn literal(&mut self, var: Var, literal: Literal, steps: &mut Vec<Step>) {
        self.known.insert(var, Known::Literal(literal.clone()));
        steps.push(Step::Literal { var, literal });
    }

    fn end(&mut self, end: End, steps: &mut Vec<Step>) -> Next {
        match end {
            End::If { comparison, operands, then, otherwise } => {
                let operands = operands.map(|operand| self.resolve(operand));
                if let Some(holds) = self.decide(comparison, operands) {
                    return Next::Statement(if holds { *then } else { *otherwise });
                }
                let [then, otherwise] = [then, otherwise].map(|branch| self.branch(branch));
                Next::End(End::If { comparison, operands, then, otherwise })
            }
            End::Switch { var, clauses, default } => self.switch(self.resolve(var), clauses, default, steps),
            End::Invoke { var, symbol, arguments } => {
                self.invoke(self.resolve(var), symbol, arguments, steps)
            }
            End::Call { definition, arguments } => self.call(definition, arguments, steps),
            End::Stop { stop, arguments } => {
                Next::End(End::Stop { stop, arguments: self.arguments(arguments, steps) })
            }
        }
    }

    fn switch(
        &mut self,
        var: Var,
        clauses: Vec<Clause>,
        default: Option<Box<Statement>>,
        steps: &mut Vec<Step>,
    ) -> Next {
        if let Some(Known::Constructed { symbol, arguments }) = self.known.get(&var).cloned() {
            return match (clauses.into_iter().find(|clause| clause.symbol == symbol), default) {
                (Some(clause), _) => self.enter(&clause.parameters, arguments, clause.body, steps),
                (None, Some(default)) => Next::Statement(*default),
                (None, None) => unreachable!("simplify: a switch covers every symbol"),
            };
        }
        let clauses = clauses.into_iter().map(|Clause { symbol, parameters, body }| {
            self.known.insert(var, Known::Constructed { symbol, arguments: parameters.clone() });
            let body = self.statement(body);
            self.known.remove(&var);
            Clause { symbol, parameters, body }
        });
        let clauses = clauses.collect();
        Next::End(End::Switch { var, clauses, default: default.map(|default| self.branch(default)) })
    }

    /// Goes on with `body`, in which `parameters` stand for `arguments`.
    fn enter(
        &mut self,
        parameters: &[Var],
        arguments: Vec<Var>,
        body: Statement,
        steps: &mut Vec<Step>,
    ) -> Next {
        for (&parameter, argument) in parameters.iter().zip(arguments) {
            let argument = self.resolve(argument);
            match self.waiting.remove(&argument) {
                Some(clauses) => self.closure(parameter, clauses, steps),
                None => drop(self.renamed.insert(parameter, argument)),
            }
        }
        Next::Statement(body)
    }

    /// Arguments for something that is not inlined, so that what waits for them must be made now.
    fn arguments(&mut self, mut arguments: Vec<Var>, steps: &mut Vec<Step>) -> Vec<Var> {
        for argument in &mut arguments {
            *argument = self.resolve(*argument);
            if let Some(clauses) = self.waiting.remove(argument) {
                self.make_closure(*argument, clauses, steps);
                *argument = self.resolve(*argument);
            }
        }
        arguments
    }

    fn resolve(&self, var: Var) -> Var {
        self.renamed.get(&var).copied().unwrap_or(var)
    }
}
