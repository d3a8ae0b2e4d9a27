//! Monomorphisation: a copy of each definition and each type for every instance that the exports
//! reach. It comes before Core because the polarity of a type decides the order of evaluation (§5).
//!
//! Assumes a program without errors. Guarantees a [`mono::Program`] that depends on no position,
//! in which a type that nothing decides is `()` and a constant made of literals is a literal.
//!
//! ```text
//! def id(x) { x }   pub def f(): i64 { if id(true) { id(1) } else { 0 } }
//!     becomes
//! def id(x: bool): bool { x }   def id(x: i64): i64 { x }   def f(): i64 { … }
//! ```

mod constants;
mod terms;
mod types;

use crate::diagnostic::{Diagnostic, too_large};
use crate::infer::Typing;
use crate::ir::{Binding, DefId, SiteId, Title, TypeId, Var};
use crate::limits::{MAX_INSTANCES, MAX_INSTANTIATED_SIZE};
use crate::mono;
use crate::resolve::tree::{DefinitionId, FunctionId, Program, TermId, VariableId};
use crate::resolve::types::{Head, Ty, Types};
use crate::source::Span;
use crate::support::{IdSet, IdVec, Map};
use std::collections::VecDeque;
use types::Instances;

pub struct Specialised {
    pub program: mono::Program,
    pub sites: IdVec<SiteId, Span>,
    /// The instances of the `crossing` types.
    pub crossing: Vec<TypeId>,
}

/// Fails only if a limit is passed. Each of the `crossing` types has the span to blame for that.
pub fn specialise(
    program: &Program,
    types: &mut Types,
    typing: &Typing,
    exports: &[DefinitionId],
    crossing: &[(Ty, Span)],
) -> Result<Specialised, Box<Diagnostic>> {
    let mut specialiser = Specialiser {
        program,
        source_types: types,
        typing,
        constants: constants::fold_constants(program),
        externs: program
            .definitions
            .ids()
            .filter(|&id| program.definitions[id].attributes.is_extern)
            .zip(0..)
            .collect(),
        types: Instances::default(),
        output: Output::default(),
        current: Current::default(),
        spent: Spent::default(),
    };
    let mut exported = Vec::new();
    for &export in exports {
        let name = &program.signature_of(export).name;
        let unit = specialiser.intern(Head::Tuple, Vec::new()).map_err(|limit| limit.error(name.span))?;
        let definition = specialiser.instance(export, vec![unit; typing.generics[export].len()]);
        exported.push(mono::Export {
            name: name.text.clone(),
            definition,
            boxed: mono::Boxed::Nothing,
            is_shim: false,
        });
    }
    let mut definitions = Vec::new();
    while let Some((id, definition, arguments)) = specialiser.output.waiting.pop_front() {
        let specialised = specialiser.definition(id, definition, arguments);
        definitions
            .push(specialised.map_err(|limit| limit.error(program.signature_of(definition).name.span))?);
    }
    let crossing =
        crossing.iter().map(|&(ty, span)| specialiser.closed_type(ty).map_err(|limit| limit.error(span)));
    let crossing = crossing.collect::<Result<_, _>>()?;
    let exception = specialiser.exception()?;
    let Specialiser { types, output: Output { variables, titles, sites, .. }, .. } = specialiser;
    let program = mono::Program {
        types: types.types,
        variables,
        titles,
        definitions,
        exception,
        exports: exported,
        lasting_types: IdSet::default(),
        has_lasting_labels: false,
    };
    Ok(Specialised { program, sites, crossing })
}

struct Specialiser<'a> {
    program: &'a Program,
    source_types: &'a mut Types,
    typing: &'a Typing,
    constants: Map<FunctionId, mono::Literal>,
    /// The number of each `extern def`.
    externs: Map<DefinitionId, u32>,
    types: Instances,
    output: Output,
    current: Current,
    spent: Spent,
}

#[derive(Default)]
struct Output {
    variables: IdVec<Var, Binding>,
    titles: IdVec<DefId, Title>,
    sites: IdVec<SiteId, Span>,
    /// The instances of one operation share its site.
    site_of: Map<TermId, SiteId>,
    instances: Map<(DefinitionId, Vec<TypeId>), DefId>,
    waiting: VecDeque<(DefId, DefinitionId, Vec<TypeId>)>,
}

