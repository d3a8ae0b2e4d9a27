//! Operators, chains of destructors, and the terms that start with a reserved word.

use super::statements::Manner;
use super::{Construct, Document, Layout, Node, Spacing};
use crate::format::document::Room;

impl<'a> Layout<'_, 'a> {
    /// All the operators of one precedence break together, each before itself.
    pub(super) fn infix(&self, node: &Node) -> Document<'a> {
        let (mut first, mut steps, mut breaks) = (node, Vec::new(), Vec::new());
        while first.construct == node.construct {
            let (operator, operand) = first.children[1..].split_at(first.children.len() - 2);
            // An operator stays on the line that its comment ends.
            let ends_line = !self.is_inline(operand[0].tokens.start);
            let gap = self.before(&operand[0], if ends_line { Spacing::NEW_LINE } else { Spacing::Space });
            let step = [self.joined(operator, |_, _| Spacing::Nothing), gap, self.node(&operand[0])];
            steps.push((&operator[0], Document::row(step)));
            breaks.push(if ends_line && self.is_inline(operator[0].tokens.start) {
                Spacing::Space
            } else {
                Spacing::LINE
            });
            first = &first.children[0];
        }
        steps.reverse();
        breaks.reverse();
        let line = self.steps(&steps, |_| Spacing::Space);
        let broken = self.steps(&steps, |index| breaks[index]).indented();
        let start = self.node(first);
        // A weaker operator must not hide at the end of a stronger one's line.
        if matches!(first.construct, Some(Construct::Infix { .. })) {
            ending_in_block(Document::row([start.clone(), line]), Document::row([start, broken]))
        } else {
            Document::row([start, ending_in_block(line, broken)])
        }
    }

    /// A chain of two or more destructors may break before each `.`.
    pub(super) fn postfix(&self, node: &Node) -> Document<'a> {
        const SHORT_RECEIVER: u32 = 4;
        if self.is_spine(node) {
            return self.spine(node);
        }
        let mut links = node.children.chunk_by(|_, next| self.token(next) != ".");
        let receiver = links.next().expect("a chain starts with a term");
        let links: Vec<_> = links.collect();
        if links.iter().filter(|link| self.token(&link[1]) != "case").count() < 2 {
            return self.phrase(&node.children);
        }
        let steps: Vec<_> = links.into_iter().map(|link| (&link[0], self.phrase(link))).collect();
        let close = self.spacing(&receiver[receiver.len() - 1], steps[0].0);
        let start = self.phrase(receiver);
        let line = self.steps(&steps, |index| if index == 0 { close } else { Spacing::Nothing });
        let keeps_first = start.flat <= SHORT_RECEIVER || close == Spacing::Space;
        let (kept, others) = steps.split_at(usize::from(keeps_first));
        let broken = [self.steps(kept, |_| close), self.steps(others, |_| Spacing::SOFT).indented()];
        ending_in_block(Document::row([start.clone(), line]), Document::row([start, Document::row(broken)]))
    }

    pub(super) fn primary(&self, nodes: &[Node]) -> Document<'a> {
        match (self.token(&nodes[0]), nodes) {
            ("if", _) => self.conditional(nodes),
            ("|", _) => self.closure(nodes),
            // If the body breaks, the clauses do too.
            ("try", [_, _, catch, clauses]) => {
                let start = self.phrase(&nodes[..2]);
                let opening = start.opening;
                let [before, after] = [catch, clauses].map(|node| self.before(node, Spacing::Space));
                Document::row([start, before, self.node(catch), after, self.braces(clauses)])
                    .with_opening(opening)
                    .group()
            }
            _ => self.phrase(nodes),
        }
    }

    /// All the branches open together, and always if there is an `else if`.
    fn conditional(&self, mut nodes: &[Node]) -> Document<'a> {
        let is_chain = nodes.last().is_some_and(|last| last.is(Construct::Primary));
        let padding = if is_chain { Spacing::NEW_LINE } else { Spacing::LINE };
        let (mut parts, mut opening) = (Vec::new(), None);
        while let [keyword, condition, then, rest @ ..] = nodes {
            // The `{` after a broken condition has a line of its own.
            let is_infix = matches!(condition.construct, Some(Construct::Infix { .. }));
            let end = self.before(then, if is_infix { Spacing::LINE } else { Spacing::Space });
            let test =
                [self.node(keyword), self.before(condition, Spacing::Space), self.node(condition), end];
            let branch = Document::row([Document::row(test).group(), self.padded_braces(then, padding)]);
            opening.get_or_insert(branch.opening);
            parts.push(branch);
            let [word, otherwise] = rest else { break };
            parts.extend([self.before(word, Spacing::Space), self.node(word)]);
            parts.push(self.before(otherwise, Spacing::Space));
            if otherwise.is(Construct::Block) {
                parts.push(self.padded_braces(otherwise, padding));
                break;
            }
            nodes = &otherwise.children;
        }
        Document::row(parts).with_opening(opening.expect("an `if` has a branch")).group()
    }

    fn closure(&self, nodes: &[Node]) -> Document<'a> {
        let (head, body) = nodes.split_at(nodes.len() - 1);
        let bar = 1 + self.position(&head[1..], "|").expect("a closure has two bars");
        let (opener, closer) = (head[0].tokens.start, head[bar].tokens.start);
        let head = self.joined(head, |left, right| {
            let is_at_bar = left.tokens.start == opener || right.tokens.start == closer;
            if is_at_bar { Spacing::Nothing } else { self.spacing(left, right) }
        });
        Document::row([head, self.body(&body[0], Manner::Beside)])
    }

    /// Documents, each after the gap before its node.
    fn steps(&self, steps: &[(&Node, Document<'a>)], spacing: impl Fn(usize) -> Spacing) -> Document<'a> {
        let steps = steps.iter().enumerate();
        Document::row(
            steps.flat_map(|(index, (node, step))| [self.before(node, spacing(index)), step.clone()]),
        )
    }
}

/// `line` if it fits whole, or up to the `{` of a block that it ends in.
fn ending_in_block<'a>(line: Document<'a>, broken: Document<'a>) -> Document<'a> {
    let opening = line.opening;
    line.given(Room::Here(opening), broken).group()
}
