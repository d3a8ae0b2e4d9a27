//! Matches what Rust sees with CoreR: each entry with its signature, and each plain type with its id.
//!
//! A type is *plain* if CoreR keeps it as it is written, so that the text can use the source's declaration.
//! One with a `char`, a slice, a function, codata or an opaque type in it is converted at the boundary.

use fun_compiler::core_r::{Definition, Program};
use fun_compiler::interface::{Declaration, DeclarationKind, Member, Shims};
use fun_compiler::ir::{DefId, Type, TypeId, Types};
use fun_compiler::support::{Graph, Map, Set};
use fun_compiler::{BoundaryType, Checked, Export};

pub struct Crossing<'a> {
    entries: Map<&'a str, &'a Definition>,
    declarations: Map<&'a str, &'a Declaration>,
    pub shims: Map<&'a BoundaryType, &'a Shims>,
    pub signatures: Map<DefId, Signature<'a>>,
    converted: Set<&'a BoundaryType>,
    pub plain: Map<TypeId, Plain<'a>>,
}

#[derive(Clone)]
pub enum Signature<'a> {
    Export(&'a Export),
    /// Takes an object or a function as CoreR has it, and then these from Rust.
    Method {
        parameters: Vec<(String, BoundaryType)>,
        result: BoundaryType,
    },
    /// Makes a function of a Rust closure of this type.
    Wrap(&'a BoundaryType),
}

#[derive(Clone, Copy)]
pub enum Plain<'a> {
    Enumeration(&'a str),
    Instance(&'a BoundaryType),
}

/// A constructor or a destructor of an instance.
pub struct Case {
    pub name: String,
    pub parameters: Vec<(String, BoundaryType)>,
    pub result: BoundaryType,
}

impl<'a> Crossing<'a> {
    pub fn new(checked: &'a Checked, program: &'a Program, definitions: &Map<DefId, &'a Definition>) -> Self {
        let interface = &checked.interface;
        let mut crossing = Self {
            entries: program
                .entries
                .iter()
                .map(|entry| (&*entry.name, definitions[&entry.definition]))
                .collect(),
            declarations: interface.declarations.iter().map(|item| (&*item.name, item)).collect(),
            shims: interface.instances.iter().map(|instance| (&instance.ty, &instance.shims)).collect(),
            signatures: Map::default(),
            converted: Set::default(),
            plain: Map::default(),
        };
        for export in &checked.exports {
            crossing.sign(&export.name, Signature::Export(export));
        }
        interface.instances.iter().for_each(|instance| crossing.sign_shims(&instance.ty, &instance.shims));
        crossing.find_converted();
        crossing.find_plain(program);
        crossing
    }

    pub fn entry(&self, name: &str) -> &'a Definition {
        self.entries[name]
    }

    pub fn is_plain(&self, ty: &BoundaryType) -> bool {
        self.instances_in(ty).is_some_and(|all| all.iter().all(|instance| !self.converted.contains(instance)))
    }

    /// The members of a declared type that Rust can use.
    pub fn cases(&self, ty: &BoundaryType) -> Vec<Case> {
        let constructor = |name: &str, fields: &[(&str, &BoundaryType)]| Case {
            name: name.to_owned(),
            parameters: fields.iter().map(|&(name, ty)| (name.to_owned(), ty.clone())).collect(),
            result: ty.clone(),
        };
        match ty {
            BoundaryType::Option(value) => {
                vec![constructor("None", &[]), constructor("Some", &[("value", value)])]
            }
            BoundaryType::List(head) => {
                vec![constructor("Nil", &[]), constructor("Cons", &[("head", head), ("tail", ty)])]
            }
            BoundaryType::Tuple(parts) => {
                vec![constructor("", &parts.iter().map(|part| ("part", part)).collect::<Vec<_>>())]
            }
            BoundaryType::Named { name, arguments, .. } => {
                let declaration = self.declarations[name.as_str()];
                let instance = |ty: &BoundaryType| {
                    let mut ty = ty.clone();
                    substitute(&mut ty, &declaration.parameters, arguments);
                    ty
                };
                let cases = members(declaration).iter().map(|member| Case {
                    name: member.name.clone(),
                    parameters: member
                        .parameters
                        .iter()
                        .map(|it| (it.name.clone(), instance(&it.ty)))
                        .collect(),
                    result: instance(&member.result),
                });
                cases.collect()
            }
            _ => Vec::new(),
        }
    }

    fn sign(&mut self, entry: &str, signature: Signature<'a>) {
        self.signatures.insert(self.entry(entry).id, signature);
    }

    fn sign_shims(&mut self, ty: &'a BoundaryType, shims: &Shims) {
        match (shims, ty) {
            (Shims::Codata(methods), _) => {
                for (method, Case { parameters, result, .. }) in methods.iter().zip(self.cases(ty)) {
                    self.sign(method, Signature::Method { parameters, result });
                }
            }
            (Shims::Function { call, wrap, .. }, BoundaryType::Function { parameters, result, .. }) => {
                if let Some(call) = call {
                    let parameters = parameters.iter().map(|ty| ("x".to_owned(), ty.clone())).collect();
                    self.sign(call, Signature::Method { parameters, result: (**result).clone() });
                }
                wrap.iter().for_each(|wrap| self.sign(wrap, Signature::Wrap(ty)));
            }
            (Shims::Data { .. } | Shims::Opaque | Shims::Function { .. }, _) => {}
        }
    }

    /// The outermost instances in `ty`, unless something outside them needs converting.
    fn instances_in(&self, ty: &BoundaryType) -> Option<Vec<&'a BoundaryType>> {
        match ty {
            BoundaryType::Char | BoundaryType::Slice { .. } => None,
            BoundaryType::Array(element) => self.instances_in(element),
            BoundaryType::Tuple(parts) => {
                Some(parts.iter().map(|part| self.instances_in(part)).collect::<Option<Vec<_>>>()?.concat())
            }
            _ => Some(self.shims.get_key_value(ty).map(|(&instance, _)| instance).into_iter().collect()),
        }
    }

    fn find_converted(&mut self) {
        let mut graph = Graph::default();
        for (&ty, shims) in &self.shims {
            graph.seeds.extend((!matches!(shims, Shims::Data { .. })).then_some(ty));
            for (_, field) in self.cases(ty).iter().flat_map(|case| &case.parameters) {
                match self.instances_in(field) {
                    Some(parts) => parts.into_iter().for_each(|part| graph.edge(part, ty)),
                    None => graph.seeds.push(ty),
                }
            }
        }
        self.converted = graph.reach();
    }

    fn find_plain(&mut self, program: &Program) {
        for (&ty, shims) in &self.shims {
            if let Shims::Data { tag, .. } = shims
                && !self.converted.contains(ty)
                && !matches!(ty, BoundaryType::Tuple(_))
            {
                self.plain.insert(program.tables.slot(self.entry(tag).parameters[0]).ty, Plain::Instance(ty));
            }
        }
        for (id, ty) in program.tables.types.all().iter().filter(|&(id, _)| id > Types::BOOL) {
            if let Type::Declared(signature) = ty
                && let Some(declaration) = self.declarations.get(signature.name.as_str())
                && let DeclarationKind::Enumeration(cases) = &declaration.kind
                && signature.symbols.iter().all(|symbol| symbol.parameters.is_empty())
                && signature.symbols.len() == cases.len()
            {
                self.plain.insert(id, Plain::Enumeration(&declaration.name));
            }
        }
    }
}

