//! Source text as a tree, so that wrapping a term does not copy it.

use std::fmt::{self, Display, Formatter};

/// A longer term is not put inside another on one line.
const LONGEST_PHRASE: usize = 60;

/// A longer term has its blocks on lines of their own.
const LONGEST_LINE: usize = 80;

/// Past this many levels the margin stops growing, or the text would be quadratic in a term's depth.
const MOST_INDENTS: usize = 24;

#[derive(Clone)]
pub struct Term {
    pieces: Vec<Piece>,
    pub binds: Binds,
}

/// How tightly a term binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Binds {
    /// It starts with a keyword, or assigns. Its type may be unknown where it stands.
    Loosely,
    AsComparison,
    AsOr,
    AsXor,
    AsAnd,
    AsShift,
    AsSum,
    AsProduct,
    AsPrefix,
    /// `t.d`, which would take a `[` after it for its own.
    AsObservation,
    Tightly,
}

#[derive(Clone)]
enum Piece {
    Text(String),
    /// Between braces.
    Lines(Vec<Term>),
}

impl Term {
    pub fn new(binds: Binds, text: impl Into<String>) -> Self {
        Self { pieces: vec![Piece::Text(text.into())], binds }
    }

    pub fn call(head: impl Display, arguments: &[impl Display]) -> Self {
        format!("{head}({})", commas(arguments)).into()
    }

    /// Like [`Self::call`], but without empty parentheses.
    pub fn apply(head: impl Display, arguments: &[impl Display]) -> Self {
        if arguments.is_empty() { head.to_string().into() } else { Self::call(head, arguments) }
    }

    pub fn infix(left: &Self, operator: &str, binds: Binds, right: &Self) -> Self {
        let right = if right.binds > binds { right.to_string() } else { format!("({right})") };
        Self::new(binds, format!("{} {operator} {right}", left.operand(binds)))
    }

    /// `head { lines }`
    pub fn braced(head: impl Into<String>, lines: Vec<Self>) -> Self {
        Self::new(Binds::Loosely, head).and_lines(lines)
    }

    /// `head { pattern => body, … }`
    pub fn clauses(head: impl Into<String>, clauses: Vec<(impl Display, Vec<Self>)>) -> Self {
        let clause = |(pattern, body)| Self::from(format!("{pattern} => ")).and(Self::grouped(body)).and(",");
        Self::new(Binds::Loosely, head).and_lines(clauses.into_iter().map(clause).collect())
    }

    pub fn conditional(condition: Self, then: Vec<Self>, mut otherwise: Vec<Self>) -> Self {
        if (only_phrase(&then), only_phrase(&otherwise)) == (Some("true"), Some("false")) {
            return condition;
        }
        let head = Self::braced(format!("if {condition} "), then);
        match &otherwise[..] {
            [only] if only.phrase() == Some("()") => head,
            [only] if matches!(&only.pieces[0], Piece::Text(text) if text.starts_with("if ")) => {
                head.and(" else ").and(otherwise.remove(0))
            }
            _ => head.and(" else ").and_lines(otherwise),
        }
    }

    /// The lines of a block as one term.
    pub fn grouped(mut lines: Vec<Self>) -> Self {
        if lines.len() == 1 { lines.remove(0) } else { Self::braced("", lines) }
    }

    pub fn and(mut self, next: impl Into<Self>) -> Self {
        for piece in next.into().pieces {
            match (self.pieces.last_mut(), piece) {
                (Some(Piece::Text(text)), Piece::Text(more)) => text.push_str(&more),
                (_, piece) => self.pieces.push(piece),
            }
        }
        self
    }

    fn and_lines(mut self, lines: Vec<Self>) -> Self {
        self.pieces.push(Piece::Lines(lines));
        self
    }

    /// Its text, if that is short and has no block.
    pub fn phrase(&self) -> Option<&str> {
        match &self.pieces[..] {
            [Piece::Text(text)] if text.len() <= LONGEST_PHRASE => Some(text),
            _ => None,
        }
    }

    /// Its text for a place where it must bind at least as tightly as `least`.
    pub fn operand(&self, least: Binds) -> String {
        if self.binds < least { format!("({self})") } else { self.to_string() }
    }

    fn write(&self, out: &mut Formatter, depth: usize) -> fmt::Result {
        let margin = |depth: usize| "    ".repeat(depth.min(MOST_INDENTS));
        let fits_line = self.width().is_some_and(|width| width <= LONGEST_LINE);
        self.pieces.iter().try_for_each(|piece| match piece {
            Piece::Text(text) => out.write_str(text),
            Piece::Lines(lines) if lines.is_empty() => out.write_str("{}"),
            Piece::Lines(lines) if fits_line => write!(out, "{{ {} }}", lines[0]),
            Piece::Lines(lines) => {
                out.write_str("{")?;
                for line in lines {
                    write!(out, "\n{}", margin(depth + 1))?;
                    line.write(out, depth + 1)?;
                }
                write!(out, "\n{}}}", margin(depth))
            }
        })
    }

    /// Its length on one line, if each of its blocks is one phrase.
    fn width(&self) -> Option<usize> {
        let widths = self.pieces.iter().map(|piece| match piece {
            Piece::Text(text) => Some(text.len()),
            Piece::Lines(lines) => only_phrase(lines).filter(|it| !it.ends_with(',')).map(|it| it.len() + 4),
        });
        widths.sum()
    }
}

fn only_phrase(lines: &[Term]) -> Option<&str> {
    if let [line] = lines { line.phrase() } else { None }
}

impl<T: Into<String>> From<T> for Term {
    fn from(text: T) -> Self {
        Self::new(Binds::Tightly, text)
    }
}

impl Display for Term {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        self.write(out, 0)
    }
}

pub fn commas(items: &[impl Display]) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}
