//! Writes a module as GNU assembly for ELF: sections, symbols, the order of blocks, and data.

use super::allocate::{Allocated, AllocatedBlock, Step};
use super::frame_table::CACHE_ENTRIES;
use super::gate::Gate;
use super::ir::{
    BlockId, Call, Callee, Data, DataId, Instruction, Leave, Location, RoutineId, Support, Symbol,
    Terminator, Word,
};
use super::writer::Writer;
use crate::support::{Id, IdVec, Map};
use crate::target::Isa;
use std::cell::Cell;
use std::fmt::Write;

/// A gate is no longer than this many instructions of the machine IR can be.
const GATE_SIZE: usize = 4;

pub fn emit(
    routines: &IdVec<RoutineId, Allocated>,
    gates: &[Gate],
    data: &IdVec<DataId, Data>,
    has_support: bool,
    isa: &dyn Isa,
) -> String {
    let mut out = Writer::new(isa.registers());
    out.module_size =
        routines.values().map(|routine| size(routine) + 1).sum::<usize>() + GATE_SIZE * gates.len();
    isa.directives().iter().for_each(|directive| out.line(directive));
    out.line(".text");
    out.line(".p2align 6");
    out.label(Symbol::Code);
    let gates: Map<RoutineId, &Gate> = gates.iter().map(|gate| (gate.routine, gate)).collect();
    for (id, routine) in routines.iter().skip(if has_support { 0 } else { Support::ALL.len() }) {
        RoutineWriter::new(routine, id, gates.get(&id).copied(), isa).write(&mut out);
    }

    let (mut text, tables) = out.finish();
    let has_addresses = |data: &Data| data.words.iter().any(|word| matches!(word, Word::Address(_)));
    text += "\t.section .rodata\n";
    text += &tables;
    data.iter().filter(|(_, data)| !has_addresses(data)).for_each(|(id, data)| constant(&mut text, id, data));
    text += "\t.section .data.rel.ro,\"aw\"\n";
    data.iter().filter(|(_, data)| has_addresses(data)).for_each(|(id, data)| constant(&mut text, id, data));
    if has_support {
        let _ =
            writeln!(text, "\t.bss\n\t.p2align 6\n{}:\n\t.zero {}", Symbol::FrameCache, 4 * CACHE_ENTRIES);
    }
    text + "\t.section .note.GNU-stack,\"\",%progbits\n"
}

/// In instructions of the machine IR. Saving and restoring a register counts as one.
fn size(routine: &Allocated) -> usize {
    routine.frame.saved.len()
        + routine.blocks.values().map(|block| block.steps.len() + 1).sum::<usize>()
        + MOST_COPIED_STEPS * routine.blocks.len()
}

/// What debuggers and profilers show. Only letters and digits of a name reach the assembly.
fn symbol(routine: &Allocated, id: RoutineId) -> String {
    let words = |part: &str| {
        Vec::from_iter(part.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty()))
            .join("_")
    };
    format!("\"fun.{}.{}\"", Vec::from_iter(routine.name.split('.').map(words)).join("."), id.0)
}

fn function(out: &mut Writer, symbol: &str, write: impl FnOnce(&mut Writer)) {
    out.line(format_args!(".type {symbol}, %function"));
    out.label(symbol);
    write(out);
    out.line(format_args!(".size {symbol}, . - {symbol}"));
}

fn constant(text: &mut String, id: DataId, data: &Data) {
    let _ = writeln!(text, "\t.p2align 3\n{}:", Symbol::Data(id));
    for word in &data.words {
        let _ = match word {
            Word::Bits(bits) => writeln!(text, "\t.quad {bits:#x}"),
            Word::Address(symbol) => writeln!(text, "\t.quad {symbol}"),
        };
    }
    for line in data.bytes.chunks(64) {
        let escape = |&byte: &u8| {
            if byte.is_ascii_alphanumeric() { char::from(byte).to_string() } else { format!("\\{byte:03o}") }
        };
        let _ = writeln!(text, "\t.ascii \"{}\"", line.iter().map(escape).collect::<String>());
    }
}

const MOST_COPIED_STEPS: usize = 3;
const LINE_BYTES: usize = 64;
/// Of an instruction.
const USUAL_BYTES: usize = 5;

