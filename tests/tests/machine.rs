//! What rests on each target's gates and frames: threads, deep stacks, and unwind information.

use fun_runtime::{ErrorKind, live_bytes};
use std::ffi::{c_int, c_void};
use std::os::unix::thread::JoinHandleExt;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread;

fun_runtime::fun! {
    data Numbers { End, More(first: i64, rest: Numbers) }
    codata Step { apply(n: i64): i64, undo(n: i64): i64 }

    def down(n: i64): Numbers { if n == 0 { End } else { More(n, down(n - 1)) } }
    def alternate(xs: Numbers, step: Step): i64 {
        xs.case { End => 0, More(x, rest) => step.apply(x) - alternate(rest, step) }
    }

    /// `n - (n - 1 - (… - 1))`, from a list.
    pub def alternating(n: i64): i64 { alternate(down(n), new { apply(x) => x, undo(x) => x }) }

    /// The same without a list, but it divides by `divisor` in the deepest of `n` frames.
    pub def descend(n: i64, divisor: i64): i64 {
        if n == 0 { 0 / divisor } else { n - descend(n - 1, divisor) }
    }

    /// A list is live while it divides.
    pub def digits(
        a: i64, b: i64, c: i64, d: i64, e: i64, f: i64, g: i64, h: i64, i: i64, divisor: i64,
    ): i64 {
        let xs = down(1000);
        let number = (((((((a * 10 + b) * 10 + c) * 10 + d) * 10 + e) * 10 + f) * 10 + g) * 10 + h) * 10 + i;
        number / divisor + alternate(xs, new { apply(x) => 0, undo(x) => x })
    }
}

#[test]
fn threads_recurse_and_trap_on_their_own() {
    thread::scope(|scope| {
        for number in 1..=3 {
            scope.spawn(move || {
                assert_eq!(descend(10_000_000, number), 5_000_000);
                assert_eq!(try_descend(10_000_000, 0).unwrap_err().kind(), ErrorKind::DivisionByZero);
                assert_eq!(digits(1, 2, 3, 4, 5, 6, 7, 8, 9, number), 123_456_789 / number);
                let trapped = try_digits(1, 2, 3, 4, 5, 6, 7, 8, 9, 0).unwrap_err();
                assert_eq!((trapped.kind(), live_bytes()), (ErrorKind::DivisionByZero, 0));

                fun_runtime::set_stack_limit(1 << 20);
                assert_eq!(try_alternating(1_000_000).unwrap_err().kind(), ErrorKind::StackOverflow);
                assert_eq!((alternating(1000), live_bytes()), (500, 0));
            });
        }
    });
}

/// How many signals arrived on Fun's stack, and how many of their backtraces got to [`keep_busy`].
static SAMPLES: AtomicUsize = AtomicUsize::new(0);
static COMPLETE: AtomicUsize = AtomicUsize::new(0);
/// An address on the busy thread's own stack.
static OWN_STACK: AtomicUsize = AtomicUsize::new(0);
const OWN_STACK_BYTES: usize = 256 << 10;

unsafe extern "C" {
    fn _Unwind_Backtrace(visit: extern "C" fn(*mut c_void, &mut bool) -> c_int, state: &mut bool) -> c_int;
    safe fn _Unwind_GetRegionStart(frame: *mut c_void) -> usize;
}

#[inline(never)]
fn keep_busy() {
    assert_eq!(alternating(20), 10);
    // The unwinder sets itself up on first use, which a signal handler must not do.
    assert!(is_called_by_keep_busy());
    let marker = 0u8;
    OWN_STACK.store(&raw const marker as usize, SeqCst);
    while SAMPLES.load(SeqCst) < 500 {
        assert_eq!(alternating(20), 10);
    }
}

fn is_called_by_keep_busy() -> bool {
    extern "C" fn visit(frame: *mut c_void, found: &mut bool) -> c_int {
        *found |= _Unwind_GetRegionStart(frame) == keep_busy as *const () as usize;
        0
    }
    let mut found = false;
    // SAFETY: `visit` has the type that the unwinder expects.
    unsafe { _Unwind_Backtrace(visit, &mut found) };
    found
}

extern "C" fn sample(_: c_int) {
    let (marker, own_stack) = (0u8, OWN_STACK.load(SeqCst));
    if own_stack != 0 && own_stack.abs_diff(&raw const marker as usize) > OWN_STACK_BYTES / 2 {
        COMPLETE.fetch_add(is_called_by_keep_busy().into(), SeqCst);
        SAMPLES.fetch_add(1, SeqCst);
    }
}

#[test]
fn a_profiler_finds_the_rust_caller_from_any_instruction() {
    // SAFETY: the handler only reads the stack and counts.
    unsafe { libc::signal(libc::SIGPROF, sample as *const () as usize) };
    let busy = thread::Builder::new().stack_size(OWN_STACK_BYTES).spawn(keep_busy).unwrap();
    while !busy.is_finished() {
        // SAFETY: the thread has not been joined.
        unsafe { libc::pthread_kill(busy.as_pthread_t() as _, libc::SIGPROF) };
        thread::sleep(std::time::Duration::from_micros(500));
    }
    busy.join().unwrap();
    assert_eq!(COMPLETE.load(SeqCst), SAMPLES.load(SeqCst));
}