/// What belongs to the instance being made.
#[derive(Default)]
struct Current {
    /// The name of its definition.
    source: String,
    is_generic: bool,
    /// Its type arguments, and then each type that has been met.
    types: Map<Ty, TypeId>,
    variables: Map<VariableId, Var>,
    locals: Map<FunctionId, DefId>,
}

/// What the instances of generic definitions and types have taken.
#[derive(Default)]
struct Spent {
    instances: usize,
    size: usize,
}

#[derive(Clone, Copy)]
enum Limit {
    TypeSize,
    Instances,
    InstantiatedSize,
}

impl Limit {
    fn error(self, span: Span) -> Box<Diagnostic> {
        let excess = match self {
            Self::TypeSize => return too_large(span).into(),
            Self::Instances => format!("have more instances than the limit of {MAX_INSTANCES}"),
            Self::InstantiatedSize => {
                format!("grow past the limit of {MAX_INSTANTIATED_SIZE} terms and fields")
            }
        };
        let error = Diagnostic::error(span, format!("with this, the generic definitions and types {excess}"));
        error.with_help("each is compiled once for every list of types that it is used with").into()
    }
}

impl Specialiser<'_> {
    /// The id of an instance, which is made later if it is new.
    fn instance(&mut self, definition: DefinitionId, arguments: Vec<TypeId>) -> DefId {
        let Output { instances, titles, waiting, .. } = &mut self.output;
        *instances.entry((definition, arguments)).or_insert_with_key(|(_, arguments)| {
            let name = &self.program.signature_of(definition).name.text;
            let id = titles.push(Title { name: name.clone(), source: name.clone() });
            waiting.push_back((id, definition, arguments.clone()));
            id
        })
    }

    fn definition(
        &mut self,
        id: DefId,
        definition: DefinitionId,
        arguments: Vec<TypeId>,
    ) -> Result<mono::Definition, Limit> {
        self.begin(
            &self.program.signature_of(definition).name.text,
            &self.typing.generics[definition],
            arguments,
        )?;
        let mut specialised = self.function(id, &self.program.definitions[definition].function)?;
        if let Some(&number) = self.externs.get(&definition) {
            // The arguments are filled in with the shims.
            specialised.body.kind = mono::TermKind::Builtin {
                builtin: mono::Builtin::Extern(number),
                arguments: Vec::new(),
                site: None,
            };
        }
        self.complete_types()?;
        Ok(specialised)
    }

    fn closed_type(&mut self, ty: Ty) -> Result<TypeId, Limit> {
        self.begin("", &[], Vec::new())?;
        let ty = self.ty(ty)?;
        self.complete_types().map(|()| ty)
    }

    fn exception(&mut self) -> Result<TypeId, Box<Diagnostic>> {
        let first = self.program.declarations[Program::EXCEPTION].members.first();
        let exception = self.intern(Head::Declared(Program::EXCEPTION), Vec::new());
        exception
            .and_then(|exception| self.complete_types().map(|()| exception))
            .map_err(|limit| limit.error(first.map_or(Span::new(0, 0), |first| first.name.span)))
    }

    /// Starts on an instance of a definition or a type.
    fn begin(&mut self, name: &str, parameters: &[Ty], arguments: Vec<TypeId>) -> Result<(), Limit> {
        let (is_generic, types) =
            (!parameters.is_empty(), parameters.iter().copied().zip(arguments).collect());
        self.current = Current { source: name.to_owned(), is_generic, types, ..Current::default() };
        self.spent.instances += usize::from(is_generic);
        if self.spent.instances > MAX_INSTANCES { Err(Limit::Instances) } else { Ok(()) }
    }

    /// Counts one more term, pattern, field or part of a type.
    fn spend(&mut self) -> Result<(), Limit> {
        self.spent.size += usize::from(self.current.is_generic);
        if self.spent.size > MAX_INSTANTIATED_SIZE { Err(Limit::InstantiatedSize) } else { Ok(()) }
    }
}
