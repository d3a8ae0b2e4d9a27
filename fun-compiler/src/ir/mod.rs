//! The vocabulary that the intermediate languages share: ids, types, variables and primitives.

pub(crate) mod check;
mod primitive;
pub(crate) mod print;
pub(crate) mod scope;
mod types;
pub(crate) mod typing;

pub use check::IrError;
pub use primitive::{Comparison, Literal, Operand, Primitive, Shape, Stop};
pub use types::{Polarity, Signature, Slot, Symbol, Type, Types};

use crate::support::{IdVec, Map, id};

id! {
    /// A variable or a label. Each is bound exactly once in a program.
    Var
}
id! {
    /// A definition, at the top level or local.
    DefId
}
id! {
    /// A type without parameters. Equal types have equal ids.
    TypeId
}
id! {
    /// An operation in the source that can trap. The numbering does not depend on spacing,
    /// comments or positions, so that moving a program changes none of its code.
    SiteId
}

/// Whether a name stands for a value or for a continuation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// `x: T`
    Producer,
    /// `α: cns T`
    Consumer,
}

impl Side {
    /// The paper's name for a variable of this side.
    pub fn letter(self) -> &'static str {
        match self {
            Self::Producer => "x",
            Self::Consumer => "α",
        }
    }
}

/// What a variable, a parameter or a field is called, and what it holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    /// For printing only: names need not be unique.
    pub name: String,
    pub slot: Slot,
}

/// How a definition is shown.
#[derive(Clone, Debug, PartialEq)]
pub struct Title {
    /// For printing and for profilers: names need not be unique.
    pub name: String,
    /// The top-level definition in the source that it comes from, which errors name.
    pub source: String,
}

/// The side tables of a program, from the kernel language to AxCut.
#[derive(Clone, Debug, Default)]
pub struct Tables {
    pub types: Types,
    pub variables: IdVec<Var, Binding>,
    pub titles: IdVec<DefId, Title>,
    /// The definition that each site was in before the optimiser ran.
    pub sources: Map<SiteId, DefId>,
    /// The size of each definition when the simplifier first met it.
    pub first_sizes: Map<DefId, usize>,
    /// A digest of each definition and its callees when the simplifier last found nothing to do in it.
    pub settled: Map<DefId, u64>,
}

impl Tables {
    pub fn fresh(&mut self, name: &str, slot: Slot) -> Var {
        self.variables.push(Binding { name: name.to_owned(), slot })
    }

    /// A new variable with the name and type of `var`.
    pub fn fresh_like(&mut self, var: Var) -> Var {
        self.variables.push(self.variables[var].clone())
    }

    /// New variables for the parameters of a symbol.
    pub fn fresh_parameters(&mut self, ty: TypeId, symbol: usize) -> Vec<Var> {
        let slots = self.types.signature(ty).symbols[symbol].parameters.clone();
        slots.into_iter().map(|slot| self.fresh(slot.side.letter(), slot)).collect()
    }

    /// The source definition that has `site`, if code may have been moved out of it.
    pub fn source_of(&self, site: Option<SiteId>) -> Option<&str> {
        self.sources.get(&site?).map(|&definition| self.titles[definition].source.as_str())
    }

    pub fn slot(&self, var: Var) -> Slot {
        self.variables[var].slot
    }

    /// The signature of a variable of a data or codata type.
    pub fn signature(&self, var: Var) -> &Signature {
        self.types.signature(self.slot(var).ty)
    }
}

/// A way in for Rust. Each parameter of its definition is one word for Rust. That
/// definition has no return continuation, and ends with [`Stop::Done`] or a trap.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    /// The name of the exported definition in the source.
    pub name: String,
    pub definition: DefId,
    /// The words that `done` delivers.
    pub results: Vec<TypeId>,
}
