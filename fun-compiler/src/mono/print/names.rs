//! Gives everything in a program a name that is an identifier, and that hides no other.

use super::operators::{Notation, function_names, notation};
use crate::ir::{DefId, Side, Slot, TypeId, Var};
use crate::mono::positions::for_each_subterm;
use crate::mono::{Program, TermKind, Type};
use crate::support::{Map, Set};
use crate::syntax::ast::is_capitalised;
use crate::syntax::{RESERVED, escaped};

/// The names of instances spell out their types, so they are cut after this many characters.
const LONGEST_STEM: usize = 48;

pub struct Names<'a> {
    program: &'a Program,
    types: Map<TypeId, String>,
    /// The constructors or destructors of each type.
    members: Map<TypeId, Vec<String>>,
    definitions: Map<DefId, String>,
    variables: Map<Var, String>,
    top_level: Namespace,
    /// The variables and local definitions of the current top-level definition.
    local: Namespace,
}

#[derive(Default)]
struct Namespace {
    taken: Set<String>,
    /// The last suffix tried for each stem.
    suffixes: Map<String, usize>,
}

impl<'a> Names<'a> {
    pub fn new(program: &'a Program) -> Self {
        let none = Set::default();
        let mut type_names = Namespace::without(["Int", "String", "Ref", "Array", "Lazy"]);
        let mut member_names = Namespace::without(RESERVED);
        let (mut types, mut members) = (Map::default(), Map::default());
        for (id, ty) in program.types.iter() {
            let (name, own): (_, Vec<_>) = match ty {
                Type::Data { name, constructors } => {
                    (name, constructors.iter().map(|item| &item.name).collect())
                }
                Type::Codata { name, destructors } => {
                    (name, destructors.iter().map(|item| &item.name).collect())
                }
                _ => continue,
            };
            types.insert(id, type_names.fresh(stem(name), &none));
            members.insert(id, own.into_iter().map(|name| member_names.fresh(stem(name), &none)).collect());
        }

        let exports = program.exports.iter().map(|export| export.name.as_str());
        let mut top_level =
            Namespace::without(RESERVED.into_iter().chain(function_names()).chain(["main"]).chain(exports));
        let used = used_functions(program);
        let named = program.exports.iter().filter(|export| !used.contains(export.name.as_str()));
        let mut definitions: Map<_, _> =
            named.map(|export| (export.definition, export.name.clone())).collect();
        for definition in &program.definitions {
            let fresh = || top_level.fresh(small(&program.titles[definition.id].name), &none);
            definitions.entry(definition.id).or_insert_with(fresh);
        }
        Self {
            program,
            types,
            members,
            definitions,
            variables: Map::default(),
            top_level,
            local: Namespace::default(),
        }
    }

    /// Lets the next top-level definition use the local names of the last one.
    pub fn start_definition(&mut self) {
        self.local = Namespace::default();
    }

    pub fn variable(&mut self, var: Var) -> String {
        let fresh = || self.local.fresh(small(&self.program.variables[var].name), &self.top_level.taken);
        self.variables.entry(var).or_insert_with(fresh).clone()
    }

    /// A name for a variable that is not in the program.
    pub fn temporary(&mut self) -> String {
        self.local.fresh("by_name".to_owned(), &self.top_level.taken)
    }

    pub fn definition(&mut self, id: DefId) -> String {
        let fresh = || self.local.fresh(small(&self.program.titles[id].name), &self.top_level.taken);
        let name = self.definitions.entry(id).or_insert_with(fresh);
        escaped(name)
    }

    pub fn member(&self, ty: TypeId, index: usize) -> String {
        self.members[&ty][index].clone()
    }

    pub fn ty(&self, ty: TypeId) -> String {
        self.types.get(&ty).cloned().unwrap_or_else(|| self.program.types[ty].spell(|part| self.ty(part)))
    }

    pub fn slot(&self, slot: Slot) -> String {
        if slot.side == Side::Consumer { format!("cns {}", self.ty(slot.ty)) } else { self.ty(slot.ty) }
    }
}

impl Namespace {
    fn without<'n>(names: impl IntoIterator<Item = &'n str>) -> Self {
        Self { taken: names.into_iter().map(str::to_owned).collect(), suffixes: Map::default() }
    }

    /// `stem`, with a number if it is taken here or in `outer`.
    fn fresh(&mut self, stem: String, outer: &Set<String>) -> String {
        let mut name = stem.clone();
        while outer.contains(&name) || !self.taken.insert(name.clone()) {
            let suffix = self.suffixes.entry(stem.clone()).or_insert(1);
            *suffix += 1;
            name = format!("{stem}_{suffix}");
        }
        name
    }
}

/// The names of the built-in functions that `program` calls.
fn used_functions(program: &Program) -> Set<&str> {
    let mut used = Set::default();
    let mut terms: Vec<_> = program.definitions.iter().map(|definition| &definition.body).collect();
    while let Some(term) = terms.pop() {
        if let TermKind::Builtin { builtin, .. } = term.kind
            && let Notation::Function(name) = notation(builtin)
        {
            used.insert(name);
        }
        for_each_subterm(term, |inner, _| terms.push(inner));
    }
    used
}

/// The words of `name`, as one identifier: `List_i64` for `List[i64]`.
fn stem(name: &str) -> String {
    let words =
        name.split(|character| !unicode_ident::is_xid_continue(character)).filter(|word| !word.is_empty());
    let stem: String = words.collect::<Vec<_>>().join("_").chars().take(LONGEST_STEM).collect();
    let is_name = stem != "_" && stem.starts_with(|first| first == '_' || unicode_ident::is_xid_start(first));
    if is_name { stem } else { format!("x{stem}") }
}

/// A stem that does not start with a capital, as that of a constant does.
fn small(name: &str) -> String {
    let stem = stem(name);
    if is_capitalised(&stem) { format!("const_{stem}") } else { stem }
}
