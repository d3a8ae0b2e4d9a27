//! The typing rules that hold from the kernel language to AxCut:
//!
//! - Types mention only types in the tables, and a destructor ends with the consumer of its result.
//! - A symbol belongs to its type, and has its declared arguments or parameters.
//! - Clauses that make a value answer every symbol in order. Clauses that look at one answer a symbol
//!   at most once, and have a default exactly if one is left.
//! - A primitive has the types in its table, and the list of running `Lazy`s has one fitting type.
//! - A comparison is of two integers or two floats.
//! - An entry is a top-level definition that takes no label, under a name of its own.
//! - `done` delivers its entry's results, `exit` a status, and other traps nothing.

use super::check::{Checked, Context, ensure, reject};
use super::print::NameTypes;
use super::{
    DefId, Entry, Operand, Polarity, Primitive, Shape, Side, Signature, Slot, Stop, Symbol, Tables, Type,
    TypeId, Types, Var,
};
use crate::abi::Trap;
use crate::support::Set;
use std::ops::{Deref, DerefMut};

/// A [`Context`] for a program with [`Tables`] and entries.
pub struct Typing<'a> {
    context: Context<'a, Types>,
    entries: &'a [Entry],
    /// The entry whose definition is being checked.
    entry: Option<&'a Entry>,
    forcing: Option<Slot>,
}

impl<'a> Typing<'a> {
    pub fn new(tables: &'a Tables, entries: &'a [Entry]) -> Checked<Self> {
        let context = Context::new(&tables.types, &tables.variables, &tables.titles);
        let typing = Self { context, entries, entry: None, forcing: None };
        tables.types.all().iter().try_for_each(|(id, ty)| typing.declaration(id, ty))?;
        Ok(typing)
    }

    /// Checks the entries, once the top-level definitions are in scope.
    pub fn entries(&self, is_label: impl Fn(Slot) -> bool) -> Checked {
        let mut names = Set::default();
        for Entry { name, definition, results } in self.entries {
            ensure!(names.insert(name), "two entries are named `{name}`");
            let parameters =
                self.header(*definition, false)?.parameters.iter().map(|&var| self.declared(var));
            for slot in parameters.chain(results.iter().map(|&ty| Ok(Slot::producer(ty)))) {
                let slot = slot?;
                ensure!(!is_label(slot), "the entry `{name}` passes {}, which is a label", self.show(slot));
            }
        }
        Ok(())
    }

    /// Starts on a top-level definition, and returns whether it is an entry's.
    pub fn start(&mut self, id: DefId) -> bool {
        self.entry = self.entries.iter().find(|entry| entry.definition == id);
        self.entry.is_some()
    }

    /// Checks what Core and CoreR say of a definition's return continuation.
    pub fn returns(&self, id: DefId, parameters: &[Slot], returns: bool) -> Checked {
        let is_entry = self.entry.is_some_and(|entry| entry.definition == id);
        ensure!(!returns || !is_entry, "an entry has a return continuation");
        let has_continuation = parameters.last().is_some_and(|last| last.side == Side::Consumer);
        ensure!(!returns || has_continuation, "the last parameter is no return continuation");
        Ok(())
    }

    /// Checks that a group of local definitions, given by whether each returns, is of one kind.
    pub fn group(&self, mut returns: impl Iterator<Item = bool>) -> Checked {
        let first = returns.next();
        ensure!(
            returns.all(|other| Some(other) == first),
            "a group mixes join points and definitions that return"
        );
        Ok(())
    }

    /// Checks, from CoreR on, that `var` is no consumer of a primitive type.
    pub fn reduced(&self, var: Var) -> Checked {
        let Slot { ty, side } = self.declared(var)?;
        let is_reduced = side == Side::Producer || self.types.polarity(ty).is_some();
        ensure!(is_reduced, "{} consumes the primitive type {}", self.name(var), self.show_type(ty));
        Ok(())
    }

