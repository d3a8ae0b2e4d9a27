//! Writes to standard output.
//!
//! Only `print!` is captured by the test harness, but it panics if a value's `Display` passes on an error
//! of the stream. So the value is wrapped in one that keeps the error to itself.

use crate::abi::Trap;
use crate::context::Context;
use std::cell::Cell;
use std::fmt::{self, Display};

pub fn print(context: &Context, value: &dyn Display, newline: bool) -> u64 {
    let quiet = Quiet { value, newline, failed: Cell::new(false) };
    context.suspend(|| print!("{quiet}"));
    if quiet.failed.get() { context.fail(Trap::Output) } else { 1 }
}

struct Quiet<'value> {
    value: &'value dyn Display,
    newline: bool,
    failed: Cell<bool>,
}

impl Display for Quiet<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.failed
            .set(self.value.fmt(formatter).is_err() || self.newline && formatter.write_str("\n").is_err());
        Ok(())
    }
}
