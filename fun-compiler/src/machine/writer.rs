//! What a target writes its assembly with.

use super::allocate::{Frame, saved_offset};
use super::frame_table::{Details, FrameTable};
use super::ir::{Location, Site, Symbol};
use crate::target::Registers;
use std::fmt::{self, Display, Write};

pub struct Writer {
    /// The frame of the routine being written.
    pub frame: Frame,
    /// How many instructions of the machine IR that routine has, for targets whose branches have a short reach.
    pub routine_size: usize,
    /// The same for the whole module, with an allowance for its prologues and gates.
    pub module_size: usize,
    registers: &'static Registers,
    text: String,
    /// The cold paths of the routine, which follow its blocks.
    cold_text: String,
    is_cold: bool,
    /// The places on those paths that the frame table must list.
    cold_sites: Vec<(String, Site<Location>)>,
    tables: String,
    frames: FrameTable,
    labels: usize,
}

impl Writer {
    pub(super) fn new(registers: &'static Registers) -> Self {
        Self {
            frame: Frame::default(),
            routine_size: 0,
            module_size: 0,
            registers,
            text: String::new(),
            cold_text: String::new(),
            is_cold: false,
            cold_sites: Vec::new(),
            tables: String::new(),
            frames: FrameTable::default(),
            labels: 0,
        }
    }

    /// An instruction or a directive.
    pub fn line(&mut self, line: impl Display) {
        let _ = writeln!(self.stream(), "\t{line}");
    }

    pub fn fresh_label(&mut self) -> String {
        self.labels += 1;
        format!(".L{}", self.labels)
    }

    pub fn label(&mut self, label: impl Display) {
        let _ = writeln!(self.stream(), "{label}:");
    }

    /// Writes a path after the end of the routine, and returns its label.
    pub fn cold(&mut self, write: impl FnOnce(&mut Self)) -> String {
        let label = self.fresh_label();
        self.is_cold = true;
        self.label(&label);
        write(self);
        self.is_cold = false;
        label
    }

    /// Must come right after a call of the trap routine, on a cold path.
    pub fn trap_site(&mut self, site: &Site<Location>) {
        let return_address = self.fresh_label();
        self.label(&return_address);
        self.cold_sites.push((return_address, site.clone()));
    }

    /// Makes a table of 32-bit distances from its own start to `targets`, and returns its label.
    pub fn jump_table(&mut self, targets: &[String]) -> String {
        let table = self.fresh_label();
        let _ = writeln!(self.tables, "\t.p2align 2\n{table}:");
        for target in targets {
            let _ = writeln!(self.tables, "\t.long {target} - {table}");
        }
        table
    }

    /// Tells debuggers that the caller's frame is `bytes` above the address that lies at `offset` on
    /// the stack. `stack_pointer` is that register's number in DWARF.
    pub fn frame_through_slot(&mut self, stack_pointer: u8, offset: i32, bytes: i32) {
        const DEF_CFA_EXPRESSION: u8 = 0x0f;
        const OP_DEREF: u8 = 0x06;
        const OP_CONST4U: u8 = 0x0c;
        const OP_PLUS: u8 = 0x22;
        const OP_BREG0: u8 = 0x70;
        let add = |number: i32| match number {
            0 => Vec::new(),
            _ => [&[OP_CONST4U][..], &number.to_le_bytes(), &[OP_PLUS]].concat(),
        };
        let expression =
            [vec![OP_BREG0 + stack_pointer, 0], add(offset), vec![OP_DEREF], add(bytes)].concat();
        let encoded = [DEF_CFA_EXPRESSION, expression.len() as u8].into_iter().chain(expression);
        self.line(format_args!(
            ".cfi_escape {}",
            encoded.map(|byte| byte.to_string()).collect::<Vec<_>>().join(", ")
        ));
    }

    /// Must come right after a call of a routine.
    pub(super) fn call_site(&mut self, owned: &[Location], landings: Vec<String>) {
        let return_address = self.fresh_label();
        self.label(&return_address);
        let offsets = owned.iter().map(|location| match location {
            Location::Slot(offset) => *offset,
            Location::Register(_) => unreachable!("emit: a call preserves no register"),
        });
        self.frames.add(&return_address, &self.frame, offsets, Details::Call(landings));
    }

    pub(super) fn flush_cold_paths(&mut self) {
        self.text += &std::mem::take(&mut self.cold_text);
        for (return_address, site) in self.cold_sites.drain(..) {
            let offsets = site.owned.iter().map(|&location| match location {
                Location::Slot(offset) => offset,
                Location::Register(register) => {
                    let index = self.registers.allocatable().position(|saved| saved == register);
                    let index = index.expect("emit: the trap routine saves every register");
                    saved_offset(usize::from(self.frame.is_linked) + index)
                }
            });
            self.frames.add(&return_address, &self.frame, offsets, Details::Trap(site.cause));
        }
    }

    /// The code, and the tables that belong in a read-only section.
    pub(super) fn finish(self) -> (String, String) {
        (self.text, self.tables + &self.frames.assembly())
    }

    fn stream(&mut self) -> &mut String {
        if self.is_cold { &mut self.cold_text } else { &mut self.text }
    }
}

impl Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Routine(id) => write!(f, ".Lroutine{}", id.0),
            Self::Data(id) => write!(f, ".Ldata{}", id.0),
            Self::Code => f.write_str(".Lcode"),
            Self::FrameTable => f.write_str(".Lframes"),
            Self::FrameCache => f.write_str(".Lcache"),
        }
    }
}
