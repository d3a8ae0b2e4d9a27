//! The layout, and what formatting must keep. They run in this process, as they format thousands of texts.

use super::{Language, Style, bytes, format, verify};
use fun_compiler::syntax::{Construct, Outline, TokenKind, lex, syntax_errors};
use std::fs;
use std::path::{Path, PathBuf};

const LAYOUTS: [&str; 4] = ["declarations.fun", "terms.fun", "comments.fun", "blocks.rs"];

#[test]
fn layouts() {
    for name in LAYOUTS {
        let formatted = checked(&sample(name), Language::of(Path::new(name)), 100);
        insta::with_settings!(
            { snapshot_path => "../../tests/layouts", prepend_module_to_snapshot => false, omit_expression => true },
            { insta::assert_snapshot!(name, formatted) }
        );
    }
}

#[test]
fn every_width_settles_at_once() {
    for name in LAYOUTS {
        for width in (1..120).step_by(7) {
            checked(&sample(name), Language::of(Path::new(name)), width);
        }
    }
}

#[test]
fn every_program_of_the_repository_keeps_its_tokens_and_comments() {
    let mut folders = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("..")];
    let (mut files, mut with_blocks) = (0, 0);
    while let Some(folder) = folders.pop() {
        let (inner, sources): (Vec<PathBuf>, _) =
            super::command::entries(&folder).unwrap().into_iter().partition(|path| path.is_dir());
        folders.extend(inner);
        for path in sources {
            let text = fun_compiler::decode(&fs::read(&path).unwrap()).unwrap_or_default();
            let is_sound = match Language::of(&path) {
                Language::Fun => syntax_errors(&text).is_empty(),
                Language::Rust if !text.contains("fun!") => continue,
                Language::Rust => fun_build::blocks(&lex(&text))
                    .all(|(_, block)| block.is_some_and(|block| Outline::new(block.to_vec()).is_ok())),
            };
            if is_sound {
                let formatted = checked(&text, Language::of(&path), 80);
                assert_eq!(outside_blocks(&formatted), outside_blocks(&text), "{}", path.display());
                *(if Language::of(&path) == Language::Fun { &mut files } else { &mut with_blocks }) += 1;
            }
        }
    }
    assert!(files > 150 && with_blocks > 20, "only {files} programs and {with_blocks} Rust files");
}

#[test]
fn a_comment_may_stand_between_any_two_tokens() {
    const COMMENTS: [&str; 4] = [" /* c */ ", " // c\n", "\n\n/// c\n/* d */ ", " /* c */\n"];
    for text in [sample("declarations.fun"), sample("terms.fun")] {
        let outline = Outline::new(lex(&text)).unwrap();
        for part in outline.parts.iter().filter(|part| part.construct == Construct::Declaration) {
            let tokens = &outline.tokens[part.tokens.clone()];
            let words: Vec<_> = tokens.iter().map(|token| &text[bytes(token.span)]).collect();
            for comment in COMMENTS {
                checked(&format!("fun!({comment}{}{comment});", words.join(comment)), Language::Rust, 60);
            }
            for comment in &COMMENTS[..2] {
                for gap in 0..=words.len() {
                    checked(
                        &[&words[..gap], &[*comment], &words[gap..]].concat().join(" "),
                        Language::Fun,
                        60,
                    );
                }
            }
        }
    }
}

#[test]
fn deep_and_long_programs_give_text_of_linear_size() {
    const DEPTH: usize = 10_000;
    for (before, after) in [
        ("{", "}"),
        ("(", ")"),
        ("f(", ", 1)"),
        ("Cons(1, ", ")"),
        ("|x| ", ""),
        ("", " + 1"),
        ("", ".d"),
        ("let x = 1; ", ""),
    ] {
        let text = format!("def f() {{ {}x{} }}", before.repeat(DEPTH), after.repeat(DEPTH));
        let formatted = format(&text, Language::Fun, &Style::default()).unwrap();
        assert!(formatted.len() < 100 * text.len(), "{before}x{after}: {} bytes", formatted.len());
    }
}

#[test]
fn a_change_of_more_than_white_space_is_noticed() {
    let text = "def f() { a b } // c";
    let changed_at = |other| verify(text, &lex(text), other).err().map(|error| error.span.start);
    assert_eq!(changed_at("def f(){\n  a b\n}// c\n"), None);
    assert_eq!(changed_at("def f() { ab } // c"), Some(10));
    assert_eq!(changed_at("def f() { a b }"), Some(16));
    assert_eq!(changed_at("def f() { a b } // c\n;"), Some(14));
}

/// Formats a text, and asserts all that holds for any text.
#[track_caller]
fn checked(text: &str, language: Language, max_width: u32) -> String {
    let style = Style { max_width, ..Style::default() };
    let once = format(text, language, &style).unwrap_or_else(|errors| panic!("{errors:?} in\n{text}"));
    let twice = format(&once, language, &style).unwrap();
    assert!(once == twice, "at width {max_width},\n{text}\nbecomes\n{once}\nand then\n{twice}");
    assert!(spelling(text) == spelling(&once), "{text}\nbecomes\n{once}");
    once
}

/// The text of each token, and the words of the comments before it.
fn spelling(text: &str) -> Vec<String> {
    let (mut pieces, mut position) = (Vec::new(), 0);
    for span in lex(text).iter().map(|token| bytes(token.span)).chain(Some(text.len()..text.len())) {
        pieces.push(text[position..span.start].split_whitespace().collect());
        position = span.end;
        pieces.push(text[span].to_owned());
    }
    pieces
}

fn outside_blocks(text: &str) -> Vec<&str> {
    let tokens = lex(text);
    let (mut pieces, mut position) = (Vec::new(), 0);
    for (opener, block) in fun_build::blocks(&tokens) {
        pieces.push(&text[position..opener.span.end as usize]);
        let closer =
            &tokens[tokens.iter().position(|token| token == opener).unwrap() + block.unwrap().len() + 1];
        assert!(matches!(closer.kind, TokenKind::Punct(')' | ']' | '}')));
        position = closer.span.start as usize;
    }
    if !pieces.is_empty() {
        pieces.push(&text[position..]);
    }
    pieces
}

fn sample(name: &str) -> String {
    fs::read_to_string(format!("{}/tests/layouts/{name}.txt", env!("CARGO_MANIFEST_DIR"))).unwrap()
}
