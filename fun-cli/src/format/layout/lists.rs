//! Blocks, and lists with commas.

use super::{Construct, Document, ENDLESS, Layout, Node, Spacing};
use crate::format::document::Room;

/// Items no wider than this share the lines of a broken list, as in rustfmt.
const SHORT_ITEM: u32 = 10;
/// The arguments after a closure follow its `}` if together they are no wider than this.
const SHORT_REST: u32 = 40;

impl<'a> Layout<'_, 'a> {
    /// A block or a list in braces. It is no group, so that it can open together with its neighbours.
    pub(super) fn braces(&self, node: &Node) -> Document<'a> {
        self.padded_braces(
            node,
            if self.has_trailing_comma(node) { Spacing::NEW_LINE } else { Spacing::LINE },
        )
    }

    pub(super) fn padded_braces(&self, node: &Node, padding: Spacing) -> Document<'a> {
        let content = content(node);
        let padding = self.padding(node.tokens.start + 1, padding);
        let items = content.iter().step_by(2).map(|item| self.node(item));
        let items = (!content.is_empty()).then(|| self.with_commas(content, items, |item| self.line(item)));
        self.enclosed(node, items, padding).with_opening(if content.is_empty() { ENDLESS } else { 1 })
    }

    /// On one line; or with one item that breaks; or with each item on a line of its own.
    pub(super) fn list(&self, node: &Node) -> Document<'a> {
        if self.first_token(node) == "{" {
            return self.braces(node).group();
        }
        let content = content(node);
        let Some(last) = content.last() else { return self.enclosed(node, None, Spacing::SOFT) };
        let items: Vec<_> = content.iter().step_by(2).map(|item| self.node(item)).collect();
        let is_lone = node.is(Construct::Parenthesised) && items.len() == 1;
        let is_vertical = self.has_trailing_comma(node) && !is_lone;
        let broken = self.broken(node, &items, if is_vertical { Spacing::NEW_LINE } else { Spacing::SOFT });
        let [first, closer] = [node.tokens.start + 1, node.tokens.end - 1];
        if is_vertical || self.is_stacked(last) || !self.is_inline(first) || !self.is_inline(closer) {
            return broken.group();
        }
        let (line, opening) = self.unbroken(node, &items);
        let least = line.least(0);
        // Parentheses that only group stay close to what they hold.
        if is_lone {
            return line.with_opening(opening);
        }
        // Beside other text, the `{` of these would be hard to find.
        let is_infix = matches!(last.construct, Some(Construct::Infix { .. }));
        if items[items.len() - 1].opening < ENDLESS
            && (is_infix || items.len() > 1 && self.first_token(last) == "if")
        {
            return broken.group();
        }
        // In `f(g(…))`, the inner list breaks alone, unless `g(…)` fits on a line.
        let is_call = last.is(Construct::Postfix) && last.children.len() == 2;
        let otherwise = if items.len() == 1 && (is_call || last.is(Construct::Parenthesised)) {
            broken.clone().given(Room::Below(items[0].flat), line.clone().given(Room::Here(least), broken))
        } else {
            broken
        };
        line.with_opening(opening).given(Room::Here(opening), otherwise).group()
    }

    /// `Cons(a, Cons(b, Cons(c, …)))`, which is a list to its reader: its links are not indented.
    pub(super) fn spine(&self, node: &Node) -> Document<'a> {
        let links: Vec<_> = std::iter::successors(Some(node), |link| self.next_link(link)).collect();
        let (mut pieces, mut closers) = (Vec::new(), Vec::new());
        for (index, link) in links.iter().enumerate() {
            let (name, list) = (&link.children[0], &link.children[1]);
            let own = &content(list)[..content(list).len() - usize::from(index + 1 < links.len())];
            let items = own.iter().step_by(2).map(|item| self.node(item));
            pieces.push(Document::row([
                self.node(name),
                self.before(list, Spacing::Nothing),
                Document::text("("),
                self.before(&own[0], Spacing::Nothing),
                self.with_commas(own, items, |item| self.before(item, Spacing::Space)),
            ]));
            // A spine may have more parentheses at its end than a line can hold.
            let spacing = if index % 32 == 31 { Spacing::SOFT } else { Spacing::Nothing };
            closers.extend([Document::text(")"), self.gap(list.tokens.end - 1, spacing).group()]);
        }
        let limit = SHORT_ITEM + self.node(&node.children[0]).flat + "(,".len() as u32;
        let is_filled = pieces[..pieces.len() - 1].iter().all(|piece| piece.flat <= limit);
        let mut parts = Vec::new();
        for (link, piece) in links.iter().zip(pieces) {
            if !parts.is_empty() {
                parts.push(if is_filled { self.line(link).group() } else { self.line(link) });
            }
            parts.push(piece.rigid_up_to(limit));
        }
        Document::row(parts.into_iter().chain(closers.into_iter().rev())).group()
    }

    pub(super) fn is_spine(&self, node: &Node) -> bool {
        self.first_token(node).starts_with(char::is_uppercase)
            && self.next_link(node).is_some_and(|second| self.next_link(second).is_some())
    }

    /// Whether its lines are not indented under its first, which must then start a line itself.
    pub(super) fn is_stacked(&self, node: &Node) -> bool {
        node.is(Construct::Sequence) || self.is_spine(node)
    }

    /// The last argument of a call, if that is a call of the same name.
    fn next_link<'n>(&self, node: &'n Node) -> Option<&'n Node> {
        let last_argument = |call: &'n Node| match &call.children[..] {
            [name, list] if call.is(Construct::Postfix) && name.construct.is_none() => {
                content(list).last().filter(|_| content(list).len() > 2 && !self.has_trailing_comma(list))
            }
            _ => None,
        };
        last_argument(node)
            .filter(|next| self.first_token(next) == self.first_token(node) && last_argument(next).is_some())
    }

    /// The list with no break of its own, and its width up to the `{` of the item that may break instead.
    /// That is the last, or else a closure before a few short ones, as in `fold(|a, x| { … }, 0, xs)`.
    fn unbroken(&self, list: &Node, items: &[Document<'a>]) -> (Document<'a>, u32) {
        let content = content(list);
        let space = |item: &Node| self.before(item, Spacing::Space);
        let line = |content, items: &[Document<'a>]| self.with_commas(content, items.iter().cloned(), space);
        let is_block = |index: usize| items[index].opening < ENDLESS;
        let closure = (0..items.len())
            .find(|&index| is_block(index) && self.first_token(&content[2 * index]) == "|")
            .filter(|_| !is_block(items.len() - 1));
        let (start, rest) = match closure {
            Some(index) => {
                let (comma, others) = (&content[2 * index + 1], &content[2 * index + 2..]);
                let rest = [self.comma(comma), space(&others[0]), line(others, &items[index + 1..])];
                (line(&content[..=2 * index], &items[..=index]), Document::row(rest))
            }
            None => (line(content, items), Document::text("")),
        };
        let start = Document::row([self.before(&content[0], Spacing::Nothing), start]);
        let opening = if rest.flat <= SHORT_REST { start.opening.saturating_add(1) } else { ENDLESS };
        let end = self.gap(list.tokens.end - 1, Spacing::Nothing);
        (self.delimited(list, Document::row([start, rest.rigid_up_to(SHORT_REST), end])), opening)
    }

    /// The list with its items on lines of their own.
    fn broken(&self, list: &Node, items: &[Document<'a>], padding: Spacing) -> Document<'a> {
        let is_filled = items.iter().all(|item| item.flat <= SHORT_ITEM)
            && content(list).iter().all(|item| !item.is(Construct::Item));
        let line = |item: &Node| if is_filled { self.line(item).group() } else { self.line(item) };
        self.enclosed(list, Some(self.with_commas(content(list), items.iter().cloned(), line)), padding)
    }

    /// `items` are the documents of every other node of `content`, and `gap` makes the gap before one.
    fn with_commas(
        &self,
        content: &[Node],
        items: impl Iterator<Item = Document<'a>>,
        gap: impl Fn(&Node) -> Document<'a>,
    ) -> Document<'a> {
        let mut parts = Vec::new();
        for (nodes, item) in content.chunks(2).zip(items) {
            if !parts.is_empty() {
                parts.push(gap(&nodes[0]));
            }
            parts.push(item);
            parts.extend(nodes.get(1).map(|comma| self.comma(comma)));
        }
        Document::row(parts)
    }

    fn comma(&self, comma: &Node) -> Document<'a> {
        Document::row([self.before(comma, Spacing::Nothing), self.node(comma)])
    }

    fn line(&self, item: &Node) -> Document<'a> {
        self.before(item, Spacing::LINE.keeping_blank_line())
    }

    fn enclosed(&self, node: &Node, content: Option<Document<'a>>, padding: Spacing) -> Document<'a> {
        self.delimited(node, self.interior(node.tokens.start + 1..node.tokens.end - 1, content, padding))
    }

    fn delimited(&self, node: &Node, interior: Document<'a>) -> Document<'a> {
        let closer = self.program.tokens[node.tokens.end - 1];
        Document::row([Document::text(self.first_token(node)), interior, Document::text(closer)])
    }

    fn has_trailing_comma(&self, list: &Node) -> bool {
        self.program.tokens[list.tokens.end - 2] == ","
    }
}

/// The children between the delimiters.
fn content(node: &Node) -> &[Node] {
    &node.children[1..node.children.len() - 1]
}
