//! Builds a routine, one instruction at a time.

use super::ir::{
    Address, Base, Binary, Block, BlockId, Call, Callee, Condition, Convention, Instruction, Leave, Operand,
    Routine, Symbol, Terminator, Unary, Width,
};
use super::operands::Role;
use super::registers::{PReg, RegClass, VReg};
use crate::abi::{self, Field, Helper};
use crate::ir::Comparison;
use crate::support::{IdSet, IdVec, Map};
use crate::target::Registers;

pub struct Builder {
    pub registers: &'static Registers,
    blocks: IdVec<BlockId, Block<VReg>>,
    current: BlockId,
    count: usize,
    argument_area: u64,
    owns_first_word: bool,
    lengths: IdSet<VReg>,
}

impl Builder {
    pub fn new(registers: &'static Registers) -> Self {
        let mut builder = Self {
            registers,
            blocks: IdVec::default(),
            current: BlockId(0),
            count: 0,
            argument_area: 0,
            owns_first_word: false,
            lengths: IdSet::default(),
        };
        builder.block();
        builder
    }

    /// Goes on building `routine`.
    pub fn resume(routine: Routine, registers: &'static Registers) -> Self {
        let Routine { blocks, registers: count, argument_area, owns_first_word, lengths, .. } = routine;
        Self { registers, blocks, current: BlockId(0), count, argument_area, owns_first_word, lengths }
    }

    pub fn finish(self, name: String, convention: Convention) -> Routine {
        Routine {
            name,
            convention,
            blocks: self.blocks,
            registers: self.count,
            argument_area: self.argument_area,
            owns_first_word: self.owns_first_word,
            lengths: self.lengths,
        }
    }

    pub fn own_first_word(&mut self) {
        self.owns_first_word = true;
    }

    pub fn fresh(&mut self, class: RegClass) -> VReg {
        self.count += 1;
        VReg::new(self.count - 1, class)
    }

    pub fn block(&mut self) -> BlockId {
        self.block_with(Vec::new())
    }

    pub fn block_with(&mut self, parameters: Vec<VReg>) -> BlockId {
        self.blocks.push(Block {
            parameters,
            instructions: Vec::new(),
            terminator: Terminator::Unreachable,
            is_cold: false,
        })
    }

    /// A block with `N` integer parameters.
    pub fn join<const N: usize>(&mut self) -> (BlockId, [VReg; N]) {
        let parameters = std::array::from_fn(|_| self.fresh(RegClass::Int));
        (self.block_with(parameters.to_vec()), parameters)
    }

    pub fn mark_cold(&mut self, block: BlockId) {
        self.blocks[block].is_cold = true;
    }

    pub fn switch_to(&mut self, block: BlockId) {
        self.current = block;
    }

    /// Goes on in `block`, whose instructions are gone.
    pub fn start_over(&mut self, block: BlockId) {
        self.blocks[block].instructions.clear();
        self.switch_to(block);
    }

    pub fn push(&mut self, instruction: Instruction<VReg>) {
        self.blocks[self.current].instructions.push(instruction);
    }

    pub fn end(&mut self, terminator: Terminator<VReg>) {
        self.blocks[self.current].terminator = terminator;
    }

    pub fn jump(&mut self, to: BlockId, arguments: &[VReg]) {
        self.end(Terminator::Jump { to, arguments: arguments.to_vec() });
    }

    /// Jumps to `to` and goes on there.
    pub fn enter(&mut self, to: BlockId, arguments: &[VReg]) {
        self.jump(to, arguments);
        self.switch_to(to);
    }

    /// Goes on where `condition` holds, and returns the block for where it does not.
    pub fn provided(&mut self, condition: Condition<VReg>) -> BlockId {
        let (then, otherwise) = (self.block(), self.block());
        self.end(Terminator::Branch { condition, then, otherwise });
        self.switch_to(then);
        otherwise
    }

    /// Jumps to `to` if `condition` holds, and otherwise goes on.
    pub fn jump_if(&mut self, condition: Condition<VReg>, to: BlockId, arguments: &[VReg]) {
        let taken = self.provided(condition.negated());
        self.blocks[taken].terminator = Terminator::Jump { to, arguments: arguments.to_vec() };
    }

