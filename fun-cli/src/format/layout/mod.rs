//! From a program to a document: where lines may break, in rustfmt's manner as far as that needs no new token.
//!
//! Every two neighbouring tokens are joined by exactly one call of [`Layout::gap`], so no comment can be
//! lost. Of the author's line breaks, only these count: those around comments, blank lines, and the one
//! after a `{`. A brace that the printer opens is thus open in the next run too, and no decision may
//! differ for that: one that needs some text to fit must also keep that text on one line.

mod gaps;
mod lists;
mod statements;
mod terms;

use super::document::{Document, ENDLESS};
use super::program::{Node, Program};
use fun_compiler::syntax::Construct;
use gaps::Spacing;

/// Breaking a construct that is no wider than this would gain nothing.
const SHORT: u32 = 16;
/// A signature breaks at its parameters rather than in a type of up to this width.
const SHORT_TYPE: u32 = 48;

pub struct Layout<'p, 'a> {
    program: &'p Program<'a>,
}

impl<'p, 'a> Layout<'p, 'a> {
    pub fn new(program: &'p Program<'a>) -> Self {
        Self { program }
    }

    pub fn file(&self) -> Document<'a> {
        let start = self.declarations().map(|all| Document::row([self.gap(0, Spacing::NEW_LINE), all]));
        Document::row(start.into_iter().chain([self.gap(self.program.tokens.len(), Spacing::NEW_LINE)]))
    }

    /// What stands between the delimiters of `fun!`.
    pub fn macro_arguments(&self, has_braces: bool) -> Document<'a> {
        let spacing = self.padding(0, if has_braces { Spacing::LINE } else { Spacing::SOFT });
        self.interior(0..self.program.tokens.len(), self.declarations(), spacing).group()
    }

    fn declarations(&self) -> Option<Document<'a>> {
        let all = &self.program.declarations;
        (!all.is_empty()).then(|| self.joined(all, |_, _| Spacing::NEW_LINE.keeping_blank_line()))
    }

    fn node(&self, node: &Node) -> Document<'a> {
        let (Some(construct), children) = (node.construct, &node.children[..]) else {
            return Document::text(self.first_token(node));
        };
        let document = match construct {
            Construct::Declaration => self.declaration(children),
            Construct::Binding | Construct::Item | Construct::Infix { precedence: 0 } => {
                self.clause(children)
            }
            Construct::Sequence => self.sequence(children),
            Construct::Block => self.braces(node).group(),
            Construct::List | Construct::Parenthesised => self.list(node),
            Construct::Infix { .. } => self.infix(node),
            Construct::Prefix => self.joined(children, |_, _| Spacing::Nothing),
            Construct::Postfix => self.postfix(node),
            Construct::Primary => self.primary(children),
            Construct::Alternatives => self.alternatives(children),
            Construct::Pattern => self.phrase(children),
            Construct::Type => self.phrase(children).rigid_up_to(SHORT_TYPE),
        };
        document.rigid_up_to(SHORT)
    }

    /// Nodes with no break between them.
    fn phrase(&self, nodes: &[Node]) -> Document<'a> {
        self.joined(nodes, |left, right| self.spacing(left, right))
    }

    fn joined(&self, nodes: &[Node], spacing: impl Fn(&Node, &Node) -> Spacing) -> Document<'a> {
        let mut parts = vec![self.node(&nodes[0])];
        for (left, right) in nodes.iter().zip(&nodes[1..]) {
            parts.extend([self.before(right, spacing(left, right)), self.node(right)]);
        }
        if parts.len() == 1 { parts.remove(0) } else { Document::row(parts) }
    }

    /// Whether a space parts two neighbours in a phrase.
    fn spacing(&self, left: &Node, right: &Node) -> Spacing {
        let is_sign =
            |token: &str| token.len() == 1 && token.starts_with(|c: char| !c.is_alphanumeric() && c != '_');
        let has_space = match (self.token(left), self.token(right)) {
            // A number must not take the dot for its own, as in `1. .d` and `1 . /* … */ d`.
            (number, ".") => {
                number.starts_with(|c: char| c.is_ascii_digit())
                    && (number.ends_with('.') || !self.program.gaps[right.tokens.end].comments.is_empty())
            }
            (_, ":") => self.program.tokens[right.tokens.end] == "=",
            ("mut", "[") => self.program.tokens[left.tokens.start - 1] == "&",
            ("|", "-") => true,
            ("exit", _) => !right.is(Construct::Parenthesised),
            (_, "," | ";" | "(" | ")" | "[" | "]") | ("(" | "[" | "." | "&" | "-", _) => false,
            (":", _) => self.program.tokens[left.tokens.start - 1] != ":" && self.token(right) != "=",
            (left, right) if is_sign(left) && is_sign(right) => false,
            _ => !right.is(Construct::List) || self.first_token(right) == "{",
        };
        if has_space { Spacing::Space } else { Spacing::Nothing }
    }

    /// The text of a node that is one token, and nothing for any other.
    fn token(&self, node: &Node) -> &'a str {
        if node.construct.is_none() { self.first_token(node) } else { "" }
    }

    fn first_token(&self, node: &Node) -> &'a str {
        self.program.tokens[node.tokens.start]
    }

    fn position(&self, nodes: &[Node], token: &str) -> Option<usize> {
        nodes.iter().position(|node| self.token(node) == token)
    }
}

fn is_flat(document: &Document) -> bool {
    document.flat < ENDLESS
}
