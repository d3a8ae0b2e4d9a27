//! `Debug` and `PartialEq` for handles, with no recursion: a value is opened one constructor at a time.

use crate::value::Value;
use std::fmt;

/// A value, as far as it has been opened.
pub enum Part {
    /// A number, a `bool` or a `char`.
    Scalar(Value),
    /// A `String`.
    Text(String),
    /// A constructor's name and its fields. A tuple's name is empty.
    Constructor(&'static str, Vec<Part>),
    /// The elements of a `Vec`.
    List(Vec<Part>),
    /// A handle that has not been looked into.
    Closed(Box<dyn FnOnce() -> Part>),
}

/// A constructor or a list whose parts are being written.
struct Open {
    rest: std::vec::IntoIter<Part>,
    has_begun: bool,
    end: &'static str,
}

impl Part {
    /// Compares as a derived `PartialEq` would.
    pub fn equals(self, other: Self) -> bool {
        let mut pairs = vec![(self, other)];
        while let Some(pair) = pairs.pop() {
            let (left, right) = match pair {
                (Self::Closed(left), Self::Closed(right)) => (vec![left()], vec![right()]),
                (Self::Scalar(left), Self::Scalar(right)) if left == right => continue,
                (Self::Text(left), Self::Text(right)) if left == right => continue,
                (Self::Constructor(name, left), Self::Constructor(other, right)) if name == other => {
                    (left, right)
                }
                (Self::List(left), Self::List(right)) if left.len() == right.len() => (left, right),
                _ => return false,
            };
            pairs.extend(left.into_iter().zip(right).rev());
        }
        true
    }

    /// Writes as a derived `Debug` would, also for `{:#?}`.
    pub fn write(self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut stack = Vec::from_iter(self.begin(formatter)?);
        while let depth @ 1.. = stack.len() {
            let open = &mut stack[depth - 1];
            let (next, has_begun) = (open.rest.next(), std::mem::replace(&mut open.has_begun, true));
            if formatter.alternate() {
                formatter.write_str(if has_begun { ",\n" } else { "\n" })?;
                (usize::from(next.is_none())..depth).try_for_each(|_| formatter.write_str("    "))?;
            } else if has_begun && next.is_some() {
                formatter.write_str(", ")?;
            }
            match next {
                Some(part) => stack.extend(part.begin(formatter)?),
                None => {
                    formatter.write_str(open.end)?;
                    stack.pop();
                }
            }
        }
        Ok(())
    }

    /// Writes all that comes before the first part.
    fn begin(self, formatter: &mut fmt::Formatter) -> Result<Option<Open>, fmt::Error> {
        let open = |parts: Vec<Self>, end| Some(Open { rest: parts.into_iter(), has_begun: false, end });
        let leaf: &dyn fmt::Debug = match self {
            Self::Scalar(Value::I64(ref scalar)) => scalar,
            Self::Scalar(Value::F64(ref scalar)) => scalar,
            Self::Scalar(Value::Bool(ref scalar)) => scalar,
            Self::Scalar(Value::Char(ref scalar)) => scalar,
            Self::Scalar(Value::Tuple(_)) => &(),
            Self::Text(ref text) => text,
            Self::Constructor(name, fields) if fields.is_empty() => {
                return formatter.write_str(name).map(|()| None);
            }
            Self::Constructor(name, fields) => {
                return write!(formatter, "{name}(").map(|()| open(fields, ")"));
            }
            Self::List(elements) if elements.is_empty() => &[(); 0],
            Self::List(elements) => return formatter.write_str("[").map(|()| open(elements, "]")),
            Self::Closed(contents) => return contents().begin(formatter),
        };
        leaf.fmt(formatter).map(|()| None)
    }
}
