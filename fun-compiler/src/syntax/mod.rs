//! Tokens, the lexer for text, and the parser.

pub(crate) mod ast;
mod lexer;
mod literal;
mod outline;
mod parser;
mod stream;
mod token;

pub use ast::is_capitalised;
pub(crate) use lexer::lex_file;
pub use lexer::{leading_comment, lex};
pub use outline::{Construct, Outline, Part};
pub(crate) use parser::parse;
pub(crate) use stream::Stream;
pub use token::{Token, TokenKind};

/// The words that cannot be names.
#[rustfmt::skip]
pub const RESERVED: [&str; 28] = [
    "data", "codata", "def", "let", "in", "if", "else", "ifz", "case", "of", "cocase", "new", "label", "goto",
    "exit", "true", "false", "fn", "try", "catch", "raise", "exception", "lazy", "pub", "extern", "use", "const",
    "type",
];

/// What the parser alone finds wrong with a text.
pub fn syntax_errors(text: &str) -> Vec<crate::Diagnostic> {
    crate::support::on_large_stack(|| match Stream::new(lex(text)) {
        Ok(stream) => {
            let mut errors = Vec::new();
            parse(&stream, &mut ast::Module::default(), &mut errors);
            errors
        }
        Err(errors) => errors,
    })
}

/// How a name that must stay as it is, such as a field's, is written.
pub fn escaped(name: &str) -> String {
    if RESERVED.contains(&name) { format!("r#{name}") } else { name.to_owned() }
}
