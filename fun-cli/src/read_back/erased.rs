//! Recovers what CoreR has and Fun cannot say.
//!
//! A slice's address, a Rust closure and the number of a call are words that are only ever copied, so the
//! places that they are copied between get a type that Fun does have. And what belongs to a whole call
//! from Rust becomes a parameter of the definitions that lead to a use of it.

use super::crossing::{Crossing, Signature};
use fun_compiler::BoundaryType;
use fun_compiler::core_r::{Clause, End, Program, Statement, Step};
use fun_compiler::ir::{DefId, Primitive, Side, Tables, Type, TypeId, Var};
use fun_compiler::mono::Element;
use fun_compiler::support::{Graph, Map, Set};

#[derive(Default)]
pub struct Erased {
    roles: Map<Place, Role>,
    /// The type of the list of running lazies, if the program keeps one.
    pub forcing: Option<TypeId>,
    pub numbers_calls: bool,
    /// `None` stands for the clauses of all objects.
    need_call_state: Set<Option<DefId>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    Variable(Var),
    /// A type, a symbol, and one of its parameters.
    Field(TypeId, usize, usize),
}

#[derive(Clone, PartialEq)]
pub enum Role {
    /// An address, which stands for its whole slice.
    Slice(&'static str, Access),
    Callback(BoundaryType),
    /// The number of a call, which becomes a `Ref` that only that call has made.
    Call,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Shared,
    Mutable,
    /// Slices of both kinds get here.
    Either,
}

impl Erased {
    pub fn of(program: &Program, crossing: &Crossing) -> Self {
        let mut flows = Flows {
            tables: &program.tables,
            parameters: program.definitions.iter().map(|item| (item.id, &item.parameters[..])).collect(),
            copies: Graph::default(),
            callers: Graph::default(),
            seeds: Vec::new(),
            erased: Self::default(),
        };
        for definition in &program.definitions {
            definition.body.walk(&mut |statement| flows.statement(definition.id, statement));
            if let Some(signature) = crossing.signatures.get(&definition.id) {
                flows.entry(signature, &definition.parameters);
            }
        }
        flows.slice_types(crossing);
        flows.finish()
    }

    pub fn role(&self, place: Place) -> Option<&Role> {
        self.roles.get(&place)
    }

    pub fn needs_call_state(&self, definition: DefId) -> bool {
        self.need_call_state.contains(&Some(definition))
    }

    pub fn objects_need_call_state(&self) -> bool {
        self.need_call_state.contains(&None)
    }
}

impl Access {
    pub fn of(is_mutable: bool) -> Self {
        if is_mutable { Self::Mutable } else { Self::Shared }
    }
}

struct Flows<'a> {
    tables: &'a Tables,
    parameters: Map<DefId, &'a [Var]>,
    copies: Graph<Place>,
    callers: Graph<Option<DefId>>,
    seeds: Vec<(Place, Role)>,
    erased: Erased,
}

impl<'a> Flows<'a> {
    fn statement(&mut self, owner: DefId, statement: &'a Statement) {
        let tables = self.tables;
        let is_object = |var: Var| tables.slot(var).side == Side::Producer;
        for step in &statement.steps {
            match step {
                Step::Literal { .. } => {}
                Step::Primitive { var, primitive, arguments, .. } => {
                    let state = *arguments.first().unwrap_or(var);
                    if matches!(primitive, Primitive::GetForcing | Primitive::SetForcing) {
                        self.erased.forcing = Some(tables.slot(state).ty);
                        self.callers.seeds.push(Some(owner));
                    } else if matches!(primitive, Primitive::GetCall | Primitive::IsCallActive) {
                        self.erased.numbers_calls = true;
                        self.seeds.push((Place::Variable(state), Role::Call));
                        self.callers.seeds.push(Some(owner));
                    }
                }
                Step::Let { var, symbol, arguments } => self.fields(*var, *symbol, arguments),
                Step::New { var, clauses } => {
                    self.clauses(*var, clauses);
                    if is_object(*var) {
                        self.callers.edge(Some(owner), None);
                    }
                }
                Step::Local(group) => {
                    self.parameters.extend(group.iter().map(|join| (join.id, &join.parameters[..])));
                }
            }
        }
        match &statement.end {
            End::If { .. } | End::Stop { .. } => {}
            End::Switch { var, clauses, .. } => self.clauses(*var, clauses),
            End::Invoke { var, symbol, arguments } => {
                self.fields(*var, *symbol, arguments);
                if is_object(*var) {
                    self.callers.edge(None, Some(owner));
                }
            }
            End::Call { definition, arguments } => {
                self.callers.edge(Some(*definition), Some(owner));
                for (&parameter, &argument) in self.parameters[definition].iter().zip(arguments) {
                    self.copy(argument, Place::Variable(parameter));
                }
            }
        }
    }

