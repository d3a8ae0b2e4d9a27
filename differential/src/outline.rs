//! A program's tree without its names and sites. Two programs are the same if their outlines are equal.
//!
//! Variables, definitions and types are numbered in the order in which a walk from the exports meets them.

use fun_compiler::ir::{Binding, DefId, Side, TypeId, Var};
use fun_compiler::mono::positions::for_each_subterm;
use fun_compiler::mono::{
    Argument, Arm, Builtin, Definition, Literal, Pattern, Program, Term, TermKind, Type,
};
use fun_compiler::support::Map;
use std::hash::Hash;

/// A part of an outline.
#[derive(Debug, PartialEq)]
pub enum Item<'a> {
    /// A form, and its number of parts or its position in a declaration.
    Form(&'static str, usize),
    Variable(usize, Side),
    Definition(usize),
    Type(usize),
    /// As it is written, so that NaN equals itself.
    Literal(String),
    Builtin(Builtin),
    Leaf(&'a Type),
}

pub fn outline(program: &Program) -> Vec<Item<'_>> {
    let mut walk = Walk {
        program,
        items: Vec::new(),
        variables: Numbering::default(),
        definitions: Numbering::default(),
        types: Numbering::default(),
    };
    program.exports.iter().for_each(|export| walk.name(export.definition));
    let top_level: Map<_, _> =
        program.definitions.iter().map(|definition| (definition.id, definition)).collect();
    while let Some(id) = walk.definitions.waiting.pop() {
        top_level.get(&id).into_iter().for_each(|definition| walk.definition(definition));
    }
    while let Some(ty) = walk.types.waiting.pop() {
        walk.declaration(ty);
    }
    walk.items
}

struct Walk<'a> {
    program: &'a Program,
    items: Vec<Item<'a>>,
    variables: Numbering<Var>,
    definitions: Numbering<DefId>,
    types: Numbering<TypeId>,
}

struct Numbering<T> {
    numbers: Map<T, usize>,
    /// Those that have a number, and have not been looked into.
    waiting: Vec<T>,
}

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Self { numbers: Map::default(), waiting: Vec::new() }
    }
}

impl<T: Copy + Eq + Hash> Numbering<T> {
    fn of(&mut self, id: T) -> usize {
        let next = self.numbers.len();
        *self.numbers.entry(id).or_insert_with(|| {
            self.waiting.push(id);
            next
        })
    }
}

