//! The way in from Rust. An export is a routine that translates arguments and results. In place of a prologue
//! and a return it has a *gate*, a few instructions of the target that save C's registers and change stacks
//! as far as needed. Its frame is the base of the stack, where traps land. See [`crate::abi`] for the convention.

use super::allocate::Allocated;
use super::builder::Builder;
use super::ir::{
    Address, Base, Binary, Block, Call, Callee, Change, Convention, Instruction, Leave, Operand, Routine,
    RoutineId, Terminator,
};
use super::registers::{PReg, RegClass, VReg};
use super::stack::{Features, Need, Needs, Uses};
use crate::abi::{self, Field};
use crate::ir::{Entry, TypeId, Types};
use crate::options::Options;
use crate::target::Registers;

/// The exit of the base frame's call that a trap takes.
pub const TRAP_EXIT: usize = 1;

/// What the target writes at an export's symbol.
pub struct Gate {
    pub symbol: String,
    /// It starts with C's arguments still in their registers, and returns C's results in theirs.
    pub routine: RoutineId,
    /// The registers that C expects back unchanged, and that the call may change. If there are none, the
    /// routine is a C function as it stands.
    pub saved: Vec<PReg>,
    /// Whether to load the context register, which is then among `saved`.
    pub uses_context: bool,
    /// If there, the routine runs on the runtime's stack, once [`abi::Helper::Prepare`] has made this
    /// much room. If that fails the status is 1.
    pub reserve: Option<u64>,
    /// Whether it sets [`Field::HostStack`] when it changes stacks.
    pub calls_back: bool,
    /// Whether it must set the frame pointer.
    pub is_linked: bool,
}

impl Gate {
    pub fn new(
        entry: &Entry,
        routine: RoutineId,
        allocated: &Allocated,
        (need, features): (Need, Features),
        options: &Options,
    ) -> Self {
        let uses_context = need.uses != Uses::Nothing;
        let is_changed = |&register: &PReg| {
            uses_context
                || options.frame_pointers
                || need.changes.contains(register)
                || allocated.changes.contains(register)
        };
        Self {
            symbol: abi::export_symbol(&options.symbol_prefix, &entry.name),
            routine,
            saved: options.isa().registers().host.preserved.iter().copied().filter(is_changed).collect(),
            uses_context,
            reserve: (need.uses == Uses::Runtime).then_some(need.reserve),
            calls_back: features.callbacks,
            is_linked: options.frame_pointers,
        }
    }
}

pub fn routine(
    entry: &Entry,
    parameters: &[TypeId],
    (target, body): (RoutineId, &Routine),
    needs: &Needs,
    registers: &'static Registers,
) -> Routine {
    let mut builder = Builder::new(registers);
    let (code, uses) = (&mut builder, needs.of(target).uses);
    let uses_forcing = needs.features.forcing && uses != Uses::Nothing;
    let class = |ty: TypeId| if ty == Types::FLOAT { RegClass::Float } else { RegClass::Int };

    let incoming: Vec<(VReg, PReg)> =
        registers.host.arguments[1..].iter().map(|&register| (code.fresh(RegClass::Int), register)).collect();
    let rest = incoming[abi::REGISTER_WORDS].0;
    let word_at = |index: usize| Address::at(rest, index as i32 * abi::WORD);
    code.push(Instruction::Parameters(incoming.clone()));
    let arguments = parameters.iter().enumerate().map(|(index, &ty)| {
        let word = index
            .checked_sub(abi::REGISTER_WORDS)
            .map_or_else(|| incoming[index].0, |index| code.load(word_at(index)));
        code.value_of(word, class(ty))
    });
    let arguments: Vec<VReg> = arguments.collect();
    if uses != Uses::Nothing {
        let base = code.address(Address::new(Base::Frame, 0));
        code.store(Address::field(Field::Base), base);
    }
    if needs.features.call_numbers && uses != Uses::Nothing {
        let begun = code.load(Address::field(Field::Calls));
        let number = code.binary(Binary::Add, begun, 1);
        [Field::Calls, Field::Call].into_iter().for_each(|field| code.store(Address::field(field), number));
    }
    if uses_forcing {
        code.store(Address::field(Field::Forcing), NOTHING_FORCED);
    }

    let arguments = code.pass(&arguments);
    let results: Vec<VReg> = entry.results.iter().map(|&ty| code.fresh(class(ty))).collect();
    let (returned, trapped) = (code.block(), code.block());
    code.receive(&results, |code, results| {
        let makes_tail_call = |block: &Block<VReg>| {
            matches!(block.terminator, Terminator::Leave { how: Leave::TailCall(_), .. })
        };
        // So a small export is one C function.
        if uses == Uses::Nothing && !body.blocks.values().any(makes_tail_call) {
            return code.include(body, &arguments, &results, &[]);
        }
        let call = Call { callee: Callee::Routine(target), arguments, results, owned: Vec::new() };
        if uses == Uses::Nothing {
            return code.push(Instruction::Call(call));
        }
        code.end(Terminator::Call { call, exits: vec![returned, trapped] });
        code.switch_to(returned);
    });
    let words: Vec<VReg> = results.into_iter().map(|result| code.bits_of(result)).collect();
    words.iter().skip(1).enumerate().for_each(|(index, &word)| code.store(word_at(index), word));
    let status =
        if uses == Uses::Runtime { code.load(Address::field(Field::Attention)) } else { code.constant(0) };
    finish(code, words.first().copied(), status, uses_forcing);

    code.switch_to(trapped);
    code.mark_cold(trapped);
    let status = code.constant(1);
    finish(code, None, status, uses_forcing);
    builder.finish(format!("export.{}", entry.name), Convention::Export)
}

/// The first constructor without fields, as an immediate.
const NOTHING_FORCED: Operand<VReg> = Operand::Immediate(1);

fn finish(code: &mut Builder, value: Option<VReg>, status: VReg, uses_forcing: bool) {
    if uses_forcing {
        let cell = code.load(Address::field(Field::Forcing));
        code.push(Instruction::Count { change: Change::Release, cell, is_boxed: false });
    }
    let [value_register, status_register] = code.registers.host.results;
    let values =
        value.map(|value| (value, value_register)).into_iter().chain([(status, status_register)]).collect();
    code.end(Terminator::Leave { how: Leave::Return, values });
}
