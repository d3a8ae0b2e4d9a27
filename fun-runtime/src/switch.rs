//! The helpers that leave Fun's stack for the thread's own.

use crate::context::{Context, Suspended};

/// A helper whose work is done on the thread's own stack.
pub trait OnHostStack {
    /// `room` is the last thing on Fun's stack, and is aligned to 16 bytes.
    ///
    /// # Safety
    ///
    /// `operand` is the first of the helper's.
    unsafe extern "C" fn run(context: &Context, operand: u64, room: *mut Suspended) -> u64;
}

/// Defines `switch` for each architecture. Its frame is found through the frame pointer, so that a
/// backtrace leads from one stack to the other. gdb only follows that to lower addresses from a signal frame.
macro_rules! switch {
    ($($architecture:literal => $code:literal,)*) => {
        $(
            /// # Safety
            ///
            /// It is called by a program that calls back, which has noted where it left the thread's stack.
            #[cfg(all(target_os = "linux", target_arch = $architecture))]
            #[unsafe(naked)]
            pub unsafe extern "C" fn switch<Work: OnHostStack>(_: &Context, _: u64, _: u64, _: u64) -> u64 {
                std::arch::naked_asm!(
                    ".cfi_startproc",
                    ".cfi_signal_frame",
                    $code,
                    ".cfi_endproc",
                    host_stack = const crate::abi::Field::HostStack as usize * crate::abi::WORD,
                    room = const size_of::<Suspended>().next_multiple_of(16),
                    run = sym Work::run,
                )
            }
        )*

        #[cfg(not(all(target_os = "linux", any($(target_arch = $architecture),*))))]
        pub unsafe extern "C" fn switch<Work: OnHostStack>(_: &Context, _: u64, _: u64, _: u64) -> u64 {
            unreachable!("no Fun is compiled for this target to call {:?}", Work::run as *const ())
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
        sub rsp, {room}
        mov rdx, rsp
        mov rsp, [rdi + {host_stack}]
        and rsp, -16
        call {run}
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
        sub sp, sp, #{room}
        mov x2, sp
        ldr x3, [x0, #{host_stack}]
        mov sp, x3
        bl {run}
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
        addi sp, sp, -{room}
        mv a2, sp
        ld sp, {host_stack}(a0)
        call {run}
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
