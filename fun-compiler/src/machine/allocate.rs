//! Register allocation with `regalloc2`, and the layout of the frame.
//!
//! Assumes a tidy routine. From the top, a frame holds the return address, the registers that a
//! preserving routine saves, and the spill slots.

use super::frame_table::label_offset;
use super::ir::{Block, BlockId, Callee, Convention, Instruction, Location, Routine, Terminator};
use super::operands::Role;
use super::tidy::predecessors;
use crate::abi::WORD;
use crate::support::{Id, IdVec};
use crate::target::{Isa, Registers};
use regalloc2::{
    Allocation, Edit, Inst, InstOrEdit, InstRange, MachineEnv, Operand, OperandConstraint, OperandKind,
    OperandPos, PReg, PRegSet, RegClass, RegallocOptions, VReg,
};

pub struct Allocated {
    pub name: String,
    pub frame: Frame,
    pub blocks: IdVec<BlockId, AllocatedBlock>,
    /// The registers that its own instructions change.
    pub changes: PRegSet,
}

#[derive(Clone, Debug, Default)]
pub struct Frame {
    /// The return address included.
    pub bytes: i32,
    /// Each with its offset from the stack pointer.
    pub saved: Vec<(PReg, i32)>,
    /// Whether the routine calls anything, also on a cold path.
    pub calls: bool,
    pub owns_first_word: bool,
}

pub struct AllocatedBlock {
    pub steps: Vec<Step>,
    pub terminator: Terminator<Location>,
    pub is_cold: bool,
}

pub enum Step {
    /// Never from a slot to a slot.
    Copy {
        to: Location,
        from: Location,
    },
    Instruction(Instruction<Location>),
}

/// Where the `index`th register that a preserving routine saves lies, from its caller's stack pointer.
pub fn saved_offset(index: usize) -> i32 {
    -WORD * (2 + index as i32)
}

pub fn allocate(routine: &Routine, isa: &dyn Isa, verify: bool) -> Allocated {
    let function = Function::of(routine, isa);
    let environment = environment(isa.registers(), routine.convention);
    let options = RegallocOptions { validate_ssa: verify, ..RegallocOptions::default() };
    let output = regalloc2::run(&function, &environment, &options)
        .unwrap_or_else(|error| panic!("allocate: `{}` is not valid: {error}", routine.name));

    let first_slot = usize::from(routine.owns_first_word);
    let location = |allocation| location(allocation, first_slot);
    let mut changes = PRegSet::empty();
    let blocks = routine.blocks.iter().map(|(id, block)| {
        let (mut steps, mut terminator) = (Vec::new(), Terminator::Unreachable);
        let mut instructions = block.instructions.iter();
        for item in output.block_insts_and_edits(&function, regalloc2::Block::new(id.index())) {
            let inst = match item {
                InstOrEdit::Inst(inst) => inst,
                InstOrEdit::Edit(&Edit::Move { from, to }) => {
                    to.as_reg().into_iter().for_each(|register| changes.add(register));
                    steps.extend((from != to).then(|| Step::Copy { to: location(to), from: location(from) }));
                    continue;
                }
            };
            output
                .inst_allocs(inst)
                .iter()
                .filter_map(|place| place.as_reg())
                .for_each(|register| changes.add(register));
            changes.union_from(function.own_clobbers(inst, routine.convention));
            let mut places = output.inst_allocs(inst).iter();
            let place = &mut |_, _| location(*places.next().expect("allocate: every operand has a place"));
            match (instructions.next(), &block.terminator) {
                (Some(instruction), _) => steps.push(Step::Instruction(instruction.map(place))),
                (None, Terminator::Jump { to, .. }) => {
                    terminator = Terminator::Jump { to: *to, arguments: Vec::new() }
                }
                (None, other) => terminator = other.map(place),
            }
        }
        AllocatedBlock { steps, terminator, is_cold: block.is_cold }
    });
    let blocks = blocks.collect();
    let frame = lay_out_frame(routine, first_slot + output.num_spillslots, changes, isa);
    Allocated { name: routine.name.clone(), frame, blocks, changes }
}

