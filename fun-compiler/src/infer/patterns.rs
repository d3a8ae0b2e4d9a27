//! Checking a pattern against the type of what it matches.

use super::Inferrer;
use crate::mono::Literal;
use crate::resolve::tree::{Pattern, PatternKind};
use crate::resolve::types::{Head, Ty, Types};

impl Inferrer<'_> {
    pub(super) fn pattern(&mut self, pattern: &Pattern, expected: Ty) {
        let (found, parts, types): (_, &[_], _) = match &pattern.kind {
            PatternKind::Wildcard => return,
            PatternKind::Bind(variable) => (self.program.variables[*variable].ty, &[], Vec::new()),
            PatternKind::Literal(literal) => (type_of(literal), &[], Vec::new()),
            PatternKind::Tuple(parts) => {
                let types = self.types.unknowns(parts.len());
                (self.types.apply(Head::Tuple, &*types), parts, types)
            }
            PatternKind::Construct { constructor, fields } => {
                let instance = self.instantiate(constructor.declaration);
                (instance.ty, fields, self.fields(*constructor, &instance))
            }
            PatternKind::Or(alternatives) => (expected, alternatives, vec![expected; alternatives.len()]),
            PatternKind::Invalid(parts) => (expected, parts, vec![Types::ERROR; parts.len()]),
        };
        self.require(pattern.span, expected, found);
        parts.iter().zip(types).for_each(|(part, ty)| self.pattern(part, ty));
    }
}

pub(super) fn type_of(literal: &Literal) -> Ty {
    match literal {
        Literal::Int(_) => Types::INT,
        Literal::Float(_) => Types::FLOAT,
        Literal::Bool(_) => Types::BOOL,
        Literal::Char(_) => Types::CHAR,
        Literal::String(_) => Types::STRING,
    }
}
