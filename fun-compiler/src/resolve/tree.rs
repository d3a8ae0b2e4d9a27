//! Fun with its names resolved. A type that was not written is an unknown.

use super::types::{DeclarationId, Ty};
use crate::ir::{Polarity, Side};
use crate::mono::{Builtin, Literal};
use crate::source::Span;
use crate::support::{IdVec, id};
use crate::syntax::ast::{Attributes, Name};

id! {
    /// A variable or a label.
    VariableId
}
id! {
    /// A definition at the top level or local, or a constant.
    FunctionId
}
id! {
    /// A definition at the top level, or a constant.
    DefinitionId
}
id! {
    /// A term, for side tables.
    TermId
}

/// The prelude and the program together.
#[derive(Default)]
pub struct Program {
    /// The first is [`Program::EXCEPTION`].
    pub declarations: IdVec<DeclarationId, Declaration>,
    pub variables: IdVec<VariableId, Variable>,
    pub signatures: IdVec<FunctionId, Signature>,
    pub definitions: IdVec<DefinitionId, Definition>,
    /// The definitions that use each other, each group after those that it uses.
    pub groups: Vec<Vec<DefinitionId>>,
    pub term_count: usize,
}

impl Program {
    /// The data type whose constructors are the exceptions.
    pub const EXCEPTION: DeclarationId = DeclarationId(0);

    pub fn member(&self, member: MemberId) -> &Member {
        &self.declarations[member.declaration].members[member.position]
    }

    pub fn signature_of(&self, definition: DefinitionId) -> &Signature {
        &self.signatures[self.definitions[definition].function.id]
    }
}

pub struct Declaration {
    pub name: String,
    pub span: Span,
    pub is_prelude: bool,
    pub attributes: Attributes,
    pub polarity: Polarity,
    pub parameters: Vec<Ty>,
    pub members: Vec<Member>,
}

/// A constructor, an exception or a destructor. Only a destructor has a result.
pub struct Member {
    pub docs: Vec<String>,
    pub name: Name,
    pub fields: Vec<Variable>,
    pub result: Option<Ty>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct MemberId {
    pub declaration: DeclarationId,
    pub position: usize,
}

/// Also a field, or a parameter of a destructor.
pub struct Variable {
    pub name: Name,
    pub side: Side,
    pub ty: Ty,
}

pub struct Signature {
    pub name: Name,
    pub parameters: Vec<VariableId>,
    pub result: Ty,
    /// `None` for a local definition.
    pub definition: Option<DefinitionId>,
}

pub struct Definition {
    pub is_constant: bool,
    pub is_prelude: bool,
    /// Whether resolving it reported an error.
    pub has_errors: bool,
    pub attributes: Attributes,
    pub type_parameters: Vec<(Name, Ty)>,
    pub function: Function,
}

pub struct Function {
    pub id: FunctionId,
    pub body: Term,
}

pub struct Term {
    pub id: TermId,
    pub span: Span,
    pub kind: TermKind,
}

/// Every list of arguments or fields has the length and the sides that its declaration gives.
pub enum TermKind {
    /// A label only where an argument must be one.
    Variable(VariableId),
    Literal(Literal),
    Tuple(Vec<Term>),
    /// `operator` is the operator or the name.
    Builtin {
        builtin: Builtin,
        operator: Span,
        arguments: Vec<Term>,
    },
    Logical {
        decisive: bool,
        left: Box<Term>,
        right: Box<Term>,
    },
    IsZero(Box<Term>),
    If {
        condition: Box<Term>,
        then: Box<Term>,
        otherwise: Option<Box<Term>>,
    },
    Sequence {
        statements: Vec<Statement>,
        last: Option<Box<Term>>,
    },
    Construct {
        constructor: MemberId,
        arguments: Vec<Term>,
    },
    Case {
        keyword: Span,
        scrutinee: Box<Term>,
        type_arguments: Vec<(Span, Ty)>,
        arms: Vec<Arm>,
    },
    /// The clauses are in the order of the source. Without any, only its type says which codata it is.
    New(Vec<Clause>),
    Observe {
        receiver: Box<Term>,
        destructor: MemberId,
        type_arguments: Vec<(Span, Ty)>,
        arguments: Vec<Term>,
    },
    /// Also a use of a constant.
    Call {
        function: FunctionId,
        arguments: Vec<Term>,
    },
    /// The name of a definition or a built-in function is a closure that is not `is_written`.
    Closure {
        is_written: bool,
        parameters: Vec<VariableId>,
        result: Ty,
        body: Box<Term>,
    },
    Apply {
        function: Box<Term>,
        arguments: Vec<Term>,
    },
    Label {
        label: VariableId,
        body: Box<Term>,
    },
    Goto {
        label: VariableId,
        value: Box<Term>,
    },
    Exit(Box<Term>),
    Raise(Box<Term>),
    Try {
        body: Box<Term>,
        arms: Vec<Arm>,
    },
    Lazy(Box<Term>),
    /// A term whose error has been reported, with those of its parts that can still be checked.
    Invalid(Vec<Term>),
}

pub enum Statement {
    /// `ty` is the annotation.
    Let {
        pattern: Pattern,
        ty: Ty,
        bound: Term,
    },
    Run(Term),
    Definitions(Vec<Function>),
}

pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Term>,
    pub body: Term,
}

