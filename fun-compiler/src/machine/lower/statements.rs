//! The walk over a routine's statements: steps, tests and join points.

use super::arithmetic::is_multiple_of_odd;
use super::facts::Fact;
use super::ownership::Hold;
use super::{Join, Lowering, Value};
use crate::abi::{Field, cell};
use crate::core_s::{Definition, End, Statement, Step};
use crate::ir::{Comparison, DefId, Literal, Stop, Types, Var};
use crate::machine::builder::compare;
use crate::machine::ir::{Address, Condition, Terminator, Word};
use crate::machine::plan::Anchor;
use crate::machine::registers::VReg;
use std::rc::Rc;

/// A join point and the registers of its parameters.
type Declared<'a> = (&'a Definition, Vec<VReg>);

impl<'a> Lowering<'a, '_> {
    pub(super) fn statement(&mut self, statement: &'a Statement) {
        if let Some(outlooks) = &self.outlooks {
            self.ahead = outlooks.at(statement).clone();
        }
        let joins = self.steps(&statement.steps);
        self.settle_what_is_certain();
        self.end(&statement.end);
        for (definition, parameters) in joins.into_iter().rev() {
            let Join { block, cells, holds, facts } = self.joins[&definition.id].clone();
            self.code.switch_to(block);
            (self.cells, self.facts) = (Rc::unwrap_or_clone(cells), facts);
            for ((&var, register), hold) in definition.parameters.iter().zip(parameters).zip(holds) {
                self.bind_as(var, register, hold);
            }
            self.statement(&definition.body);
        }
    }

    /// Returns the join points among them, whose bodies are yet to be lowered.
    pub(super) fn steps(&mut self, steps: &'a [Step]) -> Vec<Declared<'a>> {
        let mut joins = Vec::new();
        for (index, step) in steps.iter().enumerate() {
            // A cell that a `switch` used up is only settled once the unused fields have been dropped.
            if !matches!(step, Step::Substitute { .. }) {
                self.settle_what_is_certain();
            }
            match step {
                Step::Substitute { copies, drops } => self.substitute(copies, drops),
                Step::Literal { var, literal } => self.literal(*var, literal),
                Step::Primitive { var, primitive, site, arguments } => {
                    let dropped_next = match steps.get(index + 1) {
                        Some(Step::Substitute { copies, drops })
                            if copies.iter().all(|copy| !drops.contains(&copy.1)) =>
                        {
                            &drops[..]
                        }
                        _ => &[],
                    };
                    self.primitive(*var, *primitive, *site, arguments, dropped_next)
                }
                Step::Let { var, symbol, arguments } => self.construct(*var, *symbol, arguments),
                Step::New { var, captures, clauses } => self.close(*var, captures, clauses),
                Step::Join { environment, definitions } => {
                    joins.extend(self.declare_joins(environment, definitions))
                }
            }
        }
        joins
    }

    fn end(&mut self, end: &'a End) {
        match end {
            End::If { comparison, operands, then, otherwise } => {
                let condition = self.condition(*comparison, *operands);
                let block = self.code.provided(condition);
                self.each_path(vec![(None, then), (Some(block), otherwise)], |lowering, (block, body)| {
                    block.into_iter().for_each(|block| lowering.code.switch_to(block));
                    if let Condition::Bits { value, mask, are_zero } = condition
                        && are_zero == block.is_none()
                    {
                        lowering.facts.add(Fact::Multiple { value, mask });
                    }
                    lowering.statement(body);
                });
            }
            End::Switch { var, clauses, default } => self.switch(*var, clauses, default.as_deref()),
            End::Transfer(transfer) => self.transfer(transfer),
            End::Push { call, exits } => self.push_frame(call, exits),
            End::Jump { join, arguments } => self.jump(*join, arguments),
            End::Stop { stop: Stop::Done, arguments } => self.return_values(None, arguments),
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
        drops.iter().for_each(|&var| self.drop(var));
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
            (None, Comparison::Equal | Comparison::NotEqual, Value::Int(0))
                if self.odd_remainders.contains_key(&left) =>
            {
                let (value, divisor) = self.odd_remainders[&left];
                let is_multiple = is_multiple_of_odd(&mut self.code, value, divisor);
                if comparison == Comparison::Equal { is_multiple } else { is_multiple.negated() }
            }
            _ => compare(left, comparison, self.operand(right)),
        }
    }

    /// Makes the blocks of a group of join points.
    fn declare_joins(&mut self, environment: &[Var], definitions: &'a [Definition]) -> Vec<Declared<'a>> {
        self.settle();
        let group = definitions[0].id;
        let ahead =
            self.outlooks.as_ref().map(|outlooks| outlooks.of_join(group).clone()).unwrap_or_default();
        self.ahead.pass_joins(&ahead);
        let held: Vec<VReg> = environment.iter().filter_map(|&var| self.cell_of(var)).collect();
        let cells = Rc::new(self.cells.promise(group, held.into_iter(), &ahead));
        let declared = definitions.iter().map(|definition| {
            let parameters: Vec<VReg> =
                definition.parameters.iter().map(|&var| self.fresh_for(var)).collect();
            let holds = definition.parameters.iter().map(|&var| self.hold_of_join_parameter(var)).collect();
            let block = self.code.block_with(parameters.clone());
            self.joins.insert(
                definition.id,
                Join { block, cells: cells.clone(), holds, facts: self.facts.of_lengths() },
            );
            (definition, parameters)
        });
        declared.collect()
    }

    fn hold_of_join_parameter(&self, parameter: Var) -> Hold {
        match self.shared.plan.borrowing.anchors.get(&parameter) {
            Some(&Anchor::Held(var)) => {
                self.cell_of(var).map_or(Hold::Outside, |by| Hold::Lent { by, offset: None })
            }
            Some(&Anchor::Input(input)) => self.hold_of(input),
            Some(Anchor::Static) => Hold::Outside,
            None => Hold::Owned,
        }
    }

    pub(super) fn cell_of(&self, var: Var) -> Option<VReg> {
        if let Value::Register(cell) = self.value(var) { Some(cell) } else { None }
    }

    fn jump(&mut self, join: DefId, arguments: &[Var]) {
        let Join { block, cells, holds, .. } = &self.joins[&join];
        let (block, cells, holds) = (*block, cells.clone(), holds.clone());
        self.settle();
        let mut owned = Vec::new();
        for (&var, hold) in arguments.iter().zip(holds) {
            if hold == Hold::Owned { owned.push(var) } else { self.drop(var) }
        }
        let given = self.give_and_settle(&owned);
        self.cells.conform_to(&cells, &mut self.code);
        self.settle_unless(false, &given);
        let arguments: Vec<VReg> = arguments.iter().map(|&var| self.register(var)).collect();
        self.code.jump(block, &arguments);
    }
}
