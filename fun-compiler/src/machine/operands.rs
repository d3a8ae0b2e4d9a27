//! The one walk over the registers of an instruction: inputs in order, then outputs, then owned values.

use super::ir::{Address, Base, Call, Callee, Change, Condition, Instruction, Operand, Site, Terminator};
use super::registers::PReg;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Input,
    InputIn(PReg),
    Output,
    OutputIn(PReg),
    /// A value that a trap or unwinding must find, in a register or in the frame.
    Owned,
}

impl Role {
    pub fn is_output(self) -> bool {
        matches!(self, Self::Output | Self::OutputIn(_))
    }
}

type Visit<'a, R, S> = &'a mut dyn FnMut(R, Role) -> S;

impl<R: Copy> Instruction<R> {
    pub fn map<S>(&self, f: Visit<R, S>) -> Instruction<S> {
        use Instruction as I;
        use Role::{Input, Output};
        // Fields are evaluated in the order in which they are written.
        match *self {
            I::Parameters(ref parameters) => I::Parameters(fixed(parameters, Role::OutputIn, f)),
            I::ScratchParameter(to) => I::ScratchParameter(f(to, Output)),
            I::Constant { to, value } => I::Constant { to: f(to, Output), value },
            I::Address { to, address } => I::Address { address: address.map(f), to: f(to, Output) },
            I::Binary { operation, to, left, right } => {
                I::Binary { operation, left: f(left, Input), right: right.map(f), to: f(to, Output) }
            }
            I::Divide { remainder, to, left, right } => {
                I::Divide { remainder, left: f(left, Input), right: f(right, Input), to: f(to, Output) }
            }
            I::Float { operation, to, left, right } => {
                I::Float { operation, left: f(left, Input), right: f(right, Input), to: f(to, Output) }
            }
            I::Unary { operation, to, from } => {
                I::Unary { operation, from: f(from, Input), to: f(to, Output) }
            }
            I::Select { condition, to, then, otherwise } => I::Select {
                otherwise: f(otherwise, Input),
                then: f(then, Input),
                condition: condition.map(f),
                to: f(to, Output),
            },
            I::Load { to, address, width } => I::Load { address: address.map(f), to: f(to, Output), width },
            I::Store { value, address, width } => {
                I::Store { value: value.map(f), address: address.map(f), width }
            }
            I::AddTo { value, address, width } => {
                I::AddTo { value: value.map(f), address: address.map(f), width }
            }
            I::Flag { condition, to } => I::Flag { condition: condition.map(f), to: f(to, Output) },
            I::Count { change, cell, is_boxed } => I::Count { change, cell: f(cell, Input), is_boxed },
            I::Allocate { to, words, ref site } => {
                I::Allocate { to: f(to, Output), words, site: site.map(f) }
            }
            I::CheckStack { before, ref site } => I::CheckStack { before, site: site.map(f) },
            I::TrapIf { condition, ref site } => I::TrapIf { condition: condition.map(f), site: site.map(f) },
            I::Call(ref call) => I::Call(call.map(f)),
            I::CallPreserving { routine, argument } => {
                I::CallPreserving { routine, argument: f(argument, Input) }
            }
        }
    }

    /// What a trap here, or unwinding through here, releases.
    pub fn owned_mut(&mut self) -> Option<&mut Vec<R>> {
        match self {
            Self::Allocate { site, .. } | Self::CheckStack { site, .. } | Self::TrapIf { site, .. } => {
                Some(&mut site.owned)
            }
            Self::Call(call) if !matches!(call.callee, Callee::Helper(_)) => Some(&mut call.owned),
            _ => None,
        }
    }

    /// Whether it overwrites a link register, at least on a cold path.
    pub fn may_call(&self) -> bool {
        use Instruction as I;
        let has_cold_call = matches!(
            self,
            I::Count { change: Change::Release, .. } | I::Allocate { .. } | I::CheckStack { .. }
        );
        has_cold_call || matches!(self, I::TrapIf { .. } | I::Call(_) | I::CallPreserving { .. })
    }

