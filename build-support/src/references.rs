//! The files that a Rust file or a manifest brings into a crate.

use crate::scan::{macro_arguments, word};
use fun_compiler::syntax::{Token, TokenKind};
use std::env;
use std::path::{Path, PathBuf};

/// A file that is named.
#[derive(Debug, PartialEq)]
pub struct Reference {
    /// Where it may be. Which of them rustc takes depends on how it got to the file that names it.
    pub places: Vec<PathBuf>,
    pub is_markdown: bool,
}

impl Reference {
    pub fn rust(places: impl IntoIterator<Item = PathBuf>) -> Self {
        Self { places: places.into_iter().collect(), is_markdown: false }
    }
}

/// Whether [`in_rust`] may find anything but plain modules in `code`. It is quicker than lexing.
pub fn may_be_in(code: &str) -> bool {
    let is_string = |value: &str| value.trim_start_matches(['r', '#']).starts_with('"');
    after(code, "include").any(|rest| rest.trim_start_matches("_str").trim_start().starts_with('!'))
        || values_of_path(code).any(is_string)
}

/// What the `tokens` of `file` name by `#[path]`, `include!` and `include_str!` of documentation, and, if
/// `with_modules`, by a plain `mod name;`.
pub fn in_rust(file: &Path, tokens: &[Token], with_modules: bool) -> Vec<Reference> {
    let folders = [file.with_file_name(""), file.with_extension("")];
    let mut references = Vec::new();
    // For each open brace the folder that it adds, which is empty unless it is a module's.
    let mut nesting: Vec<&str> = Vec::new();
    // What the next brace will add.
    let mut folder = None;
    for (index, token) in tokens.iter().enumerate() {
        let rest = &tokens[index + 1..];
        let kind = |ahead: usize| rest.get(ahead).map(|token| &token.kind);
        let inside = |path: &str| {
            let path: PathBuf = nesting.iter().chain([&path]).collect();
            folders.clone().map(|folder| folder.join(&path))
        };
        match (&token.kind, word(token)) {
            (TokenKind::Punct('{'), _) => nesting.push(folder.take().unwrap_or_default()),
            (TokenKind::Punct('}'), _) => drop(nesting.pop()),
            (TokenKind::Punct(';'), _) => folder = None,
            (_, Some("mod")) => match (rest.first().and_then(word), kind(1)) {
                (Some(name), Some(TokenKind::Punct('{'))) => folder = folder.or(Some(name)),
                (Some(name), Some(TokenKind::Punct(';'))) if with_modules && folder.is_none() => {
                    let places = [inside(&format!("{name}.rs")), inside(&format!("{name}/mod.rs"))];
                    references.push(Reference::rust(places.concat()));
                }
                _ => {}
            },
            (_, Some("path")) => {
                if let (
                    Some(TokenKind::Punct('=')),
                    Some(TokenKind::String(path)),
                    Some(TokenKind::Punct(']' | ')')),
                ) = (kind(0), kind(1), kind(2))
                {
                    // Other attributes and macros have a `path` too, which is seldom a file.
                    let places = inside(path);
                    if path.ends_with(".rs") || places.iter().any(|place| place.is_file()) {
                        references.push(Reference::rust(places));
                    }
                    folder = is_before_module(&rest[2..]).then_some(path);
                }
            }
            (_, Some(name @ ("include" | "include_str"))) => {
                let Some(path) = macro_arguments(rest).and_then(constant_text) else { continue };
                let is_documentation = path.ends_with(".md") || is_after_doc(&tokens[..index]);
                if name == "include" || is_documentation {
                    let is_markdown = name != "include" && !path.ends_with(".rs");
                    references.push(Reference { places: vec![file.with_file_name(path)], is_markdown });
                }
            }
            _ => {}
        }
    }
    references
}

/// The roots of the crates that the text of a `Cargo.toml` places.
pub fn in_manifest(root: &Path, manifest: &str) -> Vec<Reference> {
    let lines = manifest.lines().filter(|line| !line.trim_start().starts_with('#'));
    let paths = lines.flat_map(values_of_path).filter_map(|value| {
        let quote = value.chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
        value[1..].split(quote).next()
    });
    paths.filter(|path| path.ends_with(".rs")).map(|path| Reference::rust([root.join(path)])).collect()
}

/// The rest of `text` after each `path =`.
fn values_of_path(text: &str) -> impl Iterator<Item = &str> {
    after(text, "path").filter_map(|rest| Some(rest.trim_start().strip_prefix('=')?.trim_start()))
}

