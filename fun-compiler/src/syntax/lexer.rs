//! From text to tokens. It takes any text, and so any Rust file: what is wrong with a token is
//! recorded in the token, and reported only if the parser is given it.

use super::{Token, TokenKind, literal};
use crate::source::{FileId, Span};
use unicode_ident::{is_xid_continue, is_xid_start};
use unicode_normalization::UnicodeNormalization;

/// The spans are byte offsets in [`FileId::ROOT`].
pub fn lex(text: &str) -> Vec<Token> {
    lex_file(text, FileId::ROOT).collect()
}

pub(crate) fn lex_file(text: &str, file: FileId) -> impl Iterator<Item = Token> {
    let mut lexer = Lexer { rest: text.strip_prefix('\u{feff}').unwrap_or(text) };
    if lexer.rest.strip_prefix("#!").is_some_and(|rest| !rest.trim_start().starts_with('[')) {
        lexer.take_while(|c| c != '\n');
    }
    let position = move |lexer: &Lexer| u32::try_from(text.len() - lexer.rest.len()).unwrap_or(u32::MAX);
    std::iter::from_fn(move || {
        loop {
            lexer.take_while(is_whitespace);
            let start = position(&lexer);
            let first = lexer.peek(0)?;
            if let Some(kind) = lexer.token(first) {
                // What is never closed is reported where it opens.
                let runs_to_the_end = lexer.rest.is_empty() && matches!(kind, TokenKind::Invalid(_));
                let first_line = || text[start as usize..].lines().next().map_or(0, str::len) as u32;
                let end = if runs_to_the_end { start + first_line() } else { position(&lexer) };
                return Some(Token { kind, span: Span { file, start, end } });
            }
        }
    })
}

/// The comment that `text` starts with, be it a doc comment or not.
pub fn leading_comment(text: &str) -> Option<&str> {
    let mut lexer = Lexer { rest: text };
    (text.starts_with("//") || text.starts_with("/*")).then(|| {
        lexer.token('/');
        &text[..text.len() - lexer.rest.len()]
    })
}

struct Lexer<'a> {
    rest: &'a str,
}

impl<'a> Lexer<'a> {
    /// `None` for a comment.
    fn token(&mut self, first: char) -> Option<TokenKind> {
        Some(match first {
            '/' if self.rest.starts_with("//") => return self.line_comment(),
            '/' if self.rest.starts_with("/*") => return self.block_comment(),
            '0'..='9' => self.number(),
            '"' => self.string(""),
            '\'' => self.character(""),
            _ if starts_word(first) => self.word(),
            _ => {
                self.take(first.len_utf8());
                let is_punct = first.is_ascii_punctuation() && !matches!(first, '\\' | '`');
                if is_punct { TokenKind::Punct(first) } else { TokenKind::Invalid(stray(first)) }
            }
        })
    }

    fn line_comment(&mut self) -> Option<TokenKind> {
        let line = &self.take_while(|c| c != '\n')[2..];
        doc(line.strip_suffix('\r').unwrap_or(line), '/')
    }

    fn block_comment(&mut self) -> Option<TokenKind> {
        let (bytes, mut depth, mut length) = (self.rest.as_bytes(), 1_usize, 2);
        while depth > 0 {
            match bytes[length..] {
                [] => return Some(self.unterminated("block comment")),
                [b'/', b'*', ..] => (depth, length) = (depth + 1, length + 2),
                [b'*', b'/', ..] => (depth, length) = (depth - 1, length + 2),
                _ => length += 1,
            }
        }
        let content = &self.take(length)[2..length - 2];
        if content == "*" { None } else { doc(content, '*') }
    }

    fn word(&mut self) -> TokenKind {
        let start = self.rest;
        let word = self.take_while(is_xid_continue);
        match (word, self.peek(0)) {
            ("r" | "br" | "cr", Some('"' | '#')) if self.rest.trim_start_matches('#').starts_with('"') => {
                self.raw_string(word)
            }
            ("r", Some('#')) if self.peek(1).is_some_and(starts_word) => {
                self.take(1);
                let name = self.take_while(is_xid_continue);
                TokenKind::word(&start[..2 + name.len()])
            }
            ("b" | "c", Some('"')) => self.string(word),
            ("b", Some('\'')) => self.character(word),
            _ => TokenKind::word(word),
        }
    }

    fn number(&mut self) -> TokenKind {
        let start = self.rest;
        let is_digit = |c: char| c.is_ascii_digit() || c == '_';
        let radix = match self.rest.get(..2) {
            Some("0x") => 16,
            Some("0o") => 8,
            Some("0b") => 2,
            _ => 10,
        };
        if radix != 10 {
            self.take(2);
            let digits = self.take_while(|c| is_digit(c) || c.is_digit(radix));
            return literal::number(digits, radix, self.take_while(is_xid_continue));
        }
        self.take_while(is_digit);
        if self.peek(0) == Some('.') && !self.peek(1).is_some_and(|c| c == '.' || starts_word(c)) {
            self.take(1);
            self.take_while(is_digit);
        }
        if let Some('e' | 'E') = self.peek(0) {
            self.take(if let Some('+' | '-') = self.peek(1) { 2 } else { 1 });
            self.take_while(is_digit);
        }
        let digits = &start[..start.len() - self.rest.len()];
        literal::number(digits, radix, self.take_while(is_xid_continue))
    }

