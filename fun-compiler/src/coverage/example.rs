//! The outermost shapes of values, and examples written from them.

use crate::mono::Literal;
use crate::resolve::tree::{MemberId, Program};
use crate::resolve::types::DeclarationId;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Shape<'a> {
    /// With its number of fields.
    Constructor(MemberId, usize),
    Tuple(usize),
    Int(i64),
    /// The bits, with both zeros alike.
    Float(u64),
    Bool(bool),
    Char(char),
    String(&'a str),
}

impl<'a> Shape<'a> {
    pub fn of(literal: &'a Literal) -> Self {
        match literal {
            Literal::Int(value) => Self::Int(*value),
            Literal::Float(value) => Self::Float((value + 0.0).to_bits()),
            Literal::Bool(value) => Self::Bool(*value),
            Literal::Char(value) => Self::Char(*value),
            Literal::String(value) => Self::String(value),
        }
    }

    pub fn arity(self) -> usize {
        if let Self::Constructor(_, arity) | Self::Tuple(arity) = self { arity } else { 0 }
    }
}

/// What the values at hand have in one column.
#[derive(Clone, Copy)]
pub enum Choice<'a> {
    /// The choices for its fields follow.
    Split(Shape<'a>),
    /// A shape that no row names, with any fields.
    Absent(Shape<'a>),
    /// Anything that no row names.
    Other,
}

impl<'a> Choice<'a> {
    /// A value that a column does not name, given one shape that it does. `None` if it names all.
    pub fn absent(
        program: &Program,
        sample: Option<&Shape<'a>>,
        is_named: impl Fn(&Shape<'a>) -> bool,
    ) -> Option<Self> {
        let first_of = |shapes: &mut dyn Iterator<Item = Shape<'a>>| {
            shapes.filter(|shape| !is_named(shape)).map(Self::Absent).next()
        };
        match sample {
            Some(Shape::Constructor(member, _)) if member.declaration != Program::EXCEPTION => {
                first_of(&mut constructors(program, member.declaration))
            }
            Some(Shape::Tuple(_)) => None,
            Some(Shape::Bool(_)) => first_of(&mut [true, false].into_iter().map(Shape::Bool)),
            Some(Shape::Int(_)) => first_of(&mut (0..).map(Shape::Int)),
            Some(Shape::Float(_)) => first_of(&mut (0..).map(|n| Shape::Float(f64::from(n).to_bits()))),
            Some(Shape::Char(_)) => first_of(&mut ('a'..=char::MAX).map(Shape::Char)).or(Some(Self::Other)),
            Some(Shape::String(_)) => {
                first_of(&mut ["", "a"].into_iter().map(Shape::String)).or(Some(Self::Other))
            }
            Some(Shape::Constructor(..)) | None => Some(Self::Other),
        }
    }
}

/// The pattern for a path of choices. What the path does not reach is `_`.
pub fn example(program: &Program, path: &[Choice]) -> String {
    let mut text = String::new();
    write(program, &mut path.iter(), &mut text);
    text
}

pub fn first_constructor(program: &Program, declaration: DeclarationId) -> Option<String> {
    constructors(program, declaration).next().map(|shape| example(program, &[Choice::Absent(shape)]))
}

fn constructors<'a>(program: &Program, declaration: DeclarationId) -> impl Iterator<Item = Shape<'a>> {
    let members = program.declarations[declaration].members.iter().enumerate();
    members.map(move |(position, member)| {
        Shape::Constructor(MemberId { declaration, position }, member.fields.len())
    })
}

fn write(program: &Program, path: &mut std::slice::Iter<Choice>, text: &mut String) {
    let (shape, fields) = match path.next() {
        Some(Choice::Split(shape)) => (shape, path),
        Some(Choice::Absent(shape)) => (shape, &mut [].iter()),
        Some(Choice::Other) | None => return text.push('_'),
    };
    text.push_str(&match *shape {
        Shape::Constructor(member, _) => program.member(member).name.text.clone(),
        Shape::Tuple(arity) => if arity == 0 { "()" } else { "" }.to_owned(),
        Shape::Int(value) => value.to_string(),
        Shape::Float(bits) => format!("{:?}", f64::from_bits(bits)),
        Shape::Bool(value) => value.to_string(),
        Shape::Char(value) => format!("{value:?}"),
        Shape::String(value) => format!("{value:?}"),
    });
    for position in 0..shape.arity() {
        text.push_str(if position == 0 { "(" } else { ", " });
        write(program, fields, text);
    }
    if shape.arity() > 0 {
        text.push_str(if *shape == Shape::Tuple(1) { ",)" } else { ")" });
    }
}
