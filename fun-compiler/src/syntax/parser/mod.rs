//! From tokens to the syntax tree, by recursive descent. It looks at neither spacing nor positions.
//!
//! Assumes a [`Stream`]. Guarantees, if it reports nothing, a tree no deeper than [`MAX_NESTING`]
//! whose declared names start with the right case. After an error it goes on at the next
//! statement, closing delimiter or declaration, and the tree is of no use. The grammar is §2.
//!
//! ```text
//! let x = 1 in ifz(x, 2, 3)
//!     becomes
//! Sequence { [Let x = 1], If { IsZero(x), 2, 3 } }
//! ```

mod declarations;
mod habits;
mod operators;
mod patterns;
mod sequences;
mod terms;
mod types;

use super::ast::{Module, Name, is_capitalised};
use super::{Construct, Part, RESERVED, Stream, TokenKind};
use crate::diagnostic::Diagnostic;
use crate::limits::{MAX_DIAGNOSTICS, MAX_NESTING};
use crate::source::Span;

/// Adds the declarations in `stream` to `module`.
pub fn parse(stream: &Stream, module: &mut Module, diagnostics: &mut Vec<Diagnostic>) {
    Parser::new(stream, diagnostics, None).module(module);
}

/// The parts of an [`Outline`](super::Outline), in place of the tree.
pub fn parse_parts(stream: &Stream) -> Result<Vec<Part>, Vec<Diagnostic>> {
    let (mut parts, mut errors) = (Vec::new(), Vec::new());
    Parser::new(stream, &mut errors, Some(&mut parts)).module(&mut Module::default());
    if errors.is_empty() { Ok(parts) } else { Err(errors) }
}

/// Fails only if `stream` is nested too deep, and then with the errors up to that one.
pub fn check_nesting(stream: &Stream) -> Result<(), Vec<Diagnostic>> {
    let mut errors = Vec::new();
    let mut parser = Parser::new(stream, &mut errors, None);
    parser.module(&mut Module::default());
    if parser.is_too_deep { Err(errors) } else { Ok(()) }
}

/// The error is among the diagnostics already.
struct Reported;

type Parsed<T> = Result<T, Reported>;

struct Parser<'a> {
    stream: &'a Stream,
    position: usize,
    /// The position of the delimiter that closes the innermost group, or the end of the tokens.
    end: usize,
    /// How deep in the tree the next node will be, as far as is known.
    depth: usize,
    /// The depth of the deepest node in the term being read, which grows when that term turns out
    /// to be an operand.
    deepest: usize,
    is_too_deep: bool,
    diagnostics: &'a mut Vec<Diagnostic>,
    parts: Option<&'a mut Vec<Part>>,
}

/// What the first letter of a declared name must be.
#[derive(Clone, Copy, PartialEq)]
enum Initial {
    Capital,
    Small,
    Either,
}

impl<'a> Parser<'a> {
    fn new(
        stream: &'a Stream,
        diagnostics: &'a mut Vec<Diagnostic>,
        parts: Option<&'a mut Vec<Part>>,
    ) -> Self {
        let end = stream.tokens.len();
        Self { stream, position: 0, end, depth: 0, deepest: 0, is_too_deep: false, diagnostics, parts }
    }

    /// Records, if an outline is wanted, that the tokens read since `first` are a `construct`.
    fn note(&mut self, construct: Construct, first: usize) {
        if let Some(parts) = &mut self.parts {
            parts.push(Part { construct, tokens: first..self.position });
        }
    }

