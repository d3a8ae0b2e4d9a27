//! Returning: how results travel, and the context that a recursive definition applies to them.

use super::ownership::BLANK;
use super::{Lowering, Value};
use crate::core_s::{Clause, End, Transfer};
use crate::ir::Var;
use crate::machine::ir::{Address, Base, Binary, Change, Instruction, Leave, Terminator};
use crate::machine::plan::Context;
use crate::machine::registers::{PReg, RegClass, VReg};

/// The registers in which any symbol of one continuation can arrive.
pub(super) struct Results {
    pub values: Vec<VReg>,
    /// The symbol's number, in the closure register, if there are several.
    pub symbol: Option<VReg>,
}

impl Results {
    /// Those of the symbol whose parameters have these classes.
    pub fn select(&self, classes: impl Iterator<Item = RegClass>) -> Vec<VReg> {
        let mut left = self.values.clone();
        let take = |class| {
            left.remove(
                left.iter()
                    .position(|value| value.class() == class)
                    .expect("lower: every result has a register"),
            )
        };
        classes.map(take).collect()
    }

    pub fn with_symbol(&self, mut fixed: Vec<(VReg, PReg)>, closure: PReg) -> Vec<(VReg, PReg)> {
        fixed.extend(self.symbol.map(|symbol| (symbol, closure)));
        fixed
    }
}

impl<'a> Lowering<'a, '_> {
    pub(super) fn results_for(&mut self, continuation: Var) -> Results {
        let symbols = &self.shared.program.tables.signature(continuation).symbols;
        let mut values: Vec<VReg> = Vec::new();
        for symbol in symbols {
            let mut unused: Vec<RegClass> = values.iter().map(|value| value.class()).collect();
            for class in symbol.parameters.iter().map(|&slot| self.shared.layout.representation(slot).class())
            {
                match unused.iter().position(|&other| other == class) {
                    Some(position) => drop(unused.remove(position)),
                    None => values.push(self.code.fresh(class)),
                }
            }
        }
        Results { values, symbol: (symbols.len() != 1).then(|| self.code.fresh(RegClass::Int)) }
    }

    /// `symbol` is there if the continuation has several.
    pub(super) fn return_values(&mut self, symbol: Option<usize>, values: &[Var]) {
        let values = self.give_all(values);
        let symbol = symbol.map(|symbol| self.code.constant(symbol as i64));
        self.return_results(Results { values, symbol });
    }

    pub(super) fn return_results(&mut self, mut results: Results) {
        if let Some((context, state)) = self.context {
            let value = results.values[0];
            results.values[0] = match context {
                Context::Sum => self.code.binary(Binary::Add, state, value),
                Context::Product => self.code.binary(Binary::Multiply, state, value),
                Context::Cell => {
                    self.code.store(Address::at(state, 0), value);
                    self.code.load(outermost_cell())
                }
            };
        }
        let fixed = self.code.pass(&results.values);
        let values = results.with_symbol(fixed, self.code.registers.closure);
        self.code.end(Terminator::Leave { how: Leave::Return, values });
    }

    /// The context that changes nothing.
    pub(super) fn empty_context(&mut self, context: Context) -> VReg {
        match context {
            Context::Sum => self.code.constant(0),
            Context::Product => self.code.constant(1),
            Context::Cell => {
                self.code.own_first_word();
                self.code.store(outermost_cell(), BLANK);
                self.code.address(outermost_cell())
            }
        }
    }

    /// Releases the cells of a context that no result will be put in.
    pub(super) fn abandon_context(&mut self) {
        if let Some((Context::Cell, _)) = self.context {
            let cell = self.code.load(outermost_cell());
            self.code.push(Instruction::Count { change: Change::Release, cell, is_boxed: false });
        }
    }

    /// Runs the code that would follow a recursive call, on a stand-in for its result, and returns the
    /// context with that work added.
    pub(super) fn extend_context(&mut self, clause: &'a Clause) -> VReg {
        let (Some((context, state)), End::Transfer(Transfer { arguments, .. })) =
            (self.context, &clause.body.end)
        else {
            unreachable!(
                "lower: a call that becomes a jump is followed by a return, in a definition with a context"
            )
        };
        let stand_in = match context {
            Context::Sum => Value::Int(0),
            Context::Product => Value::Int(1),
            Context::Cell => Value::Hole,
        };
        self.values.insert(clause.parameters[0], stand_in);
        self.steps(&clause.body.steps);
        self.give(arguments[0]);
        let value = self.operand(arguments[0]);
        match context {
            Context::Sum => self.code.binary(Binary::Add, state, value),
            Context::Product => self.code.binary(Binary::Multiply, state, value),
            Context::Cell => {
                self.code.store(Address::at(state, 0), value);
                let hole = self.hole.take().expect("lower: the result goes in a cell");
                self.code.address(hole)
            }
        }
    }
}

fn outermost_cell() -> Address<VReg> {
    Address::new(Base::Frame, 0)
}
