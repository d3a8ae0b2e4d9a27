//! A program as it is spelt: the text of each token, what stands between them, and how they nest.

use super::bytes;
use fun_compiler::Diagnostic;
use fun_compiler::syntax::{Construct, Outline, Part, Token, TokenKind, leading_comment};
use std::ops::Range;

pub struct Program<'a> {
    pub tokens: Vec<&'a str>,
    /// The gap before each token, and the one after the last.
    pub gaps: Vec<Gap<'a>>,
    pub declarations: Vec<Node>,
    /// The program's first line ending.
    pub newline: &'static str,
}

/// A construct, or one token. No construct has only one child.
pub struct Node {
    pub construct: Option<Construct>,
    pub tokens: Range<usize>,
    pub children: Vec<Node>,
}

#[derive(Default)]
pub struct Gap<'a> {
    /// Each with the number of line breaks before it. Docs count as comments, however they are spelt.
    pub comments: Vec<(usize, &'a str)>,
    /// The number of line breaks after the last comment, or in all.
    pub breaks: usize,
    /// Whether it comes after `(` or `[`.
    pub is_opening: bool,
}

impl<'a> Program<'a> {
    /// `written` are the tokens in this `extent` of the text.
    pub fn parse(text: &'a str, extent: Range<usize>, written: &[Token]) -> Result<Self, Vec<Diagnostic>> {
        let Outline { tokens, parts } = Outline::new(written.to_vec())?;
        let mut reader = GapReader { text, written, newline: None };
        let starts = [extent.start].into_iter().chain(tokens.iter().map(|token| token.span.end as usize));
        let ends = tokens.iter().map(|token| token.span.start as usize).chain([extent.end]);
        let gaps = starts.zip(ends).map(|(start, end)| reader.gap(start..end)).collect();
        let newline = reader.newline.or_else(|| text.find('\n'));
        Ok(Self {
            tokens: tokens.iter().map(|token| &text[bytes(token.span)]).collect(),
            gaps,
            declarations: nest(parts),
            newline: if newline.is_some_and(|end| text[..end].ends_with('\r')) { "\r\n" } else { "\n" },
        })
    }
}

impl Node {
    pub fn is(&self, construct: Construct) -> bool {
        self.construct == Some(construct)
    }

    fn token(position: usize) -> Self {
        Self { construct: None, tokens: position..position + 1, children: Vec::new() }
    }
}

impl Gap<'_> {
    pub fn starts_with_break(&self) -> bool {
        self.comments.first().map_or(self.breaks, |&(breaks, _)| breaks) > 0
    }
}

fn nest(parts: Vec<Part>) -> Vec<Node> {
    let mut finished: Vec<Node> = Vec::new();
    for Part { construct, tokens } in parts.into_iter().filter(|part| part.tokens.len() > 1) {
        if let Some(same) = finished.last_mut().filter(|last| last.tokens == tokens) {
            if construct == Construct::Parenthesised {
                same.construct = Some(construct);
            }
            continue;
        }
        let (mut children, mut position) = (Vec::new(), tokens.start);
        for child in finished.drain(finished.partition_point(|node| node.tokens.start < tokens.start)..) {
            children.extend((position..child.tokens.start).map(Node::token));
            position = child.tokens.end;
            children.push(child);
        }
        children.extend((position..tokens.end).map(Node::token));
        finished.push(Node { construct: Some(construct), tokens, children });
    }
    finished
}

struct GapReader<'a, 'b> {
    text: &'a str,
    written: &'b [Token],
    /// The position of the first `\n` that is in no token or comment.
    newline: Option<usize>,
}

impl<'a> GapReader<'a, '_> {
    fn gap(&mut self, Range { start: mut position, end }: Range<usize>) -> Gap<'a> {
        let mut gap = Gap { is_opening: self.text[..position].ends_with(['(', '[']), ..Gap::default() };
        while let Some(first) = self.text[position..end].chars().next() {
            if let Some(comment) = self.comment(position, end) {
                gap.comments.push((std::mem::take(&mut gap.breaks), trimmed(comment)));
                position += comment.len();
                continue;
            }
            if first == '\n' {
                gap.breaks += 1;
                self.newline.get_or_insert(position);
            }
            position += first.len_utf8();
        }
        gap
    }

    fn comment(&self, start: usize, end: usize) -> Option<&'a str> {
        let rest = &self.text[start..end];
        if !rest.starts_with('#') {
            return leading_comment(rest);
        }
        let Ok(first) = self.written.binary_search_by_key(&start, |token| token.span.start as usize) else {
            // `#!/usr/bin/env …`
            return rest.split('\n').next();
        };
        // `#[doc = "…"]`
        let mut depth = 0;
        let closer = self.written[first..].iter().find(|token| {
            depth += i32::from(token.kind == TokenKind::Punct('['));
            depth -= i32::from(token.kind == TokenKind::Punct(']'));
            depth == 0 && token.kind == TokenKind::Punct(']')
        })?;
        Some(&self.text[start..closer.span.end as usize])
    }
}

/// The spaces at the end of a doc comment mean something in Markdown.
fn trimmed(comment: &str) -> &str {
    let is_doc = comment.starts_with("///") || comment.starts_with("//!");
    if is_doc { comment.strip_suffix('\r').unwrap_or(comment) } else { comment.trim_end() }
}
