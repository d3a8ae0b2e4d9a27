//! The syntax tree: one for both spellings, with names as they are written.

use crate::ir::{Polarity, Side};
use crate::mono::{Builtin, Element, Literal};
use crate::source::Span;

/// The declarations of a file, or of all the files of a program.
#[derive(Default)]
pub struct Module {
    pub types: Vec<TypeDeclaration>,
    pub aliases: Vec<Alias>,
    pub exceptions: Vec<Member>,
    pub definitions: Vec<Definition>,
    /// The path in each `use`.
    pub uses: Vec<Name>,
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

pub fn is_capitalised(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

pub struct TypeDeclaration {
    pub attributes: Attributes,
    pub name: Name,
    pub polarity: Polarity,
    pub parameters: Vec<Name>,
    pub members: Vec<Member>,
}

/// A constructor, an exception or a destructor. Only a destructor has a result.
pub struct Member {
    pub docs: Vec<String>,
    pub name: Name,
    pub fields: Vec<Field>,
    pub result: Option<Type>,
}

pub struct Field {
    pub name: Name,
    pub side: Side,
    pub ty: Type,
}

pub struct Alias {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub ty: Type,
}

/// A `def` at the top level, or a `const`.
pub struct Definition {
    pub is_constant: bool,
    pub attributes: Attributes,
    pub type_parameters: Vec<Name>,
    pub function: Function,
}

/// What only concerns Rust.
#[derive(Clone, Default)]
pub struct Attributes {
    pub docs: Vec<String>,
    pub visibility: Option<String>,
    /// Where `#[no_mangle]` stands.
    pub no_mangle: Option<Span>,
    /// An `extern def` has a stand-in for a body, which fits any type.
    pub is_extern: bool,
}

pub struct Function {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    pub result: Option<Type>,
    pub body: Term,
}

pub struct Parameter {
    pub pattern: Pattern,
    pub side: Side,
    pub ty: Option<Type>,
}

pub struct Type {
    pub span: Span,
    pub kind: TypeKind,
}

pub enum TypeKind {
    Named(Name, Vec<Type>),
    Tuple(Vec<Type>),
    /// The parameters, and then the result.
    Function(Vec<Type>),
    Slice {
        element: Element,
        is_mutable: bool,
    },
    /// `_`
    Inferred,
}

pub struct Term {
    pub span: Span,
    pub kind: TermKind,
}

pub enum TermKind {
    Name(Name),
    Literal(Literal),
    Tuple(Vec<Term>),
    /// Also indexing and assignment.
    Operator {
        builtin: Builtin,
        operator: Span,
        operands: Vec<Term>,
    },
    /// `&&` or `||`: a left operand that is `decisive` is the result.
    Logical {
        decisive: bool,
        left: Box<Term>,
        right: Box<Term>,
    },
    /// The condition of an `ifz`.
    IsZero(Box<Term>),
    If {
        condition: Box<Term>,
        then: Box<Term>,
        otherwise: Option<Box<Term>>,
    },
    /// Without a last term, it is `()`.
    Sequence {
        statements: Vec<Statement>,
        last: Option<Box<Term>>,
    },
    Call {
        callee: Box<Term>,
        arguments: Vec<Term>,
    },
    Case {
        keyword: Span,
        scrutinee: Box<Term>,
        type_arguments: Vec<Type>,
        arms: Vec<Arm>,
    },
    New {
        keyword: Span,
        clauses: Vec<Function>,
    },
    Observe {
        receiver: Box<Term>,
        destructor: Name,
        type_arguments: Vec<Type>,
        arguments: Vec<Term>,
    },
    Closure {
        parameters: Vec<Parameter>,
        result: Option<Box<Type>>,
        body: Box<Term>,
    },
    Label {
        label: Name,
        body: Box<Term>,
    },
    Goto {
        label: Name,
        value: Box<Term>,
    },
    Exit(Box<Term>),
    Raise {
        exception: Name,
        arguments: Vec<Term>,
    },
    Try {
        body: Box<Term>,
        arms: Vec<Arm>,
    },
    Lazy(Box<Term>),
}

pub enum Statement {
    Let {
        pattern: Pattern,
        ty: Option<Type>,
        bound: Term,
    },
    Run(Term),
    /// Adjacent local definitions.
    Definitions(Vec<Function>),
}

pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Term>,
    pub body: Term,
}

pub struct Pattern {
    pub span: Span,
    pub kind: PatternKind,
}

pub enum PatternKind {
    Wildcard,
    Bind(Name),
    Literal(Literal),
    Tuple(Vec<Pattern>),
    Construct(Name, Vec<Pattern>),
    Or(Vec<Pattern>),
}
