//! Finds the programs in Rust files.
//!
//! It reads tokens, not syntax, so a macro call is found wherever it stands and whatever surrounds it.
//! Finding too much does no harm: what is not a program has errors and is skipped, and a library that no
//! macro asks for is not linked.

use crate::docs;
use fun_compiler::Input;
use fun_compiler::package::Included;
use fun_compiler::syntax::{Token, TokenKind, lex};
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

const MACROS: [&str; 2] = ["fun", "include_fun"];

#[derive(Default)]
pub struct Found {
    pub blocks: Vec<Input>,
    pub included: BTreeSet<Included>,
    /// The canonical paths of the files that were read.
    pub files: BTreeSet<PathBuf>,
}

/// Scans `files`, and those that they bring in by `#[path]`, `include!` and `include_str!` of Markdown.
pub fn scan(root: &Path, files: &[PathBuf]) -> Found {
    let mut scanner = Scanner {
        root,
        macros: MACROS.map(str::to_owned).into(),
        unread: Vec::new(),
        read: Vec::new(),
        found: Found::default(),
    };
    files.iter().for_each(|file| scanner.open(file));
    // Lexing is slow in a build script, so a text waits until it is known to matter. Reading one can
    // add a name for a macro, and so make others matter.
    loop {
        let macros = &scanner.macros;
        let texts: Vec<Text> = scanner.unread.extract_if(.., |text| text.may_matter(macros)).collect();
        texts.iter().for_each(|text| scanner.read(text));
        let is_renamed =
            scanner.read.iter().any(|(_, tokens)| add_renamed_macros(&mut scanner.macros, tokens));
        if !is_renamed && texts.is_empty() {
            return scanner.finish();
        }
    }
}

/// For the formatter, the blocks among the tokens of one file: the opening delimiter of each, and the
/// tokens from there up to the closing one, if there is one.
pub fn blocks(tokens: &[Token]) -> impl Iterator<Item = (&Token, Option<&[Token]>)> {
    let mut macros = MACROS.map(str::to_owned).into();
    while add_renamed_macros(&mut macros, tokens) {}
    let calls = tokens.windows(3).enumerate().filter(move |(_, three)| {
        word(&three[0]).is_some_and(|name| macros.contains(name))
            && three[1].kind == TokenKind::Punct('!')
            && matches!(three[2].kind, TokenKind::Punct('(' | '[' | '{'))
    });
    calls
        .map(|(start, three)| (&three[2], macro_arguments(&tokens[start + 1..])))
        .filter(|(_, arguments)| arguments.and_then(Included::parse).is_none())
}

struct Scanner<'a> {
    root: &'a Path,
    macros: BTreeSet<String>,
    unread: Vec<Text>,
    read: Vec<(Text, Vec<Token>)>,
    found: Found,
}

/// Rust code: a file, or an example in its documentation.
#[derive(Clone)]
struct Text {
    file: PathBuf,
    lines_before: usize,
    code: String,
}

impl Scanner<'_> {
    fn open(&mut self, file: &Path) {
        let Ok(canonical) = file.canonicalize() else { return };
        if !canonical.is_file() || !self.found.files.insert(canonical) {
            return;
        }
        // If the file matters, rustc says why it cannot be read.
        let Ok(code) = fs::read_to_string(file) else { return };
        if is_markdown(file) {
            self.add_examples(file, 0, &code);
        } else {
            self.unread.push(Text { file: file.to_owned(), lines_before: 0, code });
        }
    }

    fn add_examples(&mut self, file: &Path, lines_before: usize, markdown: &str) {
        let examples = docs::examples(markdown).into_iter();
        self.unread.extend(examples.map(|(line, code)| Text {
            file: file.to_owned(),
            lines_before: lines_before + line,
            code,
        }));
    }

    fn read(&mut self, text: &Text) {
        let tokens = lex(&text.code);
        for (lines_before, markdown) in docs::comments(&text.code, &tokens) {
            self.add_examples(&text.file, text.lines_before + lines_before, &markdown);
        }
        for path in (0..tokens.len()).filter_map(|start| file_brought_in(&tokens[start..])) {
            self.open(&text.file.with_file_name(path));
        }
        self.read.push((text.clone(), tokens));
    }

    /// The arguments say which of the two macros a call is of: no program is a lone string.
    fn finish(mut self) -> Found {
        for (text, tokens) in &self.read {
            let name = text.file.strip_prefix(self.root).unwrap_or(&text.file).to_string_lossy();
            for (start, token) in tokens.iter().enumerate() {
                if word(token).is_some_and(|name| self.macros.contains(name))
                    && let Some(arguments) = macro_arguments(&tokens[start + 1..])
                {
                    match Included::parse(arguments) {
                        Some(included) => drop(self.found.included.insert(included)),
                        None => self.found.blocks.push(text.block(&name, arguments)),
                    }
                }
            }
        }
        self.found
    }
}

