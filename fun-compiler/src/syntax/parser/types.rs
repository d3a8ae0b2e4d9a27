//! Types.

use super::{Construct, Initial, Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::mono::Element;
use crate::syntax::ast::{Type, TypeKind, is_capitalised};

impl Parser<'_> {
    pub(super) fn ty(&mut self) -> Parsed<Type> {
        self.nested(|parser| {
            if parser.at("(") {
                return parser
                    .parenthesised(Self::ty, |span, parts| Type { span, kind: TypeKind::Tuple(parts) });
            }
            let (start, first) = (parser.span(), parser.position);
            let kind = parser.type_kind()?;
            parser.note(Construct::Type, first);
            Ok(Type { span: parser.since(start), kind })
        })
    }

    /// `: T`, if it is there.
    pub(super) fn annotation(&mut self) -> Parsed<Option<Type>> {
        self.eat(":").then(|| self.ty()).transpose()
    }

    /// After a destructor: whether `[` opens type arguments, and not an index.
    pub(super) fn at_type_arguments(&self) -> bool {
        let first = (self.position + 1..).find(|&position| self.spelt_at(position, "(").is_none());
        self.at("[")
            && first.is_some_and(|first| {
                self.name_at(first).is_some_and(is_capitalised)
                    || ["i64", "f64", "bool", "char", "fn", "&", ")"]
                        .iter()
                        .any(|text| self.spelt_at(first, text).is_some())
            })
    }

    fn type_kind(&mut self) -> Parsed<TypeKind> {
        let start = self.span();
        if self.eat("_") {
            Ok(TypeKind::Inferred)
        } else if self.eat("fn") {
            let mut parts = self.list("(", Self::ty)?;
            let unit = Type { span: start, kind: TypeKind::Tuple(Vec::new()) };
            parts.push(if self.eat("->") { self.ty()? } else { unit });
            Ok(TypeKind::Function(parts))
        } else if self.eat("&") {
            let is_mutable = self.eat("mut");
            if !self.at("[") {
                let error = Diagnostic::error(start, "Fun has no references");
                return Err(
                    self.report(error.with_help("values are shared without copying: leave out the `&`"))
                );
            }
            let element = self.group("[", |parser| {
                let element = Element::ALL.into_iter().find(|element| parser.eat(element.name()));
                let element = element.or_else(|| parser.eat("Int").then_some(Element::I64));
                element.ok_or_else(|| parser.unexpected("`u8`, `i32`, `u32`, `i64`, `u64`, `f32` or `f64`"))
            })?;
            Ok(TypeKind::Slice { element, is_mutable })
        } else if self.eat("cns") {
            let message = "`cns` stands only on a field, or on a parameter of a `def` or a destructor";
            self.report(Diagnostic::error(start, message));
            Ok(self.ty()?.kind)
        } else if self.peek_name().is_some() {
            let name = self.name("a type", Initial::Either)?;
            Ok(TypeKind::Named(name, self.optional_list("[", Self::ty)?))
        } else {
            Err(self.unexpected("a type"))
        }
    }
}
