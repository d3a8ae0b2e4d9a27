//! The tokens of Fun, which are those of Rust.

use super::lex;
use crate::source::Span;
use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Debug, PartialEq)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
}

/// Holds what a token means, and nothing of how it was spelt.
#[derive(Clone, Debug, PartialEq)]
pub enum TokenKind {
    /// A name, a reserved word or `_`, in NFC.
    Word(String),
    /// `r#name`, without the `r#`. It is a name even if the word is reserved.
    RawWord(String),
    /// An operator or a delimiter. `==` is two of these, whatever stands between them.
    Punct(char),
    /// Without a sign, and `u64::MAX` if it is larger. `b'0'` is one too.
    Integer(u64),
    Float(f64),
    Char(char),
    String(String),
    /// `/// text` or `/** text */`. The tokens `#[doc = " text"]` mean the same.
    Doc(String),
    /// `//! text` or `/*! text */`. The tokens `#![doc = " text"]` mean the same.
    InnerDoc(String),
    /// What Fun has no use for, such as a lifetime, or what is no token at all, with the error to
    /// report if it stands in a program.
    Invalid(String),
}

impl TokenKind {
    /// The token for the text of an identifier, raw or not.
    pub fn word(text: &str) -> Self {
        let normal = |name: &str| if name.is_ascii() { name.to_owned() } else { name.nfc().collect() };
        text.strip_prefix("r#").map_or_else(|| Self::Word(normal(text)), |name| Self::RawWord(normal(name)))
    }

    /// The token for the text of a literal. A sign is a token of its own, and must be split off.
    pub fn literal(text: &str) -> Self {
        match <[Token; 1]>::try_from(lex(text)) {
            Ok([token]) => token.kind,
            Err(_) => Self::Invalid(format!("`{}` is not a literal", text.escape_debug())),
        }
    }
}
