//! A program as it is spelt, for the formatter: which tokens make up each construct. The syntax tree
//! cannot say that, as it has no parentheses and is the same for both spellings.

use super::parser::parse_parts;
use super::{Stream, Token};
use crate::diagnostic::Diagnostic;
use std::ops::Range;

pub struct Outline {
    /// Without docs.
    pub tokens: Vec<Token>,
    /// Each comes after those that it holds.
    pub parts: Vec<Part>,
}

impl Outline {
    /// It recurses as deep as the program nests.
    pub fn new(written: Vec<Token>) -> Result<Self, Vec<Diagnostic>> {
        let stream = Stream::new(written)?;
        Ok(Self { parts: parse_parts(&stream)?, tokens: stream.tokens })
    }
}

pub struct Part {
    pub construct: Construct,
    pub tokens: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Construct {
    /// At the top level or local, with its attributes and its `;`.
    Declaration,
    /// Statements, and the term after them.
    Sequence,
    /// A `let`, up to its `;` or `in`.
    Binding,
    Block,
    /// Delimiters around items and commas.
    List,
    /// What stands between the commas of a list.
    Item,
    /// A list in parentheses that is a term, a pattern or a type by itself.
    Parenthesised,
    Infix {
        precedence: u8,
    },
    Prefix,
    /// A term with all the calls, indices, destructors and `.case`s that follow it.
    Postfix,
    /// A literal, a closure, or a term that starts with a reserved word.
    Primary,
    /// Patterns with `|` between them.
    Alternatives,
    Pattern,
    Type,
}
