//! Where things in a program stand for Rust, and errors that point there.

use crate::tokens::Tokens;
use fun_compiler::syntax::TokenKind;
use fun_compiler::{Diagnostic, Sources};
use proc_macro::{Delimiter, Group, Literal, Span, TokenStream, TokenTree};

/// A program's files, and the macro's input that holds or names them.
pub struct Origin<'a> {
    pub tokens: &'a Tokens,
    pub sources: &'a Sources,
}

impl Origin<'_> {
    /// The first and last token of `span`. For a span in a file, that is the path which brings the file in.
    pub fn ends(&self, span: fun_compiler::Span) -> (Span, Span) {
        let Some(location) = self.sources.locate(span) else { return self.tokens.ends(span) };
        let paths = || {
            self.tokens.list.windows(2).filter_map(|pair| match (&pair[0].kind, &pair[1].kind) {
                (TokenKind::Word(word), TokenKind::String(path)) if word == "use" => {
                    Some((path, pair[1].span))
                }
                _ => None,
            })
        };
        let path = paths().find(|(path, _)| *path == location.file).or_else(|| paths().next());
        self.tokens.ends(path.map_or(self.tokens.whole(), |(_, span)| span))
    }

    /// The file and the line.
    pub fn line(&self, span: fun_compiler::Span) -> (String, u32) {
        self.sources.locate(span).map_or_else(
            || {
                let (first, _) = self.tokens.ends(span);
                (first.file(), first.line() as u32)
            },
            |location| (location.file.to_owned(), location.line),
        )
    }

    /// rustc quotes the tokens of a block itself; the lines of a file are quoted in the message.
    pub fn report(&self, diagnostic: &Diagnostic) -> TokenStream {
        let in_file = |span| self.sources.locate(span).is_some();
        let is_quoted = in_file(diagnostic.span);
        let mut text = if is_quoted {
            let text = diagnostic.render(self.sources, false);
            text.strip_prefix("error: ").unwrap_or(&text).to_owned()
        } else {
            diagnostic.to_string()
        };
        for (span, label) in diagnostic.related.iter().filter(|(span, _)| !(is_quoted && in_file(*span))) {
            let (file, line) = self.line(*span);
            text += &format!("\nnote: {file}:{line}: {label}");
        }
        error(self.ends(diagnostic.span), &text)
    }
}

/// An error that covers the tokens from `first` to `last`.
pub fn error((first, last): (Span, Span), message: &str) -> TokenStream {
    let path = crate::rust("::core::compile_error!").into_iter().map(|tree| (tree, first));
    let message = Group::new(Delimiter::Brace, TokenTree::from(Literal::string(message)).into());
    let placed = path.chain([(message.into(), last)]).map(|(mut tree, span)| {
        tree.set_span(span);
        tree
    });
    placed.collect()
}
