//! Declarations.

use super::{Initial, Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::ir::{Polarity, Side};
use crate::syntax::TokenKind;
use crate::syntax::ast::{
    Alias, Attributes, Definition, Field, Function, Member, Module, Name, Parameter, PatternKind,
    TypeDeclaration,
};

impl Parser<'_> {
    pub(super) fn module(&mut self, module: &mut Module) {
        while !self.at_end() {
            let start = self.position;
            self.depth = 0;
            if self.declaration(module).is_ok() {
                self.eat(";");
                continue;
            }
            while !self.at_end() && (self.position == start || !self.at_declaration()) {
                self.skip();
                if self.spelt_at(self.position - 1, "}").is_some() && self.rust_item().is_some() {
                    break;
                }
            }
        }
    }

    pub(super) fn at_declaration(&self) -> bool {
        let word = self.word_at(self.position);
        matches!(
            word,
            Some("data" | "codata" | "def" | "exception" | "const" | "type" | "use" | "pub" | "extern")
        ) || self.at("#")
    }

    /// After `def`: the function, and its type parameters.
    pub(super) fn function(&mut self, is_local: bool) -> Parsed<(Function, Vec<Name>)> {
        let name = self.name("a definition", Initial::Small)?;
        let type_parameters = self.type_parameters()?;
        let parameters = self.optional_list("(", Self::parameter)?;
        let result = if self.at(":=") { None } else { self.annotation()? };
        let body = if self.eat(":=") {
            if is_local { self.term() } else { self.sequence() }
        } else if self.at("{") {
            self.block()
        } else {
            Err(self.unexpected("`{` or `:=`"))
        }?;
        Ok((Function { name, parameters, result, body }, type_parameters))
    }

    /// A parameter of a definition, a clause of `new` or a closure.
    pub(super) fn parameter(&mut self) -> Parsed<Parameter> {
        let pattern = self.alternative()?;
        if !self.eat(":") {
            return Ok(Parameter { pattern, side: Side::Producer, ty: None });
        }
        let side = self.side();
        if side == Side::Consumer && !matches!(pattern.kind, PatternKind::Bind(_) | PatternKind::Wildcard) {
            self.report(Diagnostic::error(pattern.span, "a label parameter is a name, not a pattern"));
        }
        let is_omitted = side == Side::Consumer && (self.at_end() || self.at(","));
        Ok(Parameter { pattern, side, ty: if is_omitted { None } else { Some(self.ty()?) } })
    }

    fn declaration(&mut self, module: &mut Module) -> Parsed<()> {
        let attributes = self.attributes()?;
        let start = self.span();
        if self.eat("data") {
            module.types.push(self.type_declaration(Polarity::Data)?);
        } else if self.eat("codata") {
            module.types.push(self.type_declaration(Polarity::Codata)?);
        } else if self.eat("exception") {
            module.exceptions.push(self.member("an exception", Initial::Capital)?);
        } else if self.eat("def") {
            let (function, type_parameters) = self.function(false)?;
            module.definitions.push(Definition { is_constant: false, attributes, type_parameters, function });
        } else if self.eat("const") {
            let (name, result) = (self.name("a constant", Initial::Capital)?, self.annotation()?);
            self.expect("=")?;
            let function = Function { name, parameters: Vec::new(), result, body: self.term()? };
            module.definitions.push(Definition {
                is_constant: true,
                attributes,
                type_parameters: Vec::new(),
                function,
            });
        } else if self.eat("type") {
            let (name, parameters) = (self.name("a type", Initial::Capital)?, self.type_parameters()?);
            self.expect("=")?;
            module.aliases.push(Alias { name, parameters, ty: self.ty()? });
        } else if self.eat("use") {
            let Some(TokenKind::String(path)) = self.peek() else {
                return Err(self.unexpected("the path of a file in quotes"));
            };
            module.uses.push(Name { text: path.clone(), span: self.span() });
            self.position += 1;
        } else if self.eat("extern") {
            self.report(Diagnostic::error(
                start,
                "`extern def` is not supported: Fun cannot call Rust functions",
            ));
            self.expect("def")?;
            self.name("a definition", Initial::Small)?;
            self.optional_list("(", Self::parameter)?;
            self.annotation()?;
        } else {
            return Err(self.not_a_declaration());
        }
        Ok(())
    }

    fn attributes(&mut self) -> Parsed<Attributes> {
        let mut attributes = Attributes::default();
        loop {
            attributes.docs.extend(self.stream.docs.get(&self.position).into_iter().flatten().cloned());
            let (start, first) = (self.span(), self.position);
            if !self.eat("#") {
                break;
            }
            self.eat("!");
            self.group("[", |parser| {
                parser.position = parser.end;
                Ok(())
            })?;
            let message =
                if (first..self.position).any(|position| self.word_at(position) == Some("no_mangle")) {
                    "`#[no_mangle]` is not supported: an export can only be called from Rust"
                } else {
                    "unknown attribute: a declaration takes only doc comments"
                };
            self.report(Diagnostic::error(self.since(start), message));
        }
        if self.eat("pub") {
            let restriction = if self.at("(") { self.group("(", Self::restriction)? } else { String::new() };
            attributes.visibility = Some(format!("pub{restriction}"));
        }
        Ok(attributes)
    }

    /// What follows `pub`, with its parentheses.
    fn restriction(&mut self) -> Parsed<String> {
        if let Some(word) = ["crate", "super", "self"].into_iter().find(|word| self.eat(word)) {
            return Ok(format!("({word})"));
        }
        if !self.eat("in") {
            return Err(self.unexpected("`crate`, `super`, `self` or `in`"));
        }
        let mut segments = Vec::new();
        while segments.is_empty() || self.eat("::") {
            let Some(word) = self.word_at(self.position) else {
                return Err(self.unexpected("a Rust module"));
            };
            segments.push(word);
            self.position += 1;
        }
        Ok(format!("(in {})", segments.join("::")))
    }

    fn type_declaration(&mut self, polarity: Polarity) -> Parsed<TypeDeclaration> {
        let (name, parameters) = (self.name("a type", Initial::Capital)?, self.type_parameters()?);
        let members = self.list("{", |parser| match polarity {
            Polarity::Data => parser.member("a constructor", Initial::Capital),
            Polarity::Codata => {
                let member = parser.member("a destructor", Initial::Either)?;
                parser.expect(":")?;
                Ok(Member { result: Some(parser.ty()?), ..member })
            }
        })?;
        Ok(TypeDeclaration { name, polarity, parameters, members })
    }

    fn type_parameters(&mut self) -> Parsed<Vec<Name>> {
        self.optional_list("[", |parser| parser.name("a type parameter", Initial::Capital))
    }

    fn member(&mut self, what: &str, initial: Initial) -> Parsed<Member> {
        let name = self.name(what, initial)?;
        Ok(Member { name, fields: self.optional_list("(", Self::field)?, result: None })
    }

    fn field(&mut self) -> Parsed<Field> {
        if self.spelt_at(self.position + 1, ":").is_none() && !self.at(",") {
            let error = Diagnostic::error(self.span(), "a field needs a name and a type, as in `value: i64`");
            return Err(self.report(error));
        }
        let name = self.name("a field", Initial::Small)?;
        self.expect(":")?;
        Ok(Field { name, side: self.side(), ty: self.ty()? })
    }

    fn side(&mut self) -> Side {
        if self.eat("cns") { Side::Consumer } else { Side::Producer }
    }
}
