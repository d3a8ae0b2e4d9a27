//! The runtime, through real Fun code: traps, limits, threads and the registry.

#![forbid(unsafe_code)]

use fun_runtime::{Error, ErrorKind, Value, exports, live_bytes, set_heap_limit, set_stack_limit};
use std::sync::{Barrier, mpsc};
use std::thread;

const MIB: usize = 1 << 20;

const FIRST_LINE: u32 = line!();
fun_runtime::fun! {
    def quotient(a, b) { a / b }
    def element(items, i) { items[i] }

    def upto(i, n) { if i < n { Cons(i, upto(i + 1, n)) } else { Nil } }
    def total(xs) { xs.case { Nil => 0, Cons(x, xs) => x + total(xs) } }
    def dive(n) { if n == 0 { 0 } else { n - dive(n - 1) } }
    def hoard(xs, n) { if n == 0 { xs } else { hoard(Cons(n, xs), n - 1) } }

    exception Lost

    pub def sum_below(n: i64): i64 { total(upto(0, n)) }
    pub def half_up(n: i64): i64 { dive(n) }
    pub def count(n: i64): i64 { length(hoard(Nil, n)) }
    pub def filled(n: i64): i64 { let items = array(n, 1); items[n - 1] + len(items) }

    pub def trap_holding_cells(which: i64): i64 {
        let held = (upto(0, 100), to_string(which), array(3, upto(0, 5)));
        let result = which.case {
            0 => quotient(1, which),
            1 => element(array(1, 0), which),
            2 => dive(-1),
            3 => length(hoard(Nil, -1)),
            4 => exit -300,
            5 => raise Lost,
            6 => len(substring("é", 0, which - 5)),
            _ => 0,
        };
        let (list, text, lists) = held;
        result + total(list) + len(text) + total(lists[2])
    }

    data Knot { Loose, Tied(next: Ref[Knot]) }
    pub def tie(): () { let knot = ref(Loose); set(knot, Tied(knot)) }

    pub def shuffle(a: i64, b: (f64, bool), c: (), d: char, e: i64, f: i64): (i64, (char, bool), f64, i64) {
        let (x, flag) = b;
        (f, (d, !flag), x * 2.0, a - e)
    }
}

/// Limits belong to a thread, and the test harness may run several tests on one.
fn on_new_thread(test: impl FnOnce() + Send + 'static) {
    thread::spawn(test).join().unwrap();
}

fn kind<T: std::fmt::Debug>(result: Result<T, Error>) -> ErrorKind {
    result.unwrap_err().kind()
}

#[test]
fn each_trap_releases_everything_and_the_next_call_works() {
    use ErrorKind::*;
    on_new_thread(|| {
        set_stack_limit(32 * MIB);
        set_heap_limit(64 * MIB);
        let kinds = [
            DivisionByZero,
            IndexOutOfBounds,
            StackOverflow,
            OutOfMemory,
            Exit(-300),
            UncaughtException,
            IndexOutOfBounds,
        ];
        for (which, expected) in (0..).zip(kinds) {
            assert_eq!(kind(try_trap_holding_cells(which)), expected);
            assert_eq!(live_bytes(), 0, "{expected:?}");
            assert_eq!(try_trap_holding_cells(9), Ok(4950 + 1 + 10));
        }
    });
}

#[test]
fn an_error_says_where_it_arose() {
    let error = try_trap_holding_cells(0).unwrap_err();
    assert_eq!(
        error.to_string(),
        format!("division by zero in `quotient` at {}:{}", file!(), FIRST_LINE + 2)
    );
    let error = try_trap_holding_cells(1).unwrap_err();
    assert_eq!((error.definition(), error.location()), (Some("element"), Some((file!(), FIRST_LINE + 3))));
    let error: Box<dyn std::error::Error + Send + Sync> = try_trap_holding_cells(4).unwrap_err().into();
    assert!(error.to_string().starts_with("exit with status -300 in `trap_holding_cells`"), "{error}");
    on_new_thread(|| {
        try_trap_holding_cells(0).unwrap_err();
        set_stack_limit(MIB);
        assert_eq!(try_half_up(-1).unwrap_err().to_string(), "stack overflow in `dive`");
    });
}

#[test]
#[should_panic(expected = "division by zero in `quotient`")]
fn the_plain_wrapper_panics() {
    trap_holding_cells(0);
}

#[test]
fn limits_belong_to_a_thread_and_can_change_between_calls() {
    let limits = || (fun_runtime::stack_limit(), fun_runtime::heap_limit());
    on_new_thread(move || {
        for _ in 0..2 {
            assert_eq!(
                (half_up(1_000_000), count(1_000_000), filled(1_000_000)),
                (500_000, 1_000_000, 1_000_001)
            );
            set_stack_limit(MIB);
            set_heap_limit(2 * MIB);
            assert_eq!(limits(), (MIB, 2 * MIB));
            assert_eq!(kind(try_half_up(1_000_000)), ErrorKind::StackOverflow);
            assert_eq!(kind(try_count(1_000_000)), ErrorKind::OutOfMemory);
            assert_eq!(kind(try_filled(1_000_000)), ErrorKind::OutOfMemory);
            assert_eq!((half_up(1000), count(80_000), filled(250_000)), (500, 80_000, 250_001));
            on_new_thread(move || assert_eq!(limits(), (1 << 30, 4 << 30)));
            set_stack_limit(1 << 30);
            set_heap_limit(usize::MAX);
        }
        assert_eq!(kind(try_filled(i64::MAX)), ErrorKind::OutOfMemory);
    });
}

