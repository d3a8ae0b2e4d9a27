//! The name that the macro and the build script both give a program.

use crate::syntax::{Token, TokenKind};
use std::fmt;

/// A hash of a program's tokens and those of the files it uses, the [`Mode`](super::Mode) and the compiler's
/// version. Spacing, comments, docs and the spelling of literals do not count, and programs with
/// equal fingerprints compile to the same code. It displays as 32 hexadecimal digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fingerprint(u128);

impl Fingerprint {
    const OFFSET_BASIS: Self = Self(0x6c62_272e_07bb_0142_62b8_2175_6295_c58d);
    pub(super) const OF_THE_COMPILER: Self =
        Self::OFFSET_BASIS.with_bytes(env!("CARGO_PKG_VERSION").as_bytes());

    /// A fingerprint that also depends on `text`, such as the name of a package.
    #[must_use]
    pub fn with(self, text: &str) -> Self {
        self.with_bytes(&(text.len() as u64).to_le_bytes()).with_bytes(text.as_bytes())
    }

    /// Adds one file, whose docs are gone.
    pub(super) fn with_tokens(self, tokens: &[Token]) -> Self {
        let number = |hash: Self, tag, value: u64| hash.with_bytes(&[tag]).with_bytes(&value.to_le_bytes());
        let text = |hash: Self, tag, text: &str| {
            hash.with_bytes(&[tag]).with_bytes(text.as_bytes()).with_bytes(&[0xff])
        };
        tokens.iter().fold(number(self, 0, tokens.len() as u64), |hash, token| match &token.kind {
            TokenKind::Word(word) => text(hash, 1, word),
            TokenKind::Punct(c) => text(hash, 2, c.encode_utf8(&mut [0; 4])),
            TokenKind::Integer(value) => number(hash, 3, *value),
            TokenKind::Float(value) => number(hash, 4, value.to_bits()),
            TokenKind::Char(value) => number(hash, 5, (*value).into()),
            TokenKind::String(value) => text(hash, 6, value),
            TokenKind::RawWord(word) => text(hash, 7, word),
            TokenKind::Doc(_) | TokenKind::InnerDoc(_) | TokenKind::Invalid(_) => hash,
        })
    }

    /// FNV-1a, with the high half folded back so that every byte reaches every digit.
    const fn with_bytes(mut self, mut bytes: &[u8]) -> Self {
        const PRIME: u128 = (1 << 88) + 0x13b;
        while let [byte, rest @ ..] = bytes {
            self.0 = (self.0 ^ *byte as u128).wrapping_mul(PRIME);
            self.0 ^= self.0 >> 64;
            bytes = rest;
        }
        self
    }
}

impl fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}
