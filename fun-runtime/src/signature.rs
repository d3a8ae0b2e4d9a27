//! The types of exports. They reach the runtime as text, because it does not link the compiler.

use std::fmt;
use std::str::FromStr;

/// Keeps the recursion over a [`Type`] within a small stack.
const DEEPEST_TUPLE: usize = 128;

/// The parameters and the result of an export. It displays as, and parses from, a Fun function type.
///
/// ```
/// use fun_runtime::{Signature, Type};
///
/// let signature: Signature = "fn(i64, f64) -> bool".parse()?;
/// assert_eq!(signature, Signature::new([Type::I64, Type::F64], Type::Bool));
/// # Ok::<(), fun_runtime::ParseSignatureError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    parameters: Vec<Type>,
    result: Type,
}

/// A type in a [`Signature`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// `i64`.
    I64,
    /// `f64`.
    F64,
    /// `bool`.
    Bool,
    /// `char`.
    Char,
    /// A tuple; `()` is the empty one.
    Tuple(Vec<Type>),
    /// A type that no [`Value`](crate::Value) has, as it is written in the signature.
    Other(String),
}

/// Text that is not a [`Signature`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseSignatureError(String);

impl Signature {
    /// The signature with these parameters and this result.
    pub fn new(parameters: impl IntoIterator<Item = Type>, result: Type) -> Self {
        Self { parameters: parameters.into_iter().collect(), result }
    }

    /// The types of the parameters, in order.
    pub fn parameters(&self) -> &[Type] {
        &self.parameters
    }

    /// The type of the result.
    pub fn result(&self) -> &Type {
        &self.result
    }
}

impl Type {
    /// How many words it travels as, if it is made of scalars.
    pub(crate) fn words(&self) -> Option<usize> {
        match self {
            Self::I64 | Self::F64 | Self::Bool | Self::Char => Some(1),
            Self::Tuple(elements) => elements.iter().map(Self::words).sum(),
            Self::Other(_) => None,
        }
    }
}

impl FromStr for Signature {
    type Err = ParseSignatureError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        parse_signature(text).ok_or_else(|| ParseSignatureError(text.to_owned()))
    }
}

fn parse_signature(text: &str) -> Option<Signature> {
    let (parameters, rest) = parse_list(text.trim().strip_prefix("fn")?.trim_start(), 0)?;
    let result = match rest.trim_start() {
        "" => Type::Tuple(Vec::new()),
        rest => parse_type(rest.strip_prefix("->")?, 0)?,
    };
    Some(Signature { parameters, result })
}

fn parse_type(text: &str, depth: usize) -> Option<Type> {
    Some(match text.trim() {
        "" => return None,
        "i64" | "Int" => Type::I64,
        "f64" => Type::F64,
        "bool" => Type::Bool,
        "char" => Type::Char,
        text if text.starts_with('(') && depth < DEEPEST_TUPLE => match parse_list(text, depth + 1)? {
            (elements, "") => Type::Tuple(elements),
            _ => return None,
        },
        text => Type::Other(text.to_owned()),
    })
}

/// The types in the parentheses that `text` starts with, and the text after them.
fn parse_list(text: &str, depth: usize) -> Option<(Vec<Type>, &str)> {
    let text = text.strip_prefix('(')?;
    let (mut types, mut start, mut open) = (Vec::new(), 0, 0_usize);
    for (index, character) in text.char_indices() {
        match character {
            ',' | ')' if open == 0 => {
                let element = &text[start..index];
                if character == ',' || !element.trim().is_empty() {
                    types.push(parse_type(element, depth)?);
                }
                start = index + 1;
                if character == ')' {
                    return Some((types, &text[start..]));
                }
            }
            '>' if text[..index].ends_with('-') => {}
            '(' | '[' | '<' => open += 1,
            ')' | ']' | '>' => open = open.checked_sub(1)?,
            _ => {}
        }
    }
    None
}

pub(crate) fn write_tuple(formatter: &mut fmt::Formatter, elements: &[impl fmt::Display]) -> fmt::Result {
    formatter.write_str("(")?;
    for (index, element) in elements.iter().enumerate() {
        write!(formatter, "{}{element}", if index == 0 { "" } else { ", " })?;
    }
    formatter.write_str(")")
}

impl fmt::Display for Signature {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("fn")?;
        write_tuple(formatter, &self.parameters)?;
        write!(formatter, " -> {}", self.result)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::I64 => formatter.write_str("i64"),
            Self::F64 => formatter.write_str("f64"),
            Self::Bool => formatter.write_str("bool"),
            Self::Char => formatter.write_str("char"),
            Self::Tuple(elements) => write_tuple(formatter, elements),
            Self::Other(text) => formatter.write_str(text),
        }
    }
}

impl fmt::Display for ParseSignatureError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "`{}` is not a signature such as `fn(i64, f64) -> bool`", self.0)
    }
}

impl std::error::Error for ParseSignatureError {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parses_what_it_displays() {
        for text in [
            "fn() -> ()",
            "fn(i64, (f64, (bool, char))) -> (i64, ())",
            "fn(Map[i64, bool]) -> fn(i64) -> i64",
            "fn(Map<fn(i64) -> i64, bool>, &mut [u8]) -> Vec<(i64, String)>",
        ] {
            assert_eq!(text.parse::<Signature>().unwrap().to_string(), text);
        }
    }

    #[test]
    fn commas_inside_brackets_do_not_separate_parameters() {
        let parameters = [Type::Other("Map[i64, bool]".into()), Type::Tuple(vec![Type::I64, Type::Char])];
        assert_eq!(
            " fn (Map[i64, bool],(Int,char),) ".parse(),
            Ok(Signature::new(parameters, Type::Tuple(vec![])))
        );
    }

    #[test]
    fn refuses_other_text() {
        for text in ["", "i64", "fn", "fn(i64", "fn(,)", "fn(])", "fn() i64", "fn() ->", "fn() -> (i64) x"] {
            assert!(text.parse::<Signature>().is_err(), "{text}");
        }
    }
}
