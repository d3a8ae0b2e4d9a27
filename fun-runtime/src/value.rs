//! Scalars, and the words that they travel as.

use crate::signature::{Type, write_tuple};
use std::fmt;

/// An argument or a result of [`Export::call`](crate::Export::call).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// An `i64`.
    I64(i64),
    /// An `f64`.
    F64(f64),
    /// A `bool`.
    Bool(bool),
    /// A `char`.
    Char(char),
    /// A tuple; `()` is the empty one.
    Tuple(Vec<Value>),
}

/// A scalar that travels as one word.
pub trait Word {
    /// The word to pass to an export.
    fn to_word(self) -> u64;
    /// The scalar that an export returned.
    fn from_word(word: u64) -> Self;
}

macro_rules! scalars {
    ($($variant:ident($ty:ty): $to_word:expr, $from_word:expr;)*) => {$(
        impl Word for $ty {
            #[inline(always)]
            fn to_word(self) -> u64 {
                $to_word(self)
            }

            #[inline(always)]
            fn from_word(word: u64) -> Self {
                $from_word(word)
            }
        }

        impl From<$ty> for Value {
            fn from(scalar: $ty) -> Self {
                Self::$variant(scalar)
            }
        }
    )*};
}

scalars! {
    I64(i64): i64::cast_unsigned, u64::cast_signed;
    F64(f64): f64::to_bits, f64::from_bits;
    Bool(bool): u64::from, |word| word != 0;
    Char(char): u64::from, |word| char::from_u32(word as u32).expect("generated code gave an invalid `char`");
}

impl From<()> for Value {
    fn from((): ()) -> Self {
        Self::Tuple(Vec::new())
    }
}

impl Value {
    /// The value's type.
    pub fn ty(&self) -> Type {
        match self {
            Self::I64(_) => Type::I64,
            Self::F64(_) => Type::F64,
            Self::Bool(_) => Type::Bool,
            Self::Char(_) => Type::Char,
            Self::Tuple(elements) => Type::Tuple(elements.iter().map(Self::ty).collect()),
        }
    }

    pub(crate) fn flatten(&self, words: &mut Vec<u64>) {
        match self {
            Self::I64(scalar) => words.push(scalar.to_word()),
            Self::F64(scalar) => words.push(scalar.to_word()),
            Self::Bool(scalar) => words.push(scalar.to_word()),
            Self::Char(scalar) => words.push(scalar.to_word()),
            Self::Tuple(elements) => elements.iter().for_each(|element| element.flatten(words)),
        }
    }

    /// Reads a value of type `ty`, if that is made of scalars and there are words enough.
    pub(crate) fn unflatten(ty: &Type, words: &mut impl Iterator<Item = u64>) -> Option<Self> {
        Some(match ty {
            Type::I64 => Self::I64(Word::from_word(words.next()?)),
            Type::F64 => Self::F64(Word::from_word(words.next()?)),
            Type::Bool => Self::Bool(Word::from_word(words.next()?)),
            Type::Char => Self::Char(Word::from_word(words.next()?)),
            Type::Tuple(types) => {
                Self::Tuple(types.iter().map(|ty| Self::unflatten(ty, words)).collect::<Option<_>>()?)
            }
            Type::Other(_) => return None,
        })
    }
}

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::I64(scalar) => write!(formatter, "{scalar}"),
            Self::F64(scalar) => write!(formatter, "{scalar:?}"),
            Self::Bool(scalar) => write!(formatter, "{scalar}"),
            Self::Char(scalar) => write!(formatter, "{scalar:?}"),
            Self::Tuple(elements) => write_tuple(formatter, elements),
        }
    }
}
