//! The code of doctests, as rustdoc gives it to rustc.

use crate::references::is_after_doc;
use fun_compiler::syntax::{Token, TokenKind};

/// The Markdown of each run of doc comments and `doc = "…"` attributes, after the number of lines before it.
pub fn comments(code: &str, tokens: &[Token]) -> Vec<(usize, String)> {
    let mut comments: Vec<(usize, String)> = Vec::new();
    let (mut position, mut lines_before, mut is_in_run) = (0, 0, false);
    // How many brackets are open in an attribute, which does not end a run.
    let mut depth = 0_usize;
    for (index, token) in tokens.iter().enumerate() {
        let text = match &token.kind {
            TokenKind::Doc(text) | TokenKind::InnerDoc(text) => text,
            TokenKind::String(text) if is_after_doc(&tokens[..index]) => text,
            other => {
                match other {
                    TokenKind::Punct('[') if depth > 0 || starts_attribute(&tokens[..index]) => depth += 1,
                    TokenKind::Punct(']') if depth > 0 => depth -= 1,
                    TokenKind::Punct('#' | '!') => {}
                    _ => is_in_run &= depth > 0,
                }
                continue;
            }
        };
        lines_before += code[position..token.span.start as usize].matches('\n').count();
        position = token.span.start as usize;
        match comments.last_mut() {
            Some((_, markdown)) if is_in_run => *markdown += &without_stars(text),
            _ => comments.push((lines_before, without_stars(text))),
        }
        is_in_run = true;
    }
    comments
}

/// What may be code, after the number of lines before it: each fenced block, and each indented one.
pub fn examples(markdown: &str) -> Vec<(usize, String)> {
    let indentation = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let is_blank = |line: &str| line.trim().is_empty();
    let margin = markdown.lines().filter(|line| !is_blank(line)).map(indentation).min().unwrap_or(0);
    let mut examples = Vec::new();
    let mut lines = markdown.lines().enumerate().peekable();
    while let Some((number, line)) = lines.next() {
        let is_indented = |line: &str| indentation(line) >= margin + 4 || is_blank(line);
        let (first, block): (_, Vec<&str>) = if let Some((before, fence)) = opening_fence(line) {
            let block = lines.by_ref().map(|(_, line)| without_margin(line, before));
            let closes = |line: &str| {
                line.trim().starts_with(fence) && line.trim().trim_matches(['`', '~']).is_empty()
            };
            (number + 1, block.take_while(|line| !closes(line)).collect())
        } else if !is_blank(line) && is_indented(line) {
            let rest = std::iter::from_fn(|| lines.next_if(|(_, line)| is_indented(line)));
            let block = [line].into_iter().chain(rest.map(|(_, line)| line));
            (number, block.map(|line| &line[indentation(line).min(margin + 4)..]).collect())
        } else {
            continue;
        };
        examples.push((first, block.iter().map(|line| reveal(line) + "\n").collect()));
    }
    examples
}

/// Whether `tokens` end with `#` or `#!`.
fn starts_attribute(tokens: &[Token]) -> bool {
    let mut before = tokens.iter().rev().map(|token| &token.kind);
    before.find(|kind| **kind != TokenKind::Punct('!')) == Some(&TokenKind::Punct('#'))
}

/// What stands before the fence, which may be in a list or a quotation, and the fence.
fn opening_fence(line: &str) -> Option<(&str, &str)> {
    let (before, content) = line.split_at(line.find(|c| !" \t>-*+.)0123456789".contains(c))?);
    let (fence, language) = content.split_at(content.find(|c| c != '`' && c != '~').unwrap_or(content.len()));
    let is_fence = fence.starts_with("~~~") || (fence.starts_with("```") && !language.contains('`'));
    is_fence.then_some((before, fence))
}

/// A line of the block whose fence has `before` before it.
fn without_margin<'a>(line: &'a str, before: &str) -> &'a str {
    let is_margin = |&byte: &u8| byte == b' ' || byte == b'\t' || (byte == b'>' && before.contains('>'));
    &line[line.bytes().take(before.len()).take_while(is_margin).count()..]
}

/// A line without the `#` that hides it from readers.
fn reveal(line: &str) -> String {
    match line.trim() {
        "#" => String::new(),
        content if content.starts_with("##") => line.replacen("##", "#", 1),
        content => content.strip_prefix("# ").unwrap_or(line).to_owned(),
    }
}

/// The lines of one comment, without the column of stars that a `/** … */` may have.
fn without_stars(text: &str) -> String {
    let has_stars =
        text.lines().skip(1).all(|line| line.trim().is_empty() || line.trim_start().starts_with('*'));
    let mut markdown = String::new();
    for (number, line) in text.split('\n').enumerate() {
        markdown += line.trim_start().strip_prefix('*').filter(|_| has_stars && number > 0).unwrap_or(line);
        markdown.push('\n');
    }
    markdown
}

#[cfg(test)]
mod tests {
    use super::*;
    use fun_compiler::syntax::lex;

    fn doctests(code: &str) -> Vec<(usize, String)> {
        let comments = comments(code, &lex(code));
        let placed = comments.iter().flat_map(|(first, markdown)| {
            examples(markdown).into_iter().map(move |(line, code)| (first + line, code))
        });
        placed.collect()
    }

    #[test]
    fn prose_is_left_out_and_hidden_lines_are_kept() {
        let code = "fn a() {}\n/// It's \"odd.\n/// ```\n/// # one\n/// #\n///   ##[two]\n/// ```\nfn b() {}";
        assert_eq!(doctests(code), [(3, "one\n\n  #[two]\n".to_owned())]);
    }

    #[test]
    fn every_spelling_of_a_doctest_is_read() {
        for code in [
            "//! ~~~rust\n//! one\n//! ~~~",
            "/**\n * ```\n * one\n * ```\n */",
            "#[doc = \"```\"]\n#[doc = \"one\"]\n#[doc = \"```\"]",
            "/// > ```\r\n/// > one\r\n/// > ```\r\n",
            "/// 1. ```\n///    one\n///    ```",
            "/// ```inline``` prose\n/// ```\n/// one\n/// ```",
            "/// ```\n#[cfg_attr(unix, inline)]\n/// one\n/// ```\nfn f(_: [u8; 1]) {}",
            "/// Prose.\n///\n///     one\n/// More.",
        ] {
            let found: Vec<String> = doctests(code).into_iter().map(|(_, code)| code).collect();
            assert_eq!(found, ["one\n"], "{code}");
        }
    }
}
