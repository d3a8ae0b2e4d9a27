//! Finds all that Rust reaches from the exports and callbacks.

use super::crossing::{Refusal, boundary_type, is_enumeration};
use super::interface::{self, DeclarationKind, Extern};
use super::{BoundaryType, Parameter};
use crate::diagnostic::Diagnostic;
use crate::ir::{Polarity, Side};
use crate::limits::{MAX_CROSSING_TYPE_SIZE, MAX_CROSSING_TYPES, MAX_CROSSING_WIDTH};
use crate::resolve::tree::{DefinitionId, Member, Program};
use crate::resolve::types::{DeclarationId, Head, Node, Ty, Types};
use crate::source::Span;
use crate::support::{Map, Set};
use std::collections::BTreeMap;

/// Everything that Rust reaches.
#[derive(Default)]
pub struct Reached {
    pub declarations: BTreeMap<DeclarationId, interface::Declaration>,
    pub externs: Vec<Extern>,
    pub instances: Vec<Instance>,
    /// The types whose values Rust gets hold of or makes to last.
    pub held: Vec<Held>,
}

impl Reached {
    /// Those of the instances, then those that are held, each with the span to blame for it.
    pub fn types(&self) -> Vec<(Ty, Span)> {
        let instances = self.instances.iter().map(|instance| (instance.ty, instance.span));
        instances.chain(self.held.iter().map(|held| (held.ty, held.culprit.span))).collect()
    }
}

pub struct Instance {
    pub ty: Ty,
    span: Span,
    pub boundary: BoundaryType,
    /// For a function: whether Rust passes one in, and whether it gets one.
    pub goes_in: bool,
    pub comes_out: bool,
    /// The positions of the members that Rust can use; none if it is opaque.
    pub members: Option<Vec<usize>>,
}

pub struct Held {
    pub ty: Ty,
    /// As the source writes it; later passes forget which slices are `mut`.
    pub shown: String,
    /// The declaration to blame, and the rest of a sentence that starts with its name.
    pub culprit: Culprit,
    pub how: &'static str,
}