impl Signature<'_> {
    /// Those that come from Rust as it has them.
    pub fn parameters(&self) -> Vec<(&str, &BoundaryType)> {
        match self {
            Self::Export(export) => export.parameters.iter().map(|it| (&*it.name, &it.ty)).collect(),
            Self::Method { parameters, .. } => parameters.iter().map(|(name, ty)| (&**name, ty)).collect(),
            Self::Wrap(_) => Vec::new(),
        }
    }

    /// How many words come before those parameters.
    pub fn receivers(&self) -> usize {
        usize::from(!matches!(self, Self::Export(_)))
    }
}

pub fn members(declaration: &Declaration) -> &[Member] {
    match &declaration.kind {
        DeclarationKind::Enumeration(all) | DeclarationKind::Data(all) | DeclarationKind::Codata(all) => all,
        DeclarationKind::Opaque => &[],
    }
}

fn substitute(ty: &mut BoundaryType, names: &[String], values: &[BoundaryType]) {
    let parts: Vec<&mut BoundaryType> = match ty {
        BoundaryType::Parameter(name) => {
            let position = names.iter().position(|other| other == name);
            return *ty = values[position.expect("read back: a type parameter is declared")].clone();
        }
        BoundaryType::Tuple(parts) | BoundaryType::Named { arguments: parts, .. } => {
            parts.iter_mut().collect()
        }
        BoundaryType::Option(part) | BoundaryType::List(part) | BoundaryType::Array(part) => vec![part],
        BoundaryType::Function { parameters, result, .. } => {
            parameters.iter_mut().chain([&mut **result]).collect()
        }
        _ => Vec::new(),
    };
    parts.into_iter().for_each(|part| substitute(part, names, values));
}
