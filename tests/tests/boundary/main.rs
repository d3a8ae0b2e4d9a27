//! Every kind of value crosses between Rust and Fun. The lints here also judge the Rust that the macro writes.

#![forbid(unsafe_code)]
#![deny(warnings, missing_docs, clippy::pedantic)]

pub mod callbacks;
pub mod codata;
pub mod copies;
pub mod corners;
pub mod data;
pub mod everything;
pub mod threads;

use fun_runtime::__private::ration_large_allocations;
use fun_runtime::{Error, ErrorKind, live_bytes};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// With `FUN_CHECK_HEAP`, every cell is large.
#[test]
fn each_large_allocation_of_every_kind_fails_in_turn() {
    starved(|| everything::run(|| (), || ration_large_allocations(u64::MAX)));
}

/// Checks that the test leaves Fun's heap as it found it.
fn leak_free(test: impl FnOnce()) {
    let before = live_bytes();
    test();
    assert_eq!(live_bytes(), before, "a Fun value has leaked");
}

fn kind<T>(result: Result<T, Error>) -> Option<ErrorKind> {
    result.err().map(|error| error.kind())
}

/// The message with which `action` panics.
fn panic_message<T>(action: impl FnOnce() -> T) -> String {
    let payload = catch_unwind(AssertUnwindSafe(action)).err().expect("it did not panic");
    payload
        .downcast_ref::<&str>()
        .map_or_else(|| payload.downcast_ref::<String>().unwrap().clone(), ToString::to_string)
}

/// Lets each large allocation of `call` fail in turn, and gives its result once none does.
fn starved<T>(call: impl Fn() -> Result<T, Error>) -> T {
    let before = live_bytes();
    for ration in 0.. {
        ration_large_allocations(ration);
        let result = call();
        ration_large_allocations(u64::MAX);
        match result {
            Ok(value) if ration > 0 => return value,
            other => assert_eq!(kind(other), Some(ErrorKind::OutOfMemory)),
        }
        assert_eq!(live_bytes(), before, "a leak after {ration} allocations");
    }
    unreachable!()
}
