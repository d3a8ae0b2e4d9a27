//! Declarations: first all their names, then their types, then their terms.

use super::Resolver;
use super::scope::{Meaning, TypeScheme};
use super::tree::{Declaration, Definition, DefinitionId, Member, MemberId, Program, Variable};
use super::types::{DeclarationId, Head};
use super::written_types::Holes;
use crate::diagnostic::Diagnostic;
use crate::ir::Polarity;
use crate::support::{Id, strongly_connected_components};
use crate::syntax::ast::{self, Module, Name};

impl Resolver<'_> {
    pub(super) fn module(&mut self, module: Module, is_prelude: bool) {
        let declared: Vec<_> =
            module.types.iter().map(|declaration| self.declare_type(declaration, is_prelude)).collect();
        self.aliases(&module.aliases);
        for (declaration, id) in module.types.into_iter().zip(declared) {
            let names = declaration.parameters.into_iter().map(|name| name.text);
            self.type_parameters = names.zip(self.program.declarations[id].parameters.clone()).collect();
            self.members(id, declaration.members);
        }
        self.type_parameters.clear();
        self.members(Program::EXCEPTION, module.exceptions);
        self.definitions(module.definitions, is_prelude);
    }

    /// Sorts the definitions into recursive groups, and reports the constants that need themselves.
    pub(super) fn group_definitions(&mut self) {
        let definitions = &self.program.definitions;
        let components = |edge: &dyn Fn(DefinitionId) -> bool| {
            let mentions = |id: usize| self.mentions[DefinitionId::from_index(id)].iter().copied();
            let graph: Vec<Vec<_>> = (0..definitions.len())
                .map(|id| mentions(id).filter(|&to| edge(to)).map(Id::index).collect())
                .collect();
            let ids = |group: Vec<usize>| group.into_iter().map(DefinitionId::from_index).collect::<Vec<_>>();
            strongly_connected_components(&graph).into_iter().map(ids).collect::<Vec<_>>()
        };
        for group in components(&|to| definitions[to].is_constant) {
            if definitions[group[0]].is_constant
                && (group.len() > 1 || self.mentions[group[0]].contains(&group[0]))
            {
                self.diagnostics
                    .push(cycle("constant", group.iter().map(|&id| &self.program.signature_of(id).name)));
            }
        }
        self.program.groups = components(&|_| true);
    }

    fn declare_type(&mut self, declaration: &ast::TypeDeclaration, is_prelude: bool) -> DeclarationId {
        let ast::TypeDeclaration { name, polarity, .. } = declaration;
        let (id, parameters) =
            (self.types.declare(&name.text), self.bind_type_parameters(&declaration.parameters));
        let scheme = TypeScheme {
            ty: self.types.apply(Head::Declared(id), &*parameters),
            parameters: parameters.clone(),
        };
        self.diagnostics.extend(self.globals.types.declare("type", name, scheme));
        self.program.declarations.push(Declaration {
            name: name.text.clone(),
            span: name.span,
            is_prelude,
            attributes: declaration.attributes.clone(),
            polarity: *polarity,
            parameters,
            members: Vec::new(),
        })
    }

    fn members(&mut self, declaration: DeclarationId, members: Vec<ast::Member>) {
        for ast::Member { docs, name, fields, result } in members {
            let owner = &self.program.declarations[declaration];
            let id = MemberId { declaration, position: owner.members.len() };
            let what = if declaration == Program::EXCEPTION { "name" } else { "constructor" };
            self.diagnostics.extend(match owner.polarity {
                Polarity::Data => self.globals.terms.declare(what, &name, Meaning::Constructor(id)),
                Polarity::Codata => self.globals.destructors.declare("destructor", &name, id),
            });
            self.require_distinct(
                if result.is_some() { "parameter" } else { "field" },
                fields.iter().map(|field| &field.name),
            );
            let fields = fields
                .into_iter()
                .map(|ast::Field { name, side, ty }| Variable {
                    name,
                    side,
                    ty: self.ty(&ty, Holes::Forbidden),
                })
                .collect();
            let result = result.map(|result| self.ty(&result, Holes::Forbidden));
            self.program.declarations[declaration].members.push(Member { docs, name, fields, result });
        }
    }

    fn definitions(&mut self, definitions: Vec<ast::Definition>, is_prelude: bool) {
        let first = self.program.definitions.len();
        let mut declared = Vec::new();
        for (index, ast::Definition { is_constant, type_parameters, function, .. }) in
            definitions.iter().enumerate()
        {
            let parameters = self.bind_type_parameters(type_parameters);
            let id = self.signature(function, Some(DefinitionId::from_index(first + index)));
            let (what, meaning) = if *is_constant {
                ("name", Meaning::Constant(id))
            } else {
                ("definition", Meaning::Function(id))
            };
            self.diagnostics.extend(self.globals.terms.declare(what, &function.name, meaning));
            declared.push((id, parameters));
        }
        for (definition, (id, parameters)) in definitions.into_iter().zip(declared) {
            let ast::Definition { is_constant, attributes, type_parameters, function } = definition;
            let type_parameters: Vec<_> = type_parameters.into_iter().zip(parameters).collect();
            self.type_parameters =
                type_parameters.iter().map(|(name, ty)| (name.text.clone(), *ty)).collect();
            self.mentions.push(Vec::new());
            let errors = self.diagnostics.len();
            let function = self.function(id, function);
            let has_errors = self.diagnostics.len() > errors;
            self.program.definitions.push(Definition {
                is_constant,
                is_prelude,
                has_errors,
                attributes,
                type_parameters,
                function,
            });
        }
    }
}

/// The error for declarations that need each other. There is at least one.
pub(super) fn cycle<'a>(what: &str, mut names: impl Iterator<Item = &'a Name>) -> Diagnostic {
    let first = names.next().expect("a cycle has a member");
    let error =
        Diagnostic::error(first.span, format!("the {what} `{}` is defined in terms of itself", first.text));
    names.take(4).fold(error, |error, name| error.with_related(name.span, "this is part of the cycle"))
}
