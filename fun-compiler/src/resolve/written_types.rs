//! Written types, aliases, and the rule that a type has finitely many instances.

use super::Resolver;
use super::declarations::cycle;
use super::scope::TypeScheme;
use super::tree::Program;
use super::types::{Head, Node, Ty, Types};
use crate::diagnostic::{Diagnostic, counted, too_large};
use crate::support::{Map, strongly_connected_components};
use crate::syntax::ast::{Alias, Name, Type, TypeKind};

/// Whether `_` may stand for a type.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Holes {
    Allowed,
    Forbidden,
}

/// A type parameter is handed on to another, within a larger type or as it is.
struct Flow {
    from: Ty,
    to: Ty,
    grows: bool,
}

impl Resolver<'_> {
    pub(super) fn ty(&mut self, written: &Type, holes: Holes) -> Ty {
        let ty = self.expand(written, holes);
        if self.types.variables(ty).is_ok() {
            return ty;
        }
        self.diagnostics.push(too_large(written.span));
        Types::ERROR
    }

    pub(super) fn annotation(&mut self, written: Option<&Type>) -> Ty {
        match written {
            Some(written) => self.ty(written, Holes::Allowed),
            None => self.types.unknown(),
        }
    }

    /// Makes these the type parameters in scope.
    pub(super) fn bind_type_parameters(&mut self, names: &[Name]) -> Vec<Ty> {
        self.require_distinct("type parameter", names);
        let parameters: Vec<_> = names.iter().map(|name| self.types.parameter(&name.text)).collect();
        self.type_parameters = names.iter().map(|name| name.text.clone()).zip(parameters.clone()).collect();
        parameters
    }

    /// Declares the aliases, and expands each after those that it names.
    pub(super) fn aliases(&mut self, aliases: &[Alias]) {
        let mut positions = Map::default();
        for (position, alias) in aliases.iter().enumerate() {
            let scheme =
                TypeScheme { parameters: self.types.unknowns(alias.parameters.len()), ty: Types::ERROR };
            self.diagnostics.extend(self.globals.types.declare("type", &alias.name, scheme));
            positions.entry(alias.name.text.as_str()).or_insert(position);
        }
        let named_by = |alias: &Alias| {
            let mut names = Vec::new();
            collect_names(&alias.ty, &mut names);
            names.retain(|name| alias.parameters.iter().all(|parameter| parameter.text != *name));
            names.into_iter().filter_map(|name| positions.get(name).copied()).collect()
        };
        let graph: Vec<Vec<_>> = aliases.iter().map(named_by).collect();
        for group in strongly_connected_components(&graph) {
            if group.len() > 1 || graph[group[0]].contains(&group[0]) {
                let error = cycle("alias", group.iter().map(|&position| &aliases[position].name));
                self.diagnostics.push(error.with_help("a recursive type needs `data` or `codata`"));
                continue;
            }
            let alias = &aliases[group[0]];
            let parameters = self.bind_type_parameters(&alias.parameters);
            let ty = self.ty(&alias.ty, Holes::Forbidden);
            self.globals.types.complete(&alias.name, TypeScheme { parameters, ty });
        }
    }

    /// A type has infinitely many instances just if a parameter flows back to itself and grows.
    pub(super) fn reject_growing_types(&mut self) {
        let mut flows = Vec::new();
        for declaration in
            self.program.declarations.values().filter(|declaration| !declaration.parameters.is_empty())
        {
            for member in &declaration.members {
                for ty in member.fields.iter().map(|field| field.ty).chain(member.result) {
                    let mut found = Vec::new();
                    collect_flows(&mut self.types, &self.program, ty, &mut found);
                    flows.extend(found.into_iter().map(|flow| (flow, declaration, member, ty)));
                }
            }
        }
        let parameters = self.program.declarations.values().flat_map(|declaration| &declaration.parameters);
        let nodes: Map<Ty, usize> = parameters.copied().zip(0..).collect();
        let mut graph = vec![Vec::new(); nodes.len()];
        flows.iter().for_each(|(flow, ..)| graph[nodes[&flow.from]].push(nodes[&flow.to]));
        let groups = strongly_connected_components(&graph).into_iter().enumerate();
        let group_of: Map<_, _> =
            groups.flat_map(|(group, nodes)| nodes.into_iter().map(move |node| (node, group))).collect();
        for (flow, declaration, member, ty) in flows {
            if flow.grows && group_of[&nodes[&flow.from]] == group_of[&nodes[&flow.to]] {
                let (name, ty) = (&declaration.name, self.types.show(ty));
                let message = format!(
                    "polymorphic recursion: through `{ty}`, `{name}` mentions itself at a larger instance"
                );
                let help = "each instance of a type is compiled, and this one would have infinitely many";
                self.diagnostics.push(Diagnostic::error(member.name.span, message).with_help(help));
            }
        }
    }

    fn expand(&mut self, written: &Type, holes: Holes) -> Ty {
        let mut all = |parts: &[Type]| parts.iter().map(|part| self.expand(part, holes)).collect::<Vec<_>>();
        let (head, parts) = match &written.kind {
            TypeKind::Tuple(parts) => (Head::Tuple, all(parts)),
            TypeKind::Function(parts) => (Head::Function, all(parts)),
            &TypeKind::Slice { element, is_mutable } => (Head::Slice { element, is_mutable }, Vec::new()),
            TypeKind::Named(name, arguments) => {
                let arguments = all(arguments);
                return self.named_type(name, arguments);
            }
            TypeKind::Inferred if holes == Holes::Allowed => return self.types.unknown(),
            TypeKind::Inferred => {
                self.error(written.span, "a type in a declaration cannot be left out with `_`".to_owned());
                return Types::ERROR;
            }
        };
        self.types.apply(head, parts)
    }

    fn named_type(&mut self, name: &Name, arguments: Vec<Ty>) -> Ty {
        let parameter =
            self.type_parameters.get(&name.text).map(|&ty| TypeScheme { parameters: Vec::new(), ty });
        let Some(TypeScheme { parameters, ty }) =
            parameter.or_else(|| self.globals.types.get(&name.text).cloned())
        else {
            self.unknown_type(name);
            return Types::ERROR;
        };
        if parameters.len() != arguments.len() {
            let takes = counted(parameters.len(), "type argument");
            self.error(name.span, format!("`{}` takes {takes}, but is given {}", name.text, arguments.len()));
            return Types::ERROR;
        }
        self.types.substitute(ty, &parameters.into_iter().zip(arguments).collect())
    }
}

