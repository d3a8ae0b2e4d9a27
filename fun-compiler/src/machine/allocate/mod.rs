//! Register allocation, and the layout of the frame.
//!
//! Assumes a tidy routine. One walk over the blocks keeps track of where each value is. A call preserves no
//! register, so what matters is when values are stored and loaded: a value is stored by the first call or
//! shortage on its path, and only once, and it is loaded when it is needed. A path without a call touches no
//! slot. Allocators that give each live range one place store on such paths too, and take longer.
//!
//! From the top, a frame holds the return address, any frame pointer, the registers that a preserving routine
//! saves, the slots, and a word of the routine's own if it has asked for one.
//!
//! ```text
//! if n == 0 { return x } else { y = call f(n); return add x, y }
//! if r0 == 0 { return r1 } else { slot0 = r1; r0 = call f(r0); r1 = slot0; return add r1, r0 }
//! ```

mod check;
mod instructions;
mod merges;
mod places;
mod survey;

use self::places::Places;
use self::survey::Survey;
use super::frame_table::label_offset;
use super::ir::{BlockId, Convention, Instruction, Location, Operand, Routine, Terminator};
use super::registers::{Constraints, PReg, PRegSet, VReg};
use crate::abi::WORD;
use crate::options::Options;
use crate::support::{IdVec, Map};
use crate::target::{Isa, Registers};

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
    /// Whether it sets the frame pointer, which is then the first of `saved`.
    pub is_linked: bool,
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

pub fn allocate(routine: &Routine, options: &Options) -> Allocated {
    let isa = options.isa();
    let mut allocator = Allocator {
        routine,
        isa,
        survey: &Survey::of(routine, isa),
        order: register_order(isa.registers(), routine.convention),
        is_preserving: matches!(routine.convention, Convention::Preserving { .. }),
        block: BlockId(0),
        position: 0,
        places: Places::new(),
        steps: Vec::new(),
        done: IdVec::default(),
        arriving: Map::default(),
        loop_starts: Map::default(),
        last_mention: vec![0; routine.registers],
        last_register: vec![None; routine.registers],
        last_slot: vec![None; routine.registers],
        slots: 0,
        changes: PRegSet::default(),
    };
    routine.blocks.ids().for_each(|id| allocator.block(id));
    let Allocator { done, slots, changes, .. } = allocator;
    let frame = lay_out_frame(routine, usize::from(routine.owns_first_word) + slots, changes, options);
    let allocated = Allocated { name: routine.name.clone(), frame, blocks: done, changes };
    if let Some(Err(fault)) = options.verify.then(|| check::check(routine, &allocated, isa)) {
        panic!("the pass `allocate` broke `{}`: {fault}", routine.name);
    }
    allocated
}

/// A value that some path uses without defining it.
pub fn undefined_value(routine: &Routine, isa: &dyn Isa) -> Option<VReg> {
    Survey::of(routine, isa).blocks[BlockId(0)].live_in.iter().next()
}

struct Allocator<'a> {
    routine: &'a Routine,
    isa: &'a dyn Isa,
    survey: &'a Survey,
    /// By class, the registers to choose from.
    order: [Vec<PReg>; 2],
    is_preserving: bool,
    block: BlockId,
    position: usize,
    places: Places,
    steps: Vec<Step>,
    done: IdVec<BlockId, AllocatedBlock>,
    /// For each block ahead: the blocks that lead to it, with the places at their ends.
    arriving: Map<BlockId, Vec<(BlockId, Places)>>,
    loop_starts: Map<BlockId, Places>,
    /// By the number of a value: its last position in the current block, and the places that it has had.
    last_mention: Vec<usize>,
    last_register: Vec<Option<PReg>>,
    last_slot: Vec<Option<usize>>,
    slots: usize,
    changes: PRegSet,
}

