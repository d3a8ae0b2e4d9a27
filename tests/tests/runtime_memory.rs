//! Memory goes back to the system, and the system may refuse it. This measures and limits the whole process,
//! so it is one test in a binary of its own.

use fun_runtime::{ErrorKind, live_bytes};
use std::thread;

const MIB: u64 = 1 << 20;

fun_runtime::fun! {
    def build(make, xs, n) { if n == 0 { xs } else { build(make, Cons(make(n), xs), n - 1) } }

    pub def cells(n: i64): i64 { length(build(|n| n, Nil, n)) }
    pub def strings(n: i64): i64 { length(build(|n| "a string of some forty bytes: " + to_string(n), Nil, n)) }
    pub def frames(n: i64): i64 { if n == 0 { 0 } else { n - frames(n - 1) } }
    pub def doubled(n: i64): String { fold_range(0, n, "x", |text, _| text + text) }
    pub def fails(n: i64): i64 { let text = to_string(n); 1 / (n - n) + len(text) }
}

/// `VmRSS` is resident memory, `VmHWM` its peak, and `VmSize` all that is mapped.
fn bytes(key: &str) -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find(|line| line.starts_with(key)).unwrap();
    line.split_whitespace().nth(1).unwrap().parse::<u64>().unwrap() << 10
}

#[track_caller]
fn assert_grows_less(key: &str, bound: u64, work: impl FnOnce()) {
    let before = bytes(key);
    work();
    let growth = bytes(key).saturating_sub(before);
    assert!(growth < bound, "{key} grew by {} MiB", growth / MIB);
}

struct CallsLast;

impl Drop for CallsLast {
    fn drop(&mut self) {
        assert_eq!(cells(1000), 1000);
    }
}

thread_local!(static CALLS_LAST: CallsLast = const { CallsLast });

fn short_thread(number: u32) {
    let work = move || {
        if number.is_multiple_of(2) {
            CALLS_LAST.with(|_| ());
        }
        assert_eq!((cells(1000), frames(1000)), (1000, 500));
    };
    thread::spawn(work).join().unwrap();
}

/// As `ulimit -v`.
fn limit_addresses(bytes: Option<u64>) {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: both only use `limit`.
    unsafe {
        libc::getrlimit(libc::RLIMIT_AS, &mut limit);
        limit.rlim_cur = bytes.unwrap_or(limit.rlim_max);
        assert_eq!(libc::setrlimit(libc::RLIMIT_AS, &limit), 0);
    }
}

/// How many of its calls work on a new thread, when the process may map only `room` more bytes.
fn calls_that_work(room: u64) -> usize {
    let work = move || {
        limit_addresses(Some(bytes("VmSize") + room));
        let results = [
            try_cells(200_000).map(|count| count == 200_000),
            try_frames(200_000).map(|half| half == 100_000),
            try_strings(5000).map(|count| count == 5000),
            try_doubled(22).map(|text| text.len() == 1 << 22),
        ];
        let has_left_room = room < 256 * MIB || Vec::<u8>::new().try_reserve(room as usize / 4).is_ok();
        limit_addresses(None);
        assert!(has_left_room && live_bytes() == 0 && cells(1000) == 1000, "with {room} bytes");
        let has_worked = |result: &Result<bool, fun_runtime::Error>| match result {
            Ok(true) => true,
            Err(error) if matches!(error.kind(), ErrorKind::StackOverflow | ErrorKind::OutOfMemory) => false,
            wrong => panic!("{wrong:?} with {room} bytes"),
        };
        results.into_iter().filter(has_worked).count()
    };
    thread::spawn(work).join().unwrap()
}

#[test]
fn memory_is_returned_and_may_be_refused() {
    assert_eq!(calls_that_work(0), 0);
    (0..16 * MIB).step_by(200_000).for_each(|room| _ = calls_that_work(room));
    for mebibytes in [64, 100, 256, 512, 1000, 1024, 1026, 1028, 1032, 1100, 4096] {
        assert_eq!(calls_that_work(mebibytes * MIB), 4, "with {mebibytes} MiB");
    }

    // The first threads make the C library map what it keeps for later ones.
    (0..10).for_each(short_thread);
    assert_grows_less("VmSize", 256 * MIB, || {
        assert_grows_less("VmRSS", 4 * MIB, || (0..10_000).for_each(short_thread));
    });
    assert_grows_less("VmRSS", 4 * MIB, || (0..1_000_000).for_each(|n| assert!(try_fails(n).is_err())));

    assert_grows_less("VmRSS", 20 * MIB, || assert_eq!(frames(20_000_000), 10_000_000));
    assert_grows_less("VmRSS", 40 * MIB, || assert_eq!(cells(10_000_000), 10_000_000));
    assert_grows_less("VmRSS", 40 * MIB, || assert_eq!(strings(2_000_000), 2_000_000));
    assert!(bytes("VmHWM") > 200 * MIB, "the calls did not use the memory that they were to give back");
    assert_eq!(live_bytes(), 0);
}