fn after<'a>(text: &'a str, name: &'a str) -> impl Iterator<Item = &'a str> {
    text.match_indices(name).map(|(start, name)| &text[start + name.len()..])
}

/// The value of a string, or of `concat!` and `env!` over strings.
fn constant_text(mut tokens: &[Token]) -> Option<String> {
    let mut text = String::new();
    while let [token, rest @ ..] = tokens {
        tokens = rest;
        match (&token.kind, word(token)) {
            (TokenKind::String(part), _) => text += part,
            (_, Some("env")) => {
                let arguments = macro_arguments(rest)?;
                let TokenKind::String(name) = &arguments.first()?.kind else { return None };
                text += &env::var(name).ok()?;
                tokens = &rest[arguments.len() + 2..];
            }
            (TokenKind::Punct(_), _) | (_, Some("concat" | "std" | "core")) => {}
            _ => return None,
        }
    }
    Some(text)
}

/// Whether `mod` comes before the next `;` or brace.
fn is_before_module(tokens: &[Token]) -> bool {
    let mut head = tokens.iter().take_while(|token| !matches!(token.kind, TokenKind::Punct(';' | '{' | '}')));
    head.any(|token| word(token) == Some("mod"))
}

/// Whether `tokens` end with `doc =`, but for the start of a path such as `::core::`.
pub fn is_after_doc(tokens: &[Token]) -> bool {
    let in_path =
        |token: &&Token| token.kind == TokenKind::Punct(':') || matches!(word(token), Some("std" | "core"));
    let mut before = tokens.iter().rev().skip_while(in_path);
    before.next().is_some_and(|token| token.kind == TokenKind::Punct('='))
        && before.next().and_then(word) == Some("doc")
}

#[cfg(test)]
mod tests {
    use super::*;
    use fun_compiler::syntax::lex;

    #[track_caller]
    fn assert_names(code: &str, path: &str, is_markdown: bool) {
        let found = in_rust(Path::new("/p/a.rs"), &lex(code), true);
        let is_it = |it: &Reference| it.places.contains(&path.into()) && it.is_markdown == is_markdown;
        assert!(found.iter().any(is_it), "{code}: {found:?}");
    }

    #[test]
    fn modules_are_where_rustc_looks() {
        assert_names("mod b;", "/p/b.rs", false);
        assert_names("pub mod r#type;", "/p/a/type/mod.rs", false);
        assert_names("mod b { fn f() {} mod c; } mod d;", "/p/a/b/c.rs", false);
        assert_names("mod b { fn f() {} mod c; } mod d;", "/p/d.rs", false);
        assert_names("#[path = \"x\"] pub mod b { mod c; }", "/p/x/c.rs", false);
    }

    #[test]
    fn every_spelling_of_a_path_is_read() {
        let readme = concat!(env!("CARGO_MANIFEST_DIR"), "/README.md");
        for (code, path, is_markdown) in [
            ("#[path=r#\"x.rs\"#] mod b;", "/p/x.rs", false),
            ("mod b { #[cfg_attr(unix, path\n  =  \"x.rs\")] mod c; }", "/p/b/x.rs", false),
            ("include ! [\"x.in\",];", "/p/x.in", false),
            ("#[doc = core::include_str!(\"x.txt\")]", "/p/x.txt", true),
            ("#[doc = include_str!(\"x.rs\")]", "/p/x.rs", false),
            (
                "include_str!(::std::concat!(env!(\"CARGO_MANIFEST_DIR\", \"unset\"), \"/README\", \".md\"))",
                readme,
                true,
            ),
        ] {
            assert!(may_be_in(code), "{code}");
            assert_names(code, path, is_markdown);
        }
    }

    #[test]
    fn what_is_not_code_is_left_alone() {
        let code =
            "#[get(path = \"/users\")] fn f() { include_str!(\"x.txt\"); include!(other!(\"x.rs\")); }";
        assert_eq!(in_rust(Path::new("/p/a.rs"), &lex(code), true), []);
    }

    #[test]
    fn a_manifest_names_the_roots_of_its_crates() {
        let manifest = "[lib]\r\npath = \"../it's.rs\" # \"no.rs\"\r\n# path = 'old.rs'\n\
            bin = [{ path='paths/b.rs' }, { path = 'c.rs' }]\n[dependencies]\nother.path = '../other'";
        let roots = ["/p/../it's.rs", "/p/paths/b.rs", "/p/c.rs"].map(|path| Reference::rust([path.into()]));
        assert_eq!(in_manifest(Path::new("/p"), manifest), roots);
    }
}
