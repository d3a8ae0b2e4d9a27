//! Rust that Fun calls: `extern def`s and closures.
//!
//! A closure is a large cell that points to it. If the cell owns it, its destructor is the user's code, which
//! may panic or call Fun. So such a cell is not freed in a release, but waits until Rust next has control.

use crate::abi::{CELL_LARGE_WORDS, Field, Trap};
use crate::context::{Context, Suspended};
use crate::error::Error;
use crate::fallible;
use crate::handle::{Element, Handle};
use crate::switch::OnHostStack;
use std::any::Any;
use std::mem::ManuallyDrop;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// Marks the size of a cell that owns its closure. It has no counted words, so a release ignores its size.
const OWNS_CLOSURE: u64 = 1 << 62;

/// Takes the arguments at that address before it does anything else, and ends with [`reply`].
pub type Callback<'a> = dyn Fn(*const u64) -> Result<u64, Error> + 'a;
/// The same for an `extern def`.
pub type Extern = unsafe fn(*const u64) -> Result<u64, Error>;
/// Keeps closures that are lent to a call, if they have no variable of their own.
pub type Lent<'a> = Vec<Box<Callback<'a>>>;

/// Why a callback gave no result. It waits in the context while Fun unwinds.
pub enum Failure {
    Panic(Box<dyn Any + Send>),
    Error(Error),
}

#[repr(C)]
struct Closure {
    /// Once the cell is dead, the next that waits.
    header: u64,
    callback: *const Callback<'static>,
}

/// A cell that owns `callback`.
#[inline]
pub fn own(callback: impl Fn(*const u64) -> Result<u64, Error> + 'static) -> Result<Handle, Error> {
    own_box(fallible::boxed(callback)?)
}

fn own_box(callback: Box<Callback<'static>>) -> Result<Handle, Error> {
    // SAFETY: the box lives until `run_destructors` has freed the cell.
    let handle = unsafe { lend(&*callback) }?;
    // SAFETY: the cell is new.
    unsafe {
        (*(handle.word() as *mut Closure)).callback = Box::into_raw(callback);
        *size(handle.word()) |= OWNS_CLOSURE;
    }
    Ok(handle)
}

/// A cell that points to `callback`.
///
/// # Safety
///
/// Fun does not call it after it is gone.
pub unsafe fn lend(callback: &Callback<'_>) -> Result<Handle, Error> {
    let handle = Handle::allocate(size_of::<Closure>(), 0)?;
    // SAFETY: the cell is new, and the caller answers for the lifetime.
    unsafe {
        (*(handle.word() as *mut Closure)).callback =
            std::mem::transmute::<*const Callback<'_>, *const Callback<'static>>(callback);
    }
    Ok(handle)
}

/// A cell that points to `callback`, which is added to `lent`.
///
/// # Safety
///
/// Fun does not call it after `lent` is gone.
pub unsafe fn lend_among<'a>(
    lent: &mut Lent<'a>,
    callback: impl Fn(*const u64) -> Result<u64, Error> + 'a,
) -> Result<Handle, Error> {
    fallible::push(lent, fallible::boxed(callback)?)?;
    // SAFETY: the caller's promise.
    unsafe { lend(&*lent[lent.len() - 1]) }
}

/// The word that a callback returns.
#[inline]
pub fn reply(result: impl Element) -> Result<u64, Error> {
    run_destructors(Context::current());
    Ok(result.into_word())
}

/// Says which functions the `extern def`s of the next call are.
///
/// # Safety
///
/// They are those of the program that is called next.
#[inline(always)]
pub unsafe fn set_externs(externs: &'static [Extern]) {
    Context::current().externs.set(externs);
}

/// The helper that calls an `extern def`, by its number.
pub(crate) struct CallExtern;

impl OnHostStack for CallExtern {
    unsafe extern "C" fn run(context: &Context, number: u64, room: *mut Suspended) -> u64 {
        let function = context.externs.get().get(number as usize);
        let function = function
            .copied()
            .unwrap_or(|_| panic!("code that is loaded at run time cannot call an `extern def`"));
        // SAFETY: the table is that of the running program.
        unsafe { call_back(context, room, |arguments| function(arguments)) }
    }
}

/// The helper that calls a closure, by its cell.
pub(crate) struct CallClosure;

impl OnHostStack for CallClosure {
    unsafe extern "C" fn run(context: &Context, cell: u64, room: *mut Suspended) -> u64 {
        // SAFETY: generated code passes a cell from `own` or `lend`, and keeps it alive.
        unsafe { call_back(context, room, &*(*(cell as *const Closure)).callback) }
    }
}

/// # Safety
///
/// `cell` is a large cell that has died, and whose fields are released.
pub(crate) unsafe fn free_large(context: &Context, cell: u64) {
    // SAFETY: the caller's promise.
    unsafe {
        if *size(cell) & OWNS_CLOSURE == 0 {
            return context.with_heap(|heap, _| heap.free_large(cell as usize));
        }
        *size(cell) &= !OWNS_CLOSURE;
        (*(cell as *mut Closure)).header = context.dead_closures.replace(cell);
    }
    context.ask_for_attention();
}

/// Drops the closures whose cells have died. If one panics, that goes on after the last.
#[inline]
pub(crate) fn run_destructors(context: &Context) {
    // Those that die meanwhile join the list, so a chain of closures takes no stack.
    if context.dead_closures.get() != 0 && !context.is_dropping_closures.replace(true) {
        drop_closures(context);
    }
}

#[cold]
fn drop_closures(context: &Context) {
    let mut outcome = Ok(());
    while let cell @ 1.. = context.dead_closures.get() {
        // SAFETY: only `free_large` adds to the list, and only cells that own their boxes.
        let callback = unsafe {
            let Closure { header, callback } = (cell as *const Closure).read();
            context.dead_closures.set(header);
            free_large(context, cell);
            Box::from_raw(callback.cast_mut())
        };
        outcome = outcome.and(catch_unwind(AssertUnwindSafe(|| drop(callback))));
    }
    context.is_dropping_closures.set(false);
    outcome.unwrap_or_else(|payload| resume_unwind(payload));
}

/// # Safety
///
/// `room` is the one that [`OnHostStack::run`] was given.
#[inline]
unsafe fn call_back(
    context: &Context,
    room: *mut Suspended,
    callback: impl Fn(*const u64) -> Result<u64, Error>,
) -> u64 {
    let arguments = context.field(Field::Arguments).get() as *const u64;
    // SAFETY: the caller's promise, and nothing unwinds before `resume`.
    let suspended = unsafe { context.wait(room) };
    let outcome = catch_unwind(AssertUnwindSafe(|| callback(arguments)));
    context.resume(suspended);
    match outcome {
        Ok(Ok(word)) => {
            context.field(Field::Payload).set(word);
            1
        }
        Ok(Err(error)) => fail(context, Failure::Error(error)),
        Err(payload) => fail(context, Failure::Panic(payload)),
    }
}

#[cold]
fn fail(context: &Context, failure: Failure) -> u64 {
    context.failure.set(Some(ManuallyDrop::new(failure)));
    context.fail(Trap::Panic)
}

fn size(cell: u64) -> *mut u64 {
    cell.wrapping_add_signed(CELL_LARGE_WORDS as i64) as *mut u64
}
