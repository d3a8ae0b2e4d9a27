//! Converts between a type as Rust sees it and as CoreR has it, where the two differ.
//!
//! Data is copied. Functions and objects go through their shims, as they do for Rust. Rust can only pass
//! back an object or an opaque value that it was given, so those keep CoreR's value in a member that does not cross.
//!
//! ```text
//! codata Counter { next: i64, handle: Ref[Handle] }
//! def export_Counter(value: Counter_2): Counter { new { next => shim0_observe0(value), handle => ref(Held(value)) } }
//! ```

use super::Reader;
use super::crossing::Case;
use super::erased::{Access, Place, Role};
use super::text::{Binds, Term, commas};
use fun_compiler::BoundaryType;
use fun_compiler::interface::Shims;
use fun_compiler::ir::{Side, Type, TypeId};
use fun_compiler::support::{Map, Set};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Direction {
    /// From Rust's type to the stored type of CoreR's.
    In,
    Out,
}

#[derive(Default)]
pub struct Conversions {
    names: Map<(Direction, BoundaryType), String>,
    /// The data type of all that hidden members hold, and its constructors, one for each type.
    handle: Option<String>,
    held: Vec<(TypeId, String)>,
    /// By the name of their declaration.
    hidden_members: Map<String, String>,
}

impl Reader<'_> {
    pub fn convert(&mut self, direction: Direction, outer: &BoundaryType, inner: TypeId, term: Term) -> Term {
        if self.crossing.is_plain(outer) {
            return term;
        }
        if *outer == BoundaryType::Char {
            return self.builtin(if direction == Direction::In { "char_code" } else { "from_code" }, &[term]);
        }
        let key = (direction, outer.clone());
        if !self.conversions.names.contains_key(&key) {
            let (written, own) = (self.outer_type(outer), self.ty(inner));
            let (verb, from, to) = match direction {
                Direction::In => ("import", written.clone(), self.stored_type(inner)),
                Direction::Out => ("export", own, written.clone()),
            };
            let name = self.names.top_level(&format!("{verb} {written}"));
            self.conversions.names.insert(key.clone(), name.clone());
            let body = self.conversion(direction, outer, inner);
            self.helpers.push(Term::braced(format!("def {name}(value: {from}): {to} "), body));
        }
        Term::call(&self.conversions.names[&key], &[term])
    }

    /// What stands for the address of `slice` in `place`.
    pub fn address(&mut self, place: Place, is_mutable: bool, slice: Term) -> Term {
        let Some(&Role::Slice(element, Access::Either)) = self.erased.role(place) else { return slice };
        Term::call(&self.either_slice(element)[1 + usize::from(is_mutable)], &[slice])
    }

    /// Declares the member that holds CoreR's value. Its `Ref` keeps it from Rust.
    pub fn hidden_member(&mut self, declaration: &str, is_codata: bool) -> String {
        let name = self.names.members.fresh(if is_codata { "handle" } else { "Opaque" });
        self.conversions.hidden_members.insert(declaration.to_owned(), name.clone());
        let handle = self.conversions.handle.get_or_insert_with(|| self.names.types.fresh("Handle"));
        let ty = format!("{}[{handle}]", self.names.builtin("Ref"));
        if is_codata { format!("{name}: {ty}") } else { format!("{name}(handle: {ty})") }
    }

    pub fn declare_handles(&mut self) {
        let Some(name) = self.conversions.handle.take() else { return };
        let held = std::mem::take(&mut self.conversions.held);
        let mut members: Vec<_> =
            held.iter().map(|(ty, name)| format!("{name}(value: {})", self.ty(*ty))).collect();
        // So that a match on one of them can always end with `_`.
        members.push(self.names.members.fresh("Nothing"));
        self.declaration(format!("data {name}"), members);
    }

    /// The body of a definition whose parameter is `value`.
    fn conversion(&mut self, direction: Direction, outer: &BoundaryType, inner: TypeId) -> Vec<Term> {
        let term = match (outer, self.crossing.shims.get(outer).copied(), direction) {
            (BoundaryType::Slice { is_mutable, .. }, ..) => {
                let address = self.address(Place::Field(inner, 0, 0), *is_mutable, "value".into());
                let fields = [address, self.builtin("len", &["value"])];
                self.symbol(inner, 0, &fields)
            }
            (BoundaryType::Array(element), ..) => return self.copy_array(direction, element, inner),
            (BoundaryType::Function { parameters, .. }, Some(Shims::Function { call, wrap, .. }), _) => {
                let names = numbered(parameters.len());
                match (direction, wrap, call) {
                    (Direction::In, Some(wrap), _) => Term::call(self.shim(wrap), &["value"]),
                    (Direction::Out, _, Some(call)) => {
                        format!("|{}| {}", commas(&names), self.observe(call, &names)).into()
                    }
                    // Only an empty array has asked for it.
                    _ => format!("|{}| {}", commas(&names), self.unreachable()).into(),
                }
            }
            (BoundaryType::Named { name, .. }, Some(shims @ (Shims::Codata(_) | Shims::Opaque)), _) => {
                let member = self.conversions.hidden_members[name].clone();
                return self.handle(direction, outer, inner, shims, &member);
            }
            _ => self.copy_data(direction, outer, inner),
        };
        vec![term]
    }

    fn observe(&mut self, shim: &str, names: &[Term]) -> Term {
        Term::call(self.shim(shim), &[&["value".into()], names].concat())
    }

    fn handle(
        &mut self,
        direction: Direction,
        outer: &BoundaryType,
        inner: TypeId,
        shims: &Shims,
        member: &str,
    ) -> Vec<Term> {
        let position = self.conversions.held.iter().position(|held| held.0 == inner).unwrap_or_else(|| {
            self.conversions.held.push((inner, self.names.members.fresh("Held")));
            self.conversions.held.len() - 1
        });
        let held = Term::call(&self.conversions.held[position].1, &["value"]);
        if direction == Direction::In {
            let cell = match shims {
                Shims::Codata(_) => format!("let cell = value.{member};"),
                _ => format!("let {member}(cell) = value;"),
            };
            let arms = vec![
                (held, vec![self.stored(inner, "value".into())]),
                ("_".into(), vec![self.unreachable()]),
            ];
            return vec![
                cell.into(),
                Term::clauses(format!("{}.case ", self.builtin("get", &["cell"])), arms),
            ];
        }
        let cell = self.builtin("ref", &[held]);
        let Shims::Codata(methods) = shims else { return vec![Term::call(member, &[cell])] };
        let clauses = self.crossing.cases(outer).into_iter().zip(methods).map(|(case, method)| {
            let names = numbered(case.parameters.len());
            (Term::apply(self.names.outer(&case.name), &names), vec![self.observe(method, &names)])
        });
        vec![Term::clauses("new ", clauses.chain([(member.into(), vec![cell])]).collect())]
    }

    fn copy_data(&mut self, direction: Direction, outer: &BoundaryType, inner: TypeId) -> Term {
        let symbols = &self.tables.types.signature(inner).symbols;
        let arms = self.crossing.cases(outer).into_iter().enumerate().map(
            |(symbol, Case { name, parameters, .. })| {
                let names = numbered(parameters.len());
                let (mut lines, mut fields) = (Vec::new(), Vec::new());
                for (((_, ty), slot), name) in parameters.iter().zip(&symbols[symbol].parameters).zip(&names)
                {
                    let mut field = self.convert(direction, ty, slot.ty, name.clone());
                    if direction == Direction::In && self.tables.types.is_codata(slot.ty) {
                        lines.push(format!("let {} = {field};", self.stored(slot.ty, name.clone())).into());
                        field = name.clone();
                    }
                    fields.push(field);
                }
                let [for_rust, own] =
                    if direction == Direction::In { [&names, &fields] } else { [&fields, &names] };
                let [for_rust, own] =
                    [self.outer_symbol(outer, symbol, &name, for_rust), self.symbol(inner, symbol, own)];
                let [pattern, body] =
                    if direction == Direction::In { [for_rust, own] } else { [own, for_rust] };
                lines.push(body);
                (pattern, lines)
            },
        );
        Term::clauses("value.case ", arms.collect())
    }

    /// Even an empty array is made from a value, for which any will do.
    fn copy_array(&mut self, direction: Direction, element: &BoundaryType, array: TypeId) -> Vec<Term> {
        let inner = self.tables.types.content(array).expect("read back: an array has elements").ty;
        let any = self.any_value(inner, &mut Set::default()).unwrap_or_else(|| self.unreachable());
        let (any, read) = match direction {
            Direction::In => (self.stored(inner, any), "item".into()),
            Direction::Out => {
                (self.convert(direction, element, inner, any), self.stored(inner, "item".into()))
            }
        };
        let item = self.convert(direction, element, inner, "item".into());
        let [length, array] = ["len", "array"].map(|name| self.names.builtin(name));
        let step = format!("let {read} = value[i]; copy[i] = {item}; fill(i + 1)");
        vec![
            format!("let copy = {array}({length}(value), {any});").into(),
            format!("def fill(i: i64): () {{ if i < {length}(value) {{ {step} }} }}").into(),
            "fill(0);".into(),
            "copy".into(),
        ]
    }

    /// A value of the type `ty` that has none of the `outer` types in it.
    fn any_value(&mut self, ty: TypeId, outer: &mut Set<TypeId>) -> Option<Term> {
        let signature = match &self.tables.types[ty] {
            Type::Int => return Some("0".into()),
            Type::Float => return Some("0.0".into()),
            Type::String => return Some("\"\"".into()),
            Type::Ref(content) | Type::Array(content) => {
                let value = self.any_value(content.ty, outer)?;
                let value = self.stored(content.ty, value);
                let is_ref = matches!(self.tables.types[ty], Type::Ref(_));
                return Some(if is_ref {
                    self.builtin("ref", &[value])
                } else {
                    self.builtin("array", &["0".into(), value])
                });
            }
            Type::Declared(_) if self.tables.types.is_codata(ty) => return Some(self.unreachable()),
            Type::Declared(signature) => outer.insert(ty).then_some(signature)?,
        };
        let mut symbols: Vec<_> = signature.symbols.iter().enumerate().collect();
        symbols.sort_by_key(|(_, symbol)| symbol.parameters.len());
        let value = symbols.into_iter().find_map(|(position, symbol)| {
            let fields = symbol.parameters.iter().enumerate().map(|(index, slot)| {
                match self.erased.role(Place::Field(ty, position, index)) {
                    None if slot.side == Side::Producer => self.any_value(slot.ty, outer),
                    Some(Role::Call) => Some(self.builtin("ref", &["false"])),
                    None | Some(Role::Slice(..) | Role::Callback(_)) => None,
                }
            });
            let fields: Vec<_> = fields.collect::<Option<_>>()?;
            Some(self.symbol(ty, position, &fields))
        });
        outer.remove(&ty);
        value
    }
}

fn numbered(count: usize) -> Vec<Term> {
    (1..=count).map(|number| Term::new(Binds::Tightly, format!("x{number}"))).collect()
}
