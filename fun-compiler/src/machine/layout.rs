//! How values are represented, and where the fields of a cell lie.
//!
//! - A type whose symbols have no fields is the symbol's number, and is not counted.
//! - A type with one symbol of one field is that field, unless that is not counted and Rust holds the type.
//! - Otherwise the `n`th symbol without fields is the immediate `2n + 1`, and the `n`th with fields is a
//!   cell with the tag `n`. Counted fields come last, so that the header says all that releasing needs.
//! - A symbol whose one field is an integer or an enumeration is *packed*: it is an immediate with the field in
//!   its upper bits, and a cell only if the field does not fit there. Its lower bits number it after the symbols
//!   without fields.

use super::registers::RegClass;
use crate::abi::{self, cell};
use crate::ir::{Side, Slot, Symbol, Type, TypeId, Types};
use crate::support::{IdSet, IdVec, Map};
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Representation {
    Int,
    /// An integer that takes one byte in an array.
    Byte,
    Float,
    /// A cell's address.
    Boxed,
    /// A cell's address or an immediate.
    Mixed,
}

impl Representation {
    pub fn class(self) -> RegClass {
        if self == Self::Float { RegClass::Float } else { RegClass::Int }
    }

    pub fn is_counted(self) -> bool {
        matches!(self, Self::Boxed | Self::Mixed)
    }
}

/// What a symbol's values look like.
#[derive(Clone, Debug)]
pub enum Form {
    Constant(i64),
    Wrapper,
    Cell(Rc<Shape>),
    Packed(Packing),
}

/// The immediate is `field << shift | low`.
#[derive(Clone, Debug)]
pub struct Packing {
    pub shift: u32,
    pub low: i64,
    /// Of the cell for a field that does not fit.
    pub shape: Rc<Shape>,
}

impl Packing {
    pub fn immediate(&self, field: i64) -> Option<i64> {
        (field << self.shift >> self.shift == field).then_some(field << self.shift | self.low)
    }
}

#[derive(Debug, PartialEq)]
pub struct Shape {
    pub tag: u16,
    /// A bit that the cells of one declaration share, whatever its type arguments. Others seldom do.
    pub family: u64,
    pub words: usize,
    pub counted: usize,
    /// In the order of the declaration.
    pub fields: Vec<FieldAt>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FieldAt {
    pub offset: i32,
    pub representation: Representation,
}

impl Shape {
    pub fn new(tag: u16, fields: &[Representation]) -> Self {
        let words = 1 + fields.len();
        let counted = fields.iter().filter(|field| field.is_counted()).count();
        let (mut plain_words, mut counted_words) = (1.., words - counted..);
        let fields = fields.iter().map(|&representation| {
            let word = if representation.is_counted() { counted_words.next() } else { plain_words.next() };
            FieldAt { offset: word.unwrap_or(0) as i32 * abi::WORD, representation }
        });
        Self { tag, family: 0, words, counted, fields: fields.collect() }
    }

    /// The header of a new cell, which comes from a free list if `is_small`.
    pub fn header(&self, is_small: bool) -> u64 {
        let (counted, words) = if is_small { (self.counted as u8, self.words as u8) } else { (0, 0) };
        cell::header(1, self.tag, counted, words)
    }
}

pub struct Layout {
    /// Of each type's producers; every consumer is a closure.
    representations: IdVec<TypeId, Representation>,
    forms: IdVec<TypeId, Vec<Form>>,
}

impl Layout {
    /// `types` are those of AxCut. In a `downward` one a consumer may be a label on the stack, which is odd.
    pub fn of(types: &Types, crossing: &IdSet<TypeId>, downward: &IdSet<TypeId>, packs: bool) -> Self {
        let mut known: IdVec<TypeId, Option<Representation>> = types.all().ids().map(|_| None).collect();
        let packing: IdSet<TypeId> =
            types.all().ids().filter(|&ty| packs && can_pack(types, ty, crossing)).collect();
        let labels = downward.iter().filter(|&ty| wrapped(types, ty).is_some());
        labels.chain(packing.iter()).for_each(|ty| known[ty] = Some(Representation::Mixed));
        let representations =
            types.all().ids().map(|ty| represent(types, ty, crossing, &mut known)).collect();
        let mut layout = Self { representations, forms: IdVec::default() };
        let mut families = Map::default();
        layout.forms = types
            .all()
            .ids()
            .map(|ty| layout.forms_of(types, ty, downward.contains(ty), &mut families))
            .collect();
        packing.iter().for_each(|ty| pack(types, ty, &mut layout.forms[ty]));
        layout
    }

    pub fn representation(&self, slot: Slot) -> Representation {
        if slot.side == Side::Consumer { Representation::Boxed } else { self.representations[slot.ty] }
    }

    /// By symbol.
    pub fn forms(&self, ty: TypeId) -> &[Form] {
        &self.forms[ty]
    }

