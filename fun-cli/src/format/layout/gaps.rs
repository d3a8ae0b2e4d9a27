//! What stands between two tokens: the spacing that the layout asks for, and the author's comments.

use super::{Document, ENDLESS, Layout, Node, is_flat};
use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
pub enum Spacing {
    Nothing,
    Space,
    /// A new line, or `flat` spaces if the group fits on one line.
    Break {
        flat: u32,
        keeps_blank_line: bool,
    },
}

impl Spacing {
    pub const SOFT: Self = Self::Break { flat: 0, keeps_blank_line: false };
    pub const LINE: Self = Self::Break { flat: 1, keeps_blank_line: false };
    pub const NEW_LINE: Self = Self::Break { flat: ENDLESS, keeps_blank_line: false };

    pub fn keeping_blank_line(self) -> Self {
        if let Self::Break { flat, .. } = self { Self::Break { flat, keeps_blank_line: true } } else { self }
    }

    /// With at least a space.
    fn widened(self) -> Self {
        match self {
            Self::Nothing | Self::Space => Self::Space,
            Self::Break { flat, keeps_blank_line } => Self::Break { flat: flat.max(1), keeps_blank_line },
        }
    }

    /// `breaks` is the number of line breaks that the author wrote there.
    fn document<'a>(self, breaks: usize) -> Document<'a> {
        match self {
            Self::Nothing => Document::text(""),
            Self::Space => Document::text(" "),
            Self::Break { flat, keeps_blank_line } => {
                Document::line_break(flat, keeps_blank_line && breaks > 1)
            }
        }
    }
}

impl<'a> Layout<'_, 'a> {
    pub(super) fn before(&self, node: &Node, spacing: Spacing) -> Document<'a> {
        self.gap(node.tokens.start, spacing)
    }

    /// The gap before the token at `next`.
    pub(super) fn gap(&self, next: usize, spacing: Spacing) -> Document<'a> {
        let gap = &self.program.gaps[next];
        if gap.comments.is_empty() {
            return spacing.document(gap.breaks);
        }
        let (comments, last) = self.comments(next, spacing);
        let is_continued = matches!(spacing, Spacing::Nothing | Spacing::Space)
            && !matches!(self.program.tokens.get(next), Some(&("else" | "catch" | "{")));
        let whole = Document::row([comments, last]);
        if is_continued { whole.indented() } else { whole }
    }

    /// What stands between two delimiters: the `content`, which has these `tokens`, and the gaps around it.
    pub(super) fn interior(
        &self,
        tokens: Range<usize>,
        content: Option<Document<'a>>,
        padding: Spacing,
    ) -> Document<'a> {
        let Some(content) = content else {
            let gap = &self.program.gaps[tokens.end];
            let spacing =
                if gap.comments.is_empty() || gap.is_opening { Spacing::Nothing } else { Spacing::Space };
            let (comments, last) = self.comments(tokens.end, spacing);
            return Document::row([comments.indented(), last]);
        };
        let (comments, last) = self.comments(tokens.end, padding);
        Document::row([Document::row([self.gap(tokens.start, padding), content, comments]).indented(), last])
    }

    /// `spacing`, unless the author began a new line for the token at `first`.
    pub(super) fn padding(&self, first: usize, spacing: Spacing) -> Spacing {
        if self.program.gaps[first].starts_with_break() { Spacing::NEW_LINE } else { spacing }
    }

    /// Whether the comments before the token at `next` can do without a new line.
    pub(super) fn is_inline(&self, next: usize) -> bool {
        is_flat(&self.gap(next, Spacing::Nothing))
    }

    /// A gap up to the end of its last comment, and the rest. Comments within a line go with the token
    /// after them, or before them if that only ends something. All others keep their lines.
    fn comments(&self, next: usize, spacing: Spacing) -> (Document<'a>, Document<'a>) {
        let gap = &self.program.gaps[next];
        let Some((&(first_breaks, first), others)) = gap.comments.split_first() else {
            return (Document::text(""), spacing.document(gap.breaks));
        };
        let is_first =
            next.checked_sub(1).is_none_or(|last| matches!(self.program.tokens[last], "(" | "[" | "{"));
        let next = self.program.tokens.get(next);
        let is_ending = next.is_none_or(|&token| matches!(token, ")" | "]" | "}" | "," | ";"));
        let as_written = |breaks: usize| if breaks == 0 { Spacing::Space } else { Spacing::NEW_LINE };
        let between = |breaks: usize| as_written(breaks).keeping_blank_line().document(breaks);
        let rest = others.iter().flat_map(|&(breaks, comment)| [between(breaks), Document::text(comment)]);
        let after = |start: Spacing| {
            Document::row([start.document(first_breaks), Document::text(first)].into_iter().chain(rest))
        };
        let ends_its_line = gap.comments.last().is_some_and(|(_, last)| last.starts_with("//"));
        let is_one_line = !ends_its_line && others.iter().all(|&(breaks, _)| breaks == 0);
        if is_one_line && is_ending && first_breaks == 0 {
            (after(if gap.is_opening { Spacing::Nothing } else { Spacing::Space }), spacing.document(0))
        } else if is_one_line && !is_ending && gap.breaks == 0 {
            (after(if gap.is_opening { spacing } else { spacing.widened() }), Document::text(" "))
        } else {
            let is_between_lines =
                is_ending || matches!(spacing, Spacing::Break { keeps_blank_line: true, .. });
            let start = as_written(first_breaks);
            let start = if is_between_lines && !is_first { start.keeping_blank_line() } else { start };
            (after(start).aside(), between(if is_ending { 1 } else { gap.breaks }))
        }
    }
}
