//! The formatter: from the text of a `.fun` or `.rs` file to the same text, laid out.
//!
//! Assumes nothing of the text. Guarantees that only white space changes, that in Rust it changes only
//! between the delimiters of a block, and that formatting the result changes nothing.
//!
//! ```text
//! def f(x):i64{let y=x;y} // Note.
//!     becomes
//! def f(x): i64 {⏎    let y = x;⏎    y⏎} // Note.
//! ```
//!
//! The compiler's parser finds the constructs, `program` nests them and collects the comments, `layout`
//! says where lines may break, and `document` decides where they do.

pub mod command;
mod document;
mod layout;
mod program;
mod style;
#[cfg(test)]
mod tests;

use document::Printer;
use fun_compiler::support::on_large_stack;
use fun_compiler::syntax::{Outline, Token, TokenKind, lex};
use fun_compiler::{Diagnostic, Span};
use layout::Layout;
use program::Program;
use std::ops::Range;
use std::path::Path;
use style::Style;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Language {
    Fun,
    Rust,
}

impl Language {
    fn of(path: &Path) -> Self {
        if path.extension().is_some_and(|extension| extension == "rs") { Self::Rust } else { Self::Fun }
    }
}

/// The formatted text, or the syntax errors.
fn format(text: &str, language: Language, style: &Style) -> Result<String, Vec<Diagnostic>> {
    let tokens = lex(text);
    let formatted = on_large_stack(|| match language {
        Language::Fun => format_file(text, &tokens, style),
        Language::Rust => format_blocks(text, &tokens, style),
    })?;
    if formatted != text {
        verify(text, &tokens, &formatted).map_err(|error| vec![*error])?;
    }
    Ok(formatted)
}

fn format_file(text: &str, tokens: &[Token], style: &Style) -> Result<String, Vec<Diagnostic>> {
    let program = Program::parse(text, 0..text.len(), tokens)?;
    let mut output = String::new();
    Printer::new(&mut output, style, program.newline).print(&Layout::new(&program).file(), 0);
    Ok(output.trim_start_matches([' ', '\r', '\n']).to_owned())
}

fn format_blocks(text: &str, tokens: &[Token], style: &Style) -> Result<String, Vec<Diagnostic>> {
    let (mut output, mut errors) = (String::new(), Vec::new());
    let (mut copied, mut seen) = (0, 0);
    for (opener, block) in fun_build::blocks(tokens) {
        let start = opener.span.end as usize;
        if start <= seen {
            continue;
        }
        let Some(block) = block else {
            errors.push(Diagnostic::error(opener.span, "unclosed delimiter: this block has no end"));
            break;
        };
        let whole = &tokens[tokens.partition_point(|token| token.span < opener.span)..][..block.len() + 2];
        let closer = &whole[block.len() + 1];
        seen = closer.span.start as usize;
        let delimiters = [opener, closer].map(|token| &text[bytes(token.span)]);
        if !matches!(delimiters, ["{", "}"] | ["(", ")"] | ["[", "]"]) {
            errors.extend(Outline::new(whole.to_vec()).err().expect("its delimiters do not pair"));
            continue;
        }
        // The template of a Rust macro is no program.
        if block.iter().any(|token| token.kind == TokenKind::Punct('$')) {
            continue;
        }
        match Program::parse(text, start..seen, block) {
            Ok(program) => {
                output += &text[copied..start];
                copied = seen;
                let has_braces = delimiters[0] == "{";
                let document = Layout::new(&program).macro_arguments(has_braces);
                let tail = if has_braces { "}" } else { ");" };
                Printer::new(&mut output, style, program.newline).print(&document, tail.len() as u32);
            }
            Err(found) => errors.extend(found),
        }
    }
    if errors.is_empty() { Ok(output + &text[copied..]) } else { Err(errors) }
}

/// Checks the formatter's own work: the tokens are the same, and so is all that is not white space.
fn verify(text: &str, tokens: &[Token], formatted: &str) -> Result<(), Box<Diagnostic>> {
    fn ink(text: &str) -> impl Iterator<Item = (usize, char)> {
        let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{200e}' | '\u{200f}' | '\u{feff}');
        text.char_indices().filter(move |&(_, c)| !is_blank(c))
    }
    let old_tokens = tokens.iter().map(|token| (token.span.start as usize, &token.kind));
    let changed = first_difference(old_tokens, lex(formatted).iter().map(|token| &token.kind))
        .or_else(|| first_difference(ink(text), ink(formatted).map(|(_, c)| c)));
    changed.map_or(Ok(()), |position| {
        let message = "formatting would change more than white space here, so the file is left as it is";
        let error = Diagnostic::error(Span::new(position as u32, position as u32), message);
        Err(error.with_help("this is a fault of the formatter, not of the program").into())
    })
}

/// The position of the first of `old` that `new` lacks, or of its last if `new` goes on.
fn first_difference<T: PartialEq>(
    old: impl Iterator<Item = (usize, T)>,
    mut new: impl Iterator<Item = T>,
) -> Option<usize> {
    let mut last = 0;
    for (position, item) in old {
        if new.next() != Some(item) {
            return Some(position);
        }
        last = position;
    }
    new.next().map(|_| last)
}

fn bytes(span: Span) -> Range<usize> {
    span.start as usize..span.end as usize
}
