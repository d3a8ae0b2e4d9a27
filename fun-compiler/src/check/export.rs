//! What Rust sees of a program.

use crate::source::Span;
use std::fmt;

/// A definition that Rust can call.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Export {
    /// Its name in Fun.
    pub name: String,
    /// Where that name is declared.
    pub span: Span,
    /// The text of each of its doc comments.
    pub docs: Vec<String>,
    /// As Rust writes it: `pub`, `pub(crate)`, `pub(in crate::rules)`.
    pub visibility: String,
    /// What it takes.
    pub parameters: Vec<Parameter>,
    /// What it returns.
    pub result: BoundaryType,
    /// Whether it is also a plain C function of that name.
    pub no_mangle: bool,
}

impl Export {
    /// As in `fn(i64, f64) -> bool`, which is the form that `fun_runtime::Signature` parses.
    pub fn signature(&self) -> String {
        let parameters = self.parameters.iter().map(|parameter| parameter.ty.clone()).collect();
        BoundaryType::Function { parameters, result: self.result.clone().into() }.to_string()
    }
}

/// A parameter of an [`Export`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name in Fun. Only `_` can be the name of several.
    pub name: String,
    /// Its type.
    pub ty: BoundaryType,
}

/// A type that crosses between Fun and Rust. It displays as Rust writes it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BoundaryType {
    /// `i64`
    I64,
    /// `f64`
    F64,
    /// `bool`
    Bool,
    /// `char`
    Char,
    /// `()` is the tuple of no types.
    Tuple(Vec<BoundaryType>),
    /// `String`
    String,
    /// A slice that is borrowed from Rust.
    #[non_exhaustive]
    Slice {
        /// Rust's name for the type of its elements, such as `u8`.
        element: &'static str,
        /// Whether it is `&mut`.
        is_mutable: bool,
    },
    /// The prelude's `Option`.
    Option(Box<BoundaryType>),
    /// The prelude's `List`, which is a `Vec` in Rust.
    List(Box<BoundaryType>),
    /// An `Array`, which is a `Vec` in Rust.
    Array(Box<BoundaryType>),
    /// A data or codata type of the program.
    #[non_exhaustive]
    Named {
        /// Its name in Fun.
        name: String,
        /// The types that its parameters stand for.
        arguments: Vec<BoundaryType>,
    },
    /// A function.
    #[non_exhaustive]
    Function {
        /// What it takes.
        parameters: Vec<BoundaryType>,
        /// What it returns.
        result: Box<BoundaryType>,
    },
    /// A parameter of the declaration in which it stands.
    #[doc(hidden)]
    Parameter(String),
}

impl fmt::Display for BoundaryType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |types: &[Self]| types.iter().map(Self::to_string).collect::<Vec<_>>().join(", ");
        match self {
            Self::I64 => f.write_str("i64"),
            Self::F64 => f.write_str("f64"),
            Self::Bool => f.write_str("bool"),
            Self::Char => f.write_str("char"),
            Self::Tuple(parts) => write!(f, "({}{})", list(parts), if parts.len() == 1 { "," } else { "" }),
            Self::String => f.write_str("String"),
            Self::Slice { element, is_mutable } => {
                write!(f, "&{}[{element}]", if *is_mutable { "mut " } else { "" })
            }
            Self::Option(value) => write!(f, "Option<{value}>"),
            Self::List(element) | Self::Array(element) => write!(f, "Vec<{element}>"),
            Self::Named { name, arguments } if !arguments.is_empty() => {
                write!(f, "{name}<{}>", list(arguments))
            }
            // In a signature, `Int` alone is `i64`.
            Self::Named { name, .. } if name == "Int" => f.write_str("self::Int"),
            Self::Named { name, .. } | Self::Parameter(name) => f.write_str(name),
            Self::Function { parameters, result } => write!(f, "fn({}) -> {result}", list(parameters)),
        }
    }
}

/// The Rust name for a Fun name, but for the `r#` that a keyword needs: the four words that cannot
/// be raw gain a `_`.
pub fn rust_name(name: &str) -> String {
    if matches!(name, "self" | "Self" | "super" | "crate") { format!("{name}_") } else { name.to_owned() }
}
