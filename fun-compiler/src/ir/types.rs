//! The types of the kernel language and of every stage after it.

use super::{Side, TypeId};
use crate::support::{IdVec, Map};

/// The type of a variable, parameter or field: `T` or `cns T`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot {
    pub ty: TypeId,
    pub side: Side,
}

impl Slot {
    pub const fn producer(ty: TypeId) -> Self {
        Self { ty, side: Side::Producer }
    }

    pub const fn consumer(ty: TypeId) -> Self {
        Self { ty, side: Side::Consumer }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    /// `i64`, and `char` as its code.
    Int,
    Float,
    String,
    Ref(Slot),
    Array(Slot),
    Declared(Signature),
}

/// Data is evaluated by value, codata by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Polarity {
    Data,
    Codata,
}

/// A data or codata declaration.
#[derive(Clone, Debug, PartialEq)]
pub struct Signature {
    pub name: String,
    pub polarity: Polarity,
    /// Statements name a symbol by its position here.
    pub symbols: Vec<Symbol>,
}

/// A constructor or a destructor. A destructor's last parameter is the consumer of its result (§4).
#[derive(Clone, Debug, PartialEq)]
pub struct Symbol {
    pub name: String,
    pub parameters: Vec<Slot>,
}

#[derive(Clone, Debug)]
pub struct Types {
    types: IdVec<TypeId, Type>,
    references: Map<TypeId, TypeId>,
    arrays: Map<TypeId, TypeId>,
}

impl Types {
    pub const INT: TypeId = TypeId(0);
    pub const FLOAT: TypeId = TypeId(1);
    pub const STRING: TypeId = TypeId(2);
    /// `data Unit { Unit }`
    pub const UNIT: TypeId = TypeId(3);
    /// `data Bool { False, True }`
    pub const BOOL: TypeId = TypeId(4);

    /// Adds a type. Types that mention each other are declared first and given their symbols
    /// through [`Self::signature_mut`].
    pub fn declare(&mut self, name: &str, polarity: Polarity, symbols: Vec<Symbol>) -> TypeId {
        self.types.push(Type::Declared(Signature { name: name.to_owned(), polarity, symbols }))
    }

    pub fn reference(&mut self, content: TypeId) -> TypeId {
        *self.references.entry(content).or_insert_with(|| self.types.push(Type::Ref(Slot::producer(content))))
    }

    pub fn array(&mut self, element: TypeId) -> TypeId {
        *self.arrays.entry(element).or_insert_with(|| self.types.push(Type::Array(Slot::producer(element))))
    }

    pub fn all(&self) -> &IdVec<TypeId, Type> {
        &self.types
    }

    /// The signature of a data or codata type.
    pub fn signature(&self, ty: TypeId) -> &Signature {
        match &self.types[ty] {
            Type::Declared(signature) => signature,
            other => panic!("{other:?} is neither data nor codata"),
        }
    }

    pub fn signature_mut(&mut self, ty: TypeId) -> &mut Signature {
        match &mut self.types[ty] {
            Type::Declared(signature) => signature,
            other => panic!("{other:?} is neither data nor codata"),
        }
    }

    /// `None` for a primitive type.
    pub fn polarity(&self, ty: TypeId) -> Option<Polarity> {
        if let Type::Declared(signature) = &self.types[ty] { Some(signature.polarity) } else { None }
    }

    pub fn is_codata(&self, ty: TypeId) -> bool {
        self.polarity(ty) == Some(Polarity::Codata)
    }

    /// Whether `slot` holds clauses, made by `new` and used by `invoke`: a producer of codata or
    /// a consumer of data. The other side of a declared type is made by `let` and used by `switch`.
    pub fn is_closure(&self, slot: Slot) -> bool {
        self.polarity(slot.ty)
            .is_some_and(|polarity| (polarity == Polarity::Codata) == (slot.side == Side::Producer))
    }

    /// What a `Ref` or an `Array` holds.
    pub fn content(&self, ty: TypeId) -> Option<Slot> {
        if let Type::Ref(content) | Type::Array(content) = self.types[ty] { Some(content) } else { None }
    }

    pub fn name(&self, ty: TypeId) -> String {
        match &self.types[ty] {
            Type::Int => "i64".to_owned(),
            Type::Float => "f64".to_owned(),
            Type::String => "String".to_owned(),
            Type::Ref(content) => format!("Ref[{}]", self.name(content.ty)),
            Type::Array(element) => format!("Array[{}]", self.name(element.ty)),
            Type::Declared(signature) => signature.name.clone(),
        }
    }

    /// Every slot that a type mentions.
    pub fn slots_mut(&mut self) -> impl Iterator<Item = &mut Slot> {
        self.types.values_mut().flat_map(|ty| match ty {
            Type::Int | Type::Float | Type::String => Vec::new(),
            Type::Ref(content) | Type::Array(content) => vec![content],
            Type::Declared(signature) => {
                signature.symbols.iter_mut().flat_map(|symbol| &mut symbol.parameters).collect()
            }
        })
    }
}

impl Default for Types {
    fn default() -> Self {
        let types = vec![Type::Int, Type::Float, Type::String].into();
        let mut types = Self { types, references: Map::default(), arrays: Map::default() };
        let constant = |name: &str| Symbol { name: name.to_owned(), parameters: Vec::new() };
        types.declare("Unit", Polarity::Data, vec![constant("Unit")]);
        types.declare("Bool", Polarity::Data, vec![constant("False"), constant("True")]);
        types
    }
}

impl std::ops::Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, ty: TypeId) -> &Type {
        &self.types[ty]
    }
}