    fn kind_at(&self, position: usize) -> Option<&'a TokenKind> {
        self.stream.tokens.get(position).map(|token| &token.kind)
    }

    fn peek(&self) -> Option<&'a TokenKind> {
        self.kind_at(self.position)
    }

    fn word_at(&self, position: usize) -> Option<&'a str> {
        if let Some(TokenKind::Word(word)) = self.kind_at(position) { Some(word) } else { None }
    }

    /// The number of tokens that spell `text` at `position`: one word, or a run of punctuation.
    fn spelt_at(&self, position: usize, text: &str) -> Option<usize> {
        match self.kind_at(position)? {
            TokenKind::Word(word) => (word == text).then_some(1),
            TokenKind::Punct(first) if text.as_bytes()[0] == *first as u8 => {
                let mut rest = text.chars().zip(position..).skip(1);
                rest.all(|(c, at)| self.kind_at(at) == Some(&TokenKind::Punct(c))).then_some(text.len())
            }
            _ => None,
        }
    }

    fn at(&self, text: &str) -> bool {
        self.spelt_at(self.position, text).is_some()
    }

    fn at_end(&self) -> bool {
        self.position >= self.end
    }

    fn eat(&mut self, text: &str) -> bool {
        self.spelt_at(self.position, text).inspect(|length| self.position += length).is_some()
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    /// Passes a token, or a whole group.
    fn skip(&mut self) {
        self.position = self.stream.partners[self.position] + 1;
    }

    /// Past the end, the span of the last token.
    fn span_at(&self, position: usize) -> Span {
        self.stream.tokens[position.min(self.stream.tokens.len() - 1)].span
    }

    fn span(&self) -> Span {
        self.span_at(self.position)
    }

    /// From `start` to the last token that was read.
    fn since(&self, start: Span) -> Span {
        start.to(self.span_at(self.position - 1))
    }

    fn report(&mut self, error: Diagnostic) -> Reported {
        if !self.is_silent() {
            self.diagnostics.push(error);
        }
        Reported
    }

    fn is_silent(&self) -> bool {
        self.is_too_deep || self.diagnostics.len() >= MAX_DIAGNOSTICS
    }

    fn unexpected(&mut self, expected: &str) -> Reported {
        if self.is_silent() {
            return Reported;
        }
        let error = self.rust_habit().unwrap_or_else(|| {
            Diagnostic::error(self.span(), format!("expected {expected}, found {}", self.describe_next()))
        });
        self.report(error)
    }

    fn describe_next(&self) -> String {
        match self.peek() {
            None => "the end of the program".to_owned(),
            Some(TokenKind::Word(word)) if RESERVED.contains(&word.as_str()) => {
                format!("the reserved word `{word}`")
            }
            Some(TokenKind::Word(word)) => format!("`{word}`"),
            Some(TokenKind::RawWord(word)) => format!("`r#{word}`"),
            Some(TokenKind::Punct(c)) => {
                let pair = ["=>", "==", "->", ":="].into_iter().find(|pair| self.at(pair));
                pair.map_or_else(|| format!("`{c}`"), |pair| format!("`{pair}`"))
            }
            Some(_) => "a literal".to_owned(),
        }
    }

    /// The next token, if it is a name.
    fn peek_name(&self) -> Option<&'a str> {
        self.name_at(self.position)
    }

    fn name_at(&self, position: usize) -> Option<&'a str> {
        let word = match self.kind_at(position)? {
            TokenKind::Word(word) if !RESERVED.contains(&word.as_str()) => word,
            TokenKind::RawWord(word) => word,
            _ => return None,
        };
        (word != "_").then_some(word)
    }

    /// `what` is what the name stands for, with its article.
    fn name(&mut self, what: &str, initial: Initial) -> Parsed<Name> {
        let Some(text) = self.peek_name() else {
            return Err(self.unexpected(&format!("the name of {what}")));
        };
        let name = Name { text: text.to_owned(), span: self.span() };
        self.position += 1;
        let rule = match (initial, is_capitalised(text)) {
            (Initial::Capital, false) => "must",
            (Initial::Small, true) => "must not",
            _ => return Ok(name),
        };
        self.report(Diagnostic::error(
            name.span,
            format!("`{text}` names {what}, so it {rule} start with a capital"),
        ));
        Ok(name)
    }

    /// Reads a whole group that starts with `opener`. It is passed even if its content fails.
    fn group<T>(&mut self, opener: &str, content: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect(opener)?;
        let (outer_end, depth) = (self.end, self.depth);
        self.end = self.stream.partners[self.position - 1];
        let result = match content(self) {
            Ok(_) if !self.at_end() => Err(self.unexpected(self.closer())),
            result => result,
        };
        (self.position, self.end, self.depth) = (self.end + 1, outer_end, depth);
        result
    }

    fn closer(&self) -> &'static str {
        match self.kind_at(self.end) {
            Some(TokenKind::Punct(')')) => "`)`",
            Some(TokenKind::Punct(']')) => "`]`",
            _ => "`}`",
        }
    }

    /// A group of items with commas between them. An item that fails is left out.
    fn list<T>(&mut self, opener: &str, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let first = self.position;
        let items = self.group(opener, |parser| {
            let (mut items, depth) = (Vec::new(), parser.depth);
            while !parser.at_end() {
                let first = parser.position;
                match item(parser).inspect(|_| parser.note(Construct::Item, first)) {
                    Ok(item) if parser.at_end() || parser.eat(",") => items.push(item),
                    outcome => {
                        if outcome.is_ok() {
                            parser.unexpected(&format!("`,` or {}", parser.closer()));
                        }
                        parser.recover_after(",", depth);
                    }
                }
            }
            Ok(items)
        })?;
        self.note(Construct::List, first);
        Ok(items)
    }

    /// A list that may be left out when it is empty.
    fn optional_list<T>(&mut self, opener: &str, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if self.at(opener) { self.list(opener, item) } else { Ok(Vec::new()) }
    }

    /// `(a)` gives `a`; `()`, `(a,)` and `(a, b)` give a tuple.
    fn parenthesised<T>(
        &mut self,
        item: impl FnMut(&mut Self) -> Parsed<T>,
        tuple: impl FnOnce(Span, Vec<T>) -> T,
    ) -> Parsed<T> {
        let (start, first) = (self.span(), self.position);
        let mut items = self.list("(", item)?;
        self.note(Construct::Parenthesised, first);
        let is_grouping = items.len() == 1 && self.spelt_at(self.position - 2, ",").is_none();
        Ok(if is_grouping { items.swap_remove(0) } else { tuple(self.since(start), items) })
    }

    /// Goes on after the next `separator` of this group, or at the group's end.
    fn recover_after(&mut self, separator: &str, depth: usize) {
        self.depth = depth;
        while !self.at_end() && !self.eat(separator) {
            self.skip();
        }
    }

    /// Reads something one level further down the tree.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let depth = self.depth;
        self.descend()?;
        let result = read(self);
        self.depth = depth;
        result
    }

    fn descend(&mut self) -> Parsed<()> {
        self.depth += 1;
        self.reach(self.depth)
    }

    /// Notes that the tree has a node at `depth`.
    fn reach(&mut self, depth: usize) -> Parsed<()> {
        self.deepest = self.deepest.max(depth);
        if depth <= MAX_NESTING {
            return Ok(());
        }
        let error =
            Diagnostic::error(self.span(), format!("this is nested deeper than the limit of {MAX_NESTING}"));
        self.report(
            error.with_help("each `let`, `;` and operator in a row is a level too; split the definition"),
        );
        self.is_too_deep = true;
        Err(Reported)
    }
}
