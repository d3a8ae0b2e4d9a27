//! Patterns, and the literals that they share with terms.

use super::{Construct, Initial, Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::mono::Literal;
use crate::syntax::TokenKind;
use crate::syntax::ast::{Pattern, PatternKind, is_capitalised};

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Parsed<Pattern> {
        let position = self.position;
        self.eat("|");
        let first = self.alternative()?;
        if !self.at("|") {
            return Ok(first);
        }
        let (start, mut alternatives) = (first.span, vec![first]);
        while self.eat("|") {
            alternatives.push(self.alternative()?);
        }
        self.note(Construct::Alternatives, position);
        Ok(Pattern { span: self.since(start), kind: PatternKind::Or(alternatives) })
    }

    /// A pattern with no `|` outside parentheses.
    pub(super) fn alternative(&mut self) -> Parsed<Pattern> {
        self.nested(|parser| {
            if parser.at("(") {
                let tuple = |span, parts| Pattern { span, kind: PatternKind::Tuple(parts) };
                return parser.parenthesised(Self::pattern, tuple);
            }
            let (start, first) = (parser.span(), parser.position);
            let kind = if parser.eat("_") {
                PatternKind::Wildcard
            } else if let Some(literal) = parser.literal() {
                PatternKind::Literal(literal)
            } else if let Some(word) = parser.peek_name() {
                parser.named_pattern(word)?
            } else {
                return Err(parser.unexpected("a name or a pattern"));
            };
            parser.note(Construct::Pattern, first);
            Ok(Pattern { span: parser.since(start), kind })
        })
    }

    /// A literal, if one is next. A number may have a sign.
    pub(super) fn literal(&mut self) -> Option<Literal> {
        let (start, is_negative) = (self.span(), self.at("-"));
        let position = self.position + usize::from(is_negative);
        let literal = match (self.kind_at(position)?, is_negative) {
            (&TokenKind::Integer(size), _) => {
                let value = i64::try_from(if is_negative { -i128::from(size) } else { size.into() });
                if value.is_err() {
                    let span = start.to(self.span_at(position));
                    let error = Diagnostic::error(span, "this literal is out of range for `i64`");
                    self.report(error.with_help(format!("the range is from {} to {}", i64::MIN, i64::MAX)));
                }
                Literal::Int(value.unwrap_or_default())
            }
            (&TokenKind::Float(size), _) => Literal::Float(if is_negative { -size } else { size }),
            (&TokenKind::Char(value), false) => Literal::Char(value),
            (TokenKind::String(value), false) => Literal::String(value.clone()),
            (TokenKind::Word(word), false) if word == "true" || word == "false" => {
                Literal::Bool(word == "true")
            }
            _ => return None,
        };
        self.position = position + 1;
        Some(literal)
    }

    fn named_pattern(&mut self, word: &str) -> Parsed<PatternKind> {
        if is_capitalised(word) || self.spelt_at(self.position + 1, "(").is_some() {
            let name = self.name("a constructor", Initial::Capital)?;
            Ok(PatternKind::Construct(name, self.optional_list("(", Self::pattern)?))
        } else {
            self.name("a variable", Initial::Small).map(PatternKind::Bind)
        }
    }
}
