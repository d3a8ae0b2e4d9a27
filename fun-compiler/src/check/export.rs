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
}

impl fmt::Display for BoundaryType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::I64 => f.write_str("i64"),
            Self::F64 => f.write_str("f64"),
            Self::Bool => f.write_str("bool"),
            Self::Char => f.write_str("char"),
            Self::Tuple(parts) => {
                let written: Vec<_> = parts.iter().map(Self::to_string).collect();
                write!(f, "({}{})", written.join(", "), if parts.len() == 1 { "," } else { "" })
            }
        }
    }
}

/// The Rust name for a Fun name, but for the `r#` that a keyword needs: the four words that cannot
/// be raw gain a `_`.
pub fn rust_name(name: &str) -> String {
    if matches!(name, "self" | "Self" | "super" | "crate") { format!("{name}_") } else { name.to_owned() }
}