fn location(allocation: Allocation, first_slot: usize) -> Location {
    match (allocation.as_reg(), allocation.as_stack()) {
        (Some(register), _) => Location::Register(register),
        (_, Some(slot)) => Location::Slot((first_slot + slot.index()) as i32 * WORD),
        (None, None) => unreachable!("allocate: an operand is in a register or a slot"),
    }
}

fn lay_out_frame(routine: &Routine, slots: usize, changes: PRegSet, isa: &dyn Isa) -> Frame {
    let is_preserving = routine.convention != Convention::Fun;
    let saved: Vec<PReg> = isa
        .registers()
        .allocatable()
        .filter(|&register| is_preserving && changes.contains(register))
        .collect();
    let (mut calls, mut words) = (false, slots + saved.len());
    for block in routine.blocks.values() {
        calls |= block.instructions.iter().any(Instruction::may_call);
        calls |= matches!(block.terminator, Terminator::Call { .. } | Terminator::Trap(_));
        if let Terminator::Call { exits, .. } = &block.terminator {
            words = words.max((label_offset(exits.len() - 1) / WORD) as usize);
        }
    }
    let bytes = isa.frame_bytes(words, calls);
    Frame {
        bytes,
        saved: saved
            .into_iter()
            .enumerate()
            .map(|(index, register)| (register, bytes + saved_offset(index)))
            .collect(),
        calls,
        owns_first_word: routine.owns_first_word,
    }
}

/// Prefers the registers that C does not expect back, so that a small export saves none.
fn environment(registers: &Registers, convention: Convention) -> MachineEnv {
    let most = if let Convention::Preserving { registers } = convention { registers } else { usize::MAX };
    let mut sets = [[PRegSet::empty(); 3]; 2];
    for &register in registers.integers.iter().take(most).chain(registers.floats) {
        sets[usize::from(registers.host.preserved.contains(&register))][register.class() as usize]
            .add(register);
    }
    MachineEnv {
        preferred_regs_by_class: sets[0],
        non_preferred_regs_by_class: sets[1],
        scratch_by_class: [Some(registers.scratch), Some(registers.float_scratch), None],
        fixed_stack_slots: Vec::new(),
    }
}

/// A routine as `regalloc2` sees it.
struct Function<'a> {
    routine: &'a Routine,
    blocks: Vec<BlockFacts>,
    instructions: Vec<InstructionFacts>,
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
    fn of(routine: &'a Routine, isa: &dyn Isa) -> Self {
        let convert =
            |blocks: &[BlockId]| blocks.iter().map(|block| regalloc2::Block::new(block.index())).collect();
        let (predecessors, mut instructions) = (predecessors(&routine.blocks), Vec::new());
        let blocks = routine.blocks.iter().map(|(id, block)| {
            let start = Inst::new(instructions.len());
            instructions
                .extend(block.instructions.iter().map(|instruction| InstructionFacts::of(instruction, isa)));
            instructions.push(InstructionFacts::of_terminator(&block.terminator, isa.registers()));
            let range = InstRange::new(start, Inst::new(instructions.len()));
            BlockFacts {
                range,
                successors: convert(&block.terminator.successors()),
                predecessors: convert(&predecessors[id]),
            }
        });
        Self { routine, blocks: blocks.collect(), instructions }
    }

    fn block(&self, block: regalloc2::Block) -> &Block<VReg> {
        &self.routine.blocks[BlockId::from_index(block.index())]
    }

    /// What a Fun routine's callees change is counted with the callees.
    fn own_clobbers(&self, inst: Inst, convention: Convention) -> PRegSet {
        let facts = &self.instructions[inst.index()];
        if facts.calls_fun && convention == Convention::Fun { PRegSet::empty() } else { facts.clobbers }
    }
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

    fn spillslot_size(&self, _: RegClass) -> usize {
        1
    }

    fn is_block_cold(&self, block: regalloc2::Block) -> bool {
        self.block(block).is_cold
    }
}
