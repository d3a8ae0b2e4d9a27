//! Traces each variable of a routine back to what it is a copy or a part of.

use super::{Analysis, Anchor};
use crate::core_s::{Definition, End, Statement, Step};
use crate::ir::{Primitive, Var};
use crate::machine::plan::{Input, walk};
use crate::support::Map;

/// How far up its cells a value is followed.
const MOST_STEPS: usize = 32;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    Input(Input),
    /// A copy of the variable, or a part of it.
    Variable(Var),
}

impl<'a> Analysis<'a> {
    pub(super) fn find_origins(&mut self) {
        let (mut environments, mut order, mut passed) =
            (Map::default(), Vec::new(), Map::<Var, Vec<Var>>::default());
        let mut bodies = Map::default();
        walk(self.routine.body, &mut |statement: &'a Statement| {
            order.extend(bodies.get(&std::ptr::from_ref(statement)));
            for step in &statement.steps {
                match step {
                    Step::Substitute { copies, .. } => {
                        self.origins.extend(
                            copies.iter().map(|&(copy, original)| (copy, Origin::Variable(original))),
                        );
                        self.copies.extend(copies.iter().map(|copy| copy.0));
                        self.shared.extend(copies.iter().map(|copy| copy.0));
                    }
                    Step::Primitive { var, primitive: Primitive::GetRef | Primitive::GetElement, .. } => {
                        self.shared.insert(*var);
                    }
                    Step::Join { environment, definitions } => definitions.iter().for_each(|join| {
                        self.joins.insert(join.id, join);
                        environments.insert(join.id, environment);
                        bodies.insert(std::ptr::from_ref(&join.body), join.id);
                    }),
                    Step::Literal { .. } | Step::Primitive { .. } | Step::Let { .. } | Step::New { .. } => {}
                }
            }
            match &statement.end {
                End::Switch { var, clauses, .. } => {
                    self.origins.extend(
                        clauses
                            .iter()
                            .flat_map(|clause| &clause.parameters)
                            .map(|&field| (field, Origin::Variable(*var))),
                    );
                }
                End::Jump { join, arguments } => {
                    self.joins[join].parameters.iter().zip(arguments).for_each(|(&parameter, &argument)| {
                        passed.entry(parameter).or_default().push(argument)
                    });
                }
                End::If { .. } | End::Transfer(_) | End::Push { .. } | End::Stop { .. } => {}
            }
        });
        for id in order {
            let join: &Definition = self.joins[&id];
            for &parameter in &join.parameters {
                let arguments = passed.get(&parameter).filter(|_| self.is_counted(parameter));
                if arguments
                    .is_some_and(|arguments| arguments.iter().any(|&argument| self.is_shared(argument)))
                {
                    self.shared.insert(parameter);
                }
                if let Some(anchor) =
                    arguments.and_then(|arguments| self.anchor(parameter, arguments, environments[&id]))
                {
                    self.facts.anchors.insert(parameter, anchor);
                    match anchor {
                        Anchor::Held(var) => _ = self.origins.insert(parameter, Origin::Variable(var)),
                        Anchor::Input(input) => _ = self.origins.insert(parameter, Origin::Input(input)),
                        Anchor::Static => _ = self.statics.insert(parameter),
                    }
                }
            }
        }
    }

    pub(super) fn is_shared(&self, var: Var) -> bool {
        self.ancestors(var).any(|origin| matches!(origin, Origin::Variable(var) if self.shared.contains(var)))
    }

    pub(super) fn root(&self, var: Var) -> Option<Input> {
        if let Origin::Input(input) = self.ancestors(var).last()? { Some(input) } else { None }
    }

    /// The input that is better owned if `var` is needed with a reference of its own.
    pub(super) fn supplier(&self, var: Var) -> Option<Input> {
        let root = self.root(var).filter(|_| self.is_counted(var) && !self.copies.contains(var))?;
        match root {
            Input::Parameter(_, index) => (self.program.tables.slot(self.routine.parameters[index])
                == self.program.tables.slot(var))
            .then_some(root),
            Input::Receiver(_) => Some(root),
        }
    }

    fn anchor(&self, parameter: Var, arguments: &[Var], environment: &[Var]) -> Option<Anchor> {
        let is_lasting = |var: Var| {
            var == parameter || self.outlooks.constants.contains(var) || self.statics.contains(var)
        };
        let is_settled = |&argument: &Var| {
            self.ancestors(argument).any(|origin| matches!(origin, Origin::Variable(var) if is_lasting(var)))
        };
        let others: Vec<Var> = arguments.iter().copied().filter(|argument| !is_settled(argument)).collect();
        let Some(&first) = others.first() else { return Some(Anchor::Static) };
        let mut common = self.ancestors(first).filter(|&origin| {
            others.iter().all(|&other| self.ancestors(other).any(|ancestor| ancestor == origin))
        });
        common.find_map(|origin| match origin {
            Origin::Variable(var) => environment.contains(&var).then_some(Anchor::Held(var)),
            Origin::Input(input) => Some(Anchor::Input(input)),
        })
    }

    /// `var` itself, and then what it comes from.
    fn ancestors(&self, var: Var) -> impl Iterator<Item = Origin> {
        let next = |origin: &Origin| {
            if let Origin::Variable(var) = origin { self.origins.get(var).copied() } else { None }
        };
        std::iter::successors(Some(Origin::Variable(var)), next).take(MOST_STEPS)
    }
}
