//! The parts of a step or an end, for passes that treat most forms alike.

use super::{End, Statement, Step};
use crate::ir::Var;

/// A statement with the parameters that are bound around it.
pub type Scope<'a> = (&'a [Var], &'a Statement);
pub type ScopeMut<'a> = (&'a mut [Var], &'a mut Statement);

impl Statement {
    /// Visits this statement and then every one inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Statement)) {
        visit(self);
        for (_, body) in self.steps.iter().flat_map(Step::scopes).chain(self.end.scopes()) {
            body.walk(visit);
        }
    }

    /// Visits every statement inside this one, and then this one. What `visit` adds is not visited.
    pub fn walk_up(&mut self, visit: &mut impl FnMut(&mut Statement)) {
        for (_, body) in self.steps.iter_mut().flat_map(Step::scopes_mut).chain(self.end.scopes_mut()) {
            body.walk_up(visit);
        }
        visit(self);
    }
}

impl Step {
    /// The variable that it binds.
    pub fn var(&self) -> Option<Var> {
        match self {
            Self::Literal { var, .. }
            | Self::Primitive { var, .. }
            | Self::Let { var, .. }
            | Self::New { var, .. } => Some(*var),
            Self::Local(_) => None,
        }
    }

    pub fn var_mut(&mut self) -> Option<&mut Var> {
        match self {
            Self::Literal { var, .. }
            | Self::Primitive { var, .. }
            | Self::Let { var, .. }
            | Self::New { var, .. } => Some(var),
            Self::Local(_) => None,
        }
    }

    /// The variables that it uses outside its scopes.
    pub fn uses(&self) -> &[Var] {
        match self {
            Self::Primitive { arguments, .. } | Self::Let { arguments, .. } => arguments,
            Self::Literal { .. } | Self::New { .. } | Self::Local(_) => &[],
        }
    }

    pub fn uses_mut(&mut self) -> &mut [Var] {
        match self {
            Self::Primitive { arguments, .. } | Self::Let { arguments, .. } => arguments,
            Self::Literal { .. } | Self::New { .. } | Self::Local(_) => &mut [],
        }
    }

    pub fn scopes(&self) -> Vec<Scope<'_>> {
        match self {
            Self::New { clauses, .. } => {
                clauses.iter().map(|clause| (&clause.parameters[..], &clause.body)).collect()
            }
            Self::Local(group) => group.iter().map(|local| (&local.parameters[..], &local.body)).collect(),
            Self::Literal { .. } | Self::Primitive { .. } | Self::Let { .. } => Vec::new(),
        }
    }

    pub fn scopes_mut(&mut self) -> Vec<ScopeMut<'_>> {
        match self {
            Self::New { clauses, .. } => {
                clauses.iter_mut().map(|clause| (&mut clause.parameters[..], &mut clause.body)).collect()
            }
            Self::Local(group) => {
                group.iter_mut().map(|local| (&mut local.parameters[..], &mut local.body)).collect()
            }
            Self::Literal { .. } | Self::Primitive { .. } | Self::Let { .. } => Vec::new(),
        }
    }
}

impl End {
    /// The variables that it uses outside its scopes.
    pub fn uses(&self) -> impl Iterator<Item = Var> {
        let (first, rest): (Option<Var>, &[Var]) = match self {
            Self::If { operands, .. } => (None, operands),
            Self::Switch { var, .. } => (Some(*var), &[]),
            Self::Invoke { var, arguments, .. } => (Some(*var), arguments),
            Self::Call { arguments, .. } | Self::Stop { arguments, .. } => (None, arguments),
        };
        first.into_iter().chain(rest.iter().copied())
    }

    pub fn uses_mut(&mut self) -> impl Iterator<Item = &mut Var> {
        let (first, rest): (Option<&mut Var>, &mut [Var]) = match self {
            Self::If { operands, .. } => (None, operands),
            Self::Switch { var, .. } => (Some(var), &mut []),
            Self::Invoke { var, arguments, .. } => (Some(var), arguments),
            Self::Call { arguments, .. } | Self::Stop { arguments, .. } => (None, arguments),
        };
        first.into_iter().chain(rest)
    }

    pub fn scopes(&self) -> Vec<Scope<'_>> {
        match self {
            Self::If { then, otherwise, .. } => vec![(&[], then), (&[], otherwise)],
            Self::Switch { clauses, default, .. } => {
                let clauses = clauses.iter().map(|clause| (&clause.parameters[..], &clause.body));
                clauses.chain(default.as_deref().map(|body| (&[][..], body))).collect()
            }
            Self::Invoke { .. } | Self::Call { .. } | Self::Stop { .. } => Vec::new(),
        }
    }

    pub fn scopes_mut(&mut self) -> Vec<ScopeMut<'_>> {
        match self {
            Self::If { then, otherwise, .. } => vec![(&mut [], then), (&mut [], otherwise)],
            Self::Switch { clauses, default, .. } => {
                let clauses = clauses.iter_mut().map(|clause| (&mut clause.parameters[..], &mut clause.body));
                clauses.chain(default.as_deref_mut().map(|body| (&mut [][..], body))).collect()
            }
            Self::Invoke { .. } | Self::Call { .. } | Self::Stop { .. } => Vec::new(),
        }
    }
}
