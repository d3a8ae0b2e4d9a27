//! Spells types, and declares each when it is first spelt.
//!
//! | CoreR | Fun |
//! |---|---|
//! | `Unit`, `Bool`, tuples, plain types | as in the source |
//! | a consumer of a type with one constructor of one field, such as `Cont[T]` | `cns T` |
//! | codata that is returned, or is in a `Ref` or an `Array` | `Value[T]`, since the term that gives it must run at once |

use super::Reader;
use super::crossing::Plain;
use super::erased::{Access, Place, Role};
use super::names::{Local, capital, without_copy_number};
use super::text::{Term, commas};
use fun_compiler::ir::{Binding, Polarity, Side, Signature, Slot, Type, TypeId, Types, Var};
use fun_compiler::support::Map;
use fun_compiler::syntax::escaped;
use fun_compiler::{BoundaryType, mono};

/// A longer type gets an alias.
const LONGEST_TYPE: usize = 80;

/// A longer declaration has a line for each member.
const LONGEST_DECLARATION: usize = 100;

pub struct Spellings<'a> {
    types: Map<TypeId, String>,
    symbols: Map<TypeId, Vec<String>>,
    /// The fields in the source, by the names of their type and symbol.
    fields: Map<(&'a str, &'a str), &'a [Binding]>,
    /// The names of the type `Value` and of its constructor.
    value: Option<[String; 2]>,
    /// By element, the names of the type for [`Access::Either`] and of its two constructors.
    slices: Map<&'static str, [String; 3]>,
}

impl<'a> Spellings<'a> {
    pub fn new(source: &'a mono::Program) -> Self {
        let mut fields = Map::default();
        for ty in source.types.values() {
            if let mono::Type::Data { name, constructors } = ty {
                fields.extend(constructors.iter().map(|it| ((&**name, &*it.name), &it.fields[..])));
            } else if let mono::Type::Codata { name, destructors } = ty {
                fields.extend(destructors.iter().map(|it| ((&**name, &*it.name), &it.parameters[..])));
            }
        }
        Self { types: Map::default(), symbols: Map::default(), fields, value: None, slices: Map::default() }
    }
}

