//! Runs a function on another stack.

use std::cell::Cell;
use std::mem::{ManuallyDrop, MaybeUninit};

/// Runs `action` with its stack pointer at `stack`, and first sets `left` to the place on this stack below
/// which all is free, aligned to 16 bytes. If `action` unwinds, the process aborts.
///
/// # Safety
///
/// The memory below `stack` is a stack that nothing else uses.
#[inline]
pub unsafe fn on_stack<F: FnOnce() -> T, T>(stack: u64, left: &Cell<u64>, action: F) -> T {
    unsafe extern "C" fn run<F: FnOnce() -> T, T>(job: *mut ()) {
        // SAFETY: it is the job below, and is run once.
        let (action, result) = unsafe { &mut *job.cast::<(ManuallyDrop<F>, MaybeUninit<T>)>() };
        // SAFETY: as above.
        result.write(unsafe { ManuallyDrop::take(action) }());
    }
    let mut job = (ManuallyDrop::new(action), MaybeUninit::<T>::uninit());
    // SAFETY: the caller's promise; `run` has written the result when it returns.
    unsafe {
        switch((&raw mut job).cast(), run::<F, T>, stack, left.as_ptr());
        job.1.assume_init()
    }
}

/// Defines `switch` for each architecture. Its frame is found through the frame pointer, so that a
/// backtrace leads from one stack to the other.
macro_rules! switch {
    ($($architecture:literal => $code:literal,)*) => {
        $(
            #[cfg(all(target_os = "linux", target_arch = $architecture))]
            #[unsafe(naked)]
            unsafe extern "C" fn switch(job: *mut (), run: unsafe extern "C" fn(*mut ()), stack: u64, left: *mut u64) {
                std::arch::naked_asm!(".cfi_startproc", $code, ".cfi_endproc")
            }
        )*

        #[cfg(not(all(target_os = "linux", any($(target_arch = $architecture),*))))]
        unsafe fn switch(_: *mut (), _: unsafe extern "C" fn(*mut ()), _: u64, _: *mut u64) {
            unreachable!("no Fun is compiled for this target")
        }
    };
}

switch! {
    "x86_64" => "
        push rbp
        .cfi_def_cfa_offset 16
        .cfi_offset rbp, -16
        mov rbp, rsp
        .cfi_def_cfa_register rbp
        mov [rcx], rsp
        mov rsp, rdx
        and rsp, -16
        call rsi
        mov rsp, rbp
        pop rbp
        .cfi_def_cfa rsp, 8
        .cfi_restore rbp
        ret",
    "aarch64" => "
        stp x29, x30, [sp, #-16]!
        .cfi_def_cfa_offset 16
        .cfi_offset x29, -16
        .cfi_offset x30, -8
        mov x29, sp
        .cfi_def_cfa_register x29
        str x29, [x3]
        mov sp, x2
        blr x1
        mov sp, x29
        ldp x29, x30, [sp], #16
        .cfi_def_cfa sp, 0
        .cfi_restore x29
        .cfi_restore x30
        ret",
    "riscv64" => "
        addi sp, sp, -16
        .cfi_def_cfa_offset 16
        sd ra, 8(sp)
        sd s0, 0(sp)
        .cfi_offset ra, -8
        .cfi_offset s0, -16
        addi s0, sp, 16
        .cfi_def_cfa s0, 0
        sd sp, 0(a3)
        mv sp, a2
        jalr a1
        addi sp, s0, -16
        .cfi_def_cfa sp, 16
        ld ra, 8(sp)
        ld s0, 0(sp)
        .cfi_restore ra
        .cfi_restore s0
        addi sp, sp, 16
        .cfi_def_cfa_offset 0
        ret",
}
