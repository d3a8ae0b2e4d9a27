//! From Rust's token trees to the compiler's tokens, and from the compiler's spans back to Rust's.

use fun_compiler::syntax::{Token, TokenKind};
use proc_macro::{Delimiter, Span, TokenStream, TokenTree, token_stream};

/// A macro's input. The span of a token is its position in the list.
#[derive(Default)]
pub struct Tokens {
    pub list: Vec<Token>,
    pub spans: Vec<Span>,
    /// Whether some came as a fragment of `macro_rules!`, such as a `$value:expr`.
    pub has_fragments: bool,
}

impl Tokens {
    /// Does not recurse, since this is rustc's stack.
    pub fn new(trees: token_stream::IntoIter) -> Self {
        let mut tokens = Self::default();
        let mut open = vec![(trees, None)];
        while let Some((trees, closing)) = open.last_mut() {
            match trees.next() {
                Some(TokenTree::Group(group)) => {
                    let closing = delimiters(group.delimiter()).map(|(opening, closing)| {
                        tokens.push(TokenKind::Punct(opening), group.span_open());
                        (closing, group.span_close())
                    });
                    tokens.has_fragments |= closing.is_none();
                    open.push((group.stream().into_iter(), closing));
                }
                Some(TokenTree::Ident(word)) => tokens.push(TokenKind::word(&word.to_string()), word.span()),
                // Only a lifetime starts with this token.
                Some(TokenTree::Punct(quote)) if quote == '\'' => {
                    let name = trees.next().into_iter().collect::<TokenStream>();
                    tokens.push(TokenKind::literal(&format!("'{name}")), quote.span());
                }
                Some(TokenTree::Punct(punct)) => tokens.push(TokenKind::Punct(punct.as_char()), punct.span()),
                Some(TokenTree::Literal(literal)) => {
                    let text = literal.to_string();
                    if text.starts_with('-') {
                        tokens.push(TokenKind::Punct('-'), literal.span());
                    }
                    tokens.push(TokenKind::literal(text.trim_start_matches('-')), literal.span());
                }
                None => {
                    if let Some((closing, span)) = *closing {
                        tokens.push(TokenKind::Punct(closing), span);
                    }
                    open.pop();
                }
            }
        }
        tokens
    }

    /// Rust's spans of the first and the last token in `span`.
    pub fn ends(&self, span: fun_compiler::Span) -> (Span, Span) {
        let at = |position: u32| {
            self.spans.get(position as usize).or(self.spans.last()).copied().unwrap_or_else(Span::call_site)
        };
        (at(span.start), at(span.end.saturating_sub(1).max(span.start)))
    }

    /// The span of all the tokens.
    pub fn whole(&self) -> fun_compiler::Span {
        fun_compiler::Span::new(0, self.list.len() as u32)
    }

    fn push(&mut self, kind: TokenKind, span: Span) {
        let position = self.list.len() as u32;
        self.list.push(Token { kind, span: fun_compiler::Span::new(position, position + 1) });
        self.spans.push(span);
    }
}

fn delimiters(delimiter: Delimiter) -> Option<(char, char)> {
    match delimiter {
        Delimiter::Parenthesis => Some(('(', ')')),
        Delimiter::Brace => Some(('{', '}')),
        Delimiter::Bracket => Some(('[', ']')),
        Delimiter::None => None,
    }
}
