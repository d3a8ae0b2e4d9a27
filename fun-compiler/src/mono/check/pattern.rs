//! The types of patterns, and whether they cover every value.

use super::{Checker, slots};
use crate::ir::check::{Checked, ensure, reject};
use crate::ir::{Side, Slot, TypeId, Var};
use crate::mono::{Literal, Pattern, Type};

/// Patterns for several values, of which the last is looked at first.
type Row<'a> = Vec<&'a Pattern>;

pub fn type_of(literal: &Literal) -> Type {
    match literal {
        Literal::Int(_) => Type::Int,
        Literal::Float(_) => Type::Float,
        Literal::Bool(_) => Type::Bool,
        Literal::Char(_) => Type::Char,
        Literal::String(_) => Type::String,
    }
}

impl<'a> Checker<'a> {
    pub(super) fn bind_pattern(&mut self, pattern: &Pattern, ty: TypeId) -> Checked {
        let mut variables = Vec::new();
        self.pattern(pattern, Slot::producer(ty), &mut variables)?;
        self.context.bind_all(&variables).map(drop)
    }

    /// Whether every value of `ty` matches one of `patterns`, which have that type.
    pub(super) fn covers(&self, patterns: impl IntoIterator<Item = &'a Pattern>, ty: TypeId) -> bool {
        self.rows_cover(patterns.into_iter().map(|pattern| vec![pattern]).collect(), vec![Slot::producer(ty)])
    }

    fn pattern(&self, pattern: &Pattern, slot: Slot, variables: &mut Vec<Var>) -> Checked {
        let (parts, expected) = match pattern {
            Pattern::Wildcard => return Ok(()),
            Pattern::Bind(var) => {
                variables.push(*var);
                return self.context.expect(self.context.declared(*var)?, slot, || self.context.name(*var));
            }
            Pattern::Or(alternatives) => return self.alternatives(alternatives, slot, variables),
            _ if slot.side == Side::Consumer => reject!("a pattern looks into a label"),
            Pattern::Literal(literal) => {
                return self.expect_shape(slot.ty, &type_of(literal), "what a literal matches");
            }
            Pattern::Tuple(parts) => {
                let Type::Tuple(elements) = &self.program.types[slot.ty] else {
                    reject!("a tuple pattern matches {}", self.context.show(slot))
                };
                (parts, elements.iter().copied().map(Slot::producer).collect())
            }
            Pattern::Construct { constructor, fields } => {
                (fields, slots(&self.constructor(slot.ty, *constructor)?.fields))
            }
        };
        ensure!(
            parts.len() == expected.len(),
            "the number of parts of a pattern is {}, not {}",
            parts.len(),
            expected.len()
        );
        parts.iter().zip(expected).try_for_each(|(part, slot)| self.pattern(part, slot, variables))
    }

    fn alternatives(&self, alternatives: &[Pattern], slot: Slot, variables: &mut Vec<Var>) -> Checked {
        let mut common = None;
        for alternative in alternatives {
            let mut own = Vec::new();
            self.pattern(alternative, slot, &mut own)?;
            own.sort_unstable();
            ensure!(
                *common.get_or_insert_with(|| own.clone()) == own,
                "alternatives bind different variables"
            );
        }
        let Some(common) = common else { reject!("a pattern has no alternative") };
        variables.extend(common);
        Ok(())
    }

    /// Splits `rows` by the constructor of their last value, as in Maranget's *Warnings for pattern matching*.
    fn rows_cover(&self, mut rows: Vec<Row<'a>>, mut columns: Vec<Slot>) -> bool {
        if rows.is_empty() {
            return columns.iter().any(|&column| self.is_empty(column));
        }
        if rows
            .iter()
            .any(|row| row.iter().all(|pattern| matches!(pattern, Pattern::Wildcard | Pattern::Bind(_))))
        {
            return true;
        }
        let shapes = columns.pop().and_then(|column| self.shapes(column));
        let (mut others, mut groups) = (Vec::new(), vec![Vec::new(); shapes.as_ref().map_or(0, Vec::len)]);
        while let Some(mut row) = rows.pop() {
            let (shape, parts) = match row.pop() {
                None | Some(Pattern::Wildcard | Pattern::Bind(_)) => {
                    others.push(row);
                    continue;
                }
                Some(Pattern::Or(alternatives)) => {
                    rows.extend(alternatives.iter().map(|alternative| [&row[..], &[alternative]].concat()));
                    continue;
                }
                Some(Pattern::Literal(Literal::Bool(truth))) => (usize::from(*truth), &[][..]),
                Some(Pattern::Literal(_)) => continue,
                Some(Pattern::Tuple(parts)) => (0, &parts[..]),
                Some(Pattern::Construct { constructor, fields }) => (*constructor, &fields[..]),
            };
            row.extend(parts.iter().rev());
            groups[shape].push(row);
        }
        let is_missing = |(fields, group): (&Vec<Slot>, &Vec<Row>)| {
            group.is_empty() && !fields.iter().any(|&field| self.is_empty(field))
        };
        let Some(shapes) = shapes.filter(|shapes| !shapes.iter().zip(&groups).any(is_missing)) else {
            return self.rows_cover(others, columns);
        };
        shapes.iter().zip(groups).all(|(fields, mut group)| {
            group.extend(
                others.iter().map(|row| [row.clone(), vec![&Pattern::Wildcard; fields.len()]].concat()),
            );
            self.rows_cover(group, columns.iter().chain(fields.iter().rev()).copied().collect())
        })
    }

    /// The fields of each form that a value can have, if patterns can list them all.
    fn shapes(&self, slot: Slot) -> Option<Vec<Vec<Slot>>> {
        match &self.program.types[slot.ty] {
            _ if slot.side == Side::Consumer => None,
            Type::Bool => Some(vec![Vec::new(); 2]),
            Type::Tuple(elements) => Some(vec![elements.iter().copied().map(Slot::producer).collect()]),
            Type::Data { constructors, .. } => {
                Some(constructors.iter().map(|item| slots(&item.fields)).collect())
            }
            _ => None,
        }
    }

    fn is_empty(&self, slot: Slot) -> bool {
        let ty = &self.program.types[slot.ty];
        slot.side == Side::Producer
            && matches!(ty, Type::Data { constructors, .. } if constructors.is_empty())
    }
}
