//! The syntax of CoreR. Data and codata are duals here, so each form stands for two cuts, and the
//! type of its variable says which. No variable is a consumer of a primitive type: such a
//! continuation consumes `data Cont[T] { Ret(x: T) }`.

use crate::ir::{Comparison, DefId, Entry, Literal, Primitive, SiteId, Stop, Tables, Var};

#[derive(Clone, Debug)]
pub struct Program {
    pub tables: Tables,
    pub definitions: Vec<Definition>,
    pub entries: Vec<Entry>,
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub id: DefId,
    pub parameters: Vec<Var>,
    /// Whether the last parameter is the return continuation. Entries and join points have none.
    pub returns: bool,
    pub body: Statement,
}

/// Bindings, each in scope for the rest, and then a transfer of control.
#[derive(Clone, Debug)]
pub struct Statement {
    pub steps: Vec<Step>,
    pub end: End,
}

#[derive(Clone, Debug)]
pub enum Step {
    /// `⟨n | μ̃x.s⟩`
    Literal { var: Var, literal: Literal },
    /// `⊙(Γ; μ̃x.s)`
    Primitive { var: Var, primitive: Primitive, site: Option<SiteId>, arguments: Vec<Var> },
    /// `⟨K Γ | μ̃x.s⟩` or `⟨μα.s | D Γ⟩`
    Let { var: Var, symbol: usize, arguments: Vec<Var> },
    /// `⟨cocase {…} | μ̃x.s⟩` or `⟨μα.s | case {…}⟩`, with one clause for each symbol, in order.
    New { var: Var, clauses: Vec<Clause> },
    /// Definitions that may call each other and use what is in scope. Either all of them return, or
    /// none does: then they are join points.
    Local(Vec<Definition>),
}

#[derive(Clone, Debug)]
pub enum End {
    If {
        comparison: Comparison,
        operands: [Var; 2],
        then: Box<Statement>,
        otherwise: Box<Statement>,
    },
    /// `⟨x | case {…}⟩` or `⟨cocase {…} | α⟩`. `default` is there exactly if a symbol has no clause.
    Switch {
        var: Var,
        clauses: Vec<Clause>,
        default: Option<Box<Statement>>,
    },
    /// `⟨x | D Γ⟩` or `⟨K Γ | α⟩`
    Invoke {
        var: Var,
        symbol: usize,
        arguments: Vec<Var>,
    },
    /// A call of a top-level or local definition.
    Call {
        definition: DefId,
        arguments: Vec<Var>,
    },
    Stop {
        stop: Stop,
        arguments: Vec<Var>,
    },
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub symbol: usize,
    pub parameters: Vec<Var>,
    pub body: Statement,
}

impl From<End> for Statement {
    fn from(end: End) -> Self {
        Self { steps: Vec::new(), end }
    }
}