pub struct Clause {
    pub destructor: MemberId,
    pub parameters: Vec<VariableId>,
    pub body: Term,
}

pub struct Pattern {
    pub span: Span,
    pub kind: PatternKind,
}

pub enum PatternKind {
    Wildcard,
    Bind(VariableId),
    Literal(Literal),
    Tuple(Vec<Pattern>),
    Construct {
        constructor: MemberId,
        fields: Vec<Pattern>,
    },
    Or(Vec<Pattern>),
    /// As [`TermKind::Invalid`].
    Invalid(Vec<Pattern>),
}

impl Term {
    /// The terms directly inside this one, in the order of the source.
    pub fn children(&self) -> Vec<&Self> {
        fn with_arms<'a>(first: &'a Term, arms: &'a [Arm]) -> Vec<&'a Term> {
            std::iter::once(first)
                .chain(arms.iter().flat_map(|arm| arm.guard.iter().chain([&arm.body])))
                .collect()
        }
        match &self.kind {
            TermKind::Variable(_) | TermKind::Literal(_) => Vec::new(),
            TermKind::Tuple(parts)
            | TermKind::Invalid(parts)
            | TermKind::Builtin { arguments: parts, .. }
            | TermKind::Construct { arguments: parts, .. }
            | TermKind::Call { arguments: parts, .. } => parts.iter().collect(),
            TermKind::IsZero(only)
            | TermKind::Closure { body: only, .. }
            | TermKind::Label { body: only, .. }
            | TermKind::Goto { value: only, .. }
            | TermKind::Exit(only)
            | TermKind::Raise(only)
            | TermKind::Lazy(only) => vec![only],
            TermKind::Logical { left, right, .. } => vec![left, right],
            TermKind::If { condition, then, otherwise } => {
                [&**condition, then].into_iter().chain(otherwise.as_deref()).collect()
            }
            TermKind::Sequence { statements, last } => {
                let terms = statements.iter().flat_map(|statement| match statement {
                    Statement::Let { bound: term, .. } | Statement::Run(term) => vec![term],
                    Statement::Definitions(functions) => {
                        functions.iter().map(|function| &function.body).collect()
                    }
                });
                terms.chain(last.as_deref()).collect()
            }
            TermKind::Case { scrutinee: first, arms, .. } | TermKind::Try { body: first, arms } => {
                with_arms(first, arms)
            }
            TermKind::New(clauses) => clauses.iter().map(|clause| &clause.body).collect(),
            TermKind::Observe { receiver: first, arguments, .. }
            | TermKind::Apply { function: first, arguments } => {
                std::iter::once(&**first).chain(arguments).collect()
            }
        }
    }
}
