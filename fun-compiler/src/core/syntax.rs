//! The syntax of Core and CoreV, which differ only in what an argument `A` is.

use crate::ir::{Comparison, DefId, Entry, Literal, Primitive, SiteId, Stop, Tables, TypeId, Var};

pub type Core = Program<Argument>;
pub type CoreV = Program<Var>;

#[derive(Clone, Debug)]
pub struct Program<A> {
    pub tables: Tables,
    pub definitions: Vec<Definition<A>>,
    pub entries: Vec<Entry>,
}

#[derive(Clone, Debug)]
pub struct Definition<A> {
    pub id: DefId,
    pub parameters: Vec<Var>,
    /// Whether the last parameter is the return continuation. Entries and join points have none.
    pub returns: bool,
    pub body: Statement<A>,
}

/// Arguments run left to right. A producer of codata is passed by name; the arguments of a
/// destructor run when the destructor is met as an argument or in a cut, before the cut's producer.
#[derive(Clone, Debug)]
pub enum Argument {
    Producer(Producer<Argument>),
    Consumer(Consumer<Argument>),
}

#[derive(Clone, Debug)]
pub enum Producer<A> {
    Variable(Var),
    Literal(Literal),
    /// `μα.s`
    Mu(Var, Box<Statement<A>>),
    Construct {
        ty: TypeId,
        symbol: usize,
        arguments: Vec<A>,
    },
    /// One clause for each destructor, in order.
    Cocase {
        ty: TypeId,
        clauses: Vec<Clause<A>>,
    },
}

#[derive(Clone, Debug)]
pub enum Consumer<A> {
    Covariable(Var),
    /// `μ̃x.s`. At a codata type it stands only in a cut, where it binds the producer by name.
    MuTilde(Var, Box<Statement<A>>),
    Destruct {
        ty: TypeId,
        symbol: usize,
        arguments: Vec<A>,
    },
    /// At most one clause for a constructor; `default` is there exactly if one has none.
    Case {
        ty: TypeId,
        clauses: Vec<Clause<A>>,
        default: Option<Box<Statement<A>>>,
    },
}

#[derive(Clone, Debug)]
pub struct Clause<A> {
    pub symbol: usize,
    pub parameters: Vec<Var>,
    pub body: Statement<A>,
}

#[derive(Clone, Debug)]
pub enum Statement<A> {
    /// `⟨p | c⟩`
    Cut(Producer<A>, Consumer<A>),
    /// The paper's `ifz`, for any comparison.
    If {
        comparison: Comparison,
        operands: Box<[A; 2]>,
        then: Box<Statement<A>>,
        otherwise: Box<Statement<A>>,
    },
    /// `⊙(p, …; c)`
    Primitive {
        primitive: Primitive,
        site: Option<SiteId>,
        arguments: Vec<A>,
        consumer: Consumer<A>,
    },
    /// A call of a top-level or local definition.
    Call {
        definition: DefId,
        arguments: Vec<A>,
    },
    /// Definitions that may call each other and use what is in scope. Either all of them return, or
    /// none does: then they are join points.
    Local {
        definitions: Vec<Definition<A>>,
        body: Box<Statement<A>>,
    },
    Stop {
        stop: Stop,
        arguments: Vec<A>,
    },
}

impl<A> Producer<A> {
    pub fn ty(&self, tables: &Tables) -> TypeId {
        match self {
            Self::Variable(var) | Self::Mu(var, _) => tables.slot(*var).ty,
            Self::Literal(literal) => literal.ty(),
            Self::Construct { ty, .. } | Self::Cocase { ty, .. } => *ty,
        }
    }
}

impl<A> Consumer<A> {
    pub fn ty(&self, tables: &Tables) -> TypeId {
        match self {
            Self::Covariable(var) | Self::MuTilde(var, _) => tables.slot(*var).ty,
            Self::Destruct { ty, .. } | Self::Case { ty, .. } => *ty,
        }
    }
}