    pub fn signature(&self, ty: TypeId) -> Checked<&'a Signature> {
        match self.context.types.all().get(ty) {
            Some(Type::Declared(signature)) => Ok(signature),
            _ => reject!("{} is neither data nor codata", self.show_type(ty)),
        }
    }

    pub fn expect_polarity(&self, ty: TypeId, polarity: Polarity) -> Checked {
        let word = if polarity == Polarity::Data { "data" } else { "codata" };
        ensure!(self.signature(ty)?.polarity == polarity, "{} is not {word}", self.show_type(ty));
        Ok(())
    }

    /// Checks that `slot` is on the side of its type that `new` and `invoke` work on, or else on
    /// the side of `let` and `switch`.
    pub fn expect_closure(&self, slot: Slot, is_closure: bool, statement: &str) -> Checked {
        self.signature(slot.ty)?;
        let is_right = self.types.is_closure(slot) == is_closure;
        ensure!(is_right, "`{statement}` is on the wrong side of its type: {}", self.show(slot));
        Ok(())
    }

    pub fn symbol(&self, ty: TypeId, symbol: usize) -> Checked<&'a Symbol> {
        let Some(symbol) = self.signature(ty)?.symbols.get(symbol) else {
            reject!("{} has no symbol {symbol}", self.show_type(ty))
        };
        Ok(symbol)
    }

    /// Compares arguments or a clause's parameters (`noun`) with a symbol's.
    pub fn expect_symbol(&self, ty: TypeId, symbol: usize, found: &[Slot], noun: &str) -> Checked {
        let Symbol { name, parameters } = self.symbol(ty, symbol)?;
        self.expect_all(found, parameters, noun, || format!("`{name}`"))
    }

    pub fn all_in_order(&self, ty: TypeId, symbols: impl Iterator<Item = usize>) -> Checked {
        let is_complete = symbols.eq(0..self.signature(ty)?.symbols.len());
        ensure!(is_complete, "the clauses do not answer each symbol of {} in order", self.show_type(ty));
        Ok(())
    }

    pub fn coverage(&self, ty: TypeId, symbols: impl Iterator<Item = usize>, has_default: bool) -> Checked {
        let mut seen = Set::default();
        for symbol in symbols {
            let name = &self.symbol(ty, symbol)?.name;
            ensure!(seen.insert(symbol), "`{name}` has two clauses");
        }
        let is_complete = seen.len() == self.signature(ty)?.symbols.len();
        ensure!(
            is_complete || has_default,
            "a symbol of {} has no clause and no default",
            self.show_type(ty)
        );
        ensure!(
            !is_complete || !has_default,
            "every symbol of {} has a clause, yet there is a default",
            self.show_type(ty)
        );
        Ok(())
    }

    pub fn primitive(&mut self, primitive: Primitive, arguments: &[Slot], result: Slot) -> Checked {
        let name = primitive.name();
        let (given, wanted) = (arguments.len(), primitive.fixed_operands().len());
        ensure!(
            given == wanted || (given > wanted && primitive.calls_back()),
            "the number of operands of `{name}` is {given}, not {wanted}"
        );
        let mut any = None;
        for (index, (&slot, operand)) in arguments.iter().zip(primitive.operands()).enumerate() {
            let (Operand::Read(shape) | Operand::Take(shape)) = operand;
            let fits = self.fits(slot, shape, &mut any);
            // What is passed to Rust need not have one type.
            any = any.filter(|_| !primitive.calls_back());
            ensure!(fits, "operand {} of `{name}` cannot have type {}", index + 1, self.show(slot));
        }
        let fits = self.fits(result, primitive.result(), &mut any);
        ensure!(fits, "the result of `{name}` cannot have type {}", self.show(result));
        match (primitive, any) {
            (Primitive::GetForcing | Primitive::SetForcing, Some(list)) => self.forcing(list),
            _ => Ok(()),
        }
    }

    pub fn comparison(&self, left: Slot, right: Slot) -> Checked {
        let is_number = left == Slot::producer(Types::INT) || left == Slot::producer(Types::FLOAT);
        ensure!(is_number && left == right, "{} is compared with {}", self.show(left), self.show(right));
        Ok(())
    }

    pub fn stop(&self, stop: Stop, arguments: &[Slot]) -> Checked {
        // In AxCut an object is a consumer, so only the types of the results are fixed.
        let side = |index: usize| arguments.get(index).map_or(Side::Producer, |slot| slot.side);
        let results = |entry: &Entry| {
            entry
                .results
                .iter()
                .enumerate()
                .map(|(index, &ty)| Slot { ty, side: side(index) })
                .collect::<Vec<_>>()
        };
        let (name, expected) = match (stop, self.entry) {
            (Stop::Trap(Trap::Exit, _), _) => ("exit", vec![Slot::producer(Types::INT)]),
            (Stop::Trap(trap, _), _) => (trap.words(), Vec::new()),
            (Stop::Done, Some(entry)) => ("done", results(entry)),
            (Stop::Done, None) => {
                let fits = self.entries.iter().any(|entry| results(entry) == arguments);
                ensure!(fits, "`done` delivers the results of no entry");
                return Ok(());
            }
        };
        self.expect_all(arguments, &expected, "argument", || format!("`{name}`"))
    }

    fn declaration(&self, id: TypeId, ty: &Type) -> Checked {
        let slots = match ty {
            Type::Int | Type::Float | Type::String => Vec::new(),
            Type::Ref(content) | Type::Array(content) => vec![*content],
            Type::Declared(signature) => {
                for Symbol { name, parameters } in &signature.symbols {
                    let returns = parameters.last().is_some_and(|last| last.side == Side::Consumer);
                    let is_data = signature.polarity == Polarity::Data;
                    ensure!(is_data || returns, "the destructor `{name}` does not end with a consumer");
                }
                signature.symbols.iter().flat_map(|symbol| symbol.parameters.clone()).collect()
            }
        };
        ensure!(
            slots.iter().all(|slot| self.types.has(slot.ty)),
            "type {} mentions one that is not in the tables",
            id.0
        );
        Ok(())
    }

    /// Whether `slot` has `shape`, where `any` is what `Any` has stood for so far.
    fn fits(&self, slot: Slot, shape: Shape, any: &mut Option<Slot>) -> bool {
        let container = self.types.all().get(slot.ty).filter(|_| slot.side == Side::Producer);
        match (shape, container) {
            (Shape::Int, _) => slot == Slot::producer(Types::INT),
            (Shape::Float, _) => slot == Slot::producer(Types::FLOAT),
            (Shape::String, _) => slot == Slot::producer(Types::STRING),
            (Shape::Unit, _) => slot == Slot::producer(Types::UNIT),
            (Shape::Any, _) => *any.get_or_insert(slot) == slot,
            (Shape::RefOfAny, Some(Type::Ref(content))) | (Shape::ArrayOfAny, Some(Type::Array(content))) => {
                any.get_or_insert(*content) == content
            }
            (Shape::Opaque, Some(Type::Array(element))) => *element == Slot::producer(Types::INT),
            (Shape::RefOfAny | Shape::ArrayOfAny | Shape::Opaque, _) => false,
        }
    }

    fn forcing(&mut self, list: Slot) -> Checked {
        let expected = *self.forcing.get_or_insert(list);
        self.expect(list, expected, || "the list of running `Lazy`s".to_owned())?;
        let Signature { polarity, symbols, .. } = self.signature(list.ty)?;
        let is_list = *polarity == Polarity::Data
            && list.side == Side::Producer
            && !symbols.is_empty()
            && symbols.iter().enumerate().all(|(index, symbol)| symbol.parameters.is_empty() == (index == 0));
        ensure!(is_list, "{} cannot be the list of running `Lazy`s", self.show(list));
        Ok(())
    }
}

impl<'a> Deref for Typing<'a> {
    type Target = Context<'a, Types>;

    fn deref(&self) -> &Self::Target {
        &self.context
    }
}

impl DerefMut for Typing<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.context
    }
}