    fn clauses(&mut self, whole: Var, clauses: &[Clause]) {
        for Clause { symbol, parameters, .. } in clauses {
            self.fields(whole, *symbol, parameters);
        }
    }

    fn fields(&mut self, whole: Var, symbol: usize, parts: &[Var]) {
        let ty = self.tables.slot(whole).ty;
        (0..).zip(parts).for_each(|(index, &part)| self.copy(part, Place::Field(ty, symbol, index)));
    }

    fn copy(&mut self, var: Var, place: Place) {
        if matches!(self.tables.types[self.tables.slot(var).ty], Type::Int | Type::Array(_)) {
            self.copies.edge(Place::Variable(var), place);
            self.copies.edge(place, Place::Variable(var));
        }
    }

    fn entry(&mut self, signature: &Signature, words: &[Var]) {
        if let Signature::Wrap(ty) = signature {
            self.seeds.push((Place::Variable(words[0]), Role::Callback((*ty).clone())));
        }
        let mut work: Vec<_> = signature.parameters().into_iter().rev().map(|(_, ty)| ty).collect();
        let mut position = signature.receivers();
        while let Some(ty) = work.pop() {
            match *ty {
                BoundaryType::Tuple(ref parts) => work.extend(parts.iter().rev()),
                BoundaryType::Slice { element, is_mutable, .. } => {
                    self.seeds.push((
                        Place::Variable(words[position]),
                        Role::Slice(element, Access::of(is_mutable)),
                    ));
                    position += 2;
                }
                _ => position += 1,
            }
        }
    }

    /// The cell of a slice can hold any slice of its element type that Rust passes.
    fn slice_types(&mut self, crossing: &Crossing) {
        let parameters = crossing.signatures.values().flat_map(Signature::parameters);
        let (mut work, mut passed) = (parameters.map(|(_, ty)| ty).collect::<Vec<_>>(), Set::default());
        while let Some(ty) = work.pop() {
            match ty {
                BoundaryType::Tuple(parts) => work.extend(parts),
                BoundaryType::Option(part) | BoundaryType::List(part) => work.push(part),
                BoundaryType::Slice { element, is_mutable, .. } => {
                    _ = passed.insert((*element, *is_mutable));
                }
                _ => {}
            }
        }
        for (id, ty) in self.tables.types.all().iter() {
            let Type::Declared(signature) = ty else { continue };
            let Some(name) = signature.name.strip_prefix("&[").and_then(|rest| rest.strip_suffix(']')) else {
                continue;
            };
            for element in Element::ALL.map(Element::name).into_iter().filter(|&element| element == name) {
                let access = match [false, true].map(|is_mutable| passed.contains(&(element, is_mutable))) {
                    [true, true] => Access::Either,
                    [is_shared, _] => Access::of(!is_shared),
                };
                self.seeds.push((Place::Field(id, 0, 0), Role::Slice(element, access)));
            }
        }
    }

    /// Each connected part of the graph gets the role of its seeds.
    fn finish(mut self) -> Erased {
        let (mut parts, mut roles) = (Map::default(), Vec::new());
        for (place, role) in self.seeds {
            match parts.get(&place).map(|&part| &mut roles[part]) {
                Some(known) if *known == role => {}
                Some(Role::Slice(_, access)) => *access = Access::Either,
                Some(Role::Callback(_) | Role::Call) => panic!("read back: a word has two meanings"),
                None => {
                    self.copies.seeds.push(place);
                    parts.extend(self.copies.reach().into_iter().map(|place| (place, roles.len())));
                    roles.push(role);
                }
            }
        }
        let roles = parts.into_iter().map(|(place, part)| (place, roles[part].clone())).collect();
        Erased { roles, need_call_state: self.callers.reach(), ..self.erased }
    }
}
