//! The tokens of a program as the parser and the fingerprint see them: without docs, all valid,
//! and with their delimiters paired.

use super::{Token, TokenKind};
use crate::diagnostic::Diagnostic;
use crate::support::Map;

pub struct Stream {
    pub tokens: Vec<Token>,
    /// The docs that stand before the token at a position.
    pub docs: Map<usize, Vec<String>>,
    /// For each delimiter the position of its partner, and for any other token its own.
    pub partners: Vec<usize>,
}

impl Stream {
    pub fn new(written: Vec<Token>) -> Result<Self, Vec<Diagnostic>> {
        let mut stream = Self { tokens: Vec::new(), docs: Map::default(), partners: Vec::new() };
        let mut errors = Vec::new();
        for token in written {
            match token.kind {
                TokenKind::Doc(text) => stream.add_doc(text),
                TokenKind::InnerDoc(_) => {}
                TokenKind::Invalid(message) => errors.push(Diagnostic::error(token.span, message)),
                _ => {
                    stream.tokens.push(token);
                    stream.take_doc_attribute();
                }
            }
        }
        if !errors.is_empty() {
            return Err(errors);
        }
        stream.partners = pair_delimiters(&stream.tokens).map_err(|error| vec![*error])?;
        Ok(stream)
    }

    fn add_doc(&mut self, text: String) {
        self.docs.entry(self.tokens.len()).or_default().push(text);
    }

    /// Removes `#[doc = "…"]` or `#![doc = "…"]`, if the tokens so far end with that.
    fn take_doc_attribute(&mut self) {
        use TokenKind::{Punct, String, Word};
        let back = |distance: usize| Some(&self.tokens[self.tokens.len().checked_sub(distance)?].kind);
        let Some(Punct(']')) = back(1) else { return };
        let (Some(Punct('[')), Some(Word(word)), Some(Punct('=')), Some(String(text))) =
            (back(5), back(4), back(3), back(2))
        else {
            return;
        };
        match (word.as_str(), back(7), back(6)) {
            ("doc", _, Some(Punct('#'))) => {
                let text = text.clone();
                self.tokens.truncate(self.tokens.len() - 6);
                self.add_doc(text);
            }
            ("doc", Some(Punct('#')), Some(Punct('!'))) => self.tokens.truncate(self.tokens.len() - 7),
            _ => {}
        }
    }
}

fn pair_delimiters(tokens: &[Token]) -> Result<Vec<usize>, Box<Diagnostic>> {
    let mut partners: Vec<usize> = (0..tokens.len()).collect();
    let mut open = Vec::new();
    for (position, token) in tokens.iter().enumerate() {
        match token.kind {
            TokenKind::Punct('(') => open.push((position, ')')),
            TokenKind::Punct('[') => open.push((position, ']')),
            TokenKind::Punct('{') => open.push((position, '}')),
            TokenKind::Punct(found @ (')' | ']' | '}')) => match open.pop() {
                Some((opener, expected)) if expected == found => partners.swap(opener, position),
                Some((opener, expected)) => {
                    let error =
                        Diagnostic::error(token.span, format!("expected `{expected}`, found `{found}`"));
                    return Err(error.with_related(tokens[opener].span, "this is still open").into());
                }
                None => {
                    return Err(
                        Diagnostic::error(token.span, format!("this `{found}` closes nothing")).into()
                    );
                }
            },
            _ => {}
        }
    }
    match open.pop() {
        Some((opener, closer)) => Err(Diagnostic::error(
            tokens[opener].span,
            format!("unclosed delimiter: its `{closer}` is missing"),
        )
        .into()),
        None => Ok(partners),
    }
}
