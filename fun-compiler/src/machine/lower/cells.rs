//! Makes cells, reads them and lets them go.

use super::ownership::{Dead, Known};
use super::{Environment, Lowering, Value};
use crate::abi::{self, Field, Helper, cell};
use crate::core_s::Clause;
use crate::ir::{Comparison, Var};
use crate::machine::builder::compare;
use crate::machine::ir::{Address, Base, Binary, Change, DataId, Instruction, Support, Symbol, Width, Word};
use crate::machine::layout::{FieldAt, Form, Representation, Shape};
use regalloc2::{RegClass, VReg};
use std::rc::Rc;

/// A cell of known shape with more counted fields than this, none of which lives on, is released out of line.
const MOST_INLINE_RELEASES: usize = 3;

impl<'a> Lowering<'a, '_> {
    /// `let var = symbol(arguments)`
    pub(super) fn construct(&mut self, var: Var, symbol: usize, arguments: &[Var]) {
        let ty = self.shared.program.tables.slot(var).ty;
        let value = match self.shared.layout.forms(ty)[symbol].clone() {
            Form::Constant(value) => Value::Int(value),
            Form::Wrapper => self.value(arguments[0]),
            Form::Cell(shape) => {
                match arguments.iter().map(|&var| constant_word(self.value(var))).collect() {
                    Some(words) => Value::Static(self.static_cell(&shape, words)),
                    None => {
                        let cell = self.allocate(&shape);
                        self.fill(cell, &shape.fields, arguments);
                        self.hold_new(cell, shape)
                    }
                }
            }
        };
        self.values.insert(var, value);
    }

    /// `new var = captures { clauses }`
    pub(super) fn close(&mut self, var: Var, captures: &[(Var, Var)], clauses: &'a [Clause]) {
        let (known, stored): (Vec<_>, Vec<_>) =
            captures.iter().copied().partition(|&(_, outer)| constant_word(self.value(outer)).is_some());
        let (stored, outer): (Vec<Var>, Vec<Var>) = stored.into_iter().unzip();
        let fields = [Representation::Int]
            .into_iter()
            .chain(stored.iter().map(|&var| self.shared.representation(var)));
        let shape = Rc::new(Shape::new(0, &fields.collect::<Vec<_>>()));
        let known = known.into_iter().map(|(inner, outer)| (inner, self.value(outer))).collect();
        let environment = Rc::new(Environment { known, stored, shape: shape.clone() });

        let routines: Vec<_> = clauses
            .iter()
            .map(|clause| self.shared.clause_routine(var, clause, self.source, environment.clone()))
            .collect();
        let code = if let [routine] = routines[..] {
            Symbol::Routine(routine)
        } else {
            let table = routines.iter().map(|&routine| Word::Address(Symbol::Routine(routine))).collect();
            Symbol::Data(self.shared.constant(table, Vec::new()))
        };
        let value = if outer.is_empty() {
            let data = self.static_cell(&shape, vec![Word::Address(code)]);
            self.shared.static_closures.insert(data, routines);
            Value::Static(data)
        } else {
            let cell = self.allocate(&shape);
            let code = self.code.symbol(code);
            self.code.store(Address::at(cell, cell::CODE), code);
            self.fill(cell, &shape.fields[1..], &outer);
            self.hold_new(cell, shape)
        };
        self.values.insert(var, value);
    }

    /// A cell with only its header written.
    pub(super) fn allocate(&mut self, shape: &Shape) -> VReg {
        let is_small = self.is_small(shape);
        let cell = if is_small {
            let site = self.site(None, None);
            let cell =
                self.code.define(RegClass::Int, |to| Instruction::Allocate { to, words: shape.words, site });
            if self.shared.options.count_allocations {
                let count = self.code.load(Address::field(Field::Allocations));
                let count = self.code.binary(Binary::Add, count, 1);
                self.code.store(Address::field(Field::Allocations), count);
            }
            cell
        } else {
            let sizes = [shape.words, shape.counted].map(|words| self.code.constant(words as i64));
            self.call_failing_helper(Helper::AllocateLarge, &sizes, None)
        };
        self.code.store(Address::at(cell, 0), shape.header(is_small) as i64);
        cell
    }

    /// Moves `vars` into `fields` of `cell`.
    pub(super) fn fill(&mut self, cell: VReg, fields: &[FieldAt], vars: &[Var]) {
        for (field, &var) in fields.iter().zip(vars) {
            self.give(var);
            let value = self.operand(var);
            self.code.store(Address::at(cell, field.offset), value);
        }
    }

    /// Binds `vars` to `fields` of `cell`, which lends them.
    pub(super) fn read_fields(&mut self, cell: VReg, fields: &[FieldAt], vars: &[Var]) {
        for (&FieldAt { offset, representation }, &var) in fields.iter().zip(vars) {
            let field = self.code.load_as(representation.class(), Address::at(cell, offset), Width::Word);
            self.values.insert(var, Value::Register(field));
            self.cells.lend(field, representation, cell, offset);
        }
    }

    /// Releases the cells that nothing holds any more.
    pub(super) fn settle(&mut self) {
        while let Some(Dead { cell, known, heirs }) = self.cells.next_dead() {
            let shape = match &known {
                Known::Shaped(shape) if !heirs.is_empty() || shape.counted <= MOST_INLINE_RELEASES => shape,
                _ => {
                    known.change(Change::Release, cell, &mut self.code);
                    continue;
                }
            };
            let count = self.code.load_part(Address::at(cell, cell::COUNT), Width::I32);
            let (shared, done) =
                (self.code.provided(compare(count, Comparison::Equal, 1)), self.code.block());

            // A unique cell hands its references over. A field that was read twice has only one to give.
            let mut unclaimed: Vec<_> =
                shape.fields.iter().filter(|field| field.representation.is_counted()).collect();
            for heir in &heirs {
                match unclaimed.iter().position(|field| field.offset == heir.offset) {
                    Some(position) => drop(unclaimed.remove(position)),
                    None => heir.known.change(Change::Retain, heir.cell, &mut self.code),
                }
            }
            for field in unclaimed {
                let value = self.code.load(Address::at(cell, field.offset));
                Known::of(field.representation).change(Change::Release, value, &mut self.code);
            }
            self.free(cell, shape);
            self.code.jump(done, &[]);

            self.code.switch_to(shared);
            heirs.iter().for_each(|heir| heir.known.change(Change::Retain, heir.cell, &mut self.code));
            known.change(Change::Unshare, cell, &mut self.code);
            self.code.enter(done, &[]);
        }
    }

    fn free(&mut self, cell: VReg, shape: &Shape) {
        if self.is_small(shape) {
            self.code.free(cell, Address::new(Base::Context, abi::free_list(shape.words)));
        } else {
            self.code.push(Instruction::CallPreserving { routine: Support::FreeLarge, argument: cell });
        }
    }

    fn is_small(&self, shape: &Shape) -> bool {
        shape.words <= abi::LARGEST_SMALL_CELL && !self.shared.options.check_heap
    }

    fn hold_new(&mut self, cell: VReg, shape: Rc<Shape>) -> Value {
        self.cells.own(cell, Representation::Boxed);
        self.cells.learn(cell, Known::Shaped(shape));
        Value::Register(cell)
    }

    fn static_cell(&mut self, shape: &Shape, fields: Vec<Word>) -> DataId {
        let mut words = vec![Word::Bits(cell::header(cell::STATIC_COUNT, shape.tag, 0, 0)); shape.words];
        for (field, word) in shape.fields.iter().zip(fields) {
            words[(field.offset / abi::WORD) as usize] = word;
        }
        self.shared.constant(words, Vec::new())
    }
}

fn constant_word(value: Value) -> Option<Word> {
    match value {
        Value::Int(value) => Some(Word::Bits(value as u64)),
        Value::Float(value) => Some(Word::Bits(value.to_bits())),
        Value::Static(data) => Some(Word::Address(Symbol::Data(data))),
        Value::Register(_) | Value::Exit(_) | Value::Return => None,
    }
}
