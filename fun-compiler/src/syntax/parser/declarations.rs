//! Declarations.

use super::{Construct, Initial, Parsed, Parser};
use crate::check::rust_name;
use crate::diagnostic::Diagnostic;
use crate::ir::{Polarity, Side};
use crate::mono::Literal;
use crate::syntax::TokenKind;
use crate::syntax::ast::{
    Alias, Attributes, Definition, Field, Function, Member, Module, Name, Parameter, PatternKind, Term,
    TermKind, Type, TypeDeclaration, TypeKind,
};

impl Parser<'_> {
    pub(super) fn module(&mut self, module: &mut Module) {
        while !self.at_end() {
            let start = self.position;
            self.depth = 0;
            if self.declaration(module).is_ok() {
                self.eat(";");
                self.note(Construct::Declaration, start);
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
        if let Some(span) =
            attributes.no_mangle.filter(|_| attributes.visibility.is_none() || !self.at("def"))
        {
            self.report(Diagnostic::error(span, "`#[no_mangle]` stands only on a `pub def`"));
        }
        if self.eat("data") {
            module.types.push(self.type_declaration(attributes, Polarity::Data)?);
        } else if self.eat("codata") {
            module.types.push(self.type_declaration(attributes, Polarity::Codata)?);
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
            let (attributes, function) =
                (Attributes { is_extern: true, ..Attributes::default() }, self.extern_function()?);
            module.definitions.push(Definition {
                is_constant: false,
                attributes,
                type_parameters: Vec::new(),
                function,
            });
        } else {
            return Err(self.not_a_declaration());
        }
        Ok(())
    }

    /// After `extern`. Nothing can be inferred, so a result that is left out is `()`.
    fn extern_function(&mut self) -> Parsed<Function> {
        self.expect("def")?;
        let name = self.name("a definition", Initial::Small)?;
        let parameters = self.optional_list("(", Self::parameter)?;
        for parameter in
            parameters.iter().filter(|parameter| parameter.ty.is_none() || parameter.side == Side::Consumer)
        {
            self.report(Diagnostic::error(
                parameter.pattern.span,
                "a parameter of an `extern def` needs a type, and is no label",
            ));
        }
        let span = name.span;
        let result = self.annotation()?.unwrap_or(Type { span, kind: TypeKind::Tuple(Vec::new()) });
        let status = Term { span, kind: TermKind::Literal(Literal::Int(0)) };
        Ok(Function {
            name,
            parameters,
            result: Some(result),
            body: Term { span, kind: TermKind::Exit(status.into()) },
        })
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
            let words: Vec<_> =
                (first..self.position).filter_map(|position| self.word_at(position)).collect();
            if matches!(words[..], ["no_mangle"] | ["unsafe", "no_mangle"]) {
                attributes.no_mangle = Some(self.since(start));
            } else {
                let message = "unknown attribute: a declaration takes only doc comments and `#[no_mangle]`";
                self.report(Diagnostic::error(self.since(start), message));
            }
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
            segments.push(match self.peek() {
                Some(TokenKind::Word(word)) => word.clone(),
                Some(TokenKind::RawWord(word)) if rust_name(word) == *word && word != "_" => {
                    format!("r#{word}")
                }
                _ => return Err(self.unexpected("a Rust module")),
            });
            self.position += 1;
        }
        Ok(format!("(in {})", segments.join("::")))
    }

    fn type_declaration(&mut self, attributes: Attributes, polarity: Polarity) -> Parsed<TypeDeclaration> {
        let (name, parameters) = (self.name("a type", Initial::Capital)?, self.type_parameters()?);
        let members = self.list("{", |parser| match polarity {
            Polarity::Data => parser.member("a constructor", Initial::Capital),
            Polarity::Codata => {
                let member = parser.member("a destructor", Initial::Either)?;
                parser.expect(":")?;
                Ok(Member { result: Some(parser.ty()?), ..member })
            }
        })?;
        Ok(TypeDeclaration { attributes, name, polarity, parameters, members })
    }

    fn type_parameters(&mut self) -> Parsed<Vec<Name>> {
        self.optional_list("[", |parser| parser.name("a type parameter", Initial::Capital))
    }

    fn member(&mut self, what: &str, initial: Initial) -> Parsed<Member> {
        let docs = self.stream.docs.get(&self.position).cloned().unwrap_or_default();
        let name = self.name(what, initial)?;
        Ok(Member { docs, name, fields: self.optional_list("(", Self::field)?, result: None })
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
