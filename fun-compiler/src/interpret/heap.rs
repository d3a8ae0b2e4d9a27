//! The interpreters' memory: cells in one vector, freed by marking and sweeping.
//!
//! So values are `Copy`, continuations are shared freely, and nothing is freed by recursion.

use super::environment::{Binding, Environment};
use super::{Limits, stuck};
use crate::abi::Trap;
use crate::ir::Comparison;
use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

/// The least that is allocated between collections, unless a limit is near.
const USUAL_BUDGET: usize = 1 << 20;
const SMALLEST_BUDGET: usize = 1 << 12;

#[derive(Clone, Copy)]
pub enum Value {
    Int(i64),
    Float(f64),
    /// A constructor without fields.
    Symbol(usize),
    Cell(Address),
    /// What a group of local definitions can see.
    Environment(Environment),
    /// A way back into a stack frame of AxCut.
    Exit {
        frame: usize,
        exit: u32,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Address(NonZeroU32);

pub enum Cell<O> {
    Free(Option<Address>),
    Binding(Binding),
    String(Box<str>),
    /// A constructor and its fields; with symbol 0 also a tuple, a `Ref` or an `Array`.
    Record(usize, Box<[Value]>),
    Object(O),
}

/// The cells that are one machine's own.
pub trait Object {
    /// Lists every value that it holds.
    fn trace(&self, values: &mut Vec<Value>);
    /// Whether it counts against the stack's limit.
    fn is_continuation(&self) -> bool;
    /// How many values it holds outside its cell.
    fn outside(&self) -> usize;
}

pub struct Heap<O> {
    cells: Vec<Cell<O>>,
    free: Option<Address>,
    limits: Limits,
    /// How many more bytes may be allocated before a collection is due.
    budget: usize,
}

impl Value {
    pub fn int(self) -> i64 {
        let Self::Int(value) = self else { stuck("an integer is expected") };
        value
    }

    pub fn float(self) -> f64 {
        let Self::Float(value) = self else { stuck("a float is expected") };
        value
    }

    pub fn address(self) -> Address {
        let Self::Cell(address) = self else { stuck("a cell is expected") };
        address
    }

    /// Compares two integers or two floats.
    pub fn compare(self, comparison: Comparison, right: Self) -> bool {
        match self {
            Self::Float(left) => comparison.holds(left, right.float()),
            left => comparison.holds(left.int(), right.int()),
        }
    }
}

impl<O: Object> Heap<O> {
    pub fn new(limits: Limits) -> Self {
        let mut heap = Self { cells: Vec::new(), free: None, limits, budget: 0 };
        heap.plan(0, 0);
        heap
    }

    pub fn allocate(&mut self, cell: Cell<O>) -> Result<Address, Trap> {
        self.budget = self.budget.saturating_sub(cell.bytes());
        if let Some(address) = self.free {
            let Cell::Free(next) = std::mem::replace(&mut self[address], cell) else {
                stuck("a used cell is free")
            };
            self.free = next;
            return Ok(address);
        }
        let address = Address::at(self.cells.len()).ok_or(Trap::OutOfMemory)?;
        self.cells.try_reserve(1).map_err(|_| Trap::OutOfMemory)?;
        self.cells.push(cell);
        Ok(address)
    }

    pub fn new_object(&mut self, object: O) -> Result<Value, Trap> {
        self.allocate(Cell::Object(object)).map(Value::Cell)
    }

    pub fn new_record(&mut self, symbol: usize, fields: &[Value]) -> Result<Value, Trap> {
        if fields.is_empty() {
            return Ok(Value::Symbol(symbol));
        }
        self.allocate(Cell::Record(symbol, fields.into())).map(Value::Cell)
    }

    pub fn new_array(&mut self, length: usize, element: Value) -> Result<Value, Trap> {
        let mut elements = self.reserve(length)?;
        elements.resize(length, element);
        self.allocate(Cell::Record(0, elements.into())).map(Value::Cell)
    }

    pub fn new_string(&mut self, text: impl Into<Box<str>>) -> Result<Value, Trap> {
        self.allocate(Cell::String(text.into())).map(Value::Cell)
    }

    /// An empty vector with room for `length` items, unless they alone are over the limit.
    pub fn reserve<T>(&self, length: usize) -> Result<Vec<T>, Trap> {
        let mut items = Vec::new();
        let is_allowed = length.saturating_mul(size_of::<T>()) <= self.limits.heap_bytes;
        if is_allowed && items.try_reserve_exact(length).is_ok() { Ok(items) } else { Err(Trap::OutOfMemory) }
    }

    pub fn concatenate(&mut self, left: Value, right: Value) -> Result<Value, Trap> {
        let (left, right) = (self.string(left), self.string(right));
        let mut text = String::from_utf8(self.reserve(left.len() + right.len())?).unwrap_or_default();
        text.extend([left, right]);
        self.new_string(text)
    }

    pub fn object(&self, value: Value) -> &O {
        let Cell::Object(object) = &self[value.address()] else { stuck("an object is expected") };
        object
    }

    pub fn object_mut(&mut self, value: Value) -> &mut O {
        let Cell::Object(object) = &mut self[value.address()] else { stuck("an object is expected") };
        object
    }

    pub fn record(&self, value: Value) -> (usize, &[Value]) {
        if let Value::Symbol(symbol) = value {
            return (symbol, &[]);
        }
        let Cell::Record(symbol, fields) = &self[value.address()] else { stuck("a record is expected") };
        (*symbol, fields)
    }

    pub fn elements(&mut self, value: Value) -> &mut [Value] {
        let Cell::Record(_, elements) = &mut self[value.address()] else { stuck("an array is expected") };
        elements
    }

    pub fn string(&self, value: Value) -> &str {
        let Cell::String(text) = &self[value.address()] else { stuck("a string is expected") };
        text
    }

    pub fn is_due(&self) -> bool {
        self.budget == 0
    }

    /// Frees all that `roots` do not reach, and checks what is left against the limits.
    pub fn collect(&mut self, roots: Vec<Value>) -> Result<(), Trap> {
        let mut is_marked = vec![false; self.cells.len()];
        let (mut stack_bytes, mut heap_bytes) = (0, 0);
        // With each value, whether a continuation holds it: then its variables count as stack too.
        let mut pending: Vec<_> = roots.into_iter().map(|root| (root, false)).collect();
        let mut held = Vec::new();
        while let Some((value, is_held_by_stack)) = pending.pop() {
            let Some(address) = value.pointer() else { continue };
            if std::mem::replace(&mut is_marked[address.index()], true) {
                continue;
            }
            let is_stack = match &self[address] {
                Cell::Free(_) => stuck("a freed cell is reachable"),
                Cell::String(_) => false,
                Cell::Binding(binding) => {
                    binding.trace(&mut held);
                    is_held_by_stack
                }
                Cell::Record(_, fields) => {
                    held.extend(fields.iter().filter(|field| field.pointer().is_some()));
                    false
                }
                Cell::Object(object) => {
                    object.trace(&mut held);
                    object.is_continuation()
                }
            };
            *(if is_stack { &mut stack_bytes } else { &mut heap_bytes }) += self[address].bytes();
            pending.extend(held.drain(..).map(|value| (value, is_stack)));
        }
        if stack_bytes > self.limits.stack_bytes {
            return Err(Trap::StackOverflow);
        }
        if heap_bytes > self.limits.heap_bytes {
            return Err(Trap::OutOfMemory);
        }
        self.sweep(&is_marked);
        self.plan(stack_bytes, heap_bytes);
        Ok(())
    }

    fn sweep(&mut self, is_marked: &[bool]) {
        self.cells.truncate(is_marked.iter().rposition(|&is_marked| is_marked).map_or(0, |last| last + 1));
        self.free = None;
        for (index, cell) in self.cells.iter_mut().enumerate().rev() {
            if !is_marked[index] {
                *cell = Cell::Free(std::mem::replace(&mut self.free, Address::at(index)));
            }
        }
    }

    /// Lets as much be allocated as a collection costs, but little more than the limits leave.
    fn plan(&mut self, stack_bytes: usize, heap_bytes: usize) {
        let cost = (stack_bytes + heap_bytes).max(size_of_val(&self.cells[..]) / 2);
        let room = (self.limits.stack_bytes - stack_bytes).min(self.limits.heap_bytes - heap_bytes);
        self.budget = cost.max(USUAL_BUDGET).min(room).max(cost / 4).max(SMALLEST_BUDGET);
    }
}

impl Value {
    fn pointer(self) -> Option<Address> {
        match self {
            Self::Cell(address) => Some(address),
            Self::Environment(environment) => environment.newest,
            Self::Int(_) | Self::Float(_) | Self::Symbol(_) | Self::Exit { .. } => None,
        }
    }
}

impl<O: Object> Cell<O> {
    fn bytes(&self) -> usize {
        size_of::<Self>()
            + match self {
                Self::Free(_) | Self::Binding(_) => 0,
                Self::String(text) => text.len(),
                Self::Record(_, fields) => size_of_val(&**fields),
                Self::Object(object) => object.outside() * size_of::<Value>(),
            }
    }
}

impl Address {
    fn at(index: usize) -> Option<Self> {
        NonZeroU32::new(u32::try_from(index + 1).ok()?).map(Self)
    }

    fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

impl<O> Index<Address> for Heap<O> {
    type Output = Cell<O>;

    fn index(&self, address: Address) -> &Cell<O> {
        &self.cells[address.index()]
    }
}

impl<O> IndexMut<Address> for Heap<O> {
    fn index_mut(&mut self, address: Address) -> &mut Cell<O> {
        &mut self.cells[address.index()]
    }
}
