//! Backtraces lead from a callback through Fun's frames to the Rust caller, and name them.

use std::backtrace::Backtrace;
use std::cell::RefCell;
use std::ffi::{c_int, c_void};
use std::process::Command;
use std::sync::Barrier;
use std::thread;

fun_runtime::fun! {
    exception Bottom
    def sink(n: i64): i64 { if n == 0 { raise Bottom } else { n - sink(n - 1) } }

    // Each frame has been unwound to before it goes on.
    def descend(n: i64, f: fn() -> i64): i64 {
        let step = try { sink(n) } catch { Bottom => 1 };
        if n == 0 { f() } else { step - descend(n - step, f) }
    }
    pub def visit(n: i64, f: fn() -> i64): i64 { descend(n, f) }
}

const DEPTH: i64 = 20;

#[inline(never)]
fn rust_caller<T>(look: fn() -> T) -> T {
    let seen = RefCell::new(None);
    assert_eq!(visit(DEPTH, || seen.replace(Some(rust_callback(look))).map_or(0, |_| 1)), 0);
    seen.take().unwrap()
}

#[inline(never)]
#[unsafe(export_name = "rust_callback_has_run")]
extern "C" fn breakpoint() {
    std::hint::black_box(());
}

#[inline(never)]
fn rust_callback<T>(look: fn() -> T) -> T {
    let seen = look();
    breakpoint();
    seen
}

#[track_caller]
fn assert_whole(backtrace: &str) {
    let mut rest = backtrace;
    for name in
        ["rust_callback", "fun.descend", "fun.descend", "fun.descend", "fun.export.visit", "rust_caller"]
    {
        rest = rest.split_once(name).unwrap_or_else(|| panic!("`{name}` is missing from\n{backtrace}")).1;
    }
}

#[test]
fn a_rust_backtrace_names_funs_frames() {
    assert_whole(&rust_caller(Backtrace::force_capture).to_string());
}

/// The second thread calls once the first has left a gap above its stack, where Fun's stack would fit.
#[test]
fn a_thread_calls_after_another_has_ended() {
    let [has_called, may_end, has_ended] = [(); 3].map(|()| Barrier::new(2));
    thread::scope(|scope| {
        let first = scope.spawn(|| (rust_caller(|| ()), has_called.wait(), may_end.wait()));
        has_called.wait();
        // Too large for any gap above the first thread's stacks.
        let second = thread::Builder::new().stack_size(256 << 20);
        second.spawn_scoped(scope, || (may_end.wait(), has_ended.wait(), rust_caller(|| ()))).unwrap();
        first.join().unwrap();
        has_ended.wait();
    });
}

#[test]
#[ignore = "needs gdb"]
fn gdb_names_funs_frames() {
    let mut gdb = Command::new("gdb");
    gdb.args(["-batch", "-nx"]);
    for command in ["break rust_callback_has_run", "run", "backtrace", "continue", "backtrace"] {
        gdb.args(["-ex", command]);
    }
    gdb.arg("--args").arg(std::env::current_exe().unwrap()).arg("a_thread_calls_after_another_has_ended");
    let output = gdb.output().expect("gdb is not installed");
    let text = String::from_utf8_lossy(&output.stdout);
    assert_eq!(text.matches("#0 ").count(), 2, "{output:?}");
    text.split("#0 ").skip(1).for_each(assert_whole);
}

unsafe extern "C" {
    fn _Unwind_Backtrace(
        visit: extern "C" fn(*mut c_void, &mut Vec<usize>) -> c_int,
        seen: *mut c_void,
    ) -> c_int;
    safe fn _Unwind_GetIP(frame: *mut c_void) -> usize;
    safe fn _Unwind_GetRegionStart(frame: *mut c_void) -> usize;
}

/// The return addresses up to `rust_caller`: by the unwind tables, and by frame pointers as `perf record -g` does.
#[inline(never)]
fn return_addresses() -> [Vec<usize>; 2] {
    extern "C" fn visit(frame: *mut c_void, seen: &mut Vec<usize>) -> c_int {
        seen.push(_Unwind_GetIP(frame));
        c_int::from(_Unwind_GetRegionStart(frame) == rust_caller::<[Vec<usize>; 2]> as *const () as usize)
    }
    let mut by_tables = Vec::new();
    let mut frame: *const usize;
    // SAFETY: `visit` has the type that the unwinder expects, and the test is built with frame pointers.
    unsafe {
        _Unwind_Backtrace(visit, (&raw mut by_tables).cast());
        #[cfg(target_arch = "x86_64")]
        std::arch::asm!("mov {}, rbp", out(reg) frame);
        #[cfg(target_arch = "aarch64")]
        std::arch::asm!("mov {}, x29", out(reg) frame);
        #[cfg(target_arch = "riscv64")]
        std::arch::asm!("mv {}, s0", out(reg) frame);
        by_tables.remove(0);
        let by_pointers = Vec::from_iter(by_tables.iter().map(|_| {
            let record = if cfg!(target_arch = "riscv64") { frame.sub(2) } else { frame };
            frame = *record as *const usize;
            *record.add(1)
        }));
        [by_tables, by_pointers]
    }
}

#[test]
#[ignore = "needs RUSTFLAGS=-Cforce-frame-pointers=yes"]
fn frame_pointers_link_every_frame() {
    let [by_tables, by_pointers] = rust_caller(return_addresses);
    assert!(by_tables.len() > DEPTH as usize / 2);
    assert_eq!(by_pointers, by_tables);
}
