//! The syntax of the kernel language.
//!
//! Arguments run left to right, and a term of a codata type that is bound or passed is by name.

use crate::ir::{Comparison, DefId, Entry, Literal, Primitive, SiteId, Stop, Tables, TypeId, Var};

#[derive(Clone, Debug)]
pub struct Program {
    pub tables: Tables,
    /// The body of an entry's definition never yields a value: it stops.
    pub definitions: Vec<Definition>,
    pub entries: Vec<Entry>,
}

/// Its result has the type of its body.
#[derive(Clone, Debug)]
pub struct Definition {
    pub id: DefId,
    pub parameters: Vec<Var>,
    pub body: Term,
}

#[derive(Clone, Debug)]
pub struct Term {
    pub ty: TypeId,
    pub kind: TermKind,
}

#[derive(Clone, Debug)]
pub enum TermKind {
    /// As an argument it may be a label; nowhere else.
    Variable(Var),
    Literal(Literal),
    Primitive {
        primitive: Primitive,
        site: Option<SiteId>,
        arguments: Vec<Term>,
    },
    If {
        comparison: Comparison,
        operands: Box<[Term; 2]>,
        then: Box<Term>,
        otherwise: Box<Term>,
    },
    Let {
        var: Var,
        bound: Box<Term>,
        body: Box<Term>,
    },
    /// A constructor of the term's type.
    Construct {
        symbol: usize,
        arguments: Vec<Term>,
    },
    /// At most one clause for a constructor; `default` is there exactly if one has none.
    Case {
        scrutinee: Box<Term>,
        clauses: Vec<Clause>,
        default: Option<Box<Term>>,
    },
    /// One clause for each destructor, in order.
    New(Vec<Clause>),
    /// Runs the arguments, then the receiver.
    Observe {
        receiver: Box<Term>,
        symbol: usize,
        arguments: Vec<Term>,
    },
    /// A call of a top-level or local definition.
    Call {
        definition: DefId,
        arguments: Vec<Term>,
    },
    /// Definitions that may call each other, from anywhere, and use what is in scope.
    Local {
        definitions: Vec<Definition>,
        body: Box<Term>,
    },
    /// Join points, which may jump to each other. Their bodies and `body` have the term's type.
    /// A label that is passed to one lives on the heap, so pass only labels read from fields.
    Join {
        definitions: Vec<Definition>,
        body: Box<Term>,
    },
    /// Goes on with a join point, whose result is that of its `Join`; the term has any type.
    /// What lies between the two is abandoned, and is not the inside of a `New`, of a `Local`
    /// definition or of a by-name term.
    Jump {
        join: DefId,
        arguments: Vec<Term>,
    },
    Label {
        label: Var,
        body: Box<Term>,
    },
    /// Runs `value` with `label` as its continuation; the term has any type.
    Goto {
        label: Var,
        value: Box<Term>,
    },
    /// Ends the call from Rust; the term has any type.
    Stop {
        stop: Stop,
        arguments: Vec<Term>,
    },
}

/// A destructor's parameters here, like its arguments in `Observe`, leave out the result's consumer.
#[derive(Clone, Debug)]
pub struct Clause {
    pub symbol: usize,
    pub parameters: Vec<Var>,
    pub body: Term,
}
