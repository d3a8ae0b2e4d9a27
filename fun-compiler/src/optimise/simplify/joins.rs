//! Local definitions and join points, and case-of-case.
//!
//! A join point that starts by testing a parameter, and is sometimes given a known value for it, is
//! split: each branch becomes a join point, and only the test is left. That is copied to the jumps
//! that can decide it, so no branch is ever copied.

use super::inline::Template;
use super::{Next, Simplifier};
use crate::core_r::{Definition, End, Statement, Step};
use crate::ir::{DefId, Var};

pub(super) enum Local {
    /// On its way to its one call.
    Waiting(Definition),
    /// It goes on under a new id, with only the `kept` parameters.
    Narrowed { id: DefId, kept: Vec<bool> },
    /// Copied to every jump, or to those that know the parameter at `tested`.
    Copied { template: Template, tested: Option<usize> },
}

impl Simplifier<'_> {
    pub(super) fn group(&mut self, mut group: Vec<Definition>, steps: &mut Vec<Step>) {
        let uses = self.census.of_definition(group[0].id);
        if group.len() == 1 && uses.special == 0 {
            let local = group.remove(0);
            if uses.count == 1 {
                self.locals.insert(local.id, Local::Waiting(local));
            } else if local.returns {
                self.keep_group(vec![local], steps);
            } else {
                self.shared_join(local, uses.given_values, steps);
            }
        } else {
            self.keep_group(group, steps);
        }
    }

    /// A join point that is no loop, and has several jumps.
    pub(super) fn shared_join(&mut self, mut join: Definition, given_values: u64, steps: &mut Vec<Step>) {
        let whole = join.parameters.clone();
        self.narrow(&mut join);
        let is_given = |var: Var| {
            (0..64).zip(&whole).any(|(bit, &parameter)| parameter == var && given_values >> bit & 1 == 1)
        };
        let tested = self.tested_parameter(&join).filter(|&index| is_given(join.parameters[index]));
        let Definition { id, parameters, returns, body } = join;
        let body = match tested {
            Some(_) => self.split(id, &parameters, body, steps),
            None => self.statement(body),
        };
        let template = match tested {
            Some(_) => Some(Template::of(&parameters, &body)),
            None => Template::if_trivial(&parameters, &body),
        };
        if let Some(template) = template {
            let tested = tested.filter(|_| !body.is_trivial());
            self.locals.insert(id, Local::Copied { template, tested });
        }
        steps.push(Step::Local(vec![Definition { id, parameters, returns, body }]));
    }

    /// The parameter that a join point starts by matching, or by comparing with a literal.
    fn tested_parameter(&self, join: &Definition) -> Option<usize> {
        let is_literal = |var: Var| {
            join.body.steps.iter().any(|step| step.var() == Some(var))
                || self.known.contains_key(&self.resolve(var))
        };
        // The steps are to move out in front of the join point.
        let costs_nothing = |step: &Step| match step {
            Step::Literal { .. } | Step::Local(_) => true,
            Step::New { var, .. } => !self.is_object(*var),
            Step::Primitive { .. } | Step::Let { .. } => false,
        };
        if !join.body.steps.iter().all(costs_nothing)
            || join.parameters.iter().any(|&var| self.census.of(var).is_used_by_steps)
        {
            return None;
        }
        let tested = match join.body.end {
            End::Switch { var, .. } => var,
            End::If { operands: [left, right], .. } if is_literal(right) => left,
            End::If { operands: [left, right], .. } if is_literal(left) => right,
            End::If { .. } | End::Invoke { .. } | End::Call { .. } | End::Stop { .. } => return None,
        };
        join.parameters.iter().position(|&parameter| parameter == tested)
    }

    /// Makes a join point of each branch of `body`, and returns the simplified test that is left.
    fn split(&mut self, id: DefId, parameters: &[Var], body: Statement, steps: &mut Vec<Step>) -> Statement {
        let Statement { steps: prefix, mut end } = body;
        prefix.into_iter().for_each(|step| self.step(step, steps));
        for (fields, branch) in end.scopes_mut() {
            // The branch's own names for what it is passed; the test gets new ones for the fields.
            let mut inner: Vec<Var> =
                parameters.iter().map(|&parameter| self.tables.fresh_like(parameter)).collect();
            self.renamed.extend(parameters.iter().copied().zip(inner.iter().copied()));
            inner.extend(fields.iter().copied());
            fields.iter_mut().for_each(|field| *field = self.tables.fresh_like(*field));
            let id = self.tables.titles.push(self.tables.titles[id].clone());
            let jump = End::Call { definition: id, arguments: [parameters, fields].concat() };
            let body = self.statement(std::mem::replace(branch, jump.into()));
            steps.push(Step::Local(vec![Definition { id, parameters: inner, returns: false, body }]));
        }
        for parameter in parameters {
            self.renamed.remove(parameter);
        }
        self.has_changed = true;
        self.statement(end.into())
    }

    fn keep_group(&mut self, mut group: Vec<Definition>, steps: &mut Vec<Step>) {
        group.iter_mut().for_each(|local| self.narrow(local));
        let simplified = group.into_iter().map(|Definition { id, parameters, returns, body }| {
            let body = if returns { self.other_routine(body) } else { self.statement(body) };
            Definition { id, parameters, returns, body }
        });
        steps.push(Step::Local(simplified.collect()));
    }

    /// Drops the parameters that are not used, but never the return continuation.
    fn narrow(&mut self, local: &mut Definition) {
        let result = local.parameters.last().copied().filter(|_| local.returns);
        let kept: Vec<bool> = local
            .parameters
            .iter()
            .map(|&var| self.census.of(var).count > 0 || Some(var) == result)
            .collect();
        if kept.contains(&false) {
            let id = self.tables.titles.push(self.tables.titles[local.id].clone());
            retain(&mut local.parameters, &kept);
            self.locals.insert(std::mem::replace(&mut local.id, id), Local::Narrowed { id, kept });
            self.has_changed = true;
        }
    }

    /// A call of `definition`, if that is local and anything is known about it.
    pub(super) fn call_local(
        &mut self,
        definition: DefId,
        mut arguments: Vec<Var>,
        steps: &mut Vec<Step>,
    ) -> Next {
        match self.locals.get(&definition) {
            Some(Local::Waiting(_)) => {
                let Some(Local::Waiting(local)) = self.locals.remove(&definition) else {
                    unreachable!("simplify: it was just seen")
                };
                return self.enter(&local.parameters, arguments, local.body, steps);
            }
            Some(Local::Narrowed { id, kept }) => {
                retain(&mut arguments, kept);
                return self.call_local(*id, arguments, steps);
            }
            Some(Local::Copied { template, tested })
                if tested.is_none_or(|index| self.known.contains_key(&self.resolve(arguments[index]))) =>
            {
                return self.instantiate(&template.clone(), arguments, steps);
            }
            Some(Local::Copied { .. }) | None => {}
        }
        Next::End(End::Call { definition, arguments: self.arguments(arguments, steps) })
    }
}

impl Statement {
    /// Whether it only hands control on, with variables and constants.
    pub(super) fn is_trivial(&self) -> bool {
        let is_constant = |step: &Step| {
            matches!(step, Step::Literal { .. })
                || matches!(step, Step::Let { arguments, .. } if arguments.is_empty())
        };
        self.steps.len() <= 2 && self.steps.iter().all(is_constant) && self.end.scopes().is_empty()
    }
}

fn retain(vars: &mut Vec<Var>, kept: &[bool]) {
    let mut kept = kept.iter();
    vars.retain(|_| kept.next() == Some(&true));
}
