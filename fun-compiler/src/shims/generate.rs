//! Writes the shims, the bodies of `extern def`s, and what it takes to run a term of codata to its `new`.

use super::build::Build;
use super::lasting::Lasting;
use crate::check::reach;
use crate::interface::{ConstructorShims, Instance, Shims};
use crate::ir::{Binding, DefId, TypeId, Var};
use crate::mono::positions::for_each_subterm_mut;
use crate::mono::{
    Boxed, Builtin, Clause, Definition, Destructor, Export, Literal, Pattern, Program, Term, TermKind, Type,
};
use crate::support::Map;

pub struct Generator<'a> {
    build: Build<'a>,
    lasting: &'a Lasting,
    /// The codata types that are run for Rust. Each gets one more destructor, at this position, by which
    /// an object returns the tuple of itself.
    reached: Map<TypeId, usize>,
}

/// What one shim is called, and the definition that its traps name.
struct Name<'n> {
    instance: usize,
    role: String,
    source: &'n str,
}

impl<'a> Generator<'a> {
    pub fn new(program: &'a mut Program, lasting: &'a Lasting) -> Self {
        Self { build: Build::new(program), lasting, reached: Map::default() }
    }

    pub fn run_exports_to_objects(&mut self) {
        let definitions = self
            .build
            .program
            .definitions
            .iter()
            .filter(|definition| self.build.is_codata(definition.body.ty));
        let signatures: Map<DefId, _> = definitions
            .map(|definition| (definition.id, (definition.parameters.clone(), definition.body.ty)))
            .collect();
        for index in 0..self.build.program.exports.len() {
            let Export { name, definition, .. } = self.build.program.exports[index].clone();
            let Some((parameters, ty)) = signatures.get(&definition) else { continue };
            let parameters: Vec<Var> =
                parameters.iter().map(|&var| self.build.fresh(self.build.variable(var).ty)).collect();
            let body = self.run(Term {
                ty: *ty,
                kind: TermKind::Call { definition, arguments: self.build.arguments(&parameters) },
            });
            let id = self.build.definition_id(&name, &name);
            self.build.program.definitions.push(Definition { id, parameters, body });
            self.build.program.exports[index].definition = id;
        }
    }

    pub fn instance(&mut self, number: usize, instance: reach::Instance, ty: TypeId) -> Instance {
        let source = instance.boundary.to_string();
        let name = |role: String| Name { instance: number, role, source: &source };
        let shims = match (self.build.program.types[ty].clone(), instance.members) {
            (Type::Function { parameters, result }, _) => Shims::Function {
                call: instance.comes_out.then(|| self.call(name("call".to_owned()), ty, &parameters, result)),
                wrap: instance.goes_in.then(|| self.wrap(name("wrap".to_owned()), ty, &parameters, result)),
                // A closure that a stale label keeps is never called again, and a lent one is not Fun's to drop.
                can_outlive_call: self.lasting.types.contains(ty),
            },
            (Type::Codata { destructors, .. }, Some(members)) => {
                let method = |position: usize| {
                    self.method(name(format!("observe{position}")), ty, position, &destructors[position])
                };
                Shims::Codata(members.into_iter().map(method).collect())
            }
            (Type::Data { constructors, .. }, Some(_)) => self.data(
                &name,
                ty,
                constructors.iter().map(|constructor| types_of(&constructor.fields)).collect(),
            ),
            (Type::Tuple(parts), _) => self.data(&name, ty, vec![parts]),
            _ => Shims::Opaque,
        };
        Instance { ty: instance.boundary, shims }
    }

    pub fn finish(mut self) {
        let mut definitions = std::mem::take(&mut self.build.program.definitions);
        for Definition { id, parameters, body } in &mut definitions {
            if let TermKind::Builtin { builtin: builtin @ Builtin::Extern(_), .. } = body.kind {
                *body = self.build.callback(builtin, None, parameters, body.ty);
            }
            if !self.reached.is_empty() {
                self.let_objects_return_themselves(body, &self.build.program.titles[*id].source.clone());
            }
        }
        self.build.program.definitions = definitions;
    }

