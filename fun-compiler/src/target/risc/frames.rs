//! Frames, calls and the gates of exports, with their unwind information.

use super::{Access, Distance, Risc, aligned, branch, compare_to_zero, is_below, word};
use crate::abi::{Field, Helper, WORD, cell};
use crate::ir::Comparison;
use crate::machine::{Binary, Callee, Gate, Leave, PReg, Symbol, Writer};

pub fn prologue<M: Risc>(out: &mut Writer) {
    let (bytes, saved) = (out.frame.bytes, saved::<M>(out));
    resize::<M>(out, 0, bytes);
    access_all::<M>(out, Access::Store, &saved);
    if out.frame.calls {
        describe::<M>(out, &saved[..1], bytes);
    }
    if out.frame.is_linked {
        describe::<M>(out, &saved[1..2], bytes);
        M::immediate(out, Binary::Add, M::FRAME, M::STACK, (bytes - M::FRAME_BIAS).into());
    }
}

pub fn leave<M: Risc>(out: &mut Writer, how: Leave) {
    let (bytes, saved) = (out.frame.bytes, saved::<M>(out));
    out.line(".cfi_remember_state");
    if let Leave::Resume = how {
        word::<M>(out, Access::Load, M::LINK, M::CONTEXT, Field::ResumeLink.offset());
        if out.frame.is_linked {
            word::<M>(out, Access::Load, M::FRAME, M::CONTEXT, Field::ResumeFrame.offset());
        }
        word::<M>(out, Access::Load, M::TEMPORARY, M::CONTEXT, Field::ResumeStack.offset());
        M::copy_register(out, M::STACK, M::TEMPORARY);
        out.line(".cfi_def_cfa_offset 0");
    } else {
        access_all::<M>(out, Access::Load, &saved);
        resize::<M>(out, bytes, 0);
    }
    out.line(format_args!(".cfi_restore {}", M::name(M::LINK)));
    if out.frame.is_linked {
        out.line(format_args!(".cfi_restore {}", M::name(M::FRAME)));
    }
    match how {
        Leave::Return => out.line("ret"),
        Leave::TailCall(callee) => transfer::<M>(out, callee, false),
        Leave::Resume => go_indirectly::<M>(out, M::CONTEXT, Field::ResumeCode.offset(), false),
    }
    out.line(".cfi_restore_state");
}

/// A call if it `links`, and otherwise a jump.
pub fn transfer<M: Risc>(out: &mut Writer, callee: Callee, links: bool) {
    let closure = M::REGISTERS.closure;
    match callee {
        Callee::Routine(id) => M::go_to(out, Symbol::Routine(id), links, Distance::in_module(out)),
        Callee::Closure(None) => go_indirectly::<M>(out, closure, cell::CODE, links),
        Callee::Closure(Some(clause)) => {
            word::<M>(out, Access::Load, M::SCRATCH, closure, cell::CODE);
            go_indirectly::<M>(out, M::SCRATCH, clause as i32 * WORD, links);
        }
        Callee::Helper(helper) => {
            M::copy_register(out, M::REGISTERS.host.arguments[0], M::CONTEXT);
            go_indirectly::<M>(out, M::CONTEXT, helper.offset(), links);
        }
    }
}

/// Its frame is one that C would make, with the frame pointer set.
pub fn enter_gate<M: Risc>(out: &mut Writer, gate: &Gate, failed: &str) {
    let (bytes, saved) = gate_frame::<M>(gate);
    resize::<M>(out, 0, bytes);
    access_all::<M>(out, Access::Store, &saved);
    describe::<M>(out, &saved, bytes);
    M::immediate(out, Binary::Add, M::FRAME, M::STACK, (bytes - M::FRAME_BIAS).into());
    out.line(format_args!(".cfi_def_cfa {}, {}", M::name(M::FRAME), M::FRAME_BIAS));
    if gate.uses_context {
        M::copy_register(out, M::CONTEXT, M::REGISTERS.host.arguments[0]);
    }
    if let Some(reserve) = gate.reserve {
        let ready = out.fresh_label();
        let prepare = out.cold(|out| prepare::<M>(out, reserve, &ready, failed));
        word::<M>(out, Access::Load, M::TEMPORARY, M::CONTEXT, Field::Prepared.offset());
        M::constant(out, M::SCRATCH, reserve as i64);
        branch::<M>(out, is_below(M::TEMPORARY, M::SCRATCH), &prepare, Distance::in_routine(out));
        out.label(ready);
        if gate.calls_back {
            M::copy_register(out, M::SCRATCH, M::STACK);
            word::<M>(out, Access::Store, M::SCRATCH, M::CONTEXT, Field::HostStack.offset());
        }
        word::<M>(out, Access::Load, M::TEMPORARY, M::CONTEXT, Field::StackTop.offset());
        M::copy_register(out, M::STACK, M::TEMPORARY);
    }
    if out.frame.bytes > 0 {
        M::immediate(out, Binary::Add, M::STACK, M::STACK, (-out.frame.bytes).into());
    }
}

