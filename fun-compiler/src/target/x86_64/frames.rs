//! Frames, calls and the gates of exports, with their unwind information.

use super::REGISTERS;
use super::instructions::copy;
use super::operands::Word;
use crate::abi::{Field, Helper, WORD, cell};
use crate::machine::{Callee, Gate, Leave, Location, PReg, Support, Symbol, Writer};

const DWARF_RSP: u8 = 7;

pub fn prologue(out: &mut Writer) {
    let frame = out.frame.clone();
    if frame.bytes > WORD {
        out.line(format_args!("sub ${}, %rsp\n\t.cfi_def_cfa_offset {}", frame.bytes - WORD, frame.bytes));
    }
    frame
        .saved
        .iter()
        .for_each(|&(register, offset)| copy(out, Location::Slot(offset), Location::Register(register)));
}

pub fn leave(out: &mut Writer, how: Leave) {
    let frame = out.frame.clone();
    if let Leave::Resume = how {
        let [stack, code] = [Field::ResumeStack, Field::ResumeCode].map(Field::offset);
        return out.line(format_args!("mov {stack}(%r15), %rsp\n\tjmp *{code}(%r15)"));
    }
    frame
        .saved
        .iter()
        .for_each(|&(register, offset)| copy(out, Location::Register(register), Location::Slot(offset)));
    if frame.bytes > WORD {
        out.line(format_args!("add ${}, %rsp\n\t.cfi_def_cfa_offset {WORD}", frame.bytes - WORD));
    }
    match how {
        Leave::TailCall(callee) => transfer(out, "jmp", callee),
        Leave::Return | Leave::Resume => out.line("ret"),
    }
    if frame.bytes > WORD {
        out.line(format_args!(".cfi_def_cfa_offset {}", frame.bytes));
    }
}

/// A `call` or a `jmp`.
pub fn transfer(out: &mut Writer, mnemonic: &str, callee: Callee) {
    match callee {
        Callee::Routine(id) => out.line(format_args!("{mnemonic} {}", Symbol::Routine(id))),
        Callee::Closure(None) => out.line(format_args!("{mnemonic} *{}(%rax)", cell::CODE)),
        Callee::Closure(Some(clause)) => {
            out.line(format_args!(
                "mov {}(%rax), %r11\n\t{mnemonic} *{}(%r11)",
                cell::CODE,
                clause as i32 * WORD
            ));
        }
        Callee::Helper(helper) => {
            // The old stack pointer waits on top of the aligned stack.
            out.line("mov %r15, %rdi\n\tmov %rsp, %r11\n\t.cfi_def_cfa_register %r11");
            out.line("and $-16, %rsp\n\tpush %r11\n\tpush %r11");
            let bytes = out.frame.bytes;
            out.frame_through_top(DWARF_RSP, bytes);
            out.line(format_args!("call *{}(%r15)", helper.offset()));
            out.line(format_args!("mov (%rsp), %rsp\n\t.cfi_def_cfa %rsp, {bytes}"));
        }
    }
}

pub fn call_support(out: &mut Writer, routine: Support) {
    transfer(out, "call", Callee::Routine(routine.id()));
}

pub fn gate(out: &mut Writer, gate: &Gate) {
    let routine = Callee::Routine(gate.routine);
    if gate.saved.is_empty() {
        return transfer(out, "jmp", routine);
    }
    for &register in &gate.saved {
        push(out, register);
        out.line(format_args!(".cfi_rel_offset {}, 0", Word(Location::Register(register))));
    }
    let bytes = WORD * (gate.saved.len() as i32 + 1);
    if gate.uses_context {
        out.line("mov %rdi, %r15");
    }
    let (ready, done) = (out.fresh_label(), out.fresh_label());
    match gate.reserve {
        None => transfer(out, "call", routine),
        Some(reserve) => {
            let prepare = out.cold(|out| prepare(out, reserve, bytes, &ready, &done));
            out.line(format_args!("cmpq ${reserve}, {}(%r15)\n\tjb {prepare}", Field::Prepared.offset()));
            out.label(ready);
            out.line("mov %rsp, %r11\n\t.cfi_def_cfa_register %r11");
            out.line(format_args!("mov {}(%r15), %rsp\n\tpush %r11", Field::StackTop.offset()));
            out.frame_through_top(DWARF_RSP, bytes);
            transfer(out, "call", routine);
            out.line(format_args!("mov (%rsp), %rsp\n\t.cfi_def_cfa %rsp, {bytes}"));
        }
    }
    out.label(done);
    out.line(".cfi_remember_state");
    gate.saved.iter().rev().for_each(|&register| pop(out, register));
    out.line("ret\n\t.cfi_restore_state");
}

/// Calls the helper that prepares the stack, keeping the export's arguments.
fn prepare(out: &mut Writer, reserve: u64, frame_bytes: i32, ready: &str, failed: &str) {
    let arguments = &REGISTERS.host.arguments[1..];
    debug_assert_eq!((frame_bytes + WORD * arguments.len() as i32) % 16, 0, "C needs an aligned stack");
    arguments.iter().for_each(|&register| push(out, register));
    out.line(format_args!("mov ${reserve}, %rsi\n\tcall *{}(%r15)", Helper::Prepare.offset()));
    arguments.iter().rev().for_each(|&register| pop(out, register));
    out.line(format_args!("test %rax, %rax\n\tjnz {ready}\n\tmov $1, %edx\n\tjmp {failed}"));
}

fn push(out: &mut Writer, register: PReg) {
    out.line(format_args!("push {}\n\t.cfi_adjust_cfa_offset {WORD}", Word(Location::Register(register))));
}

fn pop(out: &mut Writer, register: PReg) {
    out.line(format_args!("pop {}\n\t.cfi_adjust_cfa_offset -{WORD}", Word(Location::Register(register))));
}