    fn string(&mut self, prefix: &str) -> TokenKind {
        let Some(content) = self.quoted(b'"', self.rest.len()) else { return self.unterminated("string") };
        self.without_suffix(literal::string(prefix, content))
    }

    fn raw_string(&mut self, prefix: &str) -> TokenKind {
        let closing = format!("\"{}", self.take_while(|c| c == '#'));
        self.take(1);
        let Some(length) = self.rest.find(&closing) else { return self.unterminated("raw string") };
        let content = &self.take(length + closing.len())[..length];
        self.without_suffix(literal::string(prefix, content))
    }

    /// A character, a byte or a lifetime.
    fn character(&mut self, prefix: &str) -> TokenKind {
        const LONGEST: usize = 64;
        let after_word = self.rest[1..].trim_start_matches(is_xid_continue);
        if self.peek(1).is_some_and(starts_word) && !after_word.starts_with('\'') {
            self.take(self.rest.len() - after_word.len());
            return TokenKind::Invalid("Fun has no lifetimes, and its labels have no `'`".to_owned());
        }
        let line = self.rest.bytes().take(LONGEST).take_while(|&byte| byte != b'\n').count();
        match self.quoted(b'\'', line) {
            Some(content) => self.without_suffix(literal::character(prefix, content)),
            None => {
                self.take(1);
                TokenKind::Invalid("unterminated character literal".to_owned())
            }
        }
    }

    /// What stands between the quote here and the next that is not escaped, within `limit` bytes.
    fn quoted(&mut self, quote: u8, limit: usize) -> Option<&'a str> {
        let (bytes, mut length) = (&self.rest.as_bytes()[..limit], 1);
        while *bytes.get(length)? != quote {
            length += if bytes[length] == b'\\' { 2 } else { 1 };
        }
        Some(&self.take(length + 1)[1..length])
    }

    fn without_suffix(&mut self, kind: TokenKind) -> TokenKind {
        if !self.peek(0).is_some_and(starts_word) {
            return kind;
        }
        TokenKind::Invalid(format!(
            "this literal cannot have the suffix `{}`",
            self.take_while(is_xid_continue)
        ))
    }

    fn unterminated(&mut self, what: &str) -> TokenKind {
        self.rest = "";
        TokenKind::Invalid(format!("unterminated {what}"))
    }

    fn peek(&self, ahead: usize) -> Option<char> {
        self.rest.chars().nth(ahead)
    }

    fn take(&mut self, bytes: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(bytes);
        taken
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|c| !test(c)).unwrap_or(self.rest.len()))
    }
}

/// The doc comment, if it is one, whose content after the opening two characters is `content`.
fn doc(content: &str, marker: char) -> Option<TokenKind> {
    if let Some(text) = content.strip_prefix('!') {
        return Some(TokenKind::InnerDoc(text.replace("\r\n", "\n")));
    }
    let text = content.strip_prefix(marker).filter(|text| !text.starts_with(marker))?;
    Some(TokenKind::Doc(text.replace("\r\n", "\n")))
}

fn starts_word(c: char) -> bool {
    c == '_' || is_xid_start(c)
}

fn is_whitespace(c: char) -> bool {
    matches!(c, '\t'..='\r' | ' ' | '\u{85}' | '\u{200e}' | '\u{200f}' | '\u{2028}' | '\u{2029}')
}

/// The error for a character that starts no token.
fn stray(c: char) -> String {
    let code = format!("U+{:04X}", u32::from(c));
    let look_alike: String = c.nfkc().collect();
    let quoted = format!("`{look_alike}`");
    let (name, instead) = match c {
        '\u{a0}' | '\u{202f}' => ("a no-break space", "an ordinary space"),
        '\u{2000}'..='\u{200a}' | '\u{3000}' => ("a typographic space", "an ordinary space"),
        '\u{ad}' | '\u{200b}'..='\u{200d}' | '\u{2060}' => ("a zero-width character", "nothing"),
        '\u{feff}' => ("a byte-order mark", "nothing"),
        '\u{1a}' => ("the end-of-file mark of DOS", "nothing"),
        '\u{fffd}' => ("the trace of a wrong encoding", "the character that was lost"),
        '“' | '”' | '„' | '‟' | '«' | '»' => ("a curly quote", "`\"`"),
        '‘' | '’' | '‚' | '‛' => ("a curly quote", "`'`"),
        '−' | '‐'..='—' => ("a dash", "`-`"),
        '×' => ("a mathematical sign", "`*`"),
        '÷' => ("a mathematical sign", "`/`"),
        '≤' => ("a mathematical sign", "`<=`"),
        '≥' => ("a mathematical sign", "`>=`"),
        '≠' => ("a mathematical sign", "`!=`"),
        '⇒' => ("an arrow", "`=>`"),
        '→' => ("an arrow", "`->`"),
        '\u{37e}' | '；' => ("a look-alike of the semicolon", "`;`"),
        '\0' => {
            return format!(
                "a zero byte ({code}) cannot stand here: if the file is UTF-16, save it as UTF-8"
            );
        }
        _ if !c.is_ascii() && matches!(look_alike.as_bytes(), [b'!'..=b'~']) => {
            ("a look-alike of an ASCII character", quoted.as_str())
        }
        _ => return format!("unexpected character `{}` ({code})", c.escape_debug()),
    };
    format!("{name} ({code}) cannot stand here: replace it with {instead}")
}
