//! A routine as `regalloc2` sees it: its blocks, and the constraints on the operands of its instructions.

use super::ir::{Block, BlockId, Callee, Convention, Instruction, Routine, Terminator};
use super::operands::Role;
use super::tidy::predecessors;
use crate::support::Id;
use crate::target::{Isa, Registers};
use regalloc2::{
    Inst, InstRange, Operand, OperandConstraint, OperandKind, OperandPos, PReg, PRegSet, RegClass, VReg,
};
use std::collections::BTreeSet;

/// How the allocator learns of the owned values at a check or an allocation.
#[derive(Clone, Copy, PartialEq)]
pub enum Listing {
    Followed,
    Operands,
}

pub struct Function<'a> {
    routine: &'a Routine,
    blocks: Vec<BlockFacts>,
    instructions: Vec<InstructionFacts>,
    /// The registers to follow throughout, in order, each labelled with its own number.
    followed: Vec<(VReg, Inst, Inst, u32)>,
}

struct BlockFacts {
    range: InstRange,
    successors: Vec<regalloc2::Block>,
    predecessors: Vec<regalloc2::Block>,
}

#[derive(Default)]
struct InstructionFacts {
    operands: Vec<Operand>,
    clobbers: PRegSet,
    calls_fun: bool,
    /// For a terminator, whether it has successors.
    branches: Option<bool>,
}

impl<'a> Function<'a> {
    pub fn of(routine: &'a Routine, listing: Listing, isa: &dyn Isa) -> Self {
        let convert =
            |blocks: &[BlockId]| blocks.iter().map(|block| regalloc2::Block::new(block.index())).collect();
        let (predecessors, mut instructions) = (predecessors(&routine.blocks), Vec::new());
        let (last_uses, mut followed) = (last_uses(routine), BTreeSet::new());
        let blocks = routine.blocks.iter().map(|(id, block)| {
            let start = Inst::new(instructions.len());
            for instruction in &block.instructions {
                let mut facts = InstructionFacts::of(instruction, isa);
                if listing == Listing::Followed && !matches!(instruction, Instruction::Call(_)) {
                    let first_owned = facts
                        .operands
                        .partition_point(|operand| operand.constraint() != OperandConstraint::Any);
                    followed.extend(facts.operands.drain(first_owned..).map(|operand| operand.vreg()));
                }
                // Taking the place of an input that dies here saves a copy where a loop closes.
                if let (Instruction::Binary { to, left, .. }, [first, .., output]) =
                    (instruction, &mut facts.operands[..])
                    && (*first, *output, last_uses[left.vreg()])
                        == (Operand::reg_use(*left), Operand::reg_def(*to), instructions.len())
                {
                    *output = Operand::reg_reuse_def(*to, 0);
                }
                instructions.push(facts);
            }
            instructions.push(InstructionFacts::of_terminator(&block.terminator, isa.registers()));
            let range = InstRange::new(start, Inst::new(instructions.len()));
            BlockFacts {
                range,
                successors: convert(&block.terminator.successors()),
                predecessors: convert(&predecessors[id]),
            }
        });
        let blocks = blocks.collect();
        let followed = followed
            .into_iter()
            .map(|register| (register, Inst::new(0), Inst::new(instructions.len()), register.vreg() as u32));
        Self { routine, blocks, followed: followed.collect(), instructions }
    }

    fn block(&self, block: regalloc2::Block) -> &Block<VReg> {
        &self.routine.blocks[BlockId::from_index(block.index())]
    }

    /// What a Fun routine's callees change is counted with the callees.
    pub fn own_clobbers(&self, inst: Inst, convention: Convention) -> PRegSet {
        let facts = &self.instructions[inst.index()];
        if facts.calls_fun && convention == Convention::Fun { PRegSet::empty() } else { facts.clobbers }
    }
}

/// For each register, the number of the last instruction that mentions it.
fn last_uses(routine: &Routine) -> Vec<usize> {
    let (mut last, mut number) = (vec![0; routine.registers], 0);
    for block in routine.blocks.values() {
        for instruction in &block.instructions {
            instruction.map(&mut |register, _| last[register.vreg()] = number);
            number += 1;
        }
        block.terminator.map(&mut |register, _| last[register.vreg()] = number);
        number += 1;
    }
    last
}

