//! Translates types.
//!
//! | source | kernel |
//! |---|---|
//! | `char`, `bool`, `()` | `i64`, `Bool`, `Unit` |
//! | `(A, B)` | `data { Tuple(A, B) }` |
//! | `fn(A) -> B` | `data { Fn(codata { apply(A): B }) }`, which is by value |
//! | a by-name `T` that can raise | `codata { run(handler): T }` |
//! | `&[T]` | `data { Slice(address: i64, length: i64) }` |
//! | `Lazy[A]` | see [`lazy`](super::lazy) |
//!
//! Code that can raise takes its handler last. A label is followed by its
//! [`Companions`](super::scope::Companions).

use super::effects::{Code, Effects};
use super::{forcing, lazy};
use crate::ir::{Binding, Polarity, Side, Slot, Symbol, TypeId, Types};
use crate::mono::{Program, Type};
use crate::support::{IdVec, Map};

/// Types can be exponentially larger than their program, so their names are cut.
const LONGEST_NAME: usize = 80;

/// Methods take types of the source and give types of the kernel.
pub struct TypeMap {
    values: Map<TypeId, TypeId>,
    suspensions: Map<TypeId, TypeId>,
    /// The codata types whose labels need their handler.
    raising_arrivals: IdVec<TypeId, bool>,
    has_lasting_labels: bool,
    exception: TypeId,
    pub lazies: Map<TypeId, lazy::Layout>,
    /// The list of running lazies, if the program keeps one.
    pub forcing: Option<TypeId>,
}

impl TypeMap {
    /// The type of a term that is being run.
    pub fn value(&self, ty: TypeId) -> TypeId {
        self.values[&ty]
    }

    /// The type of a variable, field, argument or element.
    pub fn held(&self, ty: TypeId) -> TypeId {
        self.suspension(ty).unwrap_or_else(|| self.value(ty))
    }

    /// What holds a by-name term of type `ty`, if those wait for their observer's handler.
    pub fn suspension(&self, ty: TypeId) -> Option<TypeId> {
        self.suspensions.get(&ty).copied()
    }

    pub fn exception(&self) -> TypeId {
        self.value(self.exception)
    }

    pub fn handler(&self) -> Slot {
        Slot::consumer(self.exception())
    }

    pub fn slot(&self, slot: Slot) -> Slot {
        match slot.side {
            Side::Producer => Slot::producer(self.held(slot.ty)),
            Side::Consumer => Slot::consumer(self.value(slot.ty)),
        }
    }

    /// The slots of the handler, the list of running lazies and the call's number that follow `slot`.
    pub fn companions(&self, slot: Slot) -> [Option<Slot>; 3] {
        match slot.side {
            Side::Producer => [None; 3],
            Side::Consumer => [
                self.raising_arrivals[slot.ty].then(|| self.handler()),
                self.forcing.map(Slot::producer),
                self.has_lasting_labels.then_some(Slot::producer(Types::INT)),
            ],
        }
    }

    fn symbol(&self, name: &str, slots: impl IntoIterator<Item = Slot>) -> Symbol {
        let mut parameters = Vec::new();
        for slot in slots {
            parameters.push(self.slot(slot));
            parameters.extend(self.companions(slot).into_iter().flatten());
        }
        Symbol { name: name.to_owned(), parameters }
    }

    pub fn destructor(
        &self,
        name: &str,
        parameters: impl IntoIterator<Item = Slot>,
        raises: bool,
        result: TypeId,
    ) -> Symbol {
        let mut symbol = self.symbol(name, parameters);
        symbol.parameters.extend(raises.then(|| self.handler()));
        symbol.parameters.push(Slot::consumer(self.value(result)));
        symbol
    }

    /// Translates a type that needs no declaration of its own.
    fn complete(&mut self, program: &Program, ty: TypeId, types: &mut Types) {
        if let Type::Ref(content) | Type::Array(content) = program.types[ty]
            && !self.values.contains_key(&ty)
        {
            self.complete(program, content, types);
            let content = self.held(content);
            let is_ref = matches!(program.types[ty], Type::Ref(_));
            self.values.insert(ty, if is_ref { types.reference(content) } else { types.array(content) });
        }
    }
}

pub fn translate(program: &Program, effects: &Effects, types: &mut Types) -> TypeMap {
    let mut map = declare(program, effects, types);
    for ty in program.types.ids() {
        map.complete(program, ty, types);
    }
    for ty in program.types.ids() {
        define(program, effects, &map, ty, types);
    }
    map
}

