//! Matches whose clauses cover every value, and can each be reached.

use super::scalars::{CHARACTERS, STRINGS};
use super::types::{Member, Slot, Type};
use super::{Generator, applied, braces};
use crate::marked;

/// Makes a clause's right side, of about the given size.
pub type RightSide<'a> = &'a mut dyn FnMut(&mut Generator, usize) -> String;

/// A pattern with a `HOLE` for each variable or wildcard.
#[derive(Clone)]
pub struct Shape {
    text: String,
    holes: Vec<Slot>,
}

const HOLE: &str = "?";

impl Shape {
    pub fn wildcard() -> Self {
        Self::closed("_")
    }

    fn closed(text: &str) -> Self {
        Self { text: text.to_owned(), holes: Vec::new() }
    }

    fn hole(slot: Slot) -> Self {
        Self { text: HOLE.to_owned(), holes: vec![slot] }
    }

    fn filled(&self, names: &[String]) -> String {
        names.iter().fold(self.text.clone(), |text, name| text.replacen(HOLE, name, 1))
    }

    /// With `_` for every hole but the first that is `slot`.
    fn with_only(&self, slot: Option<&Slot>, name: &str) -> String {
        let position = self.holes.iter().position(|hole| Some(hole) == slot);
        let name = |index| if Some(index) == position { name } else { "_" }.to_owned();
        self.filled(&(0..self.holes.len()).map(name).collect::<Vec<_>>())
    }
}

impl Generator {
    pub(super) fn some_match(&mut self, ty: &Type, size: usize) -> String {
        let (subject, subject_type) = self.subject(ty, size / 3);
        let rebuilds = subject_type == *ty && self.is_data(ty) && self.uses("matches that rebuild");
        self.match_on(&subject, &subject_type, size - size / 3, &mut |this, size| {
            if rebuilds && this.chance(60) { this.rebuild(ty, size) } else { this.body(ty, size) }
        })
    }

    /// Something worth matching, often of the type `favourite`.
    pub(super) fn subject(&mut self, favourite: &Type, size: usize) -> (String, Type) {
        let is_structured = |this: &Self, ty: &Type| {
            this.is_data(ty) || matches!(ty, Type::Tuple(parts) if !parts.is_empty())
        };
        let found = match self.random.u32(..10) {
            0..3 if is_structured(self, favourite) => self.variable(|_, ty| ty == favourite),
            0..5 => self.variable(is_structured),
            5..8 => self
                .call(None, size)
                .filter(|(_, ty)| is_structured(self, ty) && self.uses("matches on calls")),
            _ => None,
        };
        found.unwrap_or_else(|| {
            let ty = match self.some_type() {
                first if self.chance(15) => Type::Tuple(vec![first, self.some_type()]),
                ty if is_structured(self, &ty) => ty,
                _ => self.some_scalar(),
            };
            let is_nested = size >= 2 && self.chance(40) && self.uses("matches on matches");
            let term = if is_nested { self.some_match(&ty, size) } else { self.term(&ty, size) };
            (self.enclosed(&ty, term), ty)
        })
    }

    /// A constructor of `ty`, perhaps after statements and branches.
    fn rebuild(&mut self, ty: &Type, size: usize) -> String {
        let text = match self.random.u32(..6) {
            0 if size >= 2 => self.conditional(size, |this, size| this.rebuild(ty, size)),
            1 | 2 if size >= 1 => {
                self.scoped(|this| braces(&(this.statement(size / 2) + &this.rebuild(ty, size / 2))))
            }
            _ => {
                let mut members = self.members(ty);
                self.random.shuffle(&mut members);
                members.sort_by_key(|member| member.slots.is_empty());
                self.construct(ty, &members[0], size)
            }
        };
        self.mark(ty, &text)
    }

    pub(super) fn match_on(
        &mut self,
        subject: &str,
        ty: &Type,
        size: usize,
        right_side: RightSide,
    ) -> String {
        let depth = self.weighted(&[(3, 1), (2, 2)]);
        let mut shapes = self.shapes(ty, depth);
        let most = 2 + size / 2 + self.random.usize(..5);
        if shapes.len() > most || shapes.len() > 1 && self.chance(15) {
            shapes.truncate(self.random.usize(1..shapes.len().min(most)));
            shapes.push(Shape::hole(Slot::value(ty.clone())));
        }
        let mut overlapping = String::new();
        if self.chance(12) {
            let others = self.shapes(ty, 2);
            let shape = self.pick(&others);
            overlapping = self.guarded_arm(&shape, size / 3, right_side) + "\n";
        }
        let arms = braces(&(overlapping + &self.arm_lines(shapes, size, right_side)));
        self.case(subject, ty, &arms)
    }

