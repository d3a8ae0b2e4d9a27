//! Why a call gave no result.

use crate::abi::Trap;
use crate::call::Site;
use crate::fallible;
use std::borrow::Cow;
use std::fmt;

/// A call into Fun that gave no result. All that it held is released, and the thread can call again.
///
/// It displays as ``division by zero in `mean` at src/main.rs:12``.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Option<Box<Details>>);

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The right operand of `/` or `%` was zero.
    DivisionByZero,
    /// An index, a range, a character's code or an array's size was invalid.
    IndexOutOfBounds,
    /// The stack reached its limit, or the system gave no memory for it.
    StackOverflow,
    /// The heap reached its limit, or the system gave no memory for it.
    OutOfMemory,
    /// The program ran `exit` with this status.
    Exit(i64),
    /// No `catch` matched an exception.
    UncaughtException,
    /// A lazy value was forced while it was running.
    LazyCycle,
    /// Standard output could not be written.
    Output,
    /// The program jumped to a label of a call that has returned to Rust, or that waits for a callback.
    StaleLabel,
    /// [`Export::call`](crate::Export::call) was refused, because it does not fit the signature.
    SignatureMismatch,
}

#[derive(Clone, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    words: Cow<'static, str>,
    definition: Option<String>,
    site: Option<Site>,
}

/// What an error without details means.
static NO_MEMORY: Details = Details {
    kind: ErrorKind::OutOfMemory,
    words: Cow::Borrowed(Trap::OutOfMemory.words()),
    definition: None,
    site: None,
};

impl Error {
    /// It needs no memory itself.
    pub(crate) const OUT_OF_MEMORY: Self = Self(None);

    /// The cause.
    pub fn kind(&self) -> ErrorKind {
        self.details().kind
    }

    /// The name of the Fun definition that trapped, if the call got as far as one.
    pub fn definition(&self) -> Option<&str> {
        self.details().definition.as_deref()
    }

    /// The file and line of the operation that trapped, if one operation caused it.
    pub fn location(&self) -> Option<(&str, u32)> {
        self.details().site
    }

    /// If there is no memory to describe the trap, that is the error.
    pub(crate) fn trap(trap: Trap, status: i64, definition: Option<&[u8]>, site: Option<Site>) -> Self {
        let kind = match trap {
            Trap::DivisionByZero => ErrorKind::DivisionByZero,
            Trap::IndexOutOfBounds => ErrorKind::IndexOutOfBounds,
            Trap::StackOverflow => ErrorKind::StackOverflow,
            Trap::OutOfMemory => ErrorKind::OutOfMemory,
            Trap::Exit => ErrorKind::Exit(status),
            Trap::UncaughtException => ErrorKind::UncaughtException,
            Trap::LazyCycle => ErrorKind::LazyCycle,
            Trap::Output => ErrorKind::Output,
            Trap::StaleLabel => ErrorKind::StaleLabel,
            Trap::Panic => unreachable!("a callback's panic goes on as a panic"),
        };
        let details = definition.map(fallible::copy).transpose().and_then(|name| {
            let definition = name.and_then(|name| String::from_utf8(name).ok());
            fallible::boxed(Details { kind, words: trap.words().into(), definition, site })
        });
        Self(details.ok())
    }

    pub(crate) fn mismatch(words: String) -> Self {
        let kind = ErrorKind::SignatureMismatch;
        Self(Some(Box::new(Details { kind, words: words.into(), definition: None, site: None })))
    }

    fn details(&self) -> &Details {
        self.0.as_deref().unwrap_or(&NO_MEMORY)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.details().words)?;
        if let ErrorKind::Exit(status) = self.kind() {
            write!(formatter, " with status {status}")?;
        }
        if let Some(definition) = self.definition() {
            write!(formatter, " in `{definition}`")?;
        }
        if let Some((file, line)) = self.location() {
            write!(formatter, " at {file}:{line}")?;
        }
        Ok(())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_struct("Error")
            .field("kind", &self.kind())
            .field("message", &self.to_string())
            .finish()
    }
}

impl std::error::Error for Error {}
