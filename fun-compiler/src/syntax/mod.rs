//! Tokens, the lexer for text, and the parser.

mod lexer;
mod literal;
mod token;

pub use lexer::lex;
pub use token::{Token, TokenKind};
