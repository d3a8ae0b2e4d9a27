//! Memory runs out at each allocation in turn, and stacks run out inside callbacks and destructors.

#[path = "boundary/everything.rs"]
pub mod everything;

use fun_runtime::{Error, ErrorKind, live_bytes, set_heap_limit, set_stack_limit};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::rc::Rc;
use std::thread;

/// Small cells are charged to the limit in runs of this size, and have this many words.
const RUN: usize = 16 << 10;
const SIZES: std::ops::RangeInclusive<i64> = 2..=32;

fun_runtime::fun! {
    data Ballast { Ballast(refs: Array[Ref[i64]], texts: Array[String], spare: Ref[i64], long: String) }
    data Guard { Guard(f: fn() -> i64) }

    pub def ballast(): Ballast {
        let spare = ref(0);
        Ballast(array(1100, spare), array(1100, ""), spare, fold_range(0, 40, "", |text, _| text + "12345678"))
    }
    /// Puts a cell of that many words in a slot, or with 0 empties it.
    pub def put(ballast: Ballast, slot: i64, words: i64) {
        ballast.case {
            Ballast(refs, texts, spare, long) => {
                refs[slot] = if words == 2 { ref(slot) } else { spare };
                texts[slot] = if words > 2 { substring(long, 0, 8 * (words - 2)) } else { "" }
            },
        }
    }

    pub def below(depth: i64, f: fn() -> i64): i64 {
        if depth == 0 { f() } else { let own = to_string(depth); below(depth - 1, f) % 1000003 + len(own) / 9 }
    }
    pub def drop_below(depth: i64, guard: Guard, f: fn() -> i64): i64 {
        below(depth, || guard.case { Guard(g) => g() }) + below(depth, f)
    }
}

thread_local!(static RATION: Cell<usize> = const { Cell::new(usize::MAX) });

struct Rationed;

#[global_allocator]
static ALLOCATOR: Rationed = Rationed;

// SAFETY: the system's allocator does the work.
unsafe impl GlobalAlloc for Rationed {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if RATION.replace(RATION.get().saturating_sub(1)) == 0 {
            return std::ptr::null_mut();
        }
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}

fn on_thread(stack_bytes: usize, test: impl FnOnce() + Send + 'static) {
    thread::Builder::new().stack_size(stack_bytes).spawn(test).unwrap().join().unwrap();
}

/// Tries `call` with 0, 1, … until it works, and says how often it ran out of memory.
fn failures(mut call: impl FnMut(usize) -> Result<(), Error>) -> usize {
    (0..)
        .map_while(|attempt| call(attempt).err())
        .map(|error| assert_eq!(error.kind(), ErrorKind::OutOfMemory))
        .count()
}

#[test]
fn the_heap_limit_is_hit_at_each_small_cell_in_turn() {
    on_thread(1 << 20, || {
        // One cell of each size keeps a run for that size, and the limit then leaves no room for another.
        let ballast = ballast();
        let large_bytes = live_bytes();
        SIZES.for_each(|words| put(ballast.clone(), words, words));
        set_heap_limit(large_bytes + SIZES.count() * RUN + RUN / 2);

        let counts = SIZES.map(|words| {
            let slots = (40..).take_while(|&slot| try_put(ballast.clone(), slot, words).is_ok());
            let mut slots = Vec::from_iter(slots).into_iter();
            let count = failures(|_| {
                let before = live_bytes();
                let result = everything::run(|| (), || ()).inspect_err(|_| assert_eq!(live_bytes(), before));
                put(ballast.clone(), slots.next().unwrap(), 0);
                result
            });
            slots.for_each(|slot| put(ballast.clone(), slot, 0));
            count
        });
        let counts = Vec::from_iter(counts);
        assert!(counts.iter().sum::<usize>() > 40, "{counts:?}");
    });
}

#[test]
fn rusts_allocator_refuses_each_allocation_in_turn() {
    let count = failures(|ration| {
        let result = everything::run(|| RATION.set(ration), || RATION.set(usize::MAX));
        assert_eq!(live_bytes(), 0);
        result
    });
    assert!(count > 10, "{count}");
}

/// Nests calls until one fails, and gives their number.
fn nest(frames: i64) -> i64 {
    try_below(frames, move || nest(frames) + 1).unwrap_or_else(|error| {
        assert_eq!(error.kind(), ErrorKind::StackOverflow);
        0
    })
}

#[test]
fn funs_stack_runs_out_inside_nested_callbacks() {
    on_thread(8 << 20, || {
        for limit in (0..40_000).step_by(808) {
            set_stack_limit(limit);
            for frames in [0, 1, 50] {
                assert!(nest(frames) <= 1 + limit as i64 / 64);
                assert_eq!(live_bytes(), 0);
            }
        }
        assert!(nest(1) > 10);
    });
}

#[test]
fn the_threads_own_stack_runs_out_inside_nested_callbacks() {
    fn panicking() -> i64 {
        below(1, || panicking() + 1)
    }
    for bytes in [256 << 10, 1 << 20] {
        on_thread(bytes, move || {
            assert!(nest(1) > bytes as i64 / 8192);
            let message = std::panic::catch_unwind(panicking).unwrap_err().downcast::<String>().unwrap();
            assert_eq!((&**message, live_bytes(), below(3, || 7)), ("stack overflow", 0, 7));
        });
    }
}

#[test]
fn the_stack_runs_out_while_a_closure_is_dropped() {
    struct Diver(Rc<Cell<Option<ErrorKind>>>);
    impl Drop for Diver {
        fn drop(&mut self) {
            self.0.set(try_below(i64::MAX, || 0).err().map(|error| error.kind()));
        }
    }
    on_thread(1 << 20, || {
        set_stack_limit(64 << 10);
        // It is dropped in a callback of a call that goes on, or after one that has overflowed itself.
        for (depth, expected) in [(100, Ok(3)), (i64::MAX, Err(ErrorKind::StackOverflow))] {
            let seen = Rc::new(Cell::new(None));
            let diver = Diver(seen.clone());
            let guard = Guard::Guard(move || i64::from(diver.0.get().is_none()));
            assert_eq!(try_drop_below(depth, guard, || 2).map_err(|error| error.kind()), expected);
            assert_eq!((seen.get(), live_bytes()), (Some(ErrorKind::StackOverflow), 0));
        }
    });
}
