//! Text with places where a line may break, and the printer that decides where it does.
//!
//! This is Wadler's *prettier printer*, but a document knows its widths from the start. So each decision
//! is one comparison, nothing is tried and taken back, and printing is linear also with choices.

use super::Style;
use std::rc::Rc;
use unicode_width::UnicodeWidthStr;

/// The width of what cannot stand on one line. Widths saturate at it.
pub const ENDLESS: u32 = u32::MAX;

#[derive(Clone)]
pub struct Document<'a> {
    /// Its width on one line.
    pub flat: u32,
    /// Its width up to the first place where it can break, if there is one.
    head: Option<u32>,
    /// If it is like a block, as a closure or a `.case` is, its width up to the `{`.
    pub opening: u32,
    form: Form<'a>,
}

/// What a choice depends on.
#[derive(Clone, Copy)]
pub enum Room {
    /// That this much fits on the current line.
    Here(u32),
    /// That this much, and what follows the choice, would fit on a new and indented line.
    Below(u32),
}

#[derive(Clone)]
enum Form<'a> {
    Text(&'a str),
    Break { is_blank: bool },
    Row(Rc<[Document<'a>]>),
    Indented(Rc<Document<'a>>),
    Group(Rc<Document<'a>>),
    Rigid(Rc<Document<'a>>),
    Choice(Room, Rc<[Document<'a>; 2]>),
}

impl<'a> Document<'a> {
    /// A text of several lines is printed as it is.
    pub fn text(text: &'a str) -> Self {
        let first = text.split_once('\n').map(|(first, _)| width(first.trim_end_matches('\r')));
        let flat = if first.is_some() { ENDLESS } else { width(text) };
        Self { flat, head: first, opening: first.unwrap_or(ENDLESS), form: Form::Text(text) }
    }

    /// A new line, or `flat` spaces if its group fits on one line.
    pub fn line_break(flat: u32, is_blank: bool) -> Self {
        Self { flat, head: Some(0), opening: ENDLESS, form: Form::Break { is_blank } }
    }

    /// It is like a block if its last part is.
    pub fn row(parts: impl IntoIterator<Item = Self>) -> Self {
        let parts: Rc<[Self]> = parts.into_iter().collect();
        let (mut flat, mut head, mut opening) = (0_u32, None, ENDLESS);
        for part in parts.iter() {
            head = head.or(part.head.map(|own| flat.saturating_add(own)));
            opening = flat.saturating_add(part.opening);
            flat = flat.saturating_add(part.flat);
        }
        Self { flat, head, opening, form: Form::Row(parts) }
    }

    pub fn indented(self) -> Self {
        self.wrapped(Form::Indented)
    }

    /// On one line if that fits. Otherwise all its own breaks are taken.
    pub fn group(self) -> Self {
        self.wrapped(Form::Group)
    }

    /// Never broken, if it is no wider than `limit`.
    pub fn rigid_up_to(self, limit: u32) -> Self {
        if self.flat > limit || self.head.is_none() {
            return self;
        }
        Self { head: None, opening: ENDLESS, ..self.wrapped(Form::Rigid) }
    }

    /// What stands before it need not make room for it.
    pub fn aside(self) -> Self {
        Self { head: Some(0), ..self }
    }

    pub fn with_opening(self, opening: u32) -> Self {
        Self { opening, ..self }
    }

    /// This if there is `room`, and else `otherwise`, which is also how it stands on one line.
    pub fn given(self, room: Room, otherwise: Self) -> Self {
        let (flat, head, opening) = (otherwise.flat, otherwise.head, self.opening);
        Self { flat, head, opening, form: Form::Choice(room, Rc::new([self, otherwise])) }
    }

    /// What it needs of the line on which it starts, if `tail` must follow it without a break.
    pub fn least(&self, tail: u32) -> u32 {
        self.head.unwrap_or(self.flat.saturating_add(tail))
    }

    fn wrapped(self, form: fn(Rc<Self>) -> Form<'a>) -> Self {
        Self { flat: self.flat, head: self.head, opening: self.opening, form: form(Rc::new(self)) }
    }
}

pub struct Printer<'a> {
    output: &'a mut String,
    style: &'a Style,
    /// A line ending, and the indentation of the line on which printing began.
    new_line: String,
    margin: u32,
    column: u32,
    level: u32,
}

impl<'a> Printer<'a> {
    /// It goes on from the end of `output`.
    pub fn new(output: &'a mut String, style: &'a Style, newline: &str) -> Self {
        let line = last_line(output);
        let (indentation, rest) = line.split_at(line.len() - line.trim_start_matches([' ', '\t']).len());
        let margin = indentation.chars().map(|c| if c == '\t' { style.tab_spaces } else { 1 }).sum();
        let (new_line, column) = (format!("{newline}{indentation}"), margin + width(rest));
        Self { output, style, new_line, margin, column, level: 0 }
    }

    /// `tail` is the width of what follows it up to the next place to break.
    pub fn print(&mut self, document: &Document, tail: u32) {
        match &document.form {
            Form::Text(text) => self.text(text, document.flat),
            Form::Break { is_blank } => self.line_break(*is_blank),
            Form::Row(parts) => {
                let mut tails = vec![tail; parts.len()];
                for next in (1..parts.len()).rev() {
                    tails[next - 1] = parts[next].least(tails[next]);
                }
                parts.iter().zip(tails).for_each(|(part, tail)| self.print(part, tail));
            }
            Form::Indented(inner) => {
                self.level += 1;
                self.print(inner, tail);
                self.level -= 1;
            }
            Form::Group(inner) if !self.has(Room::Here(inner.flat.saturating_add(tail)), 0) => {
                self.print(inner, tail);
            }
            Form::Group(inner) | Form::Rigid(inner) => self.print_flat(inner),
            Form::Choice(room, both) => self.print(&both[usize::from(!self.has(*room, tail))], tail),
        }
    }

    fn print_flat(&mut self, document: &Document) {
        match &document.form {
            Form::Text(text) => self.text(text, document.flat),
            Form::Break { .. } => self.text(&" "[..document.flat as usize], document.flat),
            Form::Row(parts) => parts.iter().for_each(|part| self.print_flat(part)),
            Form::Indented(inner) | Form::Group(inner) | Form::Rigid(inner) => self.print_flat(inner),
            Form::Choice(_, both) => self.print_flat(&both[1]),
        }
    }

    fn has(&self, room: Room, tail: u32) -> bool {
        let end = match room {
            Room::Here(needed) => needed.saturating_add(self.column),
            Room::Below(needed) => needed.saturating_add(tail).saturating_add(self.column_at(self.level + 1)),
        };
        end <= self.style.max_width
    }

    fn text(&mut self, text: &str, flat: u32) {
        self.output.push_str(text);
        self.column = if flat == ENDLESS { width(last_line(text)) } else { self.column + flat };
    }

    fn line_break(&mut self, is_blank: bool) {
        if is_blank {
            self.output.push_str(self.new_line.trim_end_matches([' ', '\t']));
        }
        self.output.push_str(&self.new_line);
        self.column = self.column_at(self.level);
        let (unit, size) = if self.style.hard_tabs { ('\t', self.style.tab_spaces) } else { (' ', 1) };
        self.output.extend((0..(self.column - self.margin) / size).map(|_| unit));
    }

    /// Indentation stops growing in the end, or the text of a deep program would be quadratic.
    fn column_at(&self, level: u32) -> u32 {
        const DEEPEST: u32 = 72;
        self.margin + level.min(DEEPEST / self.style.tab_spaces) * self.style.tab_spaces
    }
}

fn last_line(text: &str) -> &str {
    text.rsplit_once('\n').map_or(text, |(_, last)| last)
}

fn width(text: &str) -> u32 {
    (if text.is_ascii() { text.len() } else { text.width() }) as u32
}