impl Text {
    fn may_matter(&self, macros: &BTreeSet<String>) -> bool {
        let is_word = |(start, name): (usize, &str)| {
            let joins = |character: char| character.is_alphanumeric() || character == '_';
            !self.code[..start].ends_with(joins) && !self.code[start + name.len()..].starts_with(joins)
        };
        ["include!", "include_str!", "path = \"", "path=\""].iter().any(|sign| self.code.contains(sign))
            || macros.iter().any(|name| self.code.match_indices(name.as_str()).any(is_word))
    }

    /// The lines before the code are put back, so that warnings give the file's own line numbers.
    fn block(&self, name: &str, tokens: &[Token]) -> Input {
        let mut tokens = tokens.to_vec();
        for token in &mut tokens {
            token.span.start += self.lines_before as u32;
            token.span.end += self.lines_before as u32;
        }
        Input::tokens_in(name, "\n".repeat(self.lines_before) + &self.code, tokens)
    }
}

/// Follows `use … fun as other`, and returns whether that gave a new name.
fn add_renamed_macros(macros: &mut BTreeSet<String>, tokens: &[Token]) -> bool {
    let known = macros.len();
    for three in tokens.windows(3) {
        if let (Some(old), Some("as"), Some(new)) = (word(&three[0]), word(&three[1]), word(&three[2]))
            && macros.contains(old)
        {
            macros.insert(new.to_owned());
        }
    }
    macros.len() > known
}

/// What stands between the delimiters, if `tokens` start with `!` and a group.
fn macro_arguments(tokens: &[Token]) -> Option<&[Token]> {
    let (bang, group) = tokens.split_first()?;
    if bang.kind != TokenKind::Punct('!') {
        return None;
    }
    let mut depth = 0_usize;
    for (index, token) in group.iter().enumerate() {
        match token.kind {
            TokenKind::Punct('(' | '[' | '{') => depth += 1,
            TokenKind::Punct(')' | ']' | '}') => depth = depth.checked_sub(1)?,
            _ => {}
        }
        if depth == 0 {
            return group.get(1..index);
        }
    }
    None
}

/// The path, if `tokens` start with one that can bring in more Rust.
fn file_brought_in(tokens: &[Token]) -> Option<&str> {
    let (name, rest) = (word(tokens.first()?)?, &tokens[1..]);
    let argument = match name {
        "include" | "include_str" => macro_arguments(rest)?.first()?,
        "path" if rest.first()?.kind == TokenKind::Punct('=') => rest.get(1)?,
        _ => return None,
    };
    let TokenKind::String(path) = &argument.kind else { return None };
    let is_code = match name {
        "include_str" => is_markdown(Path::new(path)),
        "path" => matches!(rest.get(2)?.kind, TokenKind::Punct(']' | ')')),
        _ => true,
    };
    is_code.then_some(path)
}

fn is_markdown(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "md")
}

fn word(token: &Token) -> Option<&str> {
    match &token.kind {
        TokenKind::Word(word) | TokenKind::RawWord(word) => Some(word),
        _ => None,
    }
}
