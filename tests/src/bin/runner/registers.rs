//! Checks that an export gives back the callee-saved registers of the C convention.

use std::arch::naked_asm;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// The export's address, then a value for each callee-saved register: integers first, then floats.
static PROBE: [AtomicU64; 25] = [const { AtomicU64::new(0) }; 25];

/// Gives `call` a stand-in for `export` that fills those registers with patterns, and reads them afterwards.
pub fn watch<T>(export: *const (), call: impl FnOnce(*const ()) -> T) -> T {
    let pattern = |number: u64| number.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    PROBE[0].store(export as u64, Relaxed);
    (1..).zip(&PROBE[1..]).for_each(|(number, word)| word.store(pattern(number), Relaxed));
    let result = call(stand_in as *const ());
    for (number, word) in (1..).zip(&PROBE[1..]) {
        assert_eq!(word.load(Relaxed), pattern(number), "the call changed callee-saved register {number}");
    }
    result
}

/// Swapping the registers with the probe twice restores the caller's, and leaves the export's to be read.
macro_rules! stand_in {
    (before: $before:literal, swap: $swap:literal, call: $call:literal, after: $after:literal) => {
        // SAFETY: it passes on the arguments and results, and changes only caller-saved registers.
        #[unsafe(naked)]
        extern "C" fn stand_in() {
            naked_asm!($before, $swap, $call, $swap, $after, probe = sym PROBE)
        }
    };
}

#[cfg(target_arch = "x86_64")]
stand_in! {
    before: "push rax",
    swap: r"
        lea r11, [rip + {probe}]
        .irp register, rbx, rbp, r12, r13, r14, r15
            add r11, 8
            xchg \register, [r11]
        .endr",
    call: "call qword ptr [rip + {probe}]",
    after: "pop rcx; ret"
}

#[cfg(target_arch = "aarch64")]
stand_in! {
    before: "str x30, [sp, #-16]!",
    swap: r"
        adrp x9, {probe}
        add x9, x9, :lo12:{probe}
        ldr x11, [x9]
        .irp register, x19, x20, x21, x22, x23, x24, x25, x26, x27, x28, x29
            ldr x10, [x9, #8]!
            str \register, [x9]
            mov \register, x10
        .endr
        .irp register, d8, d9, d10, d11, d12, d13, d14, d15
            ldr x10, [x9, #8]!
            str \register, [x9]
            fmov \register, x10
        .endr",
    call: "blr x11",
    after: "ldr x30, [sp], #16; ret"
}

#[cfg(target_arch = "riscv64")]
stand_in! {
    before: ".option push; .option arch, +d; addi sp, sp, -16; sd ra, 0(sp)",
    swap: r"
        lla t1, {probe}
        ld t3, 0(t1)
        .irp number, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11
            addi t1, t1, 8
            ld t2, 0(t1)
            sd s\number, 0(t1)
            mv s\number, t2
        .endr
        .irp number, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11
            addi t1, t1, 8
            ld t2, 0(t1)
            fsd fs\number, 0(t1)
            fmv.d.x fs\number, t2
        .endr",
    call: "jalr t3",
    after: "ld ra, 0(sp); addi sp, sp, 16; ret; .option pop"
}
