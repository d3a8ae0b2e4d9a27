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
    if frame.is_linked {
        out.line(format_args!("lea {}(%rsp), %rbp", frame.bytes - 2 * WORD));
    }
}

pub fn leave(out: &mut Writer, how: Leave) {
    let frame = out.frame.clone();
    if let Leave::Resume = how {
        let [stack, code] = [Field::ResumeStack, Field::ResumeCode].map(Field::offset);
        if frame.is_linked {
            out.line(format_args!("mov {}(%r15), %rbp", Field::ResumeFrame.offset()));
        }
        // For the length of the jump there is no frame, so a backtrace ends here.
        out.line(format_args!("mov {stack}(%r15), %rsp\n\t.cfi_remember_state\n\t.cfi_undefined %rip"));
        return out.line(format_args!("jmp *{code}(%r15)\n\t.cfi_restore_state"));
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
            out.frame_through_slot(DWARF_RSP, 0, bytes);
            out.line(format_args!("call *{}(%r15)", helper.offset()));
            out.line(format_args!("mov (%rsp), %rsp\n\t.cfi_def_cfa %rsp, {bytes}"));
        }
    }
}

pub fn call_support(out: &mut Writer, routine: Support) {
    transfer(out, "call", Callee::Routine(routine.id()));
}

/// On the runtime's stack, the word where the routine's return address would be holds C's stack pointer.
pub fn enter_gate(out: &mut Writer, gate: &Gate, failed: &str) {
    for (index, &register) in gate.saved.iter().enumerate() {
        push(out, register);
        out.line(format_args!(".cfi_rel_offset {}, 0", Word(Location::Register(register))));
        if index == 0 && gate.is_linked {
            out.line("mov %rsp, %rbp");
        }
    }
    if gate.uses_context {
        out.line("mov %rdi, %r15");
    }
    let (bytes, own_bytes) = (gate_bytes(gate), out.frame.bytes - WORD);
    if let Some(reserve) = gate.reserve {
        let ready = out.fresh_label();
        let prepare = out.cold(|out| prepare(out, reserve, bytes, &ready, failed));
        out.line(format_args!("cmpq ${reserve}, {}(%r15)\n\tjb {prepare}", Field::Prepared.offset()));
        out.label(ready);
        if gate.calls_back {
            out.line(format_args!("mov %rsp, {}(%r15)", Field::HostStack.offset()));
        }
        out.line("mov %rsp, %r11\n\t.cfi_def_cfa_register %r11");
        out.line(format_args!("mov {}(%r15), %rsp\n\tpush %r11", Field::StackTop.offset()));
    }
    if own_bytes > 0 {
        out.line(format_args!("sub ${own_bytes}, %rsp"));
    }
    match gate.reserve {
        Some(_) => out.frame_through_slot(DWARF_RSP, own_bytes, bytes),
        None => out.line(format_args!(".cfi_def_cfa_offset {}", bytes + own_bytes)),
    }
}

pub fn leave_gate(out: &mut Writer, gate: &Gate, failed: &str) {
    let own_bytes = out.frame.bytes - WORD;
    out.line(".cfi_remember_state");
    if gate.reserve.is_some() {
        out.line(format_args!("mov {own_bytes}(%rsp), %rsp"));
    } else if own_bytes > 0 {
        out.line(format_args!("add ${own_bytes}, %rsp"));
    }
    out.line(format_args!(".cfi_def_cfa %rsp, {}", gate_bytes(gate)));
    out.label(failed);
    for &register in gate.saved.iter().rev() {
        pop(out, register);
        out.line(format_args!(".cfi_restore {}", Word(Location::Register(register))));
    }
    out.line("ret\n\t.cfi_restore_state");
}

fn gate_bytes(gate: &Gate) -> i32 {
    WORD * (gate.saved.len() as i32 + 1)
}

/// Calls the helper that prepares the stack, keeping the export's arguments.
fn prepare(out: &mut Writer, reserve: u64, frame_bytes: i32, ready: &str, failed: &str) {
    let arguments = &REGISTERS.host.arguments[1..];
    assert_eq!((frame_bytes + WORD * arguments.len() as i32) % 16, 0, "C needs an aligned stack");
    out.line(format_args!(".cfi_remember_state\n\t.cfi_def_cfa %rsp, {frame_bytes}"));
    arguments.iter().for_each(|&register| push(out, register));
    out.line(format_args!("mov ${reserve}, %rsi\n\tcall *{}(%r15)", Helper::Prepare.offset()));
    arguments.iter().rev().for_each(|&register| pop(out, register));
    out.line(format_args!("test %rax, %rax\n\tjnz {ready}\n\tmov $1, %edx\n\tjmp {failed}"));
    out.line(".cfi_restore_state");
}

fn push(out: &mut Writer, register: PReg) {
    out.line(format_args!("push {}\n\t.cfi_adjust_cfa_offset {WORD}", Word(Location::Register(register))));
}

fn pop(out: &mut Writer, register: PReg) {
    out.line(format_args!("pop {}\n\t.cfi_adjust_cfa_offset -{WORD}", Word(Location::Register(register))));
}