    /// Adds the instruction that defines a new register.
    pub fn define(&mut self, class: RegClass, instruction: impl FnOnce(VReg) -> Instruction<VReg>) -> VReg {
        let to = self.fresh(class);
        self.push(instruction(to));
        to
    }

    pub fn constant(&mut self, value: i64) -> VReg {
        self.define(RegClass::Int, |to| Instruction::Constant { to, value })
    }

    pub fn address(&mut self, address: Address<VReg>) -> VReg {
        self.define(RegClass::Int, |to| Instruction::Address { to, address })
    }

    pub fn symbol(&mut self, symbol: Symbol) -> VReg {
        self.address(Address::new(Base::Symbol(symbol), 0))
    }

    pub fn binary(&mut self, operation: Binary, left: VReg, right: impl Into<Operand<VReg>>) -> VReg {
        self.define(RegClass::Int, |to| Instruction::Binary { operation, to, left, right: right.into() })
    }

    pub fn unary(&mut self, operation: Unary, from: VReg) -> VReg {
        let class = match operation {
            Unary::Negate | Unary::FloatToInt | Unary::FloatToBits | Unary::FloatToSingle => RegClass::Int,
            Unary::FloatNegate
            | Unary::SquareRoot
            | Unary::IntToFloat
            | Unary::FloatFromBits
            | Unary::FloatFromSingle => RegClass::Float,
        };
        self.define(class, |to| Instruction::Unary { operation, to, from })
    }

    /// `register` as a word for C: a float's bits.
    pub fn bits_of(&mut self, register: VReg) -> VReg {
        if register.class() == RegClass::Float { self.unary(Unary::FloatToBits, register) } else { register }
    }

    pub fn value_of(&mut self, bits: VReg, class: RegClass) -> VReg {
        if class == RegClass::Float { self.unary(Unary::FloatFromBits, bits) } else { bits }
    }

    pub fn load_as(&mut self, class: RegClass, address: Address<VReg>, width: Width) -> VReg {
        self.define(class, |to| Instruction::Load { to, address, width })
    }

    pub fn load_part(&mut self, address: Address<VReg>, width: Width) -> VReg {
        self.load_as(RegClass::Int, address, width)
    }

    pub fn load(&mut self, address: Address<VReg>) -> VReg {
        self.load_part(address, Width::Word)
    }

    /// Of an array, or of a string: one that grows in place has a new register afterwards.
    pub fn length(&mut self, container: VReg) -> VReg {
        let length = self.load(Address::at(container, crate::abi::cell::LENGTH));
        self.lengths.insert(length);
        length
    }

    pub fn store(&mut self, address: Address<VReg>, value: impl Into<Operand<VReg>>) {
        self.push(Instruction::Store { value: value.into(), address, width: Width::Word });
    }

    pub fn call_helper(&mut self, helper: Helper, arguments: &[VReg]) -> VReg {
        let host = &self.registers.host;
        let arguments = arguments.iter().copied().zip(host.arguments[1..].iter().copied()).collect();
        self.define(RegClass::Int, |result| {
            let results = vec![(result, host.results[0])];
            Instruction::Call(Call { callee: Callee::Helper(helper), arguments, results, owned: Vec::new() })
        })
    }

