//! The parts of a step or an end, for passes that treat most forms alike.

use super::{Clause, Definition, End, Statement, Step};
use crate::ir::Var;

/// A statement with the parameters that are bound around it.
pub type Scope<'a> = (&'a [Var], &'a Statement);
pub type ScopeMut<'a> = (&'a mut [Var], &'a mut Statement);

impl Statement {
    /// Visits this statement and then every one inside it.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Statement)) {
        visit(self);
        for step in &self.steps {
            step.scopes().for_each(|(_, body)| body.walk(visit));
        }
        self.end.scopes().for_each(|(_, body)| body.walk(visit));
    }

    /// Visits every statement inside this one, and then this one. What `visit` adds is not visited.
    pub fn walk_up(&mut self, visit: &mut impl FnMut(&mut Statement)) {
        for step in &mut self.steps {
            step.scopes_mut().for_each(|(_, body)| body.walk_up(visit));
        }
        self.end.scopes_mut().for_each(|(_, body)| body.walk_up(visit));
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

    pub fn scopes(&self) -> Scopes<'_> {
        match self {
            Self::New { clauses, .. } => Scopes { clauses, ..Scopes::default() },
            Self::Local(group) => Scopes { group, ..Scopes::default() },
            Self::Literal { .. } | Self::Primitive { .. } | Self::Let { .. } => Scopes::default(),
        }
    }

    pub fn scopes_mut(&mut self) -> ScopesMut<'_> {
        match self {
            Self::New { clauses, .. } => ScopesMut { clauses, ..ScopesMut::default() },
            Self::Local(group) => ScopesMut { group, ..ScopesMut::default() },
            Self::Literal { .. } | Self::Primitive { .. } | Self::Let { .. } => ScopesMut::default(),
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

    pub fn scopes(&self) -> Scopes<'_> {
        match self {
            Self::If { then, otherwise, .. } => {
                Scopes { branches: [Some(then), Some(otherwise)], ..Scopes::default() }
            }
            Self::Switch { clauses, default, .. } => {
                Scopes { clauses, group: &[], branches: [default.as_deref(), None] }
            }
            Self::Invoke { .. } | Self::Call { .. } | Self::Stop { .. } => Scopes::default(),
        }
    }

    pub fn scopes_mut(&mut self) -> ScopesMut<'_> {
        match self {
            Self::If { then, otherwise, .. } => {
                ScopesMut { branches: [Some(then), Some(otherwise)], ..ScopesMut::default() }
            }
            Self::Switch { clauses, default, .. } => {
                ScopesMut { clauses, group: &mut [], branches: [default.as_deref_mut(), None] }
            }
            Self::Invoke { .. } | Self::Call { .. } | Self::Stop { .. } => ScopesMut::default(),
        }
    }
}

/// The scopes of a step or an end, in order. Every walk asks for them, so they allocate nothing.
#[derive(Default)]
pub struct Scopes<'a> {
    clauses: &'a [Clause],
    group: &'a [Definition],
    branches: [Option<&'a Statement>; 2],
}

#[derive(Default)]
pub struct ScopesMut<'a> {
    clauses: &'a mut [Clause],
    group: &'a mut [Definition],
    branches: [Option<&'a mut Statement>; 2],
}

impl Scopes<'_> {
    pub fn is_empty(&self) -> bool {
        self.clauses.is_empty() && self.group.is_empty() && matches!(self.branches, [None, None])
    }
}

impl<'a> Iterator for Scopes<'a> {
    type Item = Scope<'a>;

    fn next(&mut self) -> Option<Scope<'a>> {
        if let [first, rest @ ..] = self.clauses {
            self.clauses = rest;
            return Some((&first.parameters, &first.body));
        }
        if let [first, rest @ ..] = self.group {
            self.group = rest;
            return Some((&first.parameters, &first.body));
        }
        match &mut self.branches {
            [branch @ Some(_), _] | [None, branch] => Some((&[], branch.take()?)),
        }
    }
}

impl<'a> Iterator for ScopesMut<'a> {
    type Item = ScopeMut<'a>;

    fn next(&mut self) -> Option<ScopeMut<'a>> {
        if let Some(Clause { parameters, body, .. }) = self.clauses.split_off_first_mut() {
            return Some((parameters, body));
        }
        if let Some(Definition { parameters, body, .. }) = self.group.split_off_first_mut() {
            return Some((parameters, body));
        }
        match &mut self.branches {
            [branch @ Some(_), _] | [None, branch] => Some((&mut [], branch.take()?)),
        }
    }
}
