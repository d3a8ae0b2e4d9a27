//! The walk over a routine's statements: steps, tests and join points.

use super::{Join, Lowering, Value};
use crate::abi::{Field, cell};
use crate::core_s::{Definition, End, Statement, Step};
use crate::ir::{Comparison, DefId, Literal, Stop, Types, Var};
use crate::machine::builder::compare;
use crate::machine::ir::{Address, Condition, Terminator, Word};
use regalloc2::VReg;
use std::rc::Rc;

impl<'a> Lowering<'a, '_> {
    pub(super) fn statement(&mut self, statement: &'a Statement) {
        let mut joins = Vec::new();
        for step in &statement.steps {
            // A cell that a `switch` used up is only settled once the unused fields have been dropped.
            if !matches!(step, Step::Substitute { .. } | Step::Join { .. }) {
                self.settle();
            }
            match step {
                Step::Substitute { copies, drops } => self.substitute(copies, drops),
                Step::Literal { var, literal } => self.literal(*var, literal),
                Step::Primitive { var, primitive, site, arguments } => {
                    self.primitive(*var, *primitive, *site, arguments)
                }
                Step::Let { var, symbol, arguments } => self.construct(*var, *symbol, arguments),
                Step::New { var, captures, clauses } => self.close(*var, captures, clauses),
                Step::Join { environment, definitions } => {
                    joins.extend(self.declare_joins(environment, definitions))
                }
            }
        }
        self.settle();
        self.end(&statement.end);
        for (definition, parameters) in joins.into_iter().rev() {
            let Join { block, cells } = self.joins[&definition.id].clone();
            self.code.switch_to(block);
            self.cells = Rc::unwrap_or_clone(cells);
            definition
                .parameters
                .iter()
                .zip(parameters)
                .for_each(|(&var, register)| self.bind(var, register));
            self.statement(&definition.body);
        }
    }

    fn end(&mut self, end: &'a End) {
        match end {
            End::If { comparison, operands, then, otherwise } => {
                let condition = self.condition(*comparison, *operands);
                let (block, cells) = (self.code.provided(condition), self.cells.clone());
                self.statement(then);
                self.code.switch_to(block);
                self.cells = cells;
                self.statement(otherwise);
            }
            End::Switch { var, clauses, default } => self.switch(*var, clauses, default.as_deref()),
            End::Transfer(transfer) => self.transfer(transfer),
            End::Push { call, exits } => self.push_frame(call, exits),
            End::Jump { join, arguments } => self.jump(*join, arguments),
            End::Stop { stop: Stop::Done, arguments } => self.return_values(arguments),
            End::Stop { stop: Stop::Trap(trap, site), arguments } => {
                if let [status] = arguments[..] {
                    let status = self.operand(status);
                    self.code.store(Address::field(Field::ExitStatus), status);
                }
                let site = self.site(Some(*trap), *site);
                self.code.end(Terminator::Trap(site));
            }
        }
    }

    fn substitute(&mut self, copies: &[(Var, Var)], drops: &[Var]) {
        for &(copy, original) in copies {
            self.values.insert(copy, self.value(original));
            if let Value::Register(cell) = self.value(original) {
                self.cells.copy(cell);
            }
        }
        for &var in drops {
            if let Value::Register(cell) = self.value(var) {
                self.cells.drop(cell);
            }
        }
    }

    fn literal(&mut self, var: Var, literal: &Literal) {
        let value = match literal {
            Literal::Int(value) => Value::Int(*value),
            Literal::Float(value) => Value::Float(*value),
            Literal::String(text) => {
                let words = [cell::header(cell::STATIC_COUNT, 0, 0, 0), text.len() as u64].map(Word::Bits);
                Value::Static(self.shared.constant(words.to_vec(), text.as_bytes().to_vec()))
            }
        };
        self.values.insert(var, value);
    }

    fn condition(&mut self, comparison: Comparison, [left, right]: [Var; 2]) -> Condition<VReg> {
        if self.shared.program.tables.slot(left).ty == Types::FLOAT {
            return Condition::Float {
                comparison,
                left: self.register(left),
                right: self.register(right),
                holds: true,
            };
        }
        let (left, comparison, right) = match self.value(left) {
            Value::Int(_) => (right, comparison.mirrored(), left),
            _ => (left, comparison, right),
        };
        let left = self.register(left);
        match (self.low_bits.get(&left), comparison, self.value(right)) {
            (Some(&(value, mask)), Comparison::Equal | Comparison::NotEqual, Value::Int(0)) => {
                Condition::Bits { value, mask, are_zero: comparison == Comparison::Equal }
            }
            _ => compare(left, comparison, self.operand(right)),
        }
    }

    /// Makes the blocks of a group of join points, and returns their parameters.
    fn declare_joins(
        &mut self,
        environment: &[Var],
        definitions: &'a [Definition],
    ) -> Vec<(&'a Definition, Vec<VReg>)> {
        let held = environment.iter().filter_map(|&var| match self.value(var) {
            Value::Register(cell) => Some(cell),
            _ => None,
        });
        let cells = Rc::new(self.cells.restricted_to(held));
        let declared = definitions.iter().map(|definition| {
            let parameters: Vec<VReg> =
                definition.parameters.iter().map(|&var| self.fresh_for(var)).collect();
            self.joins.insert(
                definition.id,
                Join { block: self.code.block_with(parameters.clone()), cells: cells.clone() },
            );
            (definition, parameters)
        });
        declared.collect()
    }

    fn jump(&mut self, join: DefId, arguments: &[Var]) {
        let Join { block, cells } = self.joins[&join].clone();
        let arguments = self.give_all(arguments);
        self.cells.conform_to(&cells, &mut self.code);
        self.settle();
        self.code.jump(block, &arguments);
    }
}