impl Allocator<'_> {
    fn block(&mut self, id: BlockId) {
        let (block, positions) = (&self.routine.blocks[id], self.survey.blocks[id].positions.clone());
        (self.block, self.position) = (id, positions.start);
        self.arrive();
        for (position, instruction) in positions.clone().zip(&block.instructions) {
            instruction.map(&mut |value, _| self.last_mention[value.number()] = position);
        }
        block.terminator.map(&mut |value, _| self.last_mention[value.number()] = positions.end - 1);
        for instruction in &block.instructions {
            self.instruction(instruction);
            self.position += 1;
        }
        let terminator = self.terminator(&block.terminator);
        for successor in block.terminator.successors() {
            match self.loop_starts.get(&successor) {
                Some(expected) => self.conform(id, &expected.clone()),
                None => self.arriving.entry(successor).or_default().push((id, self.places.clone())),
            }
        }
        self.done.push(AllocatedBlock {
            steps: std::mem::take(&mut self.steps),
            terminator,
            is_cold: block.is_cold,
        });
    }

    fn arrive(&mut self) {
        let facts = &self.survey.blocks[self.block];
        let mut paths = self.arriving.remove(&self.block).unwrap_or_default();
        if facts.predecessors.len() <= 1 && self.routine.blocks[self.block].parameters.is_empty() {
            self.places = paths.pop().map_or_else(Places::new, |path| path.1);
            return self.places.retain(|value| facts.live_in.contains(value));
        }
        self.merge(&paths);
        let expected = std::mem::replace(&mut self.places, Places::new());
        for (from, places) in paths {
            self.places = places;
            self.conform(from, &expected);
            self.done[from].steps.append(&mut self.steps);
        }
        self.loop_starts.extend(facts.heads.as_ref().map(|_| (self.block, expected.clone())));
        self.places = expected;
    }

    fn instruction(&mut self, instruction: &Instruction<VReg>) {
        let swapped = self.with_dying_operand_first(instruction);
        let (instruction, mut operands) = (swapped.as_ref().unwrap_or(instruction), Vec::new());
        instruction.map(&mut |value, role| operands.push((value, role)));
        let locations = match instruction {
            Instruction::Call(call) => self.fixed(&operands, Some(call.callee)),
            Instruction::Parameters(_) => self.fixed(&operands, None),
            // The cell is written before the cold path, which still needs the owned values.
            Instruction::Allocate { .. } => self.ordinary(&operands, Constraints::default(), true),
            _ => self.ordinary(&operands, self.isa.constraints(instruction), false),
        };
        let mut locations = locations.into_iter();
        let place = &mut |_, _| locations.next().expect("allocate: every operand has a place");
        self.steps.push(Step::Instruction(instruction.map(place)));
    }

    /// That saves a copy where the result overwrites the first.
    fn with_dying_operand_first(&self, instruction: &Instruction<VReg>) -> Option<Instruction<VReg>> {
        let &Instruction::Binary { operation, to, left, right: Operand::Register(right) } = instruction
        else {
            return None;
        };
        (operation.commutes() && self.dies(right) && !self.dies(left)).then(|| Instruction::Binary {
            operation,
            to,
            left: right,
            right: left.into(),
        })
    }

    fn terminator(&mut self, terminator: &Terminator<VReg>) -> Terminator<Location> {
        let mut operands = Vec::new();
        terminator.map(&mut |value, role| operands.push((value, role)));
        let locations = match terminator {
            Terminator::Jump { to, arguments } => {
                self.offer(arguments, *to);
                return Terminator::Jump { to: *to, arguments: Vec::new() };
            }
            Terminator::Call { call, .. } => self.fixed(&operands, Some(call.callee)),
            Terminator::Leave { .. } => self.fixed(&operands, None),
            _ => self.ordinary(&operands, Constraints::default(), false),
        };
        let mut locations = locations.into_iter();
        terminator.map(&mut |_, _| locations.next().expect("allocate: every operand has a place"))
    }

    /// The other paths to `to` will wish to have their arguments where the first has its own.
    fn offer(&mut self, arguments: &[VReg], to: BlockId) {
        for (&argument, parameter) in arguments.iter().zip(&self.routine.blocks[to].parameters) {
            let last = &mut self.last_register[parameter.number()];
            *last = last.or(self.places.register(argument));
        }
    }

    fn slot_location(&self, slot: usize) -> Location {
        Location::Slot((usize::from(self.routine.owns_first_word) + slot) as i32 * WORD)
    }
}

fn reserved_by(constraints: &Constraints) -> PRegSet {
    let named = constraints.input.map(|input| input.1).into_iter().chain(constraints.output);
    constraints.clobbers.union(named.collect())
}

fn lay_out_frame(routine: &Routine, slots: usize, changes: PRegSet, options: &Options) -> Frame {
    let (isa, is_preserving) = (options.isa(), matches!(routine.convention, Convention::Preserving { .. }));
    // An export's gate links its frame.
    let is_linked = options.frame_pointers && routine.convention != Convention::Export;
    let preserved =
        isa.registers().allocatable().filter(|&register| is_preserving && changes.contains(register));
    let saved: Vec<PReg> =
        is_linked.then_some(isa.registers().frame_pointer).into_iter().chain(preserved).collect();
    let (mut calls, mut words) = (is_linked, slots + saved.len());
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
        is_linked,
        owns_first_word: routine.owns_first_word,
    }
}

/// Those that C does not expect back come first, so that a small export saves none. Of those, the ones that
/// arguments will wish for come last.
fn register_order(registers: &Registers, convention: Convention) -> [Vec<PReg>; 2] {
    let most = if let Convention::Preserving { registers } = convention { registers } else { usize::MAX };
    [
        (registers.integers, most, registers.arguments),
        (registers.floats, usize::MAX, registers.float_arguments),
    ]
    .map(|(all, most, arguments)| {
        let mut order: Vec<PReg> = all.iter().copied().take(most).collect();
        order.sort_by_key(|register| {
            let from_the_end = arguments.iter().rev().position(|argument| argument == register);
            (registers.host.preserved.contains(register), from_the_end)
        });
        order
    })
}
