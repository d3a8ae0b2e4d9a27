//! Finds the programs in Rust files.
//!
//! It reads tokens, not syntax, so a macro call is found wherever it stands and whatever surrounds it.
//! Finding too much does no harm: what is not a program has errors and is skipped, and a library that no
//! macro asks for is not linked.

use crate::docs;
use crate::folders::Survey;
use crate::references::{self, Reference};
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
    /// The files that were read, and the places of those that are named and missing.
    pub files: BTreeSet<PathBuf>,
}

/// Scans the files of `survey`, those that the manifest names, and all that they bring in.
pub fn scan(root: &Path, survey: &Survey) -> Found {
    let mut scanner = Scanner {
        root,
        macros: MACROS.map(str::to_owned).into(),
        opened: BTreeSet::new(),
        unread: Vec::new(),
        read: Vec::new(),
        found: Found::default(),
    };
    survey.files.iter().for_each(|file| scanner.open(file, false, !survey.watches_all_beside(file)));
    let manifest = fs::read_to_string(root.join("Cargo.toml")).unwrap_or_default();
    references::in_manifest(root, &manifest).into_iter().for_each(|reference| scanner.follow(reference));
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
    /// Canonical paths.
    opened: BTreeSet<PathBuf>,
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
    /// Whether the files of its modules must be looked for.
    has_unknown_modules: bool,
}

impl Scanner<'_> {
    fn follow(&mut self, reference: Reference) {
        if !reference.places.iter().any(|place| place.exists()) {
            return self.found.files.extend(reference.places);
        }
        // Nothing says that the modules of such a file have been found.
        reference.places.iter().for_each(|file| self.open(file, reference.is_markdown, true));
    }

    fn open(&mut self, file: &Path, is_markdown: bool, has_unknown_modules: bool) {
        let Ok(canonical) = file.canonicalize() else { return };
        if !canonical.is_file() || !self.opened.insert(canonical) {
            return;
        }
        self.found.files.insert(file.to_owned());
        // If the file matters, rustc says why it cannot be read.
        let Ok(code) = fs::read_to_string(file) else { return };
        if is_markdown {
            self.add_examples(file, 0, code.trim_start_matches('\u{feff}'));
        } else {
            self.unread.push(Text { file: file.to_owned(), lines_before: 0, code, has_unknown_modules });
        }
    }

    fn add_examples(&mut self, file: &Path, lines_before: usize, markdown: &str) {
        let examples = docs::examples(markdown).into_iter();
        self.unread.extend(examples.map(|(line, code)| Text {
            file: file.to_owned(),
            lines_before: lines_before + line,
            code,
            has_unknown_modules: false,
        }));
    }

    fn read(&mut self, text: &Text) {
        let tokens = lex(&text.code);
        for (lines_before, markdown) in docs::comments(&text.code, &tokens) {
            self.add_examples(&text.file, text.lines_before + lines_before, &markdown);
        }
        for reference in references::in_rust(&text.file, &tokens, text.has_unknown_modules) {
            self.follow(reference);
        }
        self.read.push((text.clone(), tokens));
    }

    /// The arguments say which of the two macros a call is of: no program is a lone string.
    fn finish(mut self) -> Found {
        for (text, tokens) in &self.read {
            let name = text.file.strip_prefix(self.root).unwrap_or(&text.file).to_string_lossy();
            for (start, token) in tokens.iter().enumerate() {
                if let Some(called) = word(token)
                    && let Some(arguments) = macro_arguments(&tokens[start + 1..])
                    && (self.macros.contains(called)
                        || is_like_a_program(arguments)
                        || names_a_program(called, arguments))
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
        let mut signs = macros.iter().map(String::as_str).chain(["def"]);
        self.has_unknown_modules
            || references::may_be_in(&self.code)
            || signs.any(|name| self.code.match_indices(name).any(is_word))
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
pub fn macro_arguments(tokens: &[Token]) -> Option<&[Token]> {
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

/// Whether a macro's arguments look like a program. The macro may be `fun!` under a name that another crate
/// gave it, or one that passes them on.
fn is_like_a_program(arguments: &[Token]) -> bool {
    let mut depth = 0_usize;
    arguments.windows(2).any(|pair| {
        match pair[0].kind {
            TokenKind::Punct('(' | '[' | '{') => depth += 1,
            TokenKind::Punct(')' | ']' | '}') => depth = depth.saturating_sub(1),
            _ => {}
        }
        let is_definition = word(&pair[0]) == Some("def") && word(&pair[1]).is_some();
        let is_use = word(&pair[0]) == Some("use") && matches!(pair[1].kind, TokenKind::String(_));
        depth == 0 && (is_definition || is_use)
    })
}

/// Whether a call may be of `include_fun!` under a name that another crate gave it.
fn names_a_program(called: &str, arguments: &[Token]) -> bool {
    matches!(Included::parse(arguments), Some(Included::File(path)) if path.ends_with(".fun"))
        && !matches!(called, "include_str" | "include_bytes")
}

pub fn word(token: &Token) -> Option<&str> {
    match &token.kind {
        TokenKind::Word(word) | TokenKind::RawWord(word) => Some(word),
        _ => None,
    }
}