#[derive(Clone)]
pub struct Culprit {
    pub name: String,
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Direction {
    In,
    Out,
}

pub struct Reach<'a> {
    program: &'a Program,
    types: &'a mut Types,
    pub reached: Reached,
    seen: Set<(BoundaryType, Direction)>,
    positions: Map<BoundaryType, usize>,
    culprit: Culprit,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'a> Reach<'a> {
    pub fn new(program: &'a Program, types: &'a mut Types, diagnostics: &'a mut Vec<Diagnostic>) -> Self {
        let culprit = Culprit { name: String::new(), span: Span::new(0, 0) };
        Self {
            program,
            types,
            reached: Reached::default(),
            seen: Set::default(),
            positions: Map::default(),
            culprit,
            diagnostics,
        }
    }

    pub fn export(&mut self, id: DefinitionId) {
        let (parameters, result) = self.blame_definition(id);
        self.call_from_rust(&parameters, result, "returns");
    }

    /// The `extern def`s and the `pub` types, which Rust sees whether or not an export needs them.
    pub fn declarations(&mut self) {
        let program = self.program;
        for (id, _) in program.definitions.iter().filter(|(_, definition)| definition.attributes.is_extern) {
            self.callback(id);
        }
        for (id, declaration) in program.declarations.iter() {
            if declaration.attributes.visibility.is_some()
                && declaration.parameters.is_empty()
                && !declaration.is_prelude
            {
                self.culprit = Culprit { name: declaration.name.clone(), span: declaration.span };
                let ty = self.types.apply(Head::Declared(id), []);
                self.visit(ty, Direction::Out);
            }
        }
    }

    fn blame_definition(&mut self, id: DefinitionId) -> (Vec<Ty>, Ty) {
        let signature = self.program.signature_of(id);
        self.culprit = Culprit { name: signature.name.text.clone(), span: signature.name.span };
        (
            signature.parameters.iter().map(|&parameter| self.program.variables[parameter].ty).collect(),
            signature.result,
        )
    }

    fn callback(&mut self, id: DefinitionId) {
        let (types, result) = self.blame_definition(id);
        // A hole would make it generic, and Fun would take what Rust returns for a value of any type.
        if types
            .iter()
            .chain([&result])
            .any(|&ty| self.types.variables(ty).is_ok_and(|holes| !holes.is_empty()))
        {
            let message = format!("the signature of `extern def {}` has a `_`", self.culprit.name);
            let error = Diagnostic::error(self.culprit.span, message);
            return self.diagnostics.push(error.with_help("write the types of the Rust function in full"));
        }
        let names = self
            .program
            .signature_of(id)
            .parameters
            .iter()
            .map(|&parameter| &self.program.variables[parameter].name.text);
        let parameters =
            names.zip(&types).map(|(name, &ty)| Some(Parameter { name: name.clone(), ty: self.cross(ty)? }));
        if let (Some(parameters), Some(returned)) = (parameters.collect(), self.cross(result)) {
            let Culprit { name, span } = self.culprit.clone();
            self.reached.externs.push(Extern { name, span, parameters, result: returned });
            self.call_from_fun(&types, result, ["takes", "returns"]);
        }
    }

    fn call_from_rust(&mut self, parameters: &[Ty], result: Ty, how: &'static str) {
        self.limit_width(parameters);
        parameters.iter().for_each(|&parameter| self.visit(parameter, Direction::In));
        self.hold(result, how);
        self.visit(result, Direction::Out);
    }

    fn call_from_fun(&mut self, parameters: &[Ty], result: Ty, [hands, gets]: [&'static str; 2]) {
        self.limit_width(parameters);
        for &parameter in parameters {
            self.hold(parameter, hands);
            self.visit(parameter, Direction::Out);
        }
        self.hold(result, gets);
        self.visit_boxed(result, Direction::In);
    }

    fn limit_width(&mut self, types: &[Ty]) {
        let sizes = &mut Map::default();
        // A type that is too large by itself has an error of its own.
        let each = types.iter().filter_map(|&ty| self.types.size(ty, 0, sizes));
        if each.filter(|&size| size <= MAX_CROSSING_TYPE_SIZE).sum::<usize>() > MAX_CROSSING_WIDTH {
            let reason =
                format!("parameters or fields with more parts than the limit of {MAX_CROSSING_WIDTH}");
            self.refuse(Refusal { reason, help: "gather some of them in a `data` type or an `Array`" });
        }
    }

    fn hold(&mut self, ty: Ty, how: &'static str) {
        self.reached.held.push(Held { ty, shown: self.types.show(ty), culprit: self.culprit.clone(), how });
    }

    /// A tuple that is one word needs shims.
    fn visit_boxed(&mut self, ty: Ty, direction: Direction) {
        self.visit(ty, direction);
        if let Some(boundary @ BoundaryType::Tuple(_)) = self.cross(ty).filter(|_| !self.types.is_unit(ty)) {
            self.instance(ty, boundary, Some(vec![0]));
        }
    }

    fn visit(&mut self, ty: Ty, direction: Direction) {
        if self.seen.len() > MAX_CROSSING_TYPES {
            return;
        }
        let (Some(boundary), Node::Apply { head, arguments, .. }) = (self.cross(ty), self.types.find(ty).1)
        else {
            return;
        };
        if !self.seen.insert((boundary.clone(), direction)) {
            return;
        }
        if self.seen.len() > MAX_CROSSING_TYPES {
            let reason = format!("more types than the limit of {MAX_CROSSING_TYPES}");
            return self.refuse(Refusal { reason, help: "each instance of a generic type counts" });
        }
        match (head, &arguments[..]) {
            (Head::Tuple, parts) => parts.iter().for_each(|&part| self.visit(part, direction)),
            (Head::Array, &[element]) => self.visit_boxed(element, direction),
            (Head::Function, [parameters @ .., result]) => {
                let instance = self.instance(ty, boundary, None);
                if direction == Direction::In {
                    instance.goes_in = true;
                    self.call_from_fun(parameters, *result, ["hands a callback", "gets from a callback"]);
                } else {
                    instance.comes_out = true;
                    self.call_from_rust(parameters, *result, "gives Rust a function that returns");
                }
            }
            (Head::Declared(id), &[element]) if self.program.declarations[id].is_prelude => {
                self.instance(ty, boundary, Some(vec![0, 1]));
                self.visit(element, direction);
            }
            (Head::Declared(id), arguments) => self.handle(ty, boundary, id, arguments),
            _ => {}
        }
    }

    fn handle(&mut self, ty: Ty, boundary: BoundaryType, id: DeclarationId, arguments: &[Ty]) {
        let declaration = &self.program.declarations[id];
        let members = self.declare(id);
        if is_enumeration(id, self.program) {
            return;
        }
        self.hold(ty, "gives Rust a handle of");
        self.instance(ty, boundary, members.clone());
        // Rust names the arguments, even those that no member mentions.
        arguments.iter().for_each(|&argument| self.visit(argument, Direction::Out));
        let replacements = declaration.parameters.iter().copied().zip(arguments.iter().copied()).collect();
        for member in members.into_iter().flatten().map(|position| &declaration.members[position]) {
            let fields: Vec<Ty> =
                member.fields.iter().map(|field| self.types.substitute(field.ty, &replacements)).collect();
            match member.result.map(|result| self.types.substitute(result, &replacements)) {
                Some(result) => self.call_from_rust(&fields, result, "gives Rust an object that returns"),
                None => {
                    self.limit_width(&fields);
                    for field in fields {
                        self.visit(field, Direction::In);
                        self.visit(field, Direction::Out);
                    }
                }
            }
        }
    }

    /// Describes a declaration, and returns the positions of the members that cross, unless it is opaque.
    fn declare(&mut self, id: DeclarationId) -> Option<Vec<usize>> {
        let declaration = &self.program.declarations[id];
        let is_data = declaration.polarity == Polarity::Data;
        let members = declaration
            .members
            .iter()
            .enumerate()
            .filter_map(|(position, member)| Some((position, self.member(member, is_data)?)));
        let (positions, members): (Vec<usize>, Vec<_>) = members.unzip();
        let is_opaque = is_data && members.len() < declaration.members.len();
        let kind = match declaration.polarity {
            _ if is_opaque => DeclarationKind::Opaque,
            _ if is_enumeration(id, self.program) => DeclarationKind::Enumeration(members),
            Polarity::Data => DeclarationKind::Data(members),
            Polarity::Codata => DeclarationKind::Codata(members),
        };
        let description = interface::Declaration {
            name: declaration.name.clone(),
            span: declaration.span,
            docs: declaration.attributes.docs.clone(),
            visibility: declaration.attributes.visibility.clone().unwrap_or_else(|| "pub".to_owned()),
            parameters: declaration.parameters.iter().map(|&parameter| self.types.show(parameter)).collect(),
            kind,
        };
        self.reached.declarations.insert(id, description);
        (!is_opaque).then_some(positions)
    }

    /// An array in a field could change after Rust has looked at it, so it makes its type opaque.
    fn member(&mut self, member: &Member, is_data: bool) -> Option<interface::Member> {
        let mut cross =
            |ty| boundary_type(ty, self.program, self.types).ok().filter(|ty| !(is_data && has_array(ty)));
        let fields = member.fields.iter().map(|field| {
            let ty = cross(field.ty).filter(|_| field.side == Side::Producer)?;
            Some(Parameter { name: field.name.text.clone(), ty })
        });
        let parameters = fields.collect::<Option<_>>()?;
        let result = member.result.map_or(Some(BoundaryType::Tuple(Vec::new())), cross)?;
        Some(interface::Member {
            name: member.name.text.clone(),
            docs: member.docs.clone(),
            parameters,
            result,
        })
    }

    fn instance(&mut self, ty: Ty, boundary: BoundaryType, members: Option<Vec<usize>>) -> &mut Instance {
        let instances = &mut self.reached.instances;
        let position = *self.positions.entry(boundary.clone()).or_insert_with(|| {
            instances.push(Instance {
                ty,
                span: self.culprit.span,
                boundary,
                goes_in: false,
                comes_out: false,
                members,
            });
            instances.len() - 1
        });
        &mut instances[position]
    }

    fn cross(&mut self, ty: Ty) -> Option<BoundaryType> {
        boundary_type(ty, self.program, self.types).map_err(|refusal| self.refuse(refusal)).ok()
    }

    fn refuse(&mut self, refusal: Refusal) {
        let message = format!("through `{}`, Rust would reach {}", self.culprit.name, refusal.reason);
        self.diagnostics.push(Diagnostic::error(self.culprit.span, message).with_help(refusal.help));
    }
}

fn has_array(ty: &BoundaryType) -> bool {
    match ty {
        BoundaryType::Array(_) => true,
        BoundaryType::Tuple(parts) => parts.iter().any(has_array),
        BoundaryType::Option(part) | BoundaryType::List(part) => has_array(part),
        _ => false,
    }
}
