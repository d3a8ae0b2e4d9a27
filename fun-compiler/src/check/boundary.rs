//! Which definitions are exported, and whether their signatures can cross to Rust.

use super::{BoundaryType, Export, Mode, Parameter, rust_name};
use crate::diagnostic::Diagnostic;
use crate::ir::Side;
use crate::resolve::tree::{DefinitionId, Program, Signature};
use crate::resolve::types::{Head, Node, Ty, Types};
use crate::source::Span;
use crate::support::Map;

/// The definitions to export, as far as their written types tell.
pub struct Candidates {
    main: Option<DefinitionId>,
    definitions: Vec<DefinitionId>,
    /// Whether they are exported only because no `def` is `pub`.
    are_implicit: bool,
}

impl Candidates {
    /// Before inference. It also decides that the parameters of a command's `main` are `i64`.
    pub fn select(program: &Program, types: &mut Types, mode: Mode) -> Self {
        let own = || {
            program
                .definitions
                .iter()
                .filter(|(_, definition)| !definition.is_prelude && !definition.is_constant)
        };
        let is_main = |id| program.signature_of(id).name.text == "main";
        let main = own().map(|(id, _)| id).find(|&id| mode == Mode::Command && is_main(id));
        for &parameter in main.iter().flat_map(|&main| &program.signature_of(main).parameters) {
            if types.is_unknown(program.variables[parameter].ty) {
                types.set(program.variables[parameter].ty, Node::Same(Types::INT));
            }
        }
        let explicit =
            own().filter(|&(id, definition)| definition.attributes.visibility.is_some() || Some(id) == main);
        let mut definitions: Vec<_> = explicit.map(|(id, _)| id).collect();
        let are_implicit = definitions.is_empty();
        if are_implicit {
            let plain =
                own().filter(|&(id, definition)| definition.type_parameters.is_empty() && !is_main(id));
            definitions.extend(plain.map(|(id, _)| id).filter(|&id| is_scalar_signature(program, types, id)));
        }
        Self { main, definitions, are_implicit }
    }

