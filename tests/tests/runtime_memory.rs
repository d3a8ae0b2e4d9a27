//! Memory goes back to the system. This measures the whole process, so it is one test in a binary of its own.

use std::thread;

const MIB: u64 = 1 << 20;

fun_runtime::fun! {
    def build(make, xs, n) { if n == 0 { xs } else { build(make, Cons(make(n), xs), n - 1) } }

    pub def cells(n: i64): i64 { length(build(|n| n, Nil, n)) }
    pub def strings(n: i64): i64 { length(build(|n| "a string of some forty bytes: " + to_string(n), Nil, n)) }
    pub def frames(n: i64): i64 { if n == 0 { 0 } else { n - frames(n - 1) } }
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

#[test]
fn memory_is_returned() {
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
    assert_eq!(fun_runtime::live_bytes(), 0);
}
