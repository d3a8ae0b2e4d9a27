//! `new` and `invoke`: objects and continuations.

use super::inline::{SMALL_CLAUSE, Template};
use super::{Next, Simplifier};
use crate::core_r::{Clause, Definition, End, Statement, Step};
use crate::ir::{Side, Title, Var};

/// A `new` that has been made.
pub(super) struct Closure {
    /// By symbol, the clauses that are worth copying.
    clauses: Vec<Option<Template>>,
    /// For a continuation, the routine that it belongs to.
    routine: Option<u32>,
}

impl Simplifier<'_> {
    pub(super) fn closure(&mut self, var: Var, clauses: Vec<Clause>, steps: &mut Vec<Step>) {
        let (uses, is_object) = (self.census.of(var), self.is_object(var));
        // An object may move anywhere to be invoked, but not to be made over and over.
        let can_move =
            if is_object { !uses.leaves_region || uses.special == 1 } else { !uses.leaves_routine };
        match uses.count {
            0 => self.has_changed = true,
            1 if can_move => drop(self.waiting.insert(var, clauses)),
            _ if !is_object && uses.special > 0 && !uses.leaves_routine => {
                let clauses =
                    clauses.into_iter().map(|clause| self.through_join(var, clause, steps)).collect();
                self.make_closure(var, clauses, steps);
            }
            _ => self.make_closure(var, clauses, steps),
        }
    }

    /// Makes the body of a continuation's clause a join point, to which invoking it is a jump.
    fn through_join(&mut self, var: Var, clause: Clause, steps: &mut Vec<Step>) -> Clause {
        let Clause { symbol, parameters, body } = clause;
        if body.steps.is_empty()
            && body.end.scopes().is_empty()
            && body.end.uses().all(|var| !self.waiting.contains_key(&self.resolve(var)))
        {
            return Clause { symbol, parameters, body };
        }
        let title = Title {
            name: self.tables.variables[var].name.clone(),
            ..self.tables.titles[self.current].clone()
        };
        let id = self.tables.titles.push(title);
        let forwarded: Vec<Var> =
            parameters.iter().map(|&parameter| self.tables.fresh_like(parameter)).collect();
        let given_values = self.census.of(var).given_values;
        self.shared_join(Definition { id, parameters, returns: false, body }, given_values, steps);
        self.has_changed = true;
        let mut body = End::Call { definition: id, arguments: forwarded.clone() }.into();
        self.census.add(&forwarded, &mut body, self.tables);
        Clause { symbol, parameters: forwarded, body }
    }

    pub(super) fn make_closure(&mut self, var: Var, clauses: Vec<Clause>, steps: &mut Vec<Step>) {
        let is_object = self.is_object(var);
        let simplified = clauses.into_iter().map(|Clause { symbol, parameters, body }| {
            let body = if is_object { self.other_routine(body) } else { self.statement(body) };
            Clause { symbol, parameters, body }
        });
        let clauses: Vec<Clause> = simplified.collect();
        if let Some(target) =
            forwards_to(&clauses).filter(|&target| self.tables.slot(target) == self.tables.slot(var))
        {
            self.renamed.insert(var, target);
            self.has_changed = true;
            return;
        }
        let template = |clause: &Clause| match is_object {
            true => Template::if_within(SMALL_CLAUSE, &clause.parameters, &clause.body),
            false => Template::if_trivial(&clause.parameters, &clause.body),
        };
        let closure = Closure {
            clauses: clauses.iter().map(template).collect(),
            routine: (!is_object).then_some(self.routine),
        };
        self.closures.insert(var, closure);
        steps.push(Step::New { var, clauses });
    }

    pub(super) fn invoke(
        &mut self,
        var: Var,
        symbol: usize,
        arguments: Vec<Var>,
        steps: &mut Vec<Step>,
    ) -> Next {
        if let Some(mut clauses) = self.waiting.remove(&var) {
            let clause = clauses.swap_remove(symbol);
            return self.enter(&clause.parameters, arguments, clause.body, steps);
        }
        let closure = self
            .closures
            .get(&var)
            .filter(|closure| closure.routine.is_none_or(|routine| routine == self.routine));
        match closure.and_then(|closure| closure.clauses[symbol].clone()) {
            Some(template) if self.budget.spend(template.size) => {
                self.instantiate(&template, arguments, steps)
            }
            _ => Next::End(End::Invoke { var, symbol, arguments: self.arguments(arguments, steps) }),
        }
    }

    pub(super) fn is_object(&self, var: Var) -> bool {
        self.tables.slot(var).side == Side::Producer
    }
}

/// The closure to which every clause just hands its symbol and parameters.
fn forwards_to(clauses: &[Clause]) -> Option<Var> {
    let target = |clause: &Clause| match &clause.body {
        Statement { steps, end: End::Invoke { var, symbol, arguments } } if steps.is_empty() => {
            (*symbol == clause.symbol && *arguments == clause.parameters && !arguments.contains(var))
                .then_some(*var)
        }
        _ => None,
    };
    let first = target(clauses.first()?)?;
    clauses.iter().all(|clause| target(clause) == Some(first)).then_some(first)
}