struct RoutineWriter<'a> {
    routine: &'a Allocated,
    id: RoutineId,
    gate: Option<&'a Gate>,
    /// A gate's way out is written at the first return, and the others jump to it.
    has_returned: Cell<bool>,
    isa: &'a dyn Isa,
    /// Where a jump to each block really goes, past blocks that only jump on.
    destinations: IdVec<BlockId, BlockId>,
}

impl<'a> RoutineWriter<'a> {
    fn new(routine: &'a Allocated, id: RoutineId, gate: Option<&'a Gate>, isa: &'a dyn Isa) -> Self {
        let mut destinations: IdVec<BlockId, BlockId> = routine.blocks.ids().collect();
        let only_jumps = |block: &AllocatedBlock| match block.terminator {
            Terminator::Jump { to, .. } if block.steps.is_empty() => Some(to),
            _ => None,
        };
        for (id, block) in routine.blocks.iter().rev() {
            match only_jumps(block) {
                Some(to) if id.index() != 0 && to > id => destinations[id] = destinations[to],
                // A loop of such blocks keeps at least one of them.
                Some(to) if id.index() != 0 && only_jumps(&routine.blocks[to]).is_none() => {
                    destinations[id] = to
                }
                _ => {}
            }
        }
        Self { routine, id, gate, has_returned: Cell::new(false), isa, destinations }
    }

    fn write(&self, out: &mut Writer) {
        out.frame = self.routine.frame.clone();
        out.routine_size = size(self.routine) + self.gate.map_or(0, |_| GATE_SIZE);
        out.line(".p2align 4\n\t.cfi_startproc");
        if let Some(gate) = self.gate {
            out.line(format_args!(".globl {}", gate.symbol));
            function(out, &gate.symbol, |out| {
                self.saving_gate()
                    .into_iter()
                    .for_each(|gate| self.isa.enter_gate(out, gate, &self.failed()));
            });
        }
        function(out, &symbol(self.routine, self.id), |out| {
            out.label(Symbol::Routine(self.id));
            if self.saving_gate().is_none() {
                self.isa.prologue(out);
            }
            self.blocks(out);
            out.flush_cold_paths();
        });
        out.line(".cfi_endproc");
    }

