//! Makes cells, in husks where it can, and reads them.

use super::ownership::{Hold, Husk, Known};
use super::{Environment, Lowering, Value};
use crate::abi::{self, Field, Helper, cell};
use crate::core_s::Clause;
use crate::ir::{Comparison, Var};
use crate::machine::builder::compare;
use crate::machine::ir::{Address, Binary, DataId, Instruction, Site, Symbol, Width, Word};
use crate::machine::layout::{FieldAt, Form, Representation, Shape};
use crate::machine::registers::{RegClass, VReg};
use std::rc::Rc;

impl<'a> Lowering<'a, '_> {
    /// `let var = symbol(arguments)`
    pub(super) fn construct(&mut self, var: Var, symbol: usize, arguments: &[Var]) {
        let ty = self.shared.program.tables.slot(var).ty;
        let value = match self.shared.layout.forms(ty)[symbol].clone() {
            Form::Constant(value) => Value::Int(value),
            Form::Wrapper => self.value(arguments[0]),
            Form::Packed(packing) => self.pack(&packing, arguments[0]),
            Form::Cell(shape) => {
                match arguments.iter().map(|&var| constant_word(self.value(var))).collect() {
                    Some(words) => {
                        // The outlook foresees only some constants. A husk may be waiting for this cell.
                        if self.outlooks.as_ref().is_some_and(|outlooks| !outlooks.constants.contains(var)) {
                            self.ahead.pass(shape.words);
                        }
                        Value::Static(self.static_cell(&shape, words))
                    }
                    None => self.make_cell(shape, arguments),
                }
            }
        };
        self.values.insert(var, value);
    }

    fn make_cell(&mut self, shape: Rc<Shape>, arguments: &[Var]) -> Value {
        self.settle();
        self.ahead.pass(shape.words);
        // The runtime remembers how many fields of a large cell are counted.
        let fits = |husk: &Husk| {
            husk.shape.words == shape.words && (self.is_small(&shape) || husk.shape.counted == shape.counted)
        };
        let candidates =
            self.cells.husks(&self.ahead.joins).filter(|(_, husk)| fits(husk)).map(|(cell, husk)| {
                let in_place: Vec<bool> = shape
                    .fields
                    .iter()
                    .zip(arguments)
                    .map(|(field, &var)| self.is_in_place(var, field, cell, husk))
                    .collect();
                (cell, husk.shape.clone(), in_place)
            });
        let Some((cell, old, in_place)) = candidates.max_by_key(|(_, old, in_place)| {
            in_place.iter().filter(|&&stays| stays).count() + usize::from(*old == shape)
        }) else {
            let cell = self.allocate(&shape);
            self.fill(cell, &shape.fields, arguments);
            return self.hold_new(cell, shape);
        };

        let (staying, moving): (Vec<usize>, Vec<usize>) =
            (0..arguments.len()).partition(|&index| in_place[index]);
        let staying: Vec<VReg> = staying.into_iter().map(|index| self.register(arguments[index])).collect();
        self.cells.revive(cell, &staying);
        let header = shape.header(self.is_small(&shape));
        if header != old.header(self.is_small(&shape)) {
            self.code.store(Address::at(cell, 0), header as i64);
        }
        moving
            .into_iter()
            .for_each(|index| self.fill(cell, &shape.fields[index..=index], &arguments[index..=index]));
        self.cells.learn(cell, Known::Shaped(shape));
        Value::Register(cell)
    }

    /// Whether the husk `cell` already has `var` where `field` goes.
    fn is_in_place(&self, var: Var, field: &FieldAt, cell: VReg, husk: &Husk) -> bool {
        let Value::Register(value) = self.value(var) else { return false };
        self.cells.is_lent_at(value, cell, field.offset)
            || self.read_from.get(&value) == Some(&(husk.original, field.offset))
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
            self.settle();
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
        let owned = self.cells.owned(&mut self.code);
        self.allocate_while_owning(shape, owned)
    }

    pub(super) fn allocate_while_owning(&mut self, shape: &Shape, owned: Vec<VReg>) -> VReg {
        let site = Site { owned, cause: self.cause(None, None) };
        let is_small = self.is_small(shape);
        let cell = if is_small {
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
            let cell = self.code.call_helper(Helper::AllocateLarge, &sizes);
            self.code.push(Instruction::TrapIf { condition: compare(cell, Comparison::Equal, 0), site });
            cell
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
            if self.value(var) == Value::Hole {
                self.hole = Some(Address::at(cell, field.offset));
            }
        }
    }

    /// Binds `vars` to `fields` of `cell`, which lends them.
    pub(super) fn read_fields(&mut self, cell: VReg, fields: &[FieldAt], vars: &[Var]) {
        for (&FieldAt { offset, representation }, &var) in fields.iter().zip(vars) {
            let field = self.code.load_as(representation.class(), Address::at(cell, offset), Width::Word);
            self.bind_as(var, field, Hold::Lent { by: cell, offset: Some(offset) });
            self.read_from.extend((!representation.is_counted()).then_some((field, (cell, offset))));
        }
    }

    pub(super) fn is_small(&self, shape: &Shape) -> bool {
        shape.words <= abi::LARGEST_SMALL_CELL && !self.shared.options.check_heap
    }

    fn hold_new(&mut self, cell: VReg, shape: Rc<Shape>) -> Value {
        self.cells.add(cell, Representation::Boxed, Hold::Owned);
        self.cells.learn(cell, Known::Shaped(shape));
        Value::Register(cell)
    }

    pub(super) fn static_cell(&mut self, shape: &Shape, fields: Vec<Word>) -> DataId {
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
        Value::Register(_) | Value::Exit(_) | Value::Return | Value::Hole => None,
    }
}