    /// After inference, for those without errors. A result that is left out counts as written if
    /// it is `()`, as in Rust.
    pub fn export(
        self,
        program: &Program,
        types: &mut Types,
        is_sound: impl Fn(DefinitionId) -> bool,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Vec<(DefinitionId, Export)> {
        let mut exports = Vec::new();
        for id in self.definitions.into_iter().filter(|&id| is_sound(id)) {
            let result = program.signature_of(id).result;
            if self.are_implicit && types.was_unknown(result) && !types.is_unit(result) {
                continue;
            }
            let errors = diagnostics.len();
            let mut boundary = Boundary { program, types, signature: program.signature_of(id), diagnostics };
            if Some(id) == self.main {
                boundary.require_command(id);
            }
            if boundary.diagnostics.len() == errors {
                exports.extend(boundary.export(id).map(|export| (id, export)));
            }
        }
        report_clashes(exports.iter().map(|(_, export)| export), diagnostics);
        exports
    }
}

fn is_scalar_signature(program: &Program, types: &mut Types, id: DefinitionId) -> bool {
    let signature = program.signature_of(id);
    let result = Some(signature.result).filter(|&result| !types.is_unknown(result));
    let parameters = signature.parameters.iter().map(|&parameter| &program.variables[parameter]);
    parameters.clone().all(|parameter| parameter.side == Side::Producer)
        && parameters.map(|parameter| parameter.ty).chain(result).all(|ty| {
            matches!(types.head(ty), Some(Head::Int | Head::Float | Head::Bool | Head::Char))
                || types.is_unit(ty)
        })
}

struct Boundary<'a> {
    program: &'a Program,
    types: &'a mut Types,
    signature: &'a Signature,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Boundary<'_> {
    fn require_command(&mut self, main: DefinitionId) {
        let mut error = |span, message: String| self.diagnostics.push(Diagnostic::error(span, message));
        if let Some((name, _)) = self.program.definitions[main].type_parameters.first() {
            return error(name.span, "`main` takes no type parameters".to_owned());
        }
        for parameter in self.signature.parameters.iter().map(|&parameter| &self.program.variables[parameter])
        {
            if parameter.side == Side::Consumer {
                error(parameter.name.span, "`main` takes `i64`s, not labels".to_owned());
            } else if self.types.head(parameter.ty).is_some_and(|head| head != Head::Int) {
                error(
                    parameter.name.span,
                    format!("`main` takes `i64`s, not `{}`", self.types.show(parameter.ty)),
                );
            }
        }
        let result = self.signature.result;
        if self.types.head(result).is_some_and(|head| head != Head::Int) && !self.types.is_unit(result) {
            error(
                self.signature.name.span,
                format!("`main` returns `i64` or `()`, not `{}`", self.types.show(result)),
            );
        }
    }

    fn export(&mut self, id: DefinitionId) -> Option<Export> {
        let (definition, name) = (&self.program.definitions[id], &self.signature.name);
        if let Some((parameter, _)) = definition.type_parameters.first() {
            return self.refuse(
                parameter.span,
                "it is generic",
                "export a definition that calls it at one type",
            );
        }
        let mut parameters = Vec::new();
        for variable in self.signature.parameters.iter().map(|&parameter| &self.program.variables[parameter])
        {
            let (text, span) = (&variable.name.text, variable.name.span);
            if variable.side == Side::Consumer {
                return self.refuse(
                    span,
                    &format!("`{text}` is a label"),
                    "export a definition that binds it with `label`",
                );
            }
            if !self.types.variables(variable.ty).ok()?.is_empty() {
                return self.refuse(
                    span,
                    &format!("it is generic in the type of `{text}`"),
                    "write that type",
                );
            }
            parameters.push(Parameter { name: text.clone(), ty: self.crossing(variable.ty, span, "takes")? });
        }
        Some(Export {
            no_mangle: false,
            name: name.text.clone(),
            span: name.span,
            docs: definition.attributes.docs.clone(),
            visibility: definition.attributes.visibility.clone().unwrap_or_else(|| "pub".to_owned()),
            parameters,
            result: self.crossing(self.signature.result, name.span, "returns")?,
        })
    }

    /// A type that nothing decides is `()`.
    fn crossing(&mut self, ty: Ty, span: Span, verb: &str) -> Option<BoundaryType> {
        let (head, arguments) = match self.types.find(ty).1 {
            Node::Apply { head, arguments, .. } => (head, arguments),
            Node::Unknown | Node::Parameter(_) => return Some(BoundaryType::Tuple(Vec::new())),
            Node::Same(_) | Node::Error => return None,
        };
        match head {
            Head::Int => Some(BoundaryType::I64),
            Head::Float => Some(BoundaryType::F64),
            Head::Bool => Some(BoundaryType::Bool),
            Head::Char => Some(BoundaryType::Char),
            Head::Tuple => arguments
                .iter()
                .map(|&part| self.crossing(part, span, verb))
                .collect::<Option<_>>()
                .map(BoundaryType::Tuple),
            Head::String | Head::Ref | Head::Array | Head::Lazy | Head::Function | Head::Declared(_) => {
                let reason = format!("it {verb} `{}`, which cannot cross to Rust", self.types.show(ty));
                self.refuse(
                    span,
                    &reason,
                    "what crosses is `i64`, `f64`, `bool`, `char`, `()` and tuples of them",
                )
            }
        }
    }

    fn refuse<T>(&mut self, span: Span, reason: &str, help: &str) -> Option<T> {
        let message = format!("`{}` cannot be exported: {reason}", self.signature.name.text);
        self.diagnostics.push(Diagnostic::error(span, message).with_help(help));
        None
    }
}

/// Each export gives Rust two functions.
fn report_clashes<'a>(exports: impl Iterator<Item = &'a Export>, diagnostics: &mut Vec<Diagnostic>) {
    let mut owners = Map::default();
    for export in exports {
        for function in [rust_name(&export.name), format!("try_{}", export.name)] {
            if let Some(other) =
                owners.insert(function.clone(), export).filter(|other| other.name != export.name)
            {
                let message = format!(
                    "the exports `{}` and `{}` both need the Rust name `{function}`",
                    other.name, export.name
                );
                let error =
                    Diagnostic::error(export.span, message).with_related(other.span, "the other export");
                diagnostics.push(error.with_help("rename one of them"));
            }
        }
    }
}