/// Gives each declared type its id, so that they can mention each other.
fn declare(program: &Program, effects: &Effects, types: &mut Types) -> TypeMap {
    let mut map = TypeMap {
        values: Map::default(),
        suspensions: Map::default(),
        raising_arrivals: program.types.ids().map(|ty| effects.raises(Code::Arrival(ty))).collect(),
        has_lasting_labels: program.has_lasting_labels,
        exception: program.exception,
        lazies: Map::default(),
        forcing: program.types.ids().any(|ty| effects.jumps(Code::Lazy(ty))).then(|| forcing::declare(types)),
    };
    for (ty, source) in program.types.iter() {
        let name = name(program, ty);
        let value = match source {
            Type::Int | Type::Char => Types::INT,
            Type::Float => Types::FLOAT,
            Type::Bool => Types::BOOL,
            Type::String => Types::STRING,
            Type::Tuple(elements) if elements.is_empty() => Types::UNIT,
            Type::Ref(_) | Type::Array(_) => continue,
            Type::Tuple(_) | Type::Slice(_) | Type::Function { .. } | Type::Data { .. } => {
                types.declare(&name, Polarity::Data, Vec::new())
            }
            Type::Codata { .. } => types.declare(&name, Polarity::Codata, Vec::new()),
            Type::Lazy(content) if matches!(program.types[*content], Type::Codata { .. }) => {
                types.declare(&name, Polarity::Data, Vec::new())
            }
            Type::Lazy(_) => {
                let layout = lazy::Layout::declare(
                    &name,
                    effects.jumps(Code::Lazy(ty)),
                    program.lasting_types.contains(ty),
                    types,
                );
                map.lazies.insert(ty, layout);
                layout.value()
            }
        };
        map.values.insert(ty, value);
        if effects.raises(Code::ByName(ty)) {
            let suspension = types.declare(&format!("Suspended[{name}]"), Polarity::Codata, Vec::new());
            map.suspensions.insert(ty, suspension);
        }
    }
    map
}

fn define(program: &Program, effects: &Effects, map: &TypeMap, ty: TypeId, types: &mut Types) {
    let producers = |elements: &[TypeId]| elements.iter().copied().map(Slot::producer).collect::<Vec<_>>();
    let slots = |bindings: &[Binding]| bindings.iter().map(|binding| binding.slot).collect::<Vec<_>>();
    let symbols = match &program.types[ty] {
        Type::Int | Type::Float | Type::Bool | Type::Char | Type::String | Type::Ref(_) | Type::Array(_) => {
            return;
        }
        Type::Tuple(elements) if elements.is_empty() => return,
        Type::Tuple(elements) => vec![map.symbol("Tuple", producers(elements))],
        Type::Slice(_) => vec![lazy::constructor("Slice", &[Types::INT; 2])],
        Type::Function { parameters, result } => {
            let apply =
                map.destructor("apply", producers(parameters), effects.raises(Code::Closure(ty)), *result);
            let code = types.declare(&format!("Code[{}]", name(program, ty)), Polarity::Codata, vec![apply]);
            vec![Symbol { name: "Fn".to_owned(), parameters: vec![Slot::producer(code)] }]
        }
        Type::Lazy(content) => match map.lazies.get(&ty) {
            Some(layout) => {
                let run = map.destructor("run", [], effects.raises(Code::Lazy(ty)), *content);
                return layout.define(run, map.value(*content), types);
            }
            None => vec![map.symbol("Lazy", [Slot::producer(*content)])],
        },
        Type::Data { constructors, .. } => constructors
            .iter()
            .map(|constructor| map.symbol(&constructor.name, slots(&constructor.fields)))
            .collect(),
        Type::Codata { destructors, .. } => destructors
            .iter()
            .enumerate()
            .map(|(index, destructor)| {
                let raises = effects.raises(Code::Clause(ty, index));
                map.destructor(&destructor.name, slots(&destructor.parameters), raises, destructor.result)
            })
            .collect(),
    };
    types.signature_mut(map.value(ty)).symbols = symbols;
    if let Some(suspension) = map.suspension(ty) {
        types.signature_mut(suspension).symbols = vec![map.destructor("run", [], true, ty)];
    }
}

fn name(program: &Program, ty: TypeId) -> String {
    let mut text = String::new();
    write_name(program, ty, &mut text);
    text
}

fn write_name(program: &Program, ty: TypeId, text: &mut String) {
    let mut write = |open: &str, parts: &[TypeId], close: &str| {
        text.push_str(open);
        for (index, &part) in parts.iter().enumerate() {
            if index > 0 {
                text.push_str(", ");
            }
            if text.len() > LONGEST_NAME {
                text.push('…');
                break;
            }
            write_name(program, part, text);
        }
        text.push_str(close);
    };
    match &program.types[ty] {
        Type::Int => write("i64", &[], ""),
        Type::Float => write("f64", &[], ""),
        Type::Bool => write("bool", &[], ""),
        Type::Char => write("char", &[], ""),
        Type::String => write("String", &[], ""),
        Type::Tuple(elements) => write("(", elements, ")"),
        Type::Function { parameters, result } => {
            write("fn(", parameters, ") -> ");
            write("", &[*result], "");
        }
        Type::Slice(element) => write(&format!("&[{}]", element.name()), &[], ""),
        Type::Ref(content) => write("Ref[", &[*content], "]"),
        Type::Array(element) => write("Array[", &[*element], "]"),
        Type::Lazy(content) => write("Lazy[", &[*content], "]"),
        Type::Data { name, .. } | Type::Codata { name, .. } => write(name, &[], ""),
    }
}