    /// Copies in the body of `routine`, which makes no tail call and knows nothing of its frame, in place of a call.
    /// Each trap and call in the copy also lists what that call `owned`.
    pub fn include(
        &mut self,
        routine: &Routine,
        arguments: &[(VReg, PReg)],
        results: &[(VReg, PReg)],
        owned: &[VReg],
    ) {
        let in_register = |values: &[(VReg, PReg)], wanted: PReg| {
            values.iter().find(|value| value.1 == wanted).expect("builder: the conventions agree").0
        };
        let mut renamed: Map<VReg, VReg> = Map::default();
        if let Some(Instruction::Parameters(parameters)) = routine.blocks[BlockId(0)].instructions.first() {
            renamed.extend(
                parameters.iter().map(|&(parameter, register)| (parameter, in_register(arguments, register))),
            );
        }
        let done = self.block_with(results.iter().map(|result| result.0).collect());
        let (first_block, first_register) = (self.blocks.next_id(), self.count);
        self.count += routine.registers;
        self.jump(first_block, &[]);
        let rename = &mut |register: VReg, _| {
            renamed
                .get(&register)
                .copied()
                .unwrap_or(VReg::new(first_register + register.number(), register.class()))
        };
        for block in routine.blocks.values() {
            let mut terminator = block.terminator.map(rename);
            terminator.targets_mut().into_iter().for_each(|target| target.0 += first_block.0);
            if let Terminator::Trap(site) = &mut terminator {
                site.owned.extend(owned);
            }
            if let Terminator::Leave { how: Leave::Return, values } = &terminator {
                terminator = Terminator::Jump {
                    to: done,
                    arguments: results.iter().map(|result| in_register(values, result.1)).collect(),
                };
            }
            let instructions = block
                .instructions
                .iter()
                .filter(|instruction| !matches!(instruction, Instruction::Parameters(_)));
            let mut instructions: Vec<_> = instructions.map(|instruction| instruction.map(rename)).collect();
            instructions.iter_mut().filter_map(Instruction::owned_mut).for_each(|list| list.extend(owned));
            let parameters =
                block.parameters.iter().map(|&parameter| rename(parameter, Role::Output)).collect();
            self.blocks.push(Block { parameters, instructions, terminator, is_cold: block.is_cold });
        }
        self.switch_to(done);
    }

    /// Puts a small cell on the free list at `list`.
    pub fn free(&mut self, cell: VReg, list: Address<VReg>) {
        let next = self.load(list);
        self.store(Address::at(cell, 0), next);
        self.store(list, cell);
    }

    /// Passes arguments or results: stores those that get no register, and returns the others.
    /// As nothing is passed on the stack, any call can be a tail call.
    pub fn pass(&mut self, values: &[VReg]) -> Vec<(VReg, PReg)> {
        let (in_registers, overflow) = self.assign(values);
        self.pass_in_memory(&overflow);
        in_registers
    }

    /// Stores all of `values` in the area for arguments.
    pub fn pass_in_memory(&mut self, values: &[VReg]) {
        self.argument_area = self.argument_area.max(values.len() as u64 * abi::WORD as u64);
        let area = self.load(Address::field(Field::Arguments));
        (0..).zip(values).for_each(|(index, &value)| self.store(Address::at(area, index * abi::WORD), value));
    }

    /// The other end of [`Self::pass`]. `arrive` adds the code that defines the values in registers.
    pub fn receive(&mut self, values: &[VReg], arrive: impl FnOnce(&mut Self, Vec<(VReg, PReg)>)) {
        let (in_registers, overflow) = self.assign(values);
        arrive(self, in_registers);
        if !overflow.is_empty() {
            let area = self.load(Address::field(Field::Arguments));
            for (index, to) in (0..).zip(overflow) {
                self.push(Instruction::Load {
                    to,
                    address: Address::at(area, index * abi::WORD),
                    width: Width::Word,
                });
            }
        }
    }

    fn assign(&mut self, values: &[VReg]) -> (Vec<(VReg, PReg)>, Vec<VReg>) {
        let (mut integers, mut floats) =
            (self.registers.arguments.iter(), self.registers.float_arguments.iter());
        let (mut in_registers, mut overflow) = (Vec::new(), Vec::new());
        for &value in values {
            match if value.class() == RegClass::Float { floats.next() } else { integers.next() } {
                Some(&register) => in_registers.push((value, register)),
                None => overflow.push(value),
            }
        }
        self.argument_area = self.argument_area.max(overflow.len() as u64 * abi::WORD as u64);
        (in_registers, overflow)
    }
}

pub fn compare(left: VReg, comparison: Comparison, right: impl Into<Operand<VReg>>) -> Condition<VReg> {
    Condition::Signed { comparison, left, right: right.into() }
}

pub fn compare_unsigned(
    left: VReg,
    comparison: Comparison,
    right: impl Into<Operand<VReg>>,
) -> Condition<VReg> {
    Condition::Unsigned { comparison, left, right: right.into() }
}

/// Whether a counted word is a cell's address, not an immediate.
pub fn is_cell(value: VReg) -> Condition<VReg> {
    Condition::Bits { value, mask: 1, are_zero: true }
}