    /// Whether it does nothing but define its output.
    pub fn is_pure(&self) -> bool {
        use Instruction as I;
        match self {
            I::Constant { .. }
            | I::Address { .. }
            | I::Binary { .. }
            | I::Divide { .. }
            | I::Float { .. }
            | I::Unary { .. }
            | I::Select { .. }
            | I::Flag { .. }
            | I::Load { .. } => true,
            I::Parameters(_)
            | I::ScratchParameter(_)
            | I::Store { .. }
            | I::AddTo { .. }
            | I::Count { .. }
            | I::Allocate { .. }
            | I::CheckStack { .. }
            | I::TrapIf { .. }
            | I::Call(_)
            | I::CallPreserving { .. } => false,
        }
    }
}

impl<R: Copy> Terminator<R> {
    /// A jump's arguments are inputs.
    pub fn map<S>(&self, f: Visit<R, S>) -> Terminator<S> {
        use Terminator as T;
        match *self {
            T::Jump { to, ref arguments } => T::Jump { to, arguments: all(arguments, Role::Input, f) },
            T::Branch { condition, then, otherwise } => {
                T::Branch { condition: condition.map(f), then, otherwise }
            }
            T::Table { index, temporary, ref targets } => T::Table {
                index: f(index, Role::Input),
                temporary: f(temporary, Role::Output),
                targets: targets.clone(),
            },
            T::Call { ref call, ref exits } => T::Call { call: call.map(f), exits: exits.clone() },
            T::Leave { how, ref values } => T::Leave { how, values: fixed(values, Role::InputIn, f) },
            T::ReturnScratch(value) => T::ReturnScratch(value.map(f)),
            T::Trap(ref site) => T::Trap(site.map(f)),
            T::Unreachable => T::Unreachable,
        }
    }
}

impl<R: Copy> Call<R> {
    fn map<S>(&self, f: Visit<R, S>) -> Call<S> {
        Call {
            callee: self.callee,
            arguments: fixed(&self.arguments, Role::InputIn, f),
            results: fixed(&self.results, Role::OutputIn, f),
            owned: all(&self.owned, Role::Owned, f),
        }
    }
}

impl<R: Copy> Site<R> {
    fn map<S>(&self, f: Visit<R, S>) -> Site<S> {
        Site { owned: all(&self.owned, Role::Owned, f), cause: self.cause }
    }
}

impl<R> Operand<R> {
    fn map<S>(self, f: Visit<R, S>) -> Operand<S> {
        match self {
            Self::Register(register) => Operand::Register(f(register, Role::Input)),
            Self::Immediate(value) => Operand::Immediate(value),
        }
    }
}

impl<R> Address<R> {
    fn map<S>(self, f: Visit<R, S>) -> Address<S> {
        let base = match self.base {
            Base::Register(register) => Base::Register(f(register, Role::Input)),
            Base::Context => Base::Context,
            Base::Frame => Base::Frame,
            Base::CallerFrame => Base::CallerFrame,
            Base::Symbol(symbol) => Base::Symbol(symbol),
        };
        Address {
            base,
            index: self.index.map(|(index, shift)| (f(index, Role::Input), shift)),
            offset: self.offset,
        }
    }
}

impl<R> Condition<R> {
    fn map<S>(self, f: Visit<R, S>) -> Condition<S> {
        use Role::Input;
        match self {
            Self::Signed { comparison, left, right } => {
                Condition::Signed { comparison, left: f(left, Input), right: right.map(f) }
            }
            Self::Unsigned { comparison, left, right } => {
                Condition::Unsigned { comparison, left: f(left, Input), right: right.map(f) }
            }
            Self::Bits { value, mask, are_zero } => {
                Condition::Bits { value: f(value, Input), mask, are_zero }
            }
            Self::Float { comparison, left, right, holds } => {
                Condition::Float { comparison, left: f(left, Input), right: f(right, Input), holds }
            }
        }
    }
}

fn all<R: Copy, S>(registers: &[R], role: Role, f: Visit<R, S>) -> Vec<S> {
    registers.iter().map(|&register| f(register, role)).collect()
}

fn fixed<R: Copy, S>(pairs: &[(R, PReg)], role: fn(PReg) -> Role, f: Visit<R, S>) -> Vec<(S, PReg)> {
    pairs.iter().map(|&(register, fixed)| (f(register, role(fixed)), fixed)).collect()
}
