//! The syntax of monomorphic Fun.

use crate::ir::{Binding, Comparison, DefId, SiteId, Title, TypeId, Var};
use crate::support::{IdSet, IdVec};

/// Only what the exports can reach.
#[derive(Clone, Debug)]
pub struct Program {
    pub types: IdVec<TypeId, Type>,
    pub variables: IdVec<Var, Binding>,
    /// The titles of top-level and local definitions alike.
    pub titles: IdVec<DefId, Title>,
    pub definitions: Vec<Definition>,
    /// A data type with one constructor for each exception.
    pub exception: TypeId,
    pub exports: Vec<Export>,
    /// The types whose values can outlast their call from Rust or reach a callback, and whether a label can.
    pub lasting_types: IdSet<TypeId>,
    pub has_lasting_labels: bool,
}

/// A definition that Rust calls. It takes no label, and its result is no codata.
#[derive(Clone, Debug)]
pub struct Export {
    pub name: String,
    pub definition: DefId,
    pub boxed: Boxed,
    /// Whether it was generated so that Rust can handle a value, and is not in the source.
    pub is_shim: bool,
}

/// Which tuple in an export's signature crosses as one word, and not as its elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boxed {
    Nothing,
    Parameter,
    Result,
}

/// The Rust type of a slice's elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Element {
    U8,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl Element {
    pub const ALL: [Self; 7] = [Self::U8, Self::I32, Self::U32, Self::I64, Self::U64, Self::F32, Self::F64];

    pub fn name(self) -> &'static str {
        ["u8", "i32", "u32", "i64", "u64", "f32", "f64"][self as usize]
    }

    /// Whether Fun reads it as `f64`, and not as `i64`.
    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Int,
    Float,
    Bool,
    Char,
    String,
    /// `()` is the tuple of no types.
    Tuple(Vec<TypeId>),
    Function {
        parameters: Vec<TypeId>,
        result: TypeId,
    },
    Ref(TypeId),
    Array(TypeId),
    Lazy(TypeId),
    /// Whether it may be written has been checked.
    Slice(Element),
    /// An instance of a declaration, named as in `List[i64]`.
    Data {
        name: String,
        constructors: Vec<Constructor>,
    },
    Codata {
        name: String,
        destructors: Vec<Destructor>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Constructor {
    pub name: String,
    pub fields: Vec<Binding>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Destructor {
    pub name: String,
    pub parameters: Vec<Binding>,
    pub result: TypeId,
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
    Variable(Var),
    Literal(Literal),
    Tuple(Vec<Term>),
    /// An operator or a built-in function. `site` is there if the operation can trap by itself.
    Builtin {
        builtin: Builtin,
        arguments: Vec<Term>,
        site: Option<SiteId>,
    },
    /// Also `ifz`, `&&`, `||`, and `if` without `else`.
    If {
        condition: Box<Term>,
        then: Box<Term>,
        otherwise: Box<Term>,
    },
    /// The pattern matches every value. `a; b` is `let _ = a; b`.
    Let {
        pattern: Pattern,
        bound: Box<Term>,
        body: Box<Term>,
    },
    /// A constructor of the term's type, by its position.
    Construct {
        constructor: usize,
        arguments: Vec<Argument>,
    },
    /// The arms cover every value.
    Match {
        scrutinee: Box<Term>,
        arms: Vec<Arm>,
    },
    /// One clause for each destructor, in the order of the declaration.
    New(Vec<Clause>),
    Observe {
        receiver: Box<Term>,
        destructor: usize,
        arguments: Vec<Argument>,
    },
    /// A call of a top-level or local definition. A definition used as a value is a `Closure` that calls it.
    Call {
        definition: DefId,
        arguments: Vec<Argument>,
    },
    /// A group of local definitions, visible in each other and in `body`.
    Local {
        definitions: Vec<Definition>,
        body: Box<Term>,
    },
    Closure {
        parameters: Vec<Var>,
        body: Box<Term>,
    },
    Apply {
        function: Box<Term>,
        arguments: Vec<Term>,
    },
    Label {
        label: Var,
        body: Box<Term>,
    },
    Goto {
        label: Var,
        value: Box<Term>,
    },
    Exit {
        status: Box<Term>,
        site: SiteId,
    },
    /// Raises a term of the type [`Program::exception`].
    Raise(Box<Term>),
    /// The arms match on [`Program::exception`], and need not cover it.
    Try {
        body: Box<Term>,
        arms: Vec<Arm>,
    },
    Lazy(Box<Term>),
}

#[derive(Clone, Debug)]
pub enum Argument {
    Term(Term),
    Label(Var),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Int(i64),
    Float(f64),
    Bool(bool),
    Char(char),
    String(String),
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Term>,
    pub body: Term,
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub parameters: Vec<Var>,
    pub body: Term,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Wildcard,
    /// Binds a variable, or a label where the field is one.
    Bind(Var),
    /// Matches what is `==` to it.
    Literal(Literal),
    Tuple(Vec<Pattern>),
    Construct {
        constructor: usize,
        fields: Vec<Pattern>,
    },
    /// The alternatives bind the same variables: the one case in which a variable has several binders.
    Or(Vec<Pattern>),
}

/// The types of the arguments say which operation an overloaded name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Builtin {
    /// On `i64`, `f64` and `String`.
    Add,
    /// On `i64` and `f64`, like the next four.
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Negate,
    /// `!`, on `bool` and `i64`.
    Not,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    ShiftRightLogical,
    /// On `i64`, `f64`, `bool`, `char` and `String`.
    Compare(Comparison),
    ToF64,
    ToI64,
    Sqrt,
    Floor,
    Sin,
    Cos,
    Exp,
    Ln,
    Pow,
    /// On `String`, `Array` and slices, like `Index`.
    Len,
    Index,
    /// `a[i] = v`
    SetIndex,
    Substring,
    CharCode,
    FromCode,
    /// On `i64`, `f64`, `bool` and `char`.
    ToString,
    Print,
    Println,
    PrintI64,
    PrintlnI64,
    Ref,
    Get,
    Set,
    Array,
    Force,
    /// Calls the `extern def` with this number. Each argument is one word for Rust.
    Extern(u32),
    /// The same for a Rust closure, which is the first argument: an opaque `Array[i64]`.
    RustClosure,
}
