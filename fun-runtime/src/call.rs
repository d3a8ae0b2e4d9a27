//! A call from Rust into an export. All that is inlined is the context's address and one test.

use crate::abi::{Field, Trap};
use crate::callback::{Failure, run_destructors};
use crate::context::Context;
use crate::error::Error;
use crate::handle::{Element, Handle};
use std::ffi::{CStr, c_char};
use std::io::Write;
use std::mem::ManuallyDrop;
use std::panic::resume_unwind;

/// What an export returns.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Pair {
    value: u64,
    status: u64,
}

/// The file and line of an operation that can trap. A program's sites are listed by their numbers.
pub type Site = (&'static str, u32);

/// Gives `export` this thread's context, and returns the first word of its result.
#[inline(always)]
pub fn call(sites: &'static [Site], export: impl FnOnce(*const Context) -> Pair) -> Result<u64, Error> {
    let pair = export(Context::current());
    if pair.status == 0 { Ok(pair.value) } else { finish(pair.value, sites) }
}

/// As [`call`], for an export that takes the references of `given`, or returns some. `take` makes handles of
/// those before anything else runs.
#[inline]
pub fn call_with_handles<const COUNT: usize, T>(
    sites: &'static [Site],
    given: [Handle; COUNT],
    export: impl FnOnce(*const Context) -> Pair,
    take: impl FnOnce(u64) -> T,
) -> Result<T, Error> {
    let context = Context::current();
    let pair = export(context);
    let has_trapped = pair.status != 0 && context.field(Field::Trap).get() != 0;
    // A call that traps in no definition has not started.
    if !has_trapped || context.field(Field::TrapDefinition).get() != 0 {
        given.into_iter().for_each(|handle| _ = handle.into_word());
    }
    let result = (!has_trapped).then(|| take(pair.value));
    if pair.status != 0 {
        finish(0, sites)?;
    }
    Ok(result.expect("a trap is an error"))
}

/// The result of a wrapper that panics on a trap.
#[inline(always)]
#[track_caller]
pub fn or_panic<T>(result: Result<T, Error>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => panic_with(error),
    }
}

/// The result of a plain C function, which has no way to report a trap.
#[inline(always)]
pub fn or_abort<T>(result: Result<T, Error>) -> T {
    match result {
        Ok(value) => value,
        Err(error) => abort_with(error),
    }
}

/// A `char` argument of a plain C function, for which C can pass any number.
#[inline]
pub fn char_or_abort(code: u32) -> char {
    char::from_u32(code).unwrap_or_else(|| {
        abort_with(Error::mismatch(format!("the `char` argument {code:#x} is not a Unicode scalar value")))
    })
}

#[cold]
#[inline(never)]
fn finish(value: u64, sites: &'static [Site]) -> Result<u64, Error> {
    let context = Context::current();
    // The context is made ready first: building the error allocates, and an allocator may call Fun.
    let [code, site, definition, status] =
        [Field::Trap, Field::TrapSite, Field::TrapDefinition, Field::ExitStatus]
            .map(|field| context.field(field).take());
    let failure = context.failure.take().map(ManuallyDrop::into_inner);
    context.field(Field::Call).set(0);
    context.tidy();
    run_destructors(context);
    match failure {
        Some(Failure::Panic(payload)) => resume_unwind(payload),
        Some(Failure::Error(error)) => return Err(error),
        None => {}
    }
    if code == 0 {
        return Ok(value);
    }
    let trap =
        Trap::ALL.iter().find(|&&trap| trap as u64 == code).expect("generated code gave an unknown trap");
    // SAFETY: generated code stores 0 or the address of a C string in its program, which is still loaded.
    let definition = (definition != 0).then(|| unsafe { CStr::from_ptr(definition as *const c_char) });
    let site = site.checked_sub(1).and_then(|number| sites.get(number as usize));
    Err(Error::trap(*trap, status as i64, definition.map(CStr::to_bytes), site.copied()))
}

#[cold]
#[inline(never)]
#[track_caller]
fn panic_with(error: Error) -> ! {
    panic!("{error}")
}

#[cold]
#[inline(never)]
fn abort_with(error: Error) -> ! {
    let _ = writeln!(std::io::stderr(), "error: {error}");
    std::process::abort()
}