    fn saving_gate(&self) -> Option<&'a Gate> {
        self.gate.filter(|gate| !gate.saved.is_empty())
    }

    fn failed(&self) -> String {
        format!(".L{}_failed", self.id.0)
    }

    fn leave(&self, out: &mut Writer, how: Leave) {
        let Some(gate) = self.saving_gate() else { return self.isa.leave(out, how) };
        assert!(matches!(how, Leave::Return), "emit: an export only returns");
        let label = format!(".L{}_return", self.id.0);
        if self.has_returned.replace(true) {
            return self.isa.jump(out, &label);
        }
        out.label(label);
        self.isa.leave_gate(out, gate, &self.failed());
    }

    fn blocks(&self, out: &mut Writer) {
        let blocks = &self.routine.blocks;
        let mut order: Vec<BlockId> = blocks.ids().filter(|&id| self.destinations[id] == id).collect();
        order.sort_by_key(|&id| blocks[id].is_cold);
        // For the start of each loop, the position of its last jump back.
        let mut loop_ends: IdVec<BlockId, Option<usize>> = blocks.ids().map(|_| None).collect();
        for (position, &id) in order.iter().enumerate().filter(|&(_, &id)| !blocks[id].is_cold) {
            let targets = blocks[self.copied_after(id, None).unwrap_or(id)].terminator.successors();
            let starts = targets.into_iter().map(|to| self.destinations[to]).filter(|&to| to <= id);
            starts.for_each(|start| loop_ends[start] = Some(position));
        }
        for (position, &id) in order.iter().enumerate() {
            if let Some(end) = loop_ends[id] {
                self.align_loop(out, order.get(position..=end).unwrap_or_default());
            }
            out.label(self.label(id));
            let next = order.get(position + 1).copied();
            let copied = self.copied_after(id, next);
            for step in [id].into_iter().chain(copied).flat_map(|block| &blocks[block].steps) {
                match step {
                    Step::Copy { to, from } => self.isa.copy(out, *to, *from),
                    Step::Instruction(Instruction::Call(call)) => self.call(out, call, &[]),
                    Step::Instruction(instruction) => self.isa.instruction(out, instruction),
                }
            }
            self.terminator(out, &blocks[copied.unwrap_or(id)].terminator, next);
        }
    }

    /// A short loop takes up to twice as long if it lies in two lines of the cache.
    fn align_loop(&self, out: &mut Writer, blocks: &[BlockId]) {
        let lengths = blocks.iter().take(LINE_BYTES).map(|&id| self.routine.blocks[id].steps.len() + 2);
        match USUAL_BYTES * lengths.sum::<usize>() {
            bytes @ 1..LINE_BYTES => out.line(format_args!(".p2align {},,{bytes}", LINE_BYTES.ilog2())),
            _ => out.line(".p2align 4,,10"),
        }
    }

    /// A short test or return that is written in place of the jump to it. So a loop ends with its test.
    fn copied_after(&self, id: BlockId, next: Option<BlockId>) -> Option<BlockId> {
        let blocks = &self.routine.blocks;
        let Terminator::Jump { to, .. } = blocks[id].terminator else { return None };
        let (to, is_simple) = (
            self.destinations[to],
            |step: &Step| !matches!(step, Step::Instruction(instruction) if !instruction.is_pure()),
        );
        let ends_well = match blocks[to].terminator {
            Terminator::Branch { .. } => to < id,
            Terminator::Leave { .. } => self.routine.frame.saved.is_empty(),
            _ => false,
        };
        let is_short = blocks[to].steps.len() <= MOST_COPIED_STEPS && blocks[to].steps.iter().all(is_simple);
        (ends_well && is_short && !blocks[id].is_cold && Some(to) != next).then_some(to)
    }

    fn terminator(&self, out: &mut Writer, terminator: &Terminator<Location>, next: Option<BlockId>) {
        let isa = self.isa;
        let is_next = |block: BlockId| Some(self.destinations[block]) == next;
        let go_to = |out: &mut Writer, block: BlockId| {
            if !is_next(block) {
                isa.jump(out, &self.label(block));
            }
        };
        match *terminator {
            Terminator::Jump { to, .. } => go_to(out, to),
            Terminator::Branch { condition, then, otherwise } if is_next(then) => {
                isa.branch(out, condition.negated(), &self.label(otherwise));
            }
            // Of two jumps, the one back into a loop is the one to take first.
            Terminator::Branch { condition, then, otherwise }
                if !is_next(otherwise) && self.destinations[otherwise] < self.destinations[then] =>
            {
                isa.branch(out, condition.negated(), &self.label(otherwise));
                go_to(out, then);
            }
            Terminator::Branch { condition, then, otherwise } => {
                isa.branch(out, condition, &self.label(then));
                go_to(out, otherwise);
            }
            Terminator::Table { index, temporary, ref targets } => {
                let table = out.jump_table(&self.labels(targets));
                isa.jump_through(out, &table, index, temporary);
            }
            Terminator::Call { ref call, ref exits } => {
                self.call(out, call, &exits[1..]);
                go_to(out, exits[0]);
            }
            Terminator::Leave { how, .. } => self.leave(out, how),
            Terminator::ReturnScratch(value) => isa.return_scratch(out, value),
            Terminator::Trap(ref site) => {
                let trap = out.cold(|out| isa.trap(out, site));
                isa.jump(out, &trap);
            }
            Terminator::Unreachable => isa.unreachable(out),
        }
    }

    fn call(&self, out: &mut Writer, call: &Call<Location>, landings: &[BlockId]) {
        self.isa.call(out, call.callee);
        if !matches!(call.callee, Callee::Helper(_)) {
            out.call_site(&call.owned, self.labels(landings));
        }
    }

    fn label(&self, block: BlockId) -> String {
        format!(".L{}_{}", self.id.0, self.destinations[block].0)
    }

    fn labels(&self, blocks: &[BlockId]) -> Vec<String> {
        blocks.iter().map(|&block| self.label(block)).collect()
    }
}