    pub(super) fn case(&mut self, subject: &str, ty: &Type, arms: &str) -> String {
        self.uses("matches");
        if self.in_paper_spelling() {
            format!("case {subject} of {arms}")
        } else {
            format!("{subject}.case{} {arms}", self.type_arguments(ty))
        }
    }

    pub(super) fn arms(&mut self, shapes: Vec<Shape>, size: usize, right_side: RightSide) -> String {
        braces(&self.arm_lines(shapes, size, right_side))
    }

    fn arm_lines(&mut self, shapes: Vec<Shape>, size: usize, right_side: RightSide) -> String {
        let (count, mut lines, mut shapes) = (shapes.len(), Vec::new(), shapes.into_iter().peekable());
        while let Some(shape) = shapes.next() {
            let size = self.share(size, count);
            if self.chance(6) {
                lines.push(self.guarded_arm(&shape, size, right_side));
            }
            let other = shapes.next_if(|_| self.chance(8));
            lines.push(self.scoped(|this| {
                let pattern = match other {
                    Some(other) => this.alternatives(&shape, &other),
                    None => this.pattern(&shape),
                };
                marked::removable(&format!("{pattern} => {},", right_side(this, size)))
            }));
        }
        lines.join("\n")
    }

    fn guarded_arm(&mut self, shape: &Shape, size: usize, right_side: RightSide) -> String {
        self.uses("guards");
        self.scoped(|this| {
            let (pattern, guard) = (this.pattern(shape), this.condition(size / 2));
            marked::removable(&format!("{pattern} if {guard} => {},", right_side(this, size)))
        })
    }

    fn pattern(&mut self, shape: &Shape) -> String {
        let mut names = Vec::new();
        for hole in &shape.holes {
            names.push(if self.chance(12) { "_".to_owned() } else { self.bind_slot(hole, &names) });
        }
        shape.filled(&names)
    }

    fn alternatives(&mut self, first: &Shape, second: &Shape) -> String {
        self.uses("or-patterns");
        let common = first.holes.iter().find(|hole| second.holes.contains(hole));
        let name = common.map(|hole| self.bind_slot(hole, &[])).unwrap_or_default();
        format!("{} | {}", first.with_only(common, &name), second.with_only(common, &name))
    }

    /// Patterns that cover the type, none of which is covered by those before it.
    fn shapes(&mut self, ty: &Type, depth: usize) -> Vec<Shape> {
        let anything = Shape::hole(Slot::value(ty.clone()));
        let mut literals: Vec<String> = match ty {
            _ if depth == 0 => Vec::new(),
            Type::Int if self.chance(25) => {
                (0..self.random.i64(4..9)).map(|value| value.to_string()).collect()
            }
            Type::Int => (0..self.random.usize(1..=3)).map(|_| self.integer().to_string()).collect(),
            Type::Char => (0..2).map(|_| self.pick(&CHARACTERS).to_owned()).collect(),
            Type::String => (0..2).map(|_| self.pick(&STRINGS).to_owned()).collect(),
            Type::Bool => return ["true", "false"].map(Shape::closed).into(),
            Type::Tuple(parts) if !parts.is_empty() => {
                let slots = parts.iter().cloned().map(Slot::value).collect();
                return self.constructor_shapes(
                    &Member { name: String::new(), slots, result: ty.clone() },
                    depth - 1,
                );
            }
            _ if self.is_data(ty) => {
                let mut members = self.members(ty);
                self.random.shuffle(&mut members);
                return members
                    .iter()
                    .flat_map(|member| self.constructor_shapes(member, depth - 1))
                    .collect();
            }
            _ => Vec::new(),
        };
        literals.sort();
        literals.dedup();
        if !literals.is_empty() {
            self.uses("literal patterns");
        }
        literals.iter().map(|literal| Shape::closed(literal)).chain([anything]).collect()
    }

    pub(super) fn constructor_shapes(&mut self, member: &Member, depth: usize) -> Vec<Shape> {
        let mut rows: Vec<Vec<Shape>> = vec![Vec::new()];
        for slot in &member.slots {
            let is_split = depth > 0 && !slot.is_label && rows.len() <= 2 && self.chance(45);
            let column =
                if is_split { self.shapes(&slot.ty, depth) } else { vec![Shape::hole(slot.clone())] };
            if column.len() > 1 {
                self.uses("nested patterns");
            }
            let extended = |row: &Vec<Shape>| {
                column.iter().map(|shape| row.iter().chain([shape]).cloned().collect()).collect::<Vec<_>>()
            };
            rows = rows.iter().flat_map(extended).collect();
        }
        let joined = |row: Vec<Shape>| {
            let (texts, holes): (Vec<_>, Vec<_>) =
                row.into_iter().map(|shape| (shape.text, shape.holes)).unzip();
            Shape { text: applied(&member.name, &texts), holes: holes.concat() }
        };
        rows.into_iter().map(joined).collect()
    }
}