    fn forms_of<'a>(
        &self,
        types: &'a Types,
        ty: TypeId,
        is_downward: bool,
        families: &mut Map<&'a str, usize>,
    ) -> Vec<Form> {
        let Type::Declared(signature) = &types[ty] else { return Vec::new() };
        let of_field = |slot: Slot| match slot.side {
            Side::Consumer if is_downward => Representation::Mixed,
            Side::Consumer | Side::Producer => self.representation(slot),
        };
        if wrapped(types, ty).is_some_and(|field| of_field(field) == self.representations[ty]) {
            return vec![Form::Wrapper];
        }
        let (first_symbol, next) =
            (signature.symbols.first().map_or("", |symbol| &symbol.name), families.len());
        let family = 1 << (*families.entry(first_symbol).or_insert(next) % 64);
        let is_enumeration = !self.representations[ty].is_counted();
        let (mut constants, mut tags) = (0.., 0..=u16::MAX);
        let forms = signature.symbols.iter().map(|symbol| {
            if is_constant(symbol) {
                let number = constants.next().unwrap_or(0);
                return Form::Constant(if is_enumeration { number } else { 2 * number + 1 });
            }
            let fields: Vec<_> = symbol.parameters.iter().map(|&slot| of_field(slot)).collect();
            let tag = tags.next().expect("layout: the front end limits a type's symbols");
            Form::Cell(Rc::new(Shape { family, ..Shape::new(tag, &fields) }))
        });
        forms.collect()
    }
}

/// Rust tells `None` from `Some` by whether it is an immediate, so a type like that has none for a field.
fn can_pack(types: &Types, ty: TypeId, crossing: &IdSet<TypeId>) -> bool {
    let Type::Declared(signature) = &types[ty] else { return false };
    match &signature.symbols[..] {
        [_] => false,
        [first, second] if crossing.contains(ty) && [first, second].into_iter().any(is_constant) => false,
        symbols => symbols.iter().any(|symbol| is_packable(types, symbol)),
    }
}

fn is_packable(types: &Types, symbol: &Symbol) -> bool {
    let [Slot { ty, side: Side::Producer }] = symbol.parameters[..] else { return false };
    match &types[ty] {
        Type::Int => true,
        Type::Declared(signature) => signature.symbols.iter().all(is_constant),
        Type::Float | Type::String | Type::Ref(_) | Type::Array(_) => false,
    }
}

fn is_constant(symbol: &Symbol) -> bool {
    symbol.parameters.is_empty()
}

fn pack(types: &Types, ty: TypeId, forms: &mut [Form]) {
    let symbols = &types.signature(ty).symbols;
    let constants = symbols.iter().filter(|symbol| is_constant(symbol)).count();
    let packed: Vec<usize> =
        (0..symbols.len()).filter(|&index| is_packable(types, &symbols[index])).collect();
    let shift = 1 + (constants + packed.len()).next_power_of_two().trailing_zeros();
    for (number, index) in (constants as i64..).zip(packed) {
        if let Form::Cell(shape) = &forms[index] {
            forms[index] = Form::Packed(Packing { shift, low: 2 * number + 1, shape: shape.clone() });
        }
    }
}

fn wrapped(types: &Types, ty: TypeId) -> Option<Slot> {
    let Type::Declared(signature) = &types[ty] else { return None };
    let [symbol] = &signature.symbols[..] else { return None };
    if let [field] = symbol.parameters[..] { Some(field) } else { None }
}

fn represent(
    types: &Types,
    ty: TypeId,
    crossing: &IdSet<TypeId>,
    known: &mut IdVec<TypeId, Option<Representation>>,
) -> Representation {
    if let Some(representation) = known[ty] {
        return representation;
    }
    // A wrapper that wraps itself has no values, so anything will do for it.
    known[ty] = Some(Representation::Int);
    let representation = match (&types[ty], wrapped(types, ty)) {
        (_, Some(Slot { ty: field, side: Side::Producer })) => match represent(types, field, crossing, known)
        {
            representation if representation.is_counted() || !crossing.contains(ty) => representation,
            _ => Representation::Boxed,
        },
        (Type::String | Type::Ref(_) | Type::Array(_), _) | (_, Some(_)) => Representation::Boxed,
        (Type::Int, _) => Representation::Int,
        (Type::Float, _) => Representation::Float,
        (Type::Declared(signature), None) => {
            let constants = signature.symbols.iter().filter(|symbol| is_constant(symbol)).count();
            match constants {
                _ if constants == signature.symbols.len() && constants <= 256 => Representation::Byte,
                _ if constants == signature.symbols.len() => Representation::Int,
                0 => Representation::Boxed,
                _ => Representation::Mixed,
            }
        }
    };
    known[ty] = Some(representation);
    representation
}
