//! Fun's output, and calls from the global allocator that printing causes. Each test runs its body in a
//! second copy of this binary, to see what that writes.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::process::Command;

fun_runtime::fun! {
    pub def say(n: i64): () { print("fun "); println_i64(n) }
    pub def sum_below(n: i64): i64 { fold(|sum, x| sum + x, 0, range(0, n)) + dive(n) - dive(n) }
    pub def divide(a: i64, b: i64): i64 { let text = to_string(a); a / b + len(text) }
    def dive(n) { if n == 0 { 0 } else { n - dive(n - 1) } }

    /// Prints from each of its frames, which hold cells meanwhile.
    pub def print_deeply(n: i64): i64 {
        if n == 0 { 0 } else {
            let held = range(0, n);
            println_i64(n);
            print_deeply(n - 1) + length(held)
        }
    }
}

thread_local! {
    static IS_ARMED: Cell<bool> = const { Cell::new(false) };
    static GOOD_NESTED_CALLS: Cell<u32> = const { Cell::new(0) };
    static BAD_NESTED_CALLS: Cell<u32> = const { Cell::new(0) };
}

struct CallsFun;

#[global_allocator]
static ALLOCATOR: CallsFun = CallsFun;

// SAFETY: the system's allocator does the work.
unsafe impl GlobalAlloc for CallsFun {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if IS_ARMED.replace(false) {
            let is_good = try_sum_below(5000) == Ok(5000 * 4999 / 2) && try_divide(1, 0).is_err();
            let count = if is_good { &GOOD_NESTED_CALLS } else { &BAD_NESTED_CALLS };
            count.set(count.get() + 1);
            IS_ARMED.set(true);
        }
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}

/// Runs `body` as the test `name` of a new process, once for each flag, and gives the outputs.
fn outputs<const N: usize>(name: &str, flags: [&str; N], body: fn()) -> Option<[String; N]> {
    if std::env::var_os("FUN_TEST_CHILD").is_some() {
        body();
        return None;
    }
    Some(flags.map(|flag| {
        let mut command = Command::new("env");
        command.args(std::env::var("FUN_TEST_EMULATOR").unwrap_or_default().split_whitespace());
        command.arg(std::env::current_exe().unwrap());
        command.args([name, "--exact", flag]).env("FUN_TEST_CHILD", "1").env_remove("RUST_TEST_NOCAPTURE");
        let output = command.output().unwrap();
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    }))
}

#[test]
fn output_is_ordered_and_captured_like_println() {
    let body = || {
        print!("rust ");
        say(1);
        println!("rust 2");
        say(3);
    };
    let flags = ["--nocapture", "--show-output", "--quiet"];
    if let Some([direct, shown, captured]) =
        outputs("output_is_ordered_and_captured_like_println", flags, body)
    {
        let expected = "rust fun 1\nrust 2\nfun 3\n";
        assert!(direct.contains(expected) && shown.contains(expected), "{direct}{shown}");
        assert!(!captured.contains("fun 3"), "{captured}");
    }
}

#[test]
fn the_global_allocator_can_call_fun_while_fun_prints() {
    // Captured output goes to a buffer, which allocates as it grows.
    let body = || {
        IS_ARMED.set(true);
        let result = try_print_deeply(1000);
        IS_ARMED.set(false);
        assert_eq!((result, fun_runtime::live_bytes()), (Ok(1000 * 1001 / 2), 0));
        assert!(GOOD_NESTED_CALLS.get() > 1 && BAD_NESTED_CALLS.get() == 0);
    };
    if let Some([shown]) =
        outputs("the_global_allocator_can_call_fun_while_fun_prints", ["--show-output"], body)
    {
        assert!(shown.contains(&(1..=1000).rev().map(|n| format!("{n}\n")).collect::<String>()));
    }
}
