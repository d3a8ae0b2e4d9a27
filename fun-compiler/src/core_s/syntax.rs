//! The syntax of CoreS, whose statements AxCut shares.
//!
//! A *counted* variable (see [`Place`]) is used up exactly once on every path: as an argument, by a
//! closure that captures it, by `switch` or `invoke`, as an operand that a primitive takes, or by a
//! substitution that drops it. Other variables are used freely. Only a trap may leave counted
//! variables behind: it releases them.
//!
//! The paper's substitutions list the whole context, which is quadratic. These list what changes.

use crate::ir::{
    Comparison, DefId, Entry, Literal, Primitive, SiteId, Slot, Stop, Tables, TypeId, Types, Var,
};
use crate::support::{IdSet, IdVec, Map};

#[derive(Clone, Debug)]
pub struct Program {
    pub tables: Tables,
    pub places: Places,
    pub definitions: Vec<Definition>,
    pub entries: Vec<Entry>,
}

/// Where the value of a variable lives.
///
/// An argument has the place of its parameter, except that `Return` may be passed as `Stack`, and
/// any continuation as `Either`. Closures capture, and fields hold, only `Plain` and `Heap`; but see
/// [`Places::downward`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// An integer or a float.
    Plain,
    /// Any other value, and a continuation of tier 3. It is counted.
    Heap,
    /// The last parameter of a routine of tier 2: its return address. Invoking it is `ret`.
    Return,
    /// A label in a suspended frame. Invoking it unwinds the stack.
    Stack,
    /// A label parameter that is `Heap` in some calls and `Stack` in others. It is counted.
    Either,
}

impl Place {
    /// The place of a value, or of a continuation that is stored.
    pub fn of_stored(slot: Slot) -> Self {
        if slot.ty == Types::INT || slot.ty == Types::FLOAT { Self::Plain } else { Self::Heap }
    }

    pub fn is_counted(self) -> bool {
        matches!(self, Self::Heap | Self::Either)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Places {
    pub variables: IdVec<Var, Place>,
    /// The parameters of destructors, by type and symbol. Symbols not listed have stored parameters.
    pub destructors: Map<(TypeId, usize), Vec<Place>>,
    /// The data types whose values are only passed down, and whose fields hold labels as `Either`.
    pub downward: IdSet<TypeId>,
}

impl Places {
    pub fn of_symbol(&self, types: &Types, ty: TypeId, symbol: usize) -> Vec<Place> {
        let stored = || {
            types.signature(ty).symbols[symbol]
                .parameters
                .iter()
                .map(|&slot| Place::of_stored(slot))
                .collect()
        };
        self.destructors.get(&(ty, symbol)).cloned().unwrap_or_else(stored)
    }
}

/// A top-level definition or a join point. A *routine* is a top-level definition or a clause of a
/// `new`. It is of tier 2 if its last parameter is `Return`; otherwise it is of tier 3, runs with no
/// frame below it, and can only be reached from routines of tier 3, without a `Push`.
#[derive(Clone, Debug)]
pub struct Definition {
    pub id: DefId,
    pub parameters: Vec<Var>,
    pub body: Statement,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub steps: Vec<Step>,
    pub end: End,
}

#[derive(Clone, Debug)]
pub enum Step {
    /// Makes each `(copy, original)`, which leaves the original in place, and then drops `drops`.
    Substitute {
        copies: Vec<(Var, Var)>,
        drops: Vec<Var>,
    },
    Literal {
        var: Var,
        literal: Literal,
    },
    Primitive {
        var: Var,
        primitive: Primitive,
        site: Option<SiteId>,
        arguments: Vec<Var>,
    },
    Let {
        var: Var,
        symbol: usize,
        arguments: Vec<Var>,
    },
    /// A closure, with one clause for each symbol, in order. For each `(inner, outer)` it stores
    /// `outer`; its clauses see their parameters and every `inner`, and nothing else. So `inner` may be
    /// a variable that is also bound outside: the one case in which a variable has several binders.
    New {
        var: Var,
        captures: Vec<(Var, Var)>,
        clauses: Vec<Clause>,
    },
    /// Join points of this routine, which may jump to each other. Their bodies see the uncounted
    /// variables in scope; the counted ones that they hold are `environment` and their parameters.
    Join {
        environment: Vec<Var>,
        definitions: Vec<Definition>,
    },
}

#[derive(Clone, Debug)]
pub enum End {
    If {
        comparison: Comparison,
        operands: [Var; 2],
        then: Box<Statement>,
        otherwise: Box<Statement>,
    },
    /// `default` is there exactly if a symbol has no clause; it releases the fields.
    Switch {
        var: Var,
        clauses: Vec<Clause>,
        default: Option<Box<Statement>>,
    },
    /// Leaves the routine for good, with no counted variable left over: a tail call, a return or a
    /// jump to a label. If the callee is of tier 2, the last argument is this routine's `Return`.
    Transfer(Transfer),
    /// A call of a routine of tier 2. The counted variables that it does not use up stay in a stack
    /// frame, and are those of whichever exit is taken. The first exit is the last argument.
    Push {
        call: Transfer,
        exits: Vec<Exit>,
    },
    /// Goes to a join point. The counted variables left over are exactly its environment.
    Jump {
        join: DefId,
        arguments: Vec<Var>,
    },
    Stop {
        stop: Stop,
        arguments: Vec<Var>,
    },
}

#[derive(Clone, Debug)]
pub struct Transfer {
    pub callee: Callee,
    pub arguments: Vec<Var>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Callee {
    /// The paper's `jump f`.
    Definition(DefId),
    /// The paper's `invoke v m`.
    Invoke { var: Var, symbol: usize },
}

/// A way back into a frame. `label`, a `Stack` continuation, is in scope only in the arguments of the call.
/// It has a clause for each symbol, in order; only one that is just returned to can have several.
#[derive(Clone, Debug)]
pub struct Exit {
    pub label: Var,
    pub clauses: Vec<Clause>,
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub symbol: usize,
    pub parameters: Vec<Var>,
    pub body: Statement,
}
