//! What the macro needs, beside the exports, to write a program's Rust types.
//!
//! Rust knows no layouts. It makes and reads values through *shims*: generated definitions that are
//! called like exports, by the symbol for their name. Like an export, a shim takes the reference of
//! each counted argument.

use super::{BoundaryType, Parameter};
use crate::source::Span;

#[derive(Clone, Debug, Default)]
pub struct Interface {
    /// Those that an export or a callback can reach, in the order of the source.
    pub declarations: Vec<Declaration>,
    /// One for each type without parameters that crosses and needs shims.
    pub instances: Vec<Instance>,
    /// By their numbers.
    pub externs: Vec<Extern>,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: String,
    pub span: Span,
    pub docs: Vec<String>,
    /// As Rust writes it.
    pub visibility: String,
    pub parameters: Vec<String>,
    pub kind: DeclarationKind,
}

#[derive(Clone, Debug)]
pub enum DeclarationKind {
    /// Data without fields. It crosses as its constructor's number, and has no instances.
    Enumeration(Vec<Member>),
    Data(Vec<Member>),
    /// Those destructors whose signatures cross.
    Codata(Vec<Member>),
    /// Rust can only hold it, copy it and pass it back.
    Opaque,
}

/// A constructor or a destructor.
#[derive(Clone, Debug)]
pub struct Member {
    pub name: String,
    pub docs: Vec<String>,
    pub parameters: Vec<Parameter>,
    /// `()` for a constructor.
    pub result: BoundaryType,
}

#[derive(Clone, Debug)]
pub struct Instance {
    pub ty: BoundaryType,
    pub shims: Shims,
}

#[derive(Clone, Debug)]
pub enum Shims {
    /// For data, `Option`, `List`, and a tuple that is an array's element or a callback's result.
    /// `tag` gives the position of a value's constructor. A constructor without fields has no shims.
    Data {
        tag: String,
        constructors: Vec<Option<ConstructorShims>>,
    },
    /// For each member of the declaration: `(object, arguments…) -> result`.
    Codata(Vec<String>),
    /// `call` is `(function, arguments…) -> result`, and is there if Rust can come to hold a function
    /// of this type. `wrap` is `(Rust closure) -> function`, and is there if Rust can pass one in.
    /// Such a closure may borrow unless it `can_outlive_call`.
    Function {
        call: Option<String>,
        wrap: Option<String>,
        can_outlive_call: bool,
    },
    Opaque,
}

#[derive(Clone, Debug)]
pub struct ConstructorShims {
    /// `(fields…) -> value`
    pub make: String,
    /// `(value) -> (fields…)`, for a value of this constructor.
    pub fields: String,
}

/// An `extern def`: a Rust function in scope at the macro.
#[derive(Clone, Debug)]
pub struct Extern {
    pub name: String,
    pub span: Span,
    pub parameters: Vec<Parameter>,
    pub result: BoundaryType,
}