impl Walk<'_> {
    fn definition(&mut self, definition: &Definition) {
        self.name(definition.id);
        self.parameters(&definition.parameters);
        self.term(&definition.body);
    }

    fn term(&mut self, term: &Term) {
        let term = bare(term);
        // `-(1)` is printed as the literal that it equals, and an infinite constant as a division.
        if let Some(literal) = literal(term) {
            return self.items.push(Item::Literal(format!("{literal:?}")));
        }
        match &term.kind {
            // Neighbouring groups are printed as one.
            TermKind::Local { definitions, body } => {
                definitions.iter().for_each(|definition| self.definition(definition));
                return self.term(body);
            }
            TermKind::Literal(_) => unreachable!("it is a literal"),
            TermKind::Variable(var) => self.variable(*var),
            TermKind::Tuple(elements) => self.form("tuple", elements.len()),
            TermKind::Builtin { builtin: Builtin::Extern(_), arguments, .. } => {
                self.form("extern", arguments.len())
            }
            TermKind::Builtin { builtin, .. } => self.items.push(Item::Builtin(*builtin)),
            TermKind::If { .. } => self.form("if", 0),
            TermKind::Let { pattern, .. } => {
                self.form("let", 0);
                self.pattern(pattern);
            }
            TermKind::Construct { constructor, arguments } => {
                self.member("construct", *constructor, arguments)
            }
            TermKind::Observe { destructor, arguments, .. } => self.member("observe", *destructor, arguments),
            TermKind::Call { definition, arguments } => {
                self.member("call", 0, arguments);
                self.name(*definition);
            }
            TermKind::Match { arms, .. } => self.arms("match", arms),
            TermKind::Try { arms, .. } => self.arms("try", arms),
            TermKind::New(clauses) => {
                self.form("new", clauses.len());
                clauses.iter().for_each(|clause| self.parameters(&clause.parameters));
            }
            TermKind::Closure { parameters, .. } => self.parameters(parameters),
            TermKind::Apply { arguments, .. } => self.form("apply", arguments.len()),
            TermKind::Label { label, .. } | TermKind::Goto { label, .. } => {
                self.form(if matches!(term.kind, TermKind::Label { .. }) { "label" } else { "goto" }, 0);
                self.variable(*label);
            }
            TermKind::Exit { .. } => self.form("exit", 0),
            TermKind::Raise(_) => self.form("raise", 0),
            TermKind::Lazy(_) => self.form("lazy", 0),
        }
        for_each_subterm(term, |inner, _| self.term(inner));
    }

    fn member(&mut self, form: &'static str, position: usize, arguments: &[Argument]) {
        self.form(form, position);
        for argument in arguments {
            match argument {
                Argument::Term(_) => self.form("argument", 0),
                Argument::Label(label) => self.variable(*label),
            }
        }
    }

    fn arms(&mut self, form: &'static str, arms: &[Arm]) {
        self.form(form, arms.len());
        for arm in arms {
            self.form("guards", arm.guard.iter().len());
            self.pattern(&arm.pattern);
        }
    }

    fn pattern(&mut self, pattern: &Pattern) {
        let (form, number, parts) = match pattern {
            Pattern::Wildcard => return self.form("_", 0),
            Pattern::Bind(var) => return self.variable(*var),
            Pattern::Literal(literal) => return self.items.push(Item::Literal(format!("{literal:?}"))),
            Pattern::Or(alternatives) => {
                self.pattern(&alternatives[0]);
                return alternatives[1..].iter().for_each(|alternative| {
                    self.form("|", 0);
                    self.pattern(alternative);
                });
            }
            Pattern::Tuple(parts) => ("tuple", parts.len(), parts),
            Pattern::Construct { constructor, fields } => ("construct", *constructor, fields),
        };
        self.form(form, number);
        parts.iter().for_each(|part| self.pattern(part));
    }

    fn declaration(&mut self, ty: TypeId) {
        let fields = |walk: &mut Self, fields: &[Binding]| {
            walk.form("member", fields.len());
            for field in fields {
                walk.form("cns", usize::from(field.slot.side == Side::Consumer));
                walk.ty(field.slot.ty);
            }
        };
        match &self.program.types[ty] {
            Type::Tuple(parts) => self.compound("tuple", parts),
            Type::Function { parameters, result } => {
                self.compound("fn", &[&parameters[..], &[*result]].concat())
            }
            Type::Ref(content) => self.compound("Ref", &[*content]),
            Type::Array(element) => self.compound("Array", &[*element]),
            Type::Lazy(content) => self.compound("Lazy", &[*content]),
            Type::Data { constructors, .. } => {
                self.form("data", constructors.len());
                constructors.iter().for_each(|constructor| fields(self, &constructor.fields));
            }
            Type::Codata { destructors, .. } => {
                self.form("codata", destructors.len());
                for destructor in destructors {
                    fields(self, &destructor.parameters);
                    self.ty(destructor.result);
                }
            }
            leaf @ (Type::Int | Type::Float | Type::Bool | Type::Char | Type::String | Type::Slice(_)) => {
                self.items.push(Item::Leaf(leaf));
            }
        }
    }

    fn compound(&mut self, form: &'static str, parts: &[TypeId]) {
        self.form(form, parts.len());
        parts.iter().for_each(|&part| self.ty(part));
    }

    fn parameters(&mut self, parameters: &[Var]) {
        self.form("parameters", parameters.len());
        parameters.iter().for_each(|&parameter| self.variable(parameter));
    }

    fn variable(&mut self, var: Var) {
        let slot = self.program.variables[var].slot;
        self.items.push(Item::Variable(self.variables.of(var), slot.side));
        self.ty(slot.ty);
    }

    fn name(&mut self, definition: DefId) {
        self.items.push(Item::Definition(self.definitions.of(definition)));
    }

    fn ty(&mut self, ty: TypeId) {
        self.items.push(Item::Type(self.types.of(ty)));
    }

    fn form(&mut self, form: &'static str, number: usize) {
        self.items.push(Item::Form(form, number));
    }
}

/// `t` for `let x = t; x`, which is how the printer gives a term its type.
fn bare(term: &Term) -> &Term {
    match &term.kind {
        TermKind::Let { pattern: Pattern::Bind(bound_var), bound, body } if matches!(bare(body).kind, TermKind::Variable(var) if var == *bound_var) => {
            bare(bound)
        }
        _ => term,
    }
}

/// The value of a literal, with any signs before it, or of a float divided by zero.
fn literal(term: &Term) -> Option<Literal> {
    match &term.kind {
        TermKind::Literal(literal) => Some(literal.clone()),
        TermKind::Builtin { builtin: Builtin::Negate, arguments, .. } => match literal(&arguments[0])? {
            Literal::Int(number) => Some(Literal::Int(number.wrapping_neg())),
            Literal::Float(number) => Some(Literal::Float(-number)),
            _ => None,
        },
        TermKind::Builtin { builtin: Builtin::Divide, arguments, .. } => {
            match (literal(&arguments[0])?, literal(&arguments[1])?) {
                (Literal::Float(number), Literal::Float(zero @ 0.0)) => Some(Literal::Float(number / zero)),
                _ => None,
            }
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::outline;
    use fun_compiler::{Input, Mode, NoFiles, check};

    #[test]
    fn names_do_not_matter_but_grouping_and_binding_do() {
        let [first, renamed, regrouped, swapped] = [
            "def f(a, b) { a + b + 1 }",
            "def f(x, y) { (x + y) + 1 }",
            "def f(a, b) { a + (b + 1) }",
            "def f(b, a) { a + b + 1 }",
        ]
        .map(|text| {
            let source = format!("{text} def main() {{ f(1, 2) }}");
            check(Input::text("test.fun", source), Mode::Command, &mut NoFiles).unwrap().program
        });
        assert_eq!(outline(&first), outline(&renamed));
        assert_ne!(outline(&first), outline(&regrouped));
        assert_ne!(outline(&first), outline(&swapped));
    }
}
