//! The cold paths that call a support routine. Each function writes one and returns its label.

use super::Isa;
use crate::ir::Comparison;
use crate::machine::{Callee, Condition, Instruction, Location, Operand, Site, Support, Writer};

/// Takes a cell of `words` words from a new run, and goes on at `done`.
pub fn refill(
    isa: &dyn Isa,
    out: &mut Writer,
    to: Location,
    words: usize,
    site: &Site<Location>,
    done: &str,
) -> String {
    let scratch = Location::Register(isa.registers().scratch);
    out.cold(|out| {
        isa.instruction(out, &Instruction::Constant { to: scratch, value: words as i64 });
        isa.call(out, Callee::Routine(Support::Refill.id()));
        isa.copy(out, to, scratch);
        resume_or_trap(isa, out, site, done);
    })
}

pub fn grow_stack(isa: &dyn Isa, out: &mut Writer, site: &Site<Location>, done: &str) -> String {
    out.cold(|out| {
        isa.call(out, Callee::Routine(Support::GrowStack.id()));
        resume_or_trap(isa, out, site, done);
    })
}

pub fn trap(isa: &dyn Isa, out: &mut Writer, site: &Site<Location>) -> String {
    out.cold(|out| isa.trap(out, site))
}

fn resume_or_trap(isa: &dyn Isa, out: &mut Writer, site: &Site<Location>, done: &str) {
    let (left, right) = (Location::Register(isa.registers().scratch), Operand::Immediate(0));
    isa.branch(out, Condition::Signed { comparison: Comparison::NotEqual, left, right }, done);
    isa.trap(out, site);
}
