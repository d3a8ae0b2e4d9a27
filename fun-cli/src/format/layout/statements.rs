//! Declarations, statements and clauses: all that has a head and a body.

use super::{Construct, Document, ENDLESS, Layout, Node, SHORT, Spacing};
use crate::format::document::Room;

impl<'a> Layout<'_, 'a> {
    pub(super) fn declaration(&self, mut nodes: &[Node]) -> Document<'a> {
        let mut parts = Vec::new();
        let ends_attribute =
            |pair: &[Node]| self.token(&pair[0]) == "]" && matches!(self.token(&pair[1]), "#" | "pub");
        while let Some(closer) = nodes.windows(2).position(ends_attribute) {
            let attribute;
            (attribute, nodes) = nodes.split_at(closer + 1);
            parts.extend([self.phrase(attribute), self.before(&nodes[0], Spacing::NEW_LINE)]);
        }
        let is_body = |node: &Node| node.construct.is_some() && self.first_token(node) == "{";
        match nodes.iter().position(is_body).filter(|_| self.position(nodes, "=").is_none()) {
            // If the parameters break, the body does too.
            Some(body) => {
                let (gap, braces) = (self.before(&nodes[body], Spacing::Space), self.braces(&nodes[body]));
                let whole = Document::row([self.phrase(&nodes[..body]), gap, braces]).group();
                parts.push(self.terminated(whole, &nodes[body..]));
            }
            None => parts.push(self.clause(nodes)),
        }
        Document::row(parts)
    }

    /// Anything that may have a body after `=`, `:=` or `=>`.
    pub(super) fn clause(&self, nodes: &[Node]) -> Document<'a> {
        let Some(equals) = self.position(nodes, "=") else { return self.phrase(nodes) };
        let is_arrow = self.token(&nodes[equals + 1]) == ">";
        let is_definition = self.token(&nodes[equals - 1]) == ":";
        let (head, rest) = nodes.split_at(equals + 1 + usize::from(is_arrow));
        let head = match self.position(head, "if") {
            Some(guard) => {
                let (pattern, guard) = head.split_at(guard);
                let guard = Document::row([self.before(&guard[0], Spacing::LINE), self.phrase(guard)]);
                Document::row([self.phrase(pattern), guard.indented()]).group()
            }
            None => self.phrase(head),
        };
        let is_infix = matches!(rest[0].construct, Some(Construct::Infix { precedence: 1.. }));
        let manner = match self.first_token(&rest[0]) == "if" {
            is_if if is_definition || is_arrow && (is_if || is_infix) => Manner::Below,
            true => Manner::BelowIfUnbroken,
            false => Manner::Beside,
        };
        self.terminated(Document::row([head, self.body(&rest[0], manner)]), rest)
    }

    pub(super) fn sequence(&self, nodes: &[Node]) -> Document<'a> {
        let is_lone_let_in = nodes.len() <= 3
            && self.program.tokens[nodes[0].tokens.end - 1] == "in"
            && nodes.get(2).is_none_or(|end| self.token(end) == ";");
        let between = if is_lone_let_in { Spacing::LINE } else { Spacing::NEW_LINE }.keeping_blank_line();
        self.joined(nodes, |_, next| if self.token(next) == ";" { Spacing::Nothing } else { between }).group()
    }

    pub(super) fn alternatives(&self, nodes: &[Node]) -> Document<'a> {
        let (first, others) = nodes.split_at(if self.token(&nodes[0]) == "|" { 2 } else { 1 });
        let phrase = |nodes| self.joined(nodes, |_, _| Spacing::Space);
        let others: Vec<_> = others.chunks(2).map(|pair| (&pair[0], phrase(pair))).collect();
        let is_filled = others.iter().all(|(_, alternative)| alternative.flat <= SHORT);
        let others = others.into_iter().flat_map(|(bar, alternative)| {
            let gap = self.before(bar, Spacing::LINE);
            [if is_filled { gap.group() } else { gap }, alternative]
        });
        Document::row([phrase(first)].into_iter().chain(others)).group()
    }

    /// A body with the gap before it: beside its head, or on the next line.
    pub(super) fn body(&self, node: &Node, manner: Manner) -> Document<'a> {
        let body = self.node(node);
        let beside = Document::row([self.before(node, Spacing::Space), body.clone()]);
        let is_inline = self.is_inline(node.tokens.start);
        if is_inline && node.is(Construct::Block) {
            return beside;
        }
        let below = Document::row([self.before(node, Spacing::LINE), body]).indented();
        if !is_inline || manner == Manner::Below || self.is_stacked(node) {
            return below.with_opening(ENDLESS).group();
        }
        let opening = beside.opening;
        let fits_below = Room::Below(below.flat - 1);
        let broken = beside.clone().given(Room::Here(beside.least(1)), below.clone());
        let choice = if manner == Manner::Beside {
            beside.given(Room::Here(opening), below.given(fits_below, broken))
        } else {
            below.given(fits_below, broken)
        };
        choice.with_opening(opening).group()
    }

    /// `document` ends with the first of `nodes`, and the others are a `;` or an `in`, if anything.
    fn terminated(&self, document: Document<'a>, nodes: &[Node]) -> Document<'a> {
        let ends = nodes.iter().zip(&nodes[1..]);
        let ends = ends.flat_map(|(last, end)| [self.before(end, self.spacing(last, end)), self.node(end)]);
        Document::row([document].into_iter().chain(ends))
    }
}

/// Where a body goes that is too long for its head's line.
#[derive(Clone, Copy, PartialEq)]
pub enum Manner {
    /// It starts there if it is like a block, and otherwise as for `BelowIfUnbroken`.
    Beside,
    /// On the next line if it fits there whole. If not, it starts beside its head.
    BelowIfUnbroken,
    Below,
}
