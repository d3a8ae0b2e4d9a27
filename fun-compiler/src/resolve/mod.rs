//! Name resolution.
//!
//! Assumes a syntax tree without syntax errors. Guarantees that every name has become an id, that
//! aliases are expanded, that arguments and fields agree in number and side with their
//! declarations, that a `new` answers each destructor once, and that no type has ever larger
//! instances. What breaks a rule is reported and marked invalid, so that inference can still check
//! the rest. These are the name checks of §2.1.
//!
//! ```text
//! map(sqrt, xs)
//!     becomes
//! Call(map, [Closure([x], Builtin(Sqrt, [x])), Variable(xs)])
//! ```

mod builtins;
mod calls;
mod declarations;
mod patterns;
mod scope;
mod terms;
pub mod tree;
pub mod types;
mod unknown;
mod written_types;

use crate::diagnostic::Diagnostic;
use crate::ir::{Polarity, Side};
use crate::source::Span;
use crate::support::{Id, IdVec, Map, Set};
use crate::syntax::ast::{Attributes, Module, Name};
use scope::{Globals, Scope};
use tree::{Declaration, DefinitionId, Program, Term, TermId, TermKind, Variable, VariableId};
use types::{Ty, Types};

pub use builtins::{Operand, builtin_signature};

/// The names of `module` hide those of `prelude`, which goes on using its own.
pub fn resolve(prelude: Module, module: Module, diagnostics: &mut Vec<Diagnostic>) -> (Program, Types) {
    let (mut program, mut types) = (Program::default(), Types::new());
    let name = "Exception".to_owned();
    types.declare(&name);
    program.declarations.push(Declaration {
        name,
        span: Span::new(0, 0),
        is_prelude: true,
        attributes: Attributes::default(),
        polarity: Polarity::Data,
        parameters: Vec::new(),
        members: Vec::new(),
    });
    let globals = Globals::built_in(&mut types);
    let mut resolver = Resolver {
        program,
        types,
        globals,
        scope: Scope::default(),
        type_parameters: Map::default(),
        mentions: IdVec::default(),
        caught: Set::default(),
        undecided: Set::default(),
        diagnostics,
    };
    resolver.module(prelude, true);
    resolver.globals.let_be_shadowed();
    resolver.module(module, false);
    resolver.reject_growing_types();
    resolver.group_definitions();
    (resolver.program, resolver.types)
}

struct Resolver<'a> {
    program: Program,
    types: Types,
    globals: Globals,
    scope: Scope,
    /// Those of the declaration being resolved.
    type_parameters: Map<String, Ty>,
    /// The definitions that each one names. The last entry is that of the one being resolved.
    mentions: IdVec<DefinitionId, Vec<DefinitionId>>,
    /// The variables that are bound to a whole exception.
    caught: Set<VariableId>,
    /// The binders of invalid patterns and clauses, which may have been meant as labels.
    undecided: Set<VariableId>,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl Resolver<'_> {
    fn error(&mut self, span: Span, message: String) {
        self.diagnostics.push(Diagnostic::error(span, message));
    }

    fn make(&mut self, span: Span, kind: TermKind) -> Term {
        self.program.term_count += 1;
        Term { id: TermId::from_index(self.program.term_count - 1), span, kind }
    }

    fn variable(&mut self, name: Name, side: Side, ty: Option<Ty>) -> VariableId {
        let ty = ty.unwrap_or_else(|| self.types.unknown());
        self.program.variables.push(Variable { name, side, ty })
    }

    /// Reports each name that is repeated. `what` is what they stand for.
    fn require_distinct<'n>(&mut self, what: &str, names: impl IntoIterator<Item = &'n Name>) {
        let mut seen = Map::default();
        for name in names {
            if let Some(first) = seen.insert(&name.text, name.span) {
                self.diagnostics.push(scope::duplicate(what, name, first));
            }
        }
    }
}
