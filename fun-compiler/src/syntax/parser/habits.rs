//! Errors for what a Rust programmer writes out of habit. Rust's keywords are ordinary names, so
//! all of this is looked for only once the parser is stuck.

use super::{Parser, Reported};
use crate::diagnostic::Diagnostic;
use crate::syntax::TokenKind;
use crate::syntax::ast::is_capitalised;

impl Parser<'_> {
    /// The error for the tokens around the next one, if they are Rust.
    pub(super) fn rust_habit(&self) -> Option<Diagnostic> {
        let error = |position, message: &str, help: &str| {
            Some(Diagnostic::error(self.span_at(position), message).with_help(help))
        };
        let here = self.position;
        if self.at("$") {
            let help = "the build script reads a block as it is written, before any macro is expanded";
            return error(here, "a Fun program cannot use the `$` variables of a Rust macro", help);
        }
        let previous = here.checked_sub(1)?;
        // In `match (a, b) {` the parser has read a call.
        let has_arguments = self.spelt_at(previous, ")").is_some() && self.at("{");
        let keyword = if has_arguments { self.stream.partners[previous].saturating_sub(1) } else { previous };
        if let Some(word) = self.word_at(keyword)
            && let Some(help) = instead_of_keyword(word)
            && (self.at("{") || !matches!(self.peek(), None | Some(TokenKind::Punct(_))))
        {
            return error(keyword, &format!("Fun has no `{word}`"), help);
        }
        let before = self.word_at(previous);
        let follows_operator =
            matches!(self.kind_at(previous), Some(TokenKind::Punct(c)) if "+-*/%&|^".contains(*c));
        if self.at("as") {
            error(here, "Fun has no `as`", "convert with `to_f64`, `to_i64`, `char_code` or `from_code`")
        } else if self.at("::") {
            error(here, "Fun has no paths", "write the name alone: constructors are unique in a program")
        } else if self.at("->") {
            error(
                here,
                "`->` stands only in the type of a function",
                "write `: T` for a result, and `=>` in a clause",
            )
        } else if self.at("<") && before.is_some() {
            error(here, "type arguments and parameters stand in square brackets", "write `List[A]`")
        } else if self.at("!") && before.is_some() {
            error(here, "Fun has no macros", "print with `println(\"n = \" + to_string(n))`")
        } else if self.at(",") && self.spelt_at(self.end, "]").is_some() {
            error(here, "an index is one term", "calls and constructors take no type arguments")
        } else if self.at("?") {
            error(here, "Fun has no `?`", "use `raise` and `try { … } catch { … }`")
        } else if self.at("..") || self.at(".") && self.spelt_at(previous, ".").is_some() {
            let help = "use `range(from, to)` in a term, and `_` or a guard in a pattern";
            error(here, "Fun has no `..`", help)
        } else if self.at("=") && follows_operator {
            error(
                previous,
                "Fun has no compound assignment",
                "write `a[i] = a[i] + 1`, or bind a new value with `let`",
            )
        } else if self.spelt_at(previous, ".").is_some() && matches!(self.peek(), Some(TokenKind::Integer(_)))
        {
            error(here, "a tuple has no numbered fields", "take it apart with `let (a, b) = t;`")
        } else if self.at("{") && before.is_some_and(is_capitalised) && self.spelt_at(here + 2, ":").is_some()
        {
            error(
                here,
                "the fields of a constructor stand in parentheses",
                "declare `Point(x: i64)` and write `Point(1)`",
            )
        } else if self.at("&") {
            error(here, "Fun has no references", "values are shared without copying: leave out the `&`")
        } else if self.at("fn") && self.word_at(here + 1).is_some() {
            error(here, "a definition starts with `def`, not `fn`", "write `def f(x: i64): i64 { … }`")
        } else {
            None
        }
    }

    pub(super) fn not_a_declaration(&mut self) -> Reported {
        let Some((word, help)) = self.rust_item() else { return self.unexpected("a declaration") };
        let error = Diagnostic::error(self.span(), format!("`{word}` does not start a declaration in Fun"));
        self.report(error.with_help(help))
    }

    /// The next word and what to write instead, if it starts an item in Rust.
    pub(super) fn rust_item(&self) -> Option<(&str, &'static str)> {
        let word = self.word_at(self.position)?;
        let help = match word {
            "fn" => "write `def f(x: i64): i64 { … }`",
            "enum" | "struct" => "write `data Shape { Dot, Circle(radius: i64) }`",
            "trait" | "impl" => "declare a `codata` type, and implement it with `new`",
            "let" | "static" => "write `const N: i64 = 8;`",
            _ => return None,
        };
        Some((word, help))
    }

    /// For a term that is followed by something other than `expected`.
    pub(super) fn missing_semicolon(&mut self, expected: &str) -> Reported {
        self.missing(";", expected)
    }

    /// For the right side of a clause that is followed by neither `,` nor `}`.
    pub(super) fn missing_comma(&mut self) -> Reported {
        if self.at("=>") {
            let error = Diagnostic::error(self.span(), "expected `,` before this clause's pattern");
            return self.report(error.with_help("add `,` after the clause before, also if that ends in `}`"));
        }
        self.missing(if self.lies_ahead("=>") { "," } else { ";" }, "`,` or `}`")
    }

    /// Whether `text` comes in this group before the next `,` or `;`.
    pub(super) fn lies_ahead(&self, text: &str) -> bool {
        std::iter::successors(Some(self.position), |&position| Some(self.stream.partners.get(position)? + 1))
            .take_while(|&at| at < self.end && !matches!(self.kind_at(at), Some(TokenKind::Punct(',' | ';'))))
            .any(|position| self.spelt_at(position, text).is_some())
    }

    fn missing(&mut self, separator: &str, expected: &str) -> Reported {
        let starts_something = match self.peek() {
            Some(TokenKind::Punct(c)) => matches!(c, '{' | '!'),
            Some(TokenKind::Word(word)) => !matches!(word.as_str(), "else" | "in" | "of" | "catch"),
            next => next.is_some(),
        };
        if !starts_something || self.rust_habit().is_some() {
            return self.unexpected(expected);
        }
        let last = self.position - 1;
        let message = format!("expected `{separator}` after this, found {}", self.describe_next());
        let help = match self.spelt_at(last, "}") {
            Some(_) => format!("add `{separator}`: unlike Rust, Fun needs it after a `}}` too"),
            None => format!("add `{separator}`"),
        };
        self.report(Diagnostic::error(self.span_at(last), message).with_help(help))
    }
}

fn instead_of_keyword(word: &str) -> Option<&'static str> {
    Some(match word {
        "match" => "write `t.case { pattern => …, … }`",
        "return" | "break" => "the last term is the result; leave early with `label k { … goto k (t) … }`",
        "while" | "loop" | "for" => {
            "loop with a local `def` that calls itself, or with `for_range(from, to, |i| …)`"
        }
        "mut" => "variables do not change; keep what does in a `Ref`, with `ref`, `get` and `set`",
        _ => return None,
    })
}