fn collect_names<'a>(ty: &'a Type, names: &mut Vec<&'a str>) {
    let parts = match &ty.kind {
        TypeKind::Named(name, arguments) => {
            names.push(&name.text);
            arguments
        }
        TypeKind::Tuple(parts) | TypeKind::Function(parts) => parts,
        TypeKind::Slice { .. } | TypeKind::Inferred => return,
    };
    parts.iter().for_each(|part| collect_names(part, names));
}

/// Adds the flows in `ty`, and returns the parameters in it.
fn collect_flows(types: &mut Types, program: &Program, ty: Ty, flows: &mut Vec<Flow>) -> Vec<Ty> {
    let (head, arguments) = match types.find(ty) {
        (parameter, Node::Parameter(_)) => return vec![parameter],
        (_, Node::Apply { head, arguments, closed_size: None, .. }) => (head, arguments),
        _ => return Vec::new(),
    };
    let mut parameters = Vec::new();
    for (position, &argument) in arguments.iter().enumerate() {
        let inside = collect_flows(types, program, argument, flows);
        if let Head::Declared(declaration) = head {
            let to = program.declarations[declaration].parameters[position];
            flows.extend(inside.iter().map(|&from| Flow { from, to, grows: from != argument }));
        }
        parameters.extend(inside);
    }
    parameters.sort_unstable();
    parameters.dedup();
    parameters
}
