//! What stands in for Rust when a program is interpreted.

use super::heap::Value;
use super::{Output, stuck};

/// Takes a program's output, lends it memory for its slices, and answers its `extern def`s.
pub trait Host {
    /// Returns whether the text could be written.
    fn print(&mut self, text: &str) -> bool;

    /// The address of a slice is a position in this, and its elements are little-endian.
    fn memory(&mut self) -> &mut [u8];

    /// Calls the `extern def` with this number. Only those on numbers can be interpreted.
    fn call_extern(&mut self, number: usize, words: &[u64]) -> Reply;
}

/// The result of an `extern def`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reply {
    Unit,
    Int(i64),
    Float(f64),
}

/// A host that only takes output.
pub(crate) struct Console<'a>(pub Output<'a>);

impl Host for Console<'_> {
    fn print(&mut self, text: &str) -> bool {
        self.0(text)
    }

    fn memory(&mut self) -> &mut [u8] {
        stuck("nothing lends a slice")
    }

    fn call_extern(&mut self, _: usize, _: &[u64]) -> Reply {
        stuck("nothing answers an `extern def`")
    }
}

pub(crate) fn call_extern(host: &mut dyn Host, number: usize, arguments: &[Value]) -> Value {
    let word = |&value: &Value| match value {
        Value::Float(number) => number.to_bits(),
        other => other.int().cast_unsigned(),
    };
    match host.call_extern(number, &arguments.iter().map(word).collect::<Vec<_>>()) {
        Reply::Unit => Value::Symbol(0),
        Reply::Int(number) => Value::Int(number),
        Reply::Float(number) => Value::Float(number),
    }
}

/// The bytes of an element of the slice whose address and length are given, unless it is out of bounds.
pub(crate) fn element<const BYTES: usize>(
    host: &mut dyn Host,
    [address, length, index]: [i64; 3],
) -> Option<&mut [u8; BYTES]> {
    (0..length).contains(&index).then(|| {
        let rest = host.memory().get_mut(address as usize + index as usize * BYTES..);
        rest.and_then(<[u8]>::first_chunk_mut).unwrap_or_else(|| stuck("a slice is not in the host's memory"))
    })
}
