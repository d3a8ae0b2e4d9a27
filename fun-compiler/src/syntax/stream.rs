//! The tokens of a program as the parser and the fingerprint see them: without docs, all valid,
//! and with their delimiters paired.

use super::parser::check_nesting;
use super::{Token, TokenKind};
use crate::diagnostic::Diagnostic;
use crate::limits::{MAX_DIAGNOSTICS, MAX_NESTING};
use crate::support::Map;

/// After this many tokens, and at each fourfold of it, a program is refused if it is nested too deep.
const FIRST_LOOK: usize = 5 * MAX_NESTING;

pub struct Stream {
    pub tokens: Vec<Token>,
    /// The docs that stand before the token at a position.
    pub docs: Map<usize, Vec<String>>,
    /// For each delimiter the position of its partner, and for any other token its own.
    pub partners: Vec<usize>,
}

impl Stream {
    /// Stops reading once the outcome is certain. It recurses as deep as the program nests.
    pub fn new(written: impl IntoIterator<Item = Token>) -> Result<Self, Vec<Diagnostic>> {
        let mut stream = Self { tokens: Vec::new(), docs: Map::default(), partners: Vec::new() };
        let (mut errors, mut next_look) = (Vec::new(), FIRST_LOOK);
        for token in written {
            if errors.len() == MAX_DIAGNOSTICS || (stream.tokens.len() == next_look && !errors.is_empty()) {
                break;
            }
            if stream.tokens.len() == next_look {
                stream.look_at_nesting()?;
                next_look *= 4;
            }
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
        if let Some((opener, closer)) = stream.pair_delimiters()?.pop() {
            let message = format!("unclosed delimiter: its `{closer}` is missing");
            return Err(vec![Diagnostic::error(stream.tokens[opener].span, message)]);
        }
        Ok(stream)
    }

    /// Fails if the tokens so far, with their delimiters closed, are already nested too deep.
    fn look_at_nesting(&mut self) -> Result<(), Vec<Diagnostic>> {
        let length = self.tokens.len();
        for (opener, closer) in self.pair_delimiters()?.into_iter().rev() {
            self.partners[opener] = self.tokens.len();
            self.partners.push(opener);
            self.tokens.push(Token { kind: TokenKind::Punct(closer), span: self.tokens[length - 1].span });
        }
        let outcome = check_nesting(self);
        self.tokens.truncate(length);
        outcome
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

    /// Returns the position of each delimiter that is still open, and what would close it.
    fn pair_delimiters(&mut self) -> Result<Vec<(usize, char)>, Vec<Diagnostic>> {
        self.partners = (0..self.tokens.len()).collect();
        let mut open = Vec::new();
        for (position, token) in self.tokens.iter().enumerate() {
            match token.kind {
                TokenKind::Punct('(') => open.push((position, ')')),
                TokenKind::Punct('[') => open.push((position, ']')),
                TokenKind::Punct('{') => open.push((position, '}')),
                TokenKind::Punct(found @ (')' | ']' | '}')) => match open.pop() {
                    Some((opener, expected)) if expected == found => self.partners.swap(opener, position),
                    Some((opener, expected)) => {
                        let error =
                            Diagnostic::error(token.span, format!("expected `{expected}`, found `{found}`"));
                        return Err(vec![error.with_related(self.tokens[opener].span, "this is still open")]);
                    }
                    None => {
                        return Err(vec![Diagnostic::error(
                            token.span,
                            format!("this `{found}` closes nothing"),
                        )]);
                    }
                },
                _ => {}
            }
        }
        Ok(open)
    }
}
