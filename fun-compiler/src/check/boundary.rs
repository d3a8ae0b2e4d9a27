//! Which definitions are exported, and whether their signatures can cross to Rust.

use super::crossing::boundary_type;
use super::interface::{Declaration, DeclarationKind};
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
            program.definitions.iter().filter(|(_, definition)| {
                !definition.is_prelude && !definition.is_constant && !definition.attributes.is_extern
            })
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
        report_clashes(
            "export",
            exports.iter().map(|(_, export)| with_try(&export.name, export.span)),
            diagnostics,
        );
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
        let result = self.crossing(self.signature.result, name.span, "returns")?;
        let is_scalar = |ty: &BoundaryType| {
            matches!(ty, BoundaryType::I64 | BoundaryType::F64 | BoundaryType::Bool | BoundaryType::Char)
        };
        let fits_c = parameters.iter().all(|parameter| is_scalar(&parameter.ty))
            && (is_scalar(&result) || result == BoundaryType::Tuple(Vec::new()));
        if let Some(span) = definition.attributes.no_mangle.filter(|_| !fits_c) {
            return self.refuse(
                span,
                "a C function passes only `i64`, `f64`, `bool` and `char`",
                "remove `#[no_mangle]`",
            );
        }
        Some(Export {
            name: name.text.clone(),
            span: name.span,
            docs: definition.attributes.docs.clone(),
            visibility: definition.attributes.visibility.clone().unwrap_or_else(|| "pub".to_owned()),
            parameters,
            result,
            no_mangle: definition.attributes.no_mangle.is_some(),
        })
    }

    fn crossing(&mut self, ty: Ty, span: Span, verb: &str) -> Option<BoundaryType> {
        match boundary_type(ty, self.program, self.types) {
            Ok(ty) => Some(ty),
            Err(refusal) => self.refuse(span, &format!("it {verb} {}", refusal.reason), refusal.help),
        }
    }

    fn refuse<T>(&mut self, span: Span, reason: &str, help: &str) -> Option<T> {
        let message = format!("`{}` cannot be exported: {reason}", self.signature.name.text);
        self.diagnostics.push(Diagnostic::error(span, message).with_help(help));
        None
    }
}

/// Rust has a view for each data type, and two methods for each destructor.
pub fn report_type_clashes<'a>(
    declarations: impl Iterator<Item = &'a Declaration> + Clone,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let types = declarations.clone().map(|declaration| {
        let view =
            matches!(declaration.kind, DeclarationKind::Data(_)).then(|| format!("{}View", declaration.name));
        (&declaration.name, declaration.span, view)
    });
    report_clashes("type", types, diagnostics);
    for declaration in declarations {
        match &declaration.kind {
            DeclarationKind::Codata(members) => {
                report_clashes(
                    "destructor",
                    members.iter().map(|member| with_try(&member.name, declaration.span)),
                    diagnostics,
                );
            }
            DeclarationKind::Enumeration(members) | DeclarationKind::Data(members) => {
                report_clashes(
                    "constructor",
                    members.iter().map(|member| (&member.name, declaration.span, None)),
                    diagnostics,
                );
            }
            DeclarationKind::Opaque => {}
        }
    }
}

/// A name in Fun, where it is declared, and a second name that it takes in Rust.
type Claim<'a> = (&'a String, Span, Option<String>);

fn with_try(name: &String, span: Span) -> Claim<'_> {
    (name, span, Some(format!("try_{name}")))
}

fn report_clashes<'a>(
    what: &str,
    claims: impl Iterator<Item = Claim<'a>>,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut owners = Map::default();
    for (name, span, second) in claims {
        for claimed in [rust_name(name)].into_iter().chain(second) {
            if let Some((other, other_span)) =
                owners.insert(claimed.clone(), (name, span)).filter(|other| other.0 != name)
            {
                let error = Diagnostic::error(
                    span,
                    format!("the {what}s `{other}` and `{name}` both need the Rust name `{claimed}`"),
                );
                let error = if other_span == span {
                    error
                } else {
                    error.with_related(other_span, format!("the other {what}"))
                };
                diagnostics.push(error.with_help("rename one of them"));
            }
        }
    }
}
