//! Inside its call, a borrow can be kept in any way. `ui/*_escapes.rs` show that it cannot leave.

use fun_runtime::{ErrorKind, live_bytes};
use std::cell::Cell;

mod inside {
    fun_runtime::fun! {
        data View { View(xs: &[u8], from: i64) }
        codata Bytes { head: i64, tail: Bytes }
        exception Found(xs: &[u8])

        def bytes(xs: &[u8], i: i64): Bytes { new { head => xs[i], tail => bytes(xs, i + 1) } }
        def repeat[A](x: A, n: i64): List[A] { if n == 0 { Nil } else { Cons(x, repeat(x, n - 1)) } }

        /// The first six bytes, each read in another way.
        pub def kept_slice(xs: &[u8]): (i64, i64, i64, i64, i64, i64) {
            let (views, cell, later) = (repeat(View(xs, 0), len(xs)), ref(xs), lazy { xs[3] });
            let readers = repeat(|i: i64| xs[i], len(xs));
            (
                fold(|_, View(ys, from)| ys[from], 0, views),
                get(cell)[1],
                bytes(xs, 0).tail.tail.head,
                force(later),
                fold(|_, read| read(4), 0, readers),
                try { raise Found(xs) } catch { Found(ys) => ys[5] },
            )
        }

        pub def kept_closure(f: fn(i64) -> i64, xs: &mut [u8]) {
            let tasks = map(|i| lazy { xs[i] = f(xs[i]) }, range(0, len(xs)));
            fold(|_, task| force(task), (), append(reverse(tasks), tasks))
        }
    }
}

mod copied {
    fun_runtime::fun! {
        pub def reader(xs: &[u8]): fn(i64) -> i64 {
            let copy = array(len(xs), 0);
            for_range(0, len(xs), |i| copy[i] = xs[i]);
            |i| copy[i]
        }
    }
}

mod behind_a_label {
    fun_runtime::fun! {
        data Resume { Resume(k: cns i64) }
        pub def start(xs: &[u8]): Option[Resume] {
            label done { print_i64(xs[label k { goto done (Some(Resume(k))) }]); None }
        }
        pub def start_with(f: fn(i64) -> i64): Option[Resume] {
            label done { print_i64(f(label k { goto done (Some(Resume(k))) })); None }
        }
        pub def resume(Resume(k): Resume) { goto k (0) }
    }
}

#[test]
fn a_slice_is_stored_and_captured_inside_its_call() {
    assert_eq!(inside::kept_slice(&[10, 11, 12, 13, 14, 15]), (10, 11, 12, 13, 14, 15));
    assert_eq!(inside::try_kept_slice(&[10, 11, 12, 13]).unwrap_err().kind(), ErrorKind::IndexOutOfBounds);
    assert_eq!(live_bytes(), 0);
}

#[test]
fn a_borrowing_closure_is_captured_inside_its_call() {
    let (calls, mut bytes) = (Cell::new(0), [1, 2, 3]);
    inside::kept_closure(|byte| 10 * byte + calls.replace(calls.get() + 1), &mut bytes);
    assert_eq!((bytes, calls.get(), live_bytes()), ([12, 21, 30], 3, 0));
}

#[test]
fn a_copy_of_the_elements_can_leave() {
    let mut bytes = vec![1, 2, 3];
    let reader = copied::reader(&bytes);
    bytes.fill(0);
    assert_eq!(reader.call(2), 3);
}

#[test]
fn a_label_cannot_go_back_to_a_slice_whose_call_is_over() {
    let bytes = vec![1];
    let resume = behind_a_label::start(&bytes).unwrap();
    drop(bytes);
    assert_eq!(behind_a_label::try_resume(resume).unwrap_err().kind(), ErrorKind::StaleLabel);
    assert_eq!(live_bytes(), 0);
}

#[test]
fn a_label_cannot_go_back_to_a_borrowing_closure_whose_call_is_over() {
    let numbers = Vec::from([1]);
    let resume = behind_a_label::start_with(|n| n + numbers[0]).unwrap();
    drop(numbers);
    assert_eq!(behind_a_label::try_resume(resume.clone()).unwrap_err().kind(), ErrorKind::StaleLabel);
    drop(resume);
    assert_eq!(live_bytes(), 0);
}

mod loops {
    fun_runtime::fun! {
        def sum(xs: &[u8], from, to) { fold_range(from, to, 0, |sum, i| sum + xs[i]) }

        pub def all(xs: &[u8]): i64 { fold_range(0, len(xs), 0, |sum, i| sum + xs[i]) }
        pub def from(xs: &[u8], start: i64): i64 { fold_range(start, len(xs), 0, |sum, i| sum + xs[i]) }
        pub def from_minus_one(xs: &[u8]): i64 { sum(xs, -1, len(xs)) }
        pub def shifted(xs: &[u8]): i64 { fold_range(0, len(xs), 0, |sum, i| sum + xs[i + 1]) }
        pub def other(xs: &[u8], ys: &[u8]): i64 { fold_range(0, len(xs), 0, |sum, i| sum + ys[i]) }
        pub def stepping(xs: &[u8], step: i64): i64 {
            def go(i, sum) { if i < len(xs) { go(if xs[i] == 2 { i + step } else { i + 1 }, sum + xs[i]) } else { sum } }
            go(0, 0)
        }
    }
}

#[test]
fn a_loop_keeps_each_bounds_check_that_its_test_does_not_imply() {
    let xs = [1, 2, 4];
    assert_eq!(
        [loops::all(&xs), loops::all(&[]), loops::from(&xs, 1), loops::stepping(&xs, 2)],
        [7, 0, 6, 3]
    );
    let failures = [
        loops::try_from(&xs, -1),
        loops::try_from_minus_one(&xs),
        loops::try_shifted(&xs),
        loops::try_other(&xs, &[1, 2]),
        loops::try_stepping(&xs, -2),
        loops::try_stepping(&xs, i64::MAX),
    ];
    for failure in failures {
        assert_eq!(failure.unwrap_err().kind(), ErrorKind::IndexOutOfBounds);
    }
}
