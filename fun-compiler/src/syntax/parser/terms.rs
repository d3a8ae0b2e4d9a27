//! The terms that operators join.

use super::sequences::Semicolon;
use super::{Construct, Initial, Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::ir::Side;
use crate::source::Span;
use crate::syntax::ast::{Arm, Function, Name, Term, TermKind, is_capitalised};

impl Parser<'_> {
    pub(super) fn primary(&mut self) -> Parsed<Term> {
        let (start, first) = (self.span(), self.position);
        let kind = if self.peek_name().is_some() {
            self.name("a variable", Initial::Either).map(TermKind::Name)
        } else if self.eat("_") {
            // It names nothing. It may be in a pattern before which a `,` is missing.
            Ok(TermKind::Name(Name { text: "_".to_owned(), span: start }))
        } else if let Some(literal) = self.literal() {
            Ok(TermKind::Literal(literal))
        } else if self.at("(") {
            return self.parenthesised_term();
        } else if self.at("{") {
            return self.block();
        } else if self.at("let") {
            return self.statements(Semicolon::Ends);
        } else if self.eat("|") {
            self.closure()
        } else {
            self.after_keyword()
        }?;
        self.note(Construct::Primary, first);
        Ok(Term { span: self.since(start), kind })
    }

    pub(super) fn arms(&mut self) -> Parsed<Vec<Arm>> {
        self.list("{", |parser| {
            let pattern = parser.pattern()?;
            let guard = parser.eat("if").then(|| parser.term()).transpose()?;
            Ok(Arm { pattern, guard, body: parser.right_side()? })
        })
    }

    fn parenthesised_term(&mut self) -> Parsed<Term> {
        self.parenthesised(Self::sequence, |span, parts| Term { span, kind: TermKind::Tuple(parts) })
    }

    fn after_keyword(&mut self) -> Parsed<TermKind> {
        let read: fn(&mut Self, Span) -> Parsed<TermKind> = match self.word_at(self.position) {
            Some("if") => Self::conditional,
            Some("ifz") => Self::zero_test,
            Some("case") => Self::case_of,
            Some("new" | "cocase") => Self::comatch,
            Some("label") => Self::label,
            Some("goto") => Self::jump,
            Some("exit") => |parser, _| Ok(TermKind::Exit(parser.term()?.into())),
            Some("raise") => Self::raise,
            Some("try") => Self::handler,
            Some("lazy") => |parser, _| Ok(TermKind::Lazy(parser.block()?.into())),
            _ => return Err(self.unexpected("a term")),
        };
        let keyword = self.span();
        self.position += 1;
        read(self, keyword)
    }

    fn conditional(&mut self, _: Span) -> Parsed<TermKind> {
        if self.at("let") && !self.lies_ahead("in") {
            let error = Diagnostic::error(self.span(), "Fun has no `if let`");
            return Err(self.report(error.with_help("write `t.case { Some(x) => …, _ => … }`")));
        }
        let (condition, then) = (self.term()?.into(), self.block()?.into());
        let otherwise = match self.eat("else") {
            true if self.at("if") => Some(self.nested(Self::primary)?.into()),
            true => Some(self.block()?.into()),
            false => None,
        };
        Ok(TermKind::If { condition, then, otherwise })
    }

    fn zero_test(&mut self, keyword: Span) -> Parsed<TermKind> {
        let errors = self.diagnostics.len();
        match <[Term; 3]>::try_from(self.list("(", Self::sequence)?) {
            Ok([tested, then, otherwise]) => {
                let condition = Term { span: tested.span, kind: TermKind::IsZero(tested.into()) }.into();
                Ok(TermKind::If { condition, then: then.into(), otherwise: Some(otherwise.into()) })
            }
            Err(_) if self.diagnostics.len() > errors => Err(super::Reported),
            Err(terms) => {
                let message = format!("`ifz` takes 3 terms, but is given {}", terms.len());
                let error = Diagnostic::error(self.since(keyword), message);
                Err(self.report(error.with_help("write `ifz(number, if_zero, otherwise)`")))
            }
        }
    }

    fn case_of(&mut self, keyword: Span) -> Parsed<TermKind> {
        let scrutinee = self.term()?.into();
        self.expect("of")?;
        Ok(TermKind::Case { keyword, scrutinee, type_arguments: Vec::new(), arms: self.arms()? })
    }

    fn comatch(&mut self, keyword: Span) -> Parsed<TermKind> {
        let clauses = self.list("{", |parser| {
            let name = parser.name("a destructor", Initial::Either)?;
            let parameters = parser.optional_list("(", Self::parameter)?;
            Ok(Function { name, parameters, result: None, body: parser.right_side()? })
        })?;
        Ok(TermKind::New { keyword, clauses })
    }

    /// `=> t` in a clause.
    fn right_side(&mut self) -> Parsed<Term> {
        self.expect("=>")?;
        let body = self.sequence()?;
        if self.at_end() || self.at(",") { Ok(body) } else { Err(self.missing_comma()) }
    }

    fn label(&mut self, _: Span) -> Parsed<TermKind> {
        Ok(TermKind::Label { label: self.name("a label", Initial::Small)?, body: self.block()?.into() })
    }

    fn jump(&mut self, _: Span) -> Parsed<TermKind> {
        if !self.at("(") {
            let label = self.name("a label", Initial::Small)?;
            return Ok(TermKind::Goto { label, value: self.parenthesised_term()?.into() });
        }
        self.group("(", |parser| {
            let value = parser.term()?.into();
            parser.expect(";")?;
            Ok(TermKind::Goto { label: parser.name("a label", Initial::Small)?, value })
        })
    }

    fn raise(&mut self, _: Span) -> Parsed<TermKind> {
        if self.peek_name().is_some_and(|word| !is_capitalised(word))
            && self.spelt_at(self.position + 1, "(").is_none()
        {
            let error =
                Diagnostic::error(self.span(), "`raise` takes a capitalised exception, not a variable");
            let help =
                "an exception is not a value; one that no clause of a `catch` matches goes outward by itself";
            return Err(self.report(error.with_help(help)));
        }
        let exception = self.name("an exception", Initial::Capital)?;
        Ok(TermKind::Raise { exception, arguments: self.optional_list("(", Self::sequence)? })
    }

    fn handler(&mut self, _: Span) -> Parsed<TermKind> {
        let body = self.block()?.into();
        self.expect("catch")?;
        Ok(TermKind::Try { body, arms: self.arms()? })
    }

    /// After the first `|`.
    fn closure(&mut self) -> Parsed<TermKind> {
        let mut parameters = Vec::new();
        while !self.eat("|") {
            let parameter = self.parameter()?;
            if parameter.side == Side::Consumer {
                let error =
                    Diagnostic::error(parameter.pattern.span, "a closure cannot take a `cns` parameter");
                self.report(error.with_help("let it capture the label instead"));
            }
            parameters.push(parameter);
            if !self.at("|") && !self.eat(",") {
                return Err(self.unexpected("`,` or `|`"));
            }
        }
        let result = self.eat("->").then(|| self.ty().map(Box::new)).transpose()?;
        let body = if result.is_some() { self.block() } else { self.term() }?.into();
        Ok(TermKind::Closure { parameters, result, body })
    }
}