pub fn leave_gate<M: Risc>(out: &mut Writer, gate: &Gate, failed: &str) {
    let (bytes, saved) = gate_frame::<M>(gate);
    out.label(failed);
    M::immediate(out, Binary::Add, M::STACK, M::FRAME, (M::FRAME_BIAS - bytes).into());
    out.line(format_args!(".cfi_remember_state\n\t.cfi_def_cfa {}, {bytes}", M::name(M::STACK)));
    access_all::<M>(out, Access::Load, &saved);
    saved.iter().for_each(|&(register, _)| out.line(format_args!(".cfi_restore {}", M::name(register))));
    resize::<M>(out, bytes, 0);
    out.line("ret\n\t.cfi_restore_state");
}

fn gate_frame<M: Risc>(gate: &Gate) -> (i32, Vec<(PReg, i32)>) {
    lay_out(&[&[M::LINK, M::FRAME], &gate.saved[..]].concat())
}

/// Calls the helper that prepares the stack, keeping the export's arguments.
fn prepare<M: Risc>(out: &mut Writer, reserve: u64, ready: &str, failed: &str) {
    let host = &M::REGISTERS.host;
    let (bytes, arguments) = lay_out(&host.arguments[1..]);
    M::immediate(out, Binary::Add, M::STACK, M::STACK, (-bytes).into());
    access_all::<M>(out, Access::Store, &arguments);
    M::constant(out, host.arguments[1], reserve as i64);
    transfer::<M>(out, Callee::Helper(Helper::Prepare), true);
    access_all::<M>(out, Access::Load, &arguments);
    branch::<M>(
        out,
        compare_to_zero(host.results[0], Comparison::NotEqual),
        ready,
        Distance::in_routine(out),
    );
    M::constant(out, host.results[1], 1);
    M::go_to(out, failed, false, Distance::in_routine(out));
}

fn go_indirectly<M: Risc>(out: &mut Writer, base: PReg, offset: i32, links: bool) {
    word::<M>(out, Access::Load, M::TEMPORARY, base, offset);
    M::go_through(out, M::TEMPORARY, links);
}

/// What the routine's frame keeps, from the top: first the link register, if anything overwrites it.
fn saved<M: Risc>(out: &Writer) -> Vec<(PReg, i32)> {
    let link = out.frame.calls.then_some((M::LINK, out.frame.bytes - WORD));
    link.into_iter().chain(out.frame.saved.iter().copied()).collect()
}

/// The size of a frame for these registers, and their offsets in it, from the top.
fn lay_out(registers: &[PReg]) -> (i32, Vec<(PReg, i32)>) {
    let bytes = aligned(registers.len());
    (bytes, registers.iter().zip(1..).map(|(&register, depth)| (register, bytes - depth * WORD)).collect())
}

fn resize<M: Risc>(out: &mut Writer, old_bytes: i32, new_bytes: i32) {
    if old_bytes != new_bytes {
        M::immediate(out, Binary::Add, M::STACK, M::STACK, (old_bytes - new_bytes).into());
        out.line(format_args!(".cfi_def_cfa_offset {new_bytes}"));
    }
}

fn access_all<M: Risc>(out: &mut Writer, access: Access, saved: &[(PReg, i32)]) {
    for pair in saved.chunks(2) {
        let is_done = matches!(*pair, [(high, above), (low, offset)]
            if above == offset + WORD && M::try_pair(out, access, [low, high], offset));
        if !is_done {
            pair.iter().for_each(|&(register, offset)| word::<M>(out, access, register, M::STACK, offset));
        }
    }
}

/// Tells debuggers where the registers are, in a frame of `bytes` bytes.
fn describe<M: Risc>(out: &mut Writer, saved: &[(PReg, i32)], bytes: i32) {
    for &(register, offset) in saved {
        out.line(format_args!(".cfi_offset {}, {}", M::name(register), offset - bytes));
    }
}