    fn data<'n>(
        &mut self,
        name: &impl Fn(String) -> Name<'n>,
        ty: TypeId,
        constructors: Vec<Vec<TypeId>>,
    ) -> Shims {
        let is_tuple = matches!(self.build.program.types[ty], Type::Tuple(_));
        let [takes, gives] = if is_tuple { [Boxed::Parameter, Boxed::Result] } else { [Boxed::Nothing; 2] };
        let pattern = |constructor, fields| {
            if is_tuple { Pattern::Tuple(fields) } else { Pattern::Construct { constructor, fields } }
        };
        let (int, value) = (self.build.find_type(Type::Int), self.build.fresh(ty));
        let arms = constructors.iter().enumerate().map(|(position, fields)| {
            (
                pattern(position, vec![Pattern::Wildcard; fields.len()]),
                Term { ty: int, kind: TermKind::Literal(Literal::Int(position as i64)) },
            )
        });
        let tag = self.build.match_on(value, arms.collect());
        let tag = self.export(name("tag".to_owned()), takes, |_, _| (vec![value], tag));

        let shims = constructors.iter().enumerate().map(|(constructor, fields)| {
            let make = |build: &mut Build, _| {
                let parameters = build.fresh_all(fields);
                let kind = match is_tuple {
                    true => TermKind::Tuple(build.variables(&parameters)),
                    false => TermKind::Construct { constructor, arguments: build.arguments(&parameters) },
                };
                (parameters, Term { ty, kind })
            };
            let read = |build: &mut Build, itself| {
                let (value, parts) = (build.fresh(ty), build.fresh_all(fields));
                let found = build.tuple(build.variables(&parts));
                // Rust asks for the tag first, so no other constructor gets here.
                let never = Term {
                    ty: found.ty,
                    kind: TermKind::Call { definition: itself, arguments: build.arguments(&[value]) },
                };
                let mut arms =
                    vec![(pattern(constructor, parts.into_iter().map(Pattern::Bind).collect()), found)];
                arms.extend((constructors.len() > 1).then_some((Pattern::Wildcard, never)));
                (vec![value], build.match_on(value, arms))
            };
            (!fields.is_empty()).then(|| ConstructorShims {
                make: self.export(name(format!("make{constructor}")), gives, make),
                fields: self.export(name(format!("fields{constructor}")), takes, read),
            })
        });
        Shims::Data { constructors: shims.collect(), tag }
    }

    fn method(&mut self, name: Name, ty: TypeId, position: usize, destructor: &Destructor) -> String {
        let parameters = self.build.fresh_all(&[&[ty], &types_of(&destructor.parameters)[..]].concat());
        let (receiver, arguments) =
            (self.build.variable(parameters[0]).into(), self.build.arguments(&parameters[1..]));
        let body = self.run(Term {
            ty: destructor.result,
            kind: TermKind::Observe { receiver, destructor: position, arguments },
        });
        self.export(name, Boxed::Nothing, |_, _| (parameters, body))
    }

    fn call(&mut self, name: Name, ty: TypeId, parameters: &[TypeId], result: TypeId) -> String {
        let parameters = self.build.fresh_all(&[&[ty], parameters].concat());
        let (function, arguments) =
            (self.build.variable(parameters[0]).into(), self.build.variables(&parameters[1..]));
        let body = self.run(Term { ty: result, kind: TermKind::Apply { function, arguments } });
        self.export(name, Boxed::Nothing, |_, _| (parameters, body))
    }

    fn wrap(&mut self, name: Name, ty: TypeId, parameters: &[TypeId], result: TypeId) -> String {
        self.export(name, Boxed::Nothing, |build, _| {
            let int = build.find_type(Type::Int);
            let opaque = build.find_type(Type::Array(int));
            let (closure, parameters) = (build.fresh(opaque), build.fresh_all(parameters));
            let body = build.callback(Builtin::RustClosure, Some(closure), &parameters, result).into();
            (vec![closure], Term { ty, kind: TermKind::Closure { parameters, body } })
        })
    }

    /// A shim's name starts with a capital, as no definition's can.
    fn export(
        &mut self,
        name: Name,
        boxed: Boxed,
        define: impl FnOnce(&mut Build, DefId) -> (Vec<Var>, Term),
    ) -> String {
        let text = format!("Shim{}_{}", name.instance, name.role);
        let id = self.build.definition_id(&text, name.source);
        let (parameters, body) = define(&mut self.build, id);
        self.build.program.definitions.push(Definition { id, parameters, body });
        self.build.program.exports.push(Export { name: text.clone(), definition: id, boxed, is_shim: true });
        text
    }

    /// `term`; or if it is codata, the tuple of the object that it runs to.
    fn run(&mut self, term: Term) -> Term {
        if !self.build.is_codata(term.ty) {
            return term;
        }
        let result = self.build.tuple_type(vec![term.ty]);
        let Type::Codata { destructors, .. } = &mut self.build.program.types[term.ty] else {
            unreachable!("shims: it is codata")
        };
        let destructor = *self.reached.entry(term.ty).or_insert_with(|| {
            destructors.push(Destructor { name: "itself".to_owned(), parameters: Vec::new(), result });
            destructors.len() - 1
        });
        Term {
            ty: result,
            kind: TermKind::Observe { receiver: term.into(), destructor, arguments: Vec::new() },
        }
    }

    /// `new { … }` becomes `def object() { new { …, itself => (object(),) } } object()`.
    fn let_objects_return_themselves(&mut self, term: &mut Term, source: &str) {
        for_each_subterm_mut(term, |subterm| self.let_objects_return_themselves(subterm, source));
        if let (TermKind::New(clauses), true) = (&mut term.kind, self.reached.contains_key(&term.ty)) {
            let (id, ty) = (self.build.definition_id("object", source), term.ty);
            let call = || Term { ty, kind: TermKind::Call { definition: id, arguments: Vec::new() } };
            clauses.push(Clause { parameters: Vec::new(), body: self.build.tuple(vec![call()]) });
            let body = Term { ty, kind: TermKind::New(std::mem::take(clauses)) };
            term.kind = TermKind::Local {
                definitions: vec![Definition { id, parameters: Vec::new(), body }],
                body: call().into(),
            };
        }
    }
}

fn types_of(bindings: &[Binding]) -> Vec<TypeId> {
    bindings.iter().map(|binding| binding.slot.ty).collect()
}