#[test]
fn every_small_limit_gives_the_result_or_an_error() {
    on_new_thread(|| {
        for limit in (0..200_000).step_by(1000) {
            set_stack_limit(limit);
            set_heap_limit(limit);
            match try_sum_below(3000) {
                Ok(sum) => assert_eq!(sum, 3000 * 2999 / 2),
                Err(error) => {
                    assert!(matches!(error.kind(), ErrorKind::StackOverflow | ErrorKind::OutOfMemory))
                }
            }
            assert_eq!(live_bytes(), 0);
        }
        assert!(try_sum_below(3000).is_ok());
    });
}

#[test]
fn live_bytes_counts_a_cycle() {
    on_new_thread(|| {
        tie();
        let one = live_bytes();
        assert!((16..=64).contains(&one), "{one}");
        tie();
        sum_below(2_000_000);
        assert_eq!(live_bytes(), 2 * one);
    });
}

#[test]
fn ten_million_frames_on_the_smallest_thread() {
    let thread =
        thread::Builder::new().stack_size(1).spawn(|| (sum_below(10_000_000), try_trap_holding_cells(0)));
    let (sum, trapped) = thread.unwrap().join().unwrap();
    assert_eq!((sum, kind(trapped)), (49_999_995_000_000, ErrorKind::DivisionByZero));
}

#[test]
fn five_hundred_threads_at_once() {
    let all_have_called = Barrier::new(500);
    thread::scope(|scope| {
        for n in 1000..1500 {
            let all_have_called = &all_have_called;
            scope.spawn(move || {
                let first = try_sum_below(n);
                all_have_called.wait();
                assert_eq!(
                    (first, sum_below(n + 1), live_bytes()),
                    (Ok(n * (n - 1) / 2), n * (n + 1) / 2, 0)
                );
            });
        }
    });
}

#[test]
fn thread_local_destructors_can_call() {
    struct Caller(mpsc::Sender<(Result<i64, Error>, usize)>);
    impl Drop for Caller {
        fn drop(&mut self) {
            for _ in 0..2 {
                self.0.send((try_sum_below(100_000), live_bytes())).unwrap();
            }
        }
    }
    thread_local!(static CALLER: std::cell::Cell<Option<Caller>> = const { std::cell::Cell::new(None) });

    // The destructor is registered before the runtime's, after it, or on a thread that has not called yet.
    for (before, after) in [(false, true), (true, false), (false, false)] {
        let (sender, results) = mpsc::channel();
        on_new_thread(move || {
            before.then(|| sum_below(10));
            CALLER.set(Some(Caller(sender)));
            after.then(|| sum_below(10));
        });
        assert_eq!(results.iter().collect::<Vec<_>>(), vec![(Ok(4_999_950_000), 0); 2]);
    }
}

#[test]
fn exports_are_listed_in_order_with_their_signatures() {
    let listed: Vec<_> = exports()
        .filter(|export| export.module_path() == module_path!())
        .map(|export| format!("{}: {}", export.name(), export.signature()))
        .collect();
    let expected = [
        "count: fn(i64) -> i64",
        "filled: fn(i64) -> i64",
        "half_up: fn(i64) -> i64",
        "shuffle: fn(i64, (f64, bool), (), char, i64, i64) -> (i64, (char, bool), f64, i64)",
        "sum_below: fn(i64) -> i64",
        "tie: fn() -> ()",
        "trap_holding_cells: fn(i64) -> i64",
    ];
    assert_eq!(listed, expected);
}

#[test]
fn dynamic_calls_are_checked() {
    let call =
        |name, arguments: &[Value]| exports().find(|export| export.name() == name).unwrap().call(arguments);
    let pair = Value::Tuple(vec![1.25.into(), true.into()]);
    let result = call("shuffle", &[10.into(), pair, ().into(), 'λ'.into(), 3.into(), (-1).into()]);
    assert_eq!(result.unwrap().to_string(), "(-1, ('λ', false), 2.5, 7)");
    assert_eq!(shuffle(10, (1.25, true), (), 'λ', 3, -1), (-1, ('λ', false), 2.5, 7));
    assert_eq!(call("trap_holding_cells", &[0.into()]).unwrap_err(), try_trap_holding_cells(0).unwrap_err());
    assert_eq!(kind(call("count", &[])), ErrorKind::SignatureMismatch);
    assert_eq!(
        call("count", &[1.0.into()]).unwrap_err().to_string(),
        "cannot call an export of type `fn(i64) -> i64`: argument 1 has type `f64`, not `i64`"
    );
}