impl InstructionFacts {
    fn of(instruction: &Instruction<VReg>, isa: &dyn Isa) -> Self {
        let mut facts = Self::default();
        instruction.map(&mut |register, role| facts.add(register, role));
        match instruction {
            Instruction::Call(call) => facts.call(call.callee, isa.registers()),
            // The cell is written before the cold path, which still needs the owned values.
            Instruction::Allocate { to, .. } => facts.operands[0] = Operand::reg_def_at_start(*to),
            _ => facts.clobbers = isa.constrain(instruction, &mut facts.operands),
        }
        facts
    }

    fn of_terminator(terminator: &Terminator<VReg>, registers: &Registers) -> Self {
        let mut facts = Self { branches: Some(!terminator.successors().is_empty()), ..Self::default() };
        if !matches!(terminator, Terminator::Jump { .. }) {
            terminator.map(&mut |register, role| facts.add(register, role));
        }
        if let Terminator::Call { call, .. } = terminator {
            facts.call(call.callee, registers);
        }
        facts
    }

    fn add(&mut self, register: VReg, role: Role) {
        self.operands.push(match role {
            Role::Input => Operand::reg_use(register),
            Role::InputIn(fixed) => Operand::reg_fixed_use(register, fixed),
            Role::Output => Operand::reg_def(register),
            Role::OutputIn(fixed) => Operand::reg_fixed_def(register, fixed),
            // Late, so that it lies where a call does not clobber it.
            Role::Owned => Operand::new(register, OperandConstraint::Any, OperandKind::Use, OperandPos::Late),
        });
    }

    fn call(&mut self, callee: Callee, registers: &Registers) {
        self.calls_fun = !matches!(callee, Callee::Helper(_));
        let is_clobbered = |register: &PReg| self.calls_fun || !registers.host.preserved.contains(register);
        self.clobbers = registers.allocatable().filter(is_clobbered).collect();
        for operand in self.operands.iter().filter(|operand| operand.kind() == OperandKind::Def) {
            if let OperandConstraint::FixedReg(result) = operand.constraint() {
                self.clobbers.remove(result);
            }
        }
    }
}

impl regalloc2::Function for Function<'_> {
    fn num_insts(&self) -> usize {
        self.instructions.len()
    }

    fn num_blocks(&self) -> usize {
        self.blocks.len()
    }

    fn entry_block(&self) -> regalloc2::Block {
        regalloc2::Block::new(0)
    }

    fn block_insns(&self, block: regalloc2::Block) -> InstRange {
        self.blocks[block.index()].range
    }

    fn block_succs(&self, block: regalloc2::Block) -> &[regalloc2::Block] {
        &self.blocks[block.index()].successors
    }

    fn block_preds(&self, block: regalloc2::Block) -> &[regalloc2::Block] {
        &self.blocks[block.index()].predecessors
    }

    fn block_params(&self, block: regalloc2::Block) -> &[VReg] {
        &self.block(block).parameters
    }

    fn is_ret(&self, inst: Inst) -> bool {
        self.instructions[inst.index()].branches == Some(false)
    }

    fn is_branch(&self, inst: Inst) -> bool {
        self.instructions[inst.index()].branches == Some(true)
    }

    fn branch_blockparams(&self, block: regalloc2::Block, _: Inst, _: usize) -> &[VReg] {
        if let Terminator::Jump { arguments, .. } = &self.block(block).terminator { arguments } else { &[] }
    }

    fn inst_operands(&self, inst: Inst) -> &[Operand] {
        &self.instructions[inst.index()].operands
    }

    fn inst_clobbers(&self, inst: Inst) -> PRegSet {
        self.instructions[inst.index()].clobbers
    }

    fn num_vregs(&self) -> usize {
        self.routine.registers
    }

    fn debug_value_labels(&self) -> &[(VReg, Inst, Inst, u32)] {
        &self.followed
    }

    fn spillslot_size(&self, _: RegClass) -> usize {
        1
    }

    fn is_block_cold(&self, block: regalloc2::Block) -> bool {
        self.block(block).is_cold
    }
}