impl Reader<'_> {
    pub fn ty(&mut self, ty: TypeId) -> String {
        if let Some(spelling) = self.types.types.get(&ty) {
            return spelling.clone();
        }
        let mut spelling = match &self.tables.types[ty] {
            Type::Int => "i64".to_owned(),
            Type::Float => "f64".to_owned(),
            Type::String => self.names.builtin("String").to_owned(),
            Type::Ref(content) => format!("{}[{}]", self.names.builtin("Ref"), self.stored_type(content.ty)),
            Type::Array(element) => {
                format!("{}[{}]", self.names.builtin("Array"), self.stored_type(element.ty))
            }
            Type::Declared(_) if ty == Types::BOOL => "bool".to_owned(),
            Type::Declared(signature) => match self.crossing.plain.get(&ty) {
                Some(Plain::Enumeration(name)) => self.names.outer(name),
                Some(Plain::Instance(instance)) => self.outer_type(instance),
                None if self.is_tuple(ty) => {
                    let slots = signature.symbols[0].parameters.iter().enumerate();
                    let parts: Vec<_> =
                        slots.map(|(index, &slot)| self.slot(Place::Field(ty, 0, index), slot)).collect();
                    format!("({})", commas(&parts))
                }
                None => return self.declare(ty, signature),
            },
        };
        if spelling.len() > LONGEST_TYPE {
            let alias = self.names.types.fresh("Alias");
            self.declarations.push(format!("type {alias} = {spelling};").into());
            spelling = alias;
        }
        self.types.types.insert(ty, spelling.clone());
        spelling
    }

    pub fn variable_type(&mut self, var: Var) -> String {
        self.slot(Place::Variable(var), self.tables.slot(var))
    }

    /// The type of the terms whose values go to `continuation`.
    pub fn result_type(&mut self, continuation: Local) -> String {
        match continuation {
            Local::Variable(var) if var == self.done => self.routine.result_type.clone(),
            Local::Variable(var) => self.consumed_type(self.tables.slot(var).ty),
            Local::Join(id) => match self.routine.joins[&id].parameters[..] {
                [var] if self.tables.types.is_codata(self.tables.slot(var).ty) => {
                    self.stored_type(self.tables.slot(var).ty)
                }
                [var] => self.variable_type(var),
                ref all => {
                    format!("({})", commas(&Vec::from_iter(all.iter().map(|&var| self.variable_type(var)))))
                }
            },
        }
    }

    /// The type of the one value that a consumer of `ty` takes, if it takes one.
    pub fn carried(&self, ty: TypeId) -> Option<TypeId> {
        let [symbol] = &self.tables.types.signature(ty).symbols[..] else { return None };
        if let [Slot { ty, side: Side::Producer }] = symbol.parameters[..] { Some(ty) } else { None }
    }

    pub fn stored_type(&mut self, ty: TypeId) -> String {
        let spelling = self.ty(ty);
        if self.tables.types.is_codata(ty) { format!("{}[{spelling}]", self.value()[0]) } else { spelling }
    }

    /// A term or a pattern of the type `ty`, as one of its [`Self::stored_type`].
    pub fn stored(&mut self, ty: TypeId, term: Term) -> Term {
        if self.tables.types.is_codata(ty) { Term::call(&self.value()[1], &[term]) } else { term }
    }

    /// A constructor or a destructor with its arguments, or their patterns.
    pub fn symbol(&mut self, ty: TypeId, symbol: usize, arguments: &[Term]) -> Term {
        let name = &self.tables.types.signature(ty).symbols[symbol].name;
        match self.crossing.plain.get(&ty) {
            Some(Plain::Enumeration(_)) => self.names.outer(name).into(),
            Some(Plain::Instance(instance)) => self.outer_symbol(instance, symbol, name, arguments),
            None if ty == Types::BOOL => name.to_lowercase().into(),
            None if self.is_tuple(ty) => Term::call("", arguments),
            None => {
                self.ty(ty);
                Term::apply(&self.types.symbols[&ty][symbol], arguments)
            }
        }
    }

    /// The same for a type that Rust sees.
    pub fn outer_symbol(&mut self, ty: &BoundaryType, symbol: usize, name: &str, arguments: &[Term]) -> Term {
        match ty {
            BoundaryType::Tuple(_) => Term::call("", arguments),
            BoundaryType::Option(_) => Term::apply(self.names.builtin(["None", "Some"][symbol]), arguments),
            BoundaryType::List(_) => Term::apply(self.names.builtin(["Nil", "Cons"][symbol]), arguments),
            _ => Term::apply(self.names.outer(name), arguments),
        }
    }

    pub fn outer_type(&mut self, ty: &BoundaryType) -> String {
        let mut list =
            |types: &[BoundaryType]| commas(&Vec::from_iter(types.iter().map(|it| self.outer_type(it))));
        let (name, part) = match ty {
            BoundaryType::String => return self.names.builtin("String").to_owned(),
            BoundaryType::Tuple(parts) => return format!("({})", list(parts)),
            BoundaryType::Function { parameters, result, .. } => {
                return format!("fn({}) -> {}", list(parameters), self.outer_type(result));
            }
            BoundaryType::Named { name, arguments, .. } => {
                let arguments =
                    if arguments.is_empty() { String::new() } else { format!("[{}]", list(arguments)) };
                return self.names.outer(name) + &arguments;
            }
            BoundaryType::Option(part) => ("Option", part),
            BoundaryType::List(part) => ("List", part),
            BoundaryType::Array(part) => ("Array", part),
            // Rust and Fun write the others alike.
            _ => return ty.to_string(),
        };
        format!("{}[{}]", self.names.builtin(name), self.outer_type(part))
    }

    /// The type that holds a slice of either kind, and its constructors for shared and mutable ones.
    pub fn either_slice(&mut self, element: &'static str) -> [String; 3] {
        if !self.types.slices.contains_key(element) {
            let name = self.names.types.fresh(&format!("Borrow_{element}"));
            let [shared, mutable] = ["Shared", "Mutable"].map(|stem| self.names.members.fresh(stem));
            let members =
                vec![format!("{shared}(slice: &[{element}])"), format!("{mutable}(slice: &mut [{element}])")];
            self.declaration(format!("data {name}"), members);
            self.types.slices.insert(element, [name, shared, mutable]);
        }
        self.types.slices[element].clone()
    }

    pub fn declaration(&mut self, head: String, members: Vec<String>) {
        let line = format!("{head} {{ {} }}", commas(&members));
        self.declarations.push(if line.len() <= LONGEST_DECLARATION && !members.is_empty() {
            line.into()
        } else {
            Term::braced(head + " ", members.into_iter().map(|it| (it + ",").into()).collect())
        });
    }

    fn is_tuple(&self, ty: TypeId) -> bool {
        let Signature { name, symbols, .. } = self.tables.types.signature(ty);
        ty == Types::UNIT || name.starts_with('(') && symbols[0].parameters.len() > 1
    }

    fn consumed_type(&mut self, ty: TypeId) -> String {
        match self.carried(ty) {
            Some(value) if self.tables.types.is_codata(value) => self.stored_type(value),
            Some(value) => self.slot(Place::Field(ty, 0, 0), Slot::producer(value)),
            None => self.ty(ty),
        }
    }

    fn slot(&mut self, place: Place, slot: Slot) -> String {
        match self.erased.role(place).cloned() {
            Some(Role::Slice(element, Access::Shared)) => format!("&[{element}]"),
            Some(Role::Slice(element, Access::Mutable)) => format!("&mut [{element}]"),
            Some(Role::Slice(element, Access::Either)) => self.either_slice(element)[0].clone(),
            Some(Role::Callback(ty)) => self.outer_type(&ty),
            Some(Role::Call) => format!("{}[bool]", self.names.builtin("Ref")),
            None if slot.side == Side::Consumer => format!("cns {}", self.consumed_type(slot.ty)),
            None => self.ty(slot.ty),
        }
    }

    fn value(&mut self) -> [String; 2] {
        let names = self.types.value.take().unwrap_or_else(|| {
            let [ty, constructor] = [self.names.types.fresh("Value"), self.names.members.fresh("Value")];
            self.declaration(format!("data {ty}[A]"), vec![format!("{constructor}(object: A)")]);
            [ty, constructor]
        });
        self.types.value.insert(names).clone()
    }

    fn declare(&mut self, ty: TypeId, signature: &Signature) -> String {
        let name = self.names.types.fresh(&capital(&signature.name));
        let symbols: Vec<_> = signature.symbols.iter().map(|it| self.names.members.fresh(&it.name)).collect();
        self.types.types.insert(ty, name.clone());
        self.types.symbols.insert(ty, symbols.clone());
        let is_codata = signature.polarity == Polarity::Codata;
        let members = signature.symbols.iter().zip(symbols).enumerate().map(|(position, (symbol, name))| {
            let (slots, result) =
                symbol.parameters.split_at(symbol.parameters.len() - usize::from(is_codata));
            let written = self.types.fields.get(&(without_copy_number(&signature.name), &*symbol.name));
            let written = written.copied().filter(|fields| fields.len() == slots.len());
            let fields = slots.iter().enumerate().map(|(index, &slot)| {
                let name =
                    written.map_or_else(|| format!("x{}", index + 1), |fields| escaped(&fields[index].name));
                format!("{name}: {}", self.slot(Place::Field(ty, position, index), slot))
            });
            let mut fields: Vec<_> = fields.collect();
            if is_codata && self.erased.objects_need_call_state() {
                fields.extend(self.call_state().into_iter().map(|state| state.parameter()));
            }
            let result = result.first().map(|result| format!(": {}", self.consumed_type(result.ty)));
            Term::apply(name, &fields).to_string() + &result.unwrap_or_default()
        });
        let members = members.collect();
        self.declaration(format!("{} {name}", if is_codata { "codata" } else { "data" }), members);
        name
    }
}
