//! Prefix, infix and postfix operators, with Rust's precedence.

use super::{Construct, Initial, Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::ir::Comparison;
use crate::mono::Builtin;
use crate::source::Span;
use crate::syntax::TokenKind;
use crate::syntax::ast::{Term, TermKind};

#[derive(Clone, Copy)]
enum Infix {
    Builtin(Builtin),
    Logical { decisive: bool },
    Assign,
}

const ASSIGNMENT: u8 = 0;
const COMPARISON: u8 = 3;
const PREFIX: u8 = 10;

/// The spelling, precedence and meaning of each, with longer spellings before their prefixes.
const INFIX: [(&str, u8, Infix); 19] = [
    ("*", 9, Infix::Builtin(Builtin::Multiply)),
    ("/", 9, Infix::Builtin(Builtin::Divide)),
    ("%", 9, Infix::Builtin(Builtin::Remainder)),
    ("+", 8, Infix::Builtin(Builtin::Add)),
    ("-", 8, Infix::Builtin(Builtin::Subtract)),
    ("<<", 7, Infix::Builtin(Builtin::ShiftLeft)),
    (">>", 7, Infix::Builtin(Builtin::ShiftRight)),
    ("&&", 2, Infix::Logical { decisive: false }),
    ("||", 1, Infix::Logical { decisive: true }),
    ("&", 6, Infix::Builtin(Builtin::BitAnd)),
    ("^", 5, Infix::Builtin(Builtin::BitXor)),
    ("|", 4, Infix::Builtin(Builtin::BitOr)),
    ("==", COMPARISON, Infix::Builtin(Builtin::Compare(Comparison::Equal))),
    ("!=", COMPARISON, Infix::Builtin(Builtin::Compare(Comparison::NotEqual))),
    ("<=", COMPARISON, Infix::Builtin(Builtin::Compare(Comparison::LessOrEqual))),
    (">=", COMPARISON, Infix::Builtin(Builtin::Compare(Comparison::GreaterOrEqual))),
    ("<", COMPARISON, Infix::Builtin(Builtin::Compare(Comparison::Less))),
    (">", COMPARISON, Infix::Builtin(Builtin::Compare(Comparison::Greater))),
    ("=", ASSIGNMENT, Infix::Assign),
];

impl Parser<'_> {
    /// A term that ends at the first `;` that no inner `let` needs.
    pub(super) fn term(&mut self) -> Parsed<Term> {
        self.operation(ASSIGNMENT)
    }

    /// A term whose operators have at least the precedence `weakest`.
    fn operation(&mut self, weakest: u8) -> Parsed<Term> {
        let deepest_before = std::mem::take(&mut self.deepest);
        let result = self.nested(|parser| {
            let first = parser.position;
            let operand = parser.prefixed()?;
            parser.infixes(first, operand, weakest)
        });
        self.deepest = self.deepest.max(deepest_before);
        result
    }

    fn infixes(&mut self, first: usize, mut left: Term, weakest: u8) -> Parsed<Term> {
        let mut follows_comparison = false;
        while let Some(&(spelling, precedence, infix)) = self.peek_infix().filter(|entry| entry.1 >= weakest)
        {
            self.reach(self.deepest + 1)?;
            let operator = self.span().to(self.span_at(self.position + spelling.len() - 1));
            self.position += spelling.len();
            if precedence == COMPARISON && follows_comparison {
                let error = Diagnostic::error(operator, "comparisons cannot be chained");
                self.report(error.with_help("join two comparisons with `&&`"));
            }
            follows_comparison = precedence == COMPARISON;
            let right = self.operation(if precedence == ASSIGNMENT { precedence } else { precedence + 1 })?;
            let kind = match infix {
                Infix::Builtin(builtin) => {
                    TermKind::Operator { builtin, operator, operands: vec![left, right] }
                }
                Infix::Logical { decisive } => {
                    TermKind::Logical { decisive, left: left.into(), right: right.into() }
                }
                Infix::Assign => self.assignment(left, right)?,
            };
            self.note(Construct::Infix { precedence }, first);
            left = Term { span: self.since(self.span_at(first)), kind };
        }
        Ok(left)
    }

    fn peek_infix(&self) -> Option<&'static (&'static str, u8, Infix)> {
        let may_be_infix =
            matches!(self.peek(), Some(TokenKind::Punct(c)) if !matches!(c, ',' | ';' | ')' | '}'));
        if may_be_infix && !self.at("=>") && !self.at("->") {
            INFIX.iter().find(|entry| self.at(entry.0))
        } else {
            None
        }
    }

    fn assignment(&mut self, place: Term, value: Term) -> Parsed<TermKind> {
        let TermKind::Operator { builtin: Builtin::Index, operator, mut operands } = place.kind else {
            let error = Diagnostic::error(place.span, "only an element of an array can be assigned to");
            let help = "compare with `==`, bind a new value with `let`, or write to a `Ref` with `set(r, v)`";
            return Err(self.report(error.with_help(help)));
        };
        operands.push(value);
        Ok(TermKind::Operator { builtin: Builtin::SetIndex, operator, operands })
    }

    fn prefixed(&mut self) -> Parsed<Term> {
        let (start, first) = (self.span(), self.position);
        let builtin = if !self.at_negative_literal() && self.eat("-") {
            Builtin::Negate
        } else if self.eat("!") {
            Builtin::Not
        } else {
            let operand = self.primary()?;
            return self.postfixes(start, operand).inspect(|_| self.note(Construct::Postfix, first));
        };
        let operands = vec![self.operation(PREFIX)?];
        self.note(Construct::Prefix, first);
        Ok(Term { span: self.since(start), kind: TermKind::Operator { builtin, operator: start, operands } })
    }

    /// In `-1.case { … }` the sign is an operator, as the `.` binds more tightly.
    fn at_negative_literal(&self) -> bool {
        self.at("-")
            && matches!(self.kind_at(self.position + 1), Some(TokenKind::Integer(_) | TokenKind::Float(_)))
            && self.spelt_at(self.position + 2, ".").is_none()
    }

    fn postfixes(&mut self, start: Span, mut term: Term) -> Parsed<Term> {
        while let Some(TokenKind::Punct(first @ ('(' | '[' | '.'))) = self.peek() {
            self.reach(self.deepest + 1)?;
            let operator = self.span();
            let kind = match first {
                '(' => TermKind::Call { callee: term.into(), arguments: self.list("(", Self::sequence)? },
                '[' => {
                    let operands = vec![term, self.group("[", Self::sequence)?];
                    TermKind::Operator { builtin: Builtin::Index, operator: self.since(operator), operands }
                }
                _ => self.after_dot(term.into())?,
            };
            term = Term { span: self.since(start), kind };
        }
        Ok(term)
    }

    fn after_dot(&mut self, receiver: Box<Term>) -> Parsed<TermKind> {
        self.expect(".")?;
        let keyword = self.span();
        if self.eat("case") {
            let type_arguments = self.optional_list("[", Self::ty)?;
            return Ok(TermKind::Case { keyword, scrutinee: receiver, type_arguments, arms: self.arms()? });
        }
        let destructor = self.name("a destructor", Initial::Either)?;
        let type_arguments = if self.at_type_arguments() { self.list("[", Self::ty)? } else { Vec::new() };
        let arguments = self.optional_list("(", Self::sequence)?;
        Ok(TermKind::Observe { receiver, destructor, type_arguments, arguments })
    }
}
