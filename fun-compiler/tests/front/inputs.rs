//! Bytes, text, tokens and files on their way in.

use crate::{Files, accepted, check_command, check_with};
use fun_compiler::syntax::{Token, TokenKind, lex};
use fun_compiler::{Input, Loader, Mode, NoFiles, Options, Span, Stage, Target, check, compile_with, decode};
use std::io;
use std::path::{Path, PathBuf};

/// Has every kind of declaration, term and pattern.
const SAMPLE: &str = r#"
    data T[A] { Leaf, Node(x: A, k: cns i64) } codata S[A] { head: A, at(i: i64): S[A] }
    exception E(n: i64) const N: i64 = 1 << 3; type F = fn(i64) -> (i64, f64);
    def from(n) := cocase { head => n, at(i) => from(n + i) };
    def pick[A](t: T[A], a: A): A { case t of { Leaf => a, Node(x, k) if N > 1 => goto(1; k), _ => a } }
    pub(crate) def main(n: Int) {
        let f: F = |x| (x, -1.5); def go(a) { a[0] = !len("é"); a[n] % 2 }
        if true && 'a' != 'b' { print_i64(from(1).at[i64](2).head); };
        let (b, _) = f(go(array(N, 0))) in
        try { ifz(b, raise E(1), force(lazy { exit 2 })) } catch { E(0 | -1) => label k { pick(Node(1, k), 2) } }
    }"#;

#[test]
fn spelling_does_not_change_the_fingerprint_or_the_program() {
    let plain = accepted("def main(é) { print(\"a\\n\"); 48 / é }");
    let other = accepted(
        "\u{feff}/// Doc.\r\ndef main (e\u{301})\t{ /* c */ print(\"\\x61\r\n\");\r\n b'0' / é } // end",
    );
    assert_eq!(plain.fingerprint, other.fingerprint);
    assert_eq!(format!("{:?}", plain.program), format!("{:?}", other.program));
}

#[test]
fn tokens_without_positions_give_what_text_gives() {
    let tokens = lex(SAMPLE).into_iter().map(|token| Token { span: Span::new(0, 0), ..token }).collect();
    let from_tokens = check(Input::tokens(tokens), Mode::Command, &mut NoFiles).unwrap();
    let from_text = accepted(SAMPLE);
    assert_eq!(from_tokens.fingerprint, from_text.fingerprint);
    assert_eq!(format!("{:?}", from_tokens.program), format!("{:?}", from_text.program));
}

#[test]
fn meaning_changes_the_fingerprint() {
    let of = |value: &str, mode, library| {
        let source = format!("use \"a.fun\"; def f() {{ {value} }}");
        check_with(&source, mode, &mut Files::new(&[("a.fun", library)])).unwrap().fingerprint
    };
    let values = ["97", "98", "97.0", "'a'", "\"a\"", "(\"a\", \"\")", "(\"\", \"a\")"];
    let mut all: Vec<_> = values.iter().map(|value| of(value, Mode::Library, b"")).collect();
    all.extend([
        of("97", Mode::Command, b""),
        of("97", Mode::Library, b"const A = 1;"),
        all[0].with("package"),
    ]);
    assert_eq!(all.iter().collect::<std::collections::BTreeSet<_>>().len(), all.len());
}

#[test]
fn a_file_is_read_once_and_its_uses_are_relative_to_it() {
    let mut files = Files::new(&[
        ("lib/a.fun", b"use \"b.fun\"; use \"../main.fun\"; const A = B;"),
        ("lib/b.fun", b"use \"./a.fun\"; const B = M;"),
    ]);
    let source = "use \"lib/a.fun\"; use \"lib/../lib/a.fun\"; const M = 1; def main() { A }";
    let checked = check_with(source, Mode::Command, &mut files).unwrap();
    assert_eq!(files.reads, ["lib/a.fun", "lib/b.fun"].map(Path::new));
    assert_eq!(checked.sources.files_read(), files.reads);
}

#[test]
fn a_block_in_a_rust_file_keeps_its_positions_and_uses_files_of_the_package() {
    let rust = "#!/bin/run\nfn f<'a>(x: &'a u8) { ('\"', '\\'', br##\"\"#}\"##, r#fn, 1..2u8, c\"}\"); }\nfun! { use \"a.fun\"; def f() { A + x } }";
    let tokens = lex(rust);
    let start = tokens.iter().position(|token| token.kind == TokenKind::word("fun")).unwrap() + 3;
    let input = Input::tokens_in("src/lib.rs", rust, tokens[start..tokens.len() - 1].to_vec());
    let rejected = check(input, Mode::Library, &mut Files::new(&[("a.fun", b"const A = 1;")])).unwrap_err();
    assert_eq!(rejected.diagnostics.len(), 1);
    assert!(rejected.to_string().contains("--> src/lib.rs:3:35"), "{rejected}");
}

#[test]
fn marked_encodings_are_read_and_others_are_named() {
    assert_eq!(decode(b"\xef\xbb\xbfa\xc3\xa9").unwrap(), "aé");
    assert_eq!(decode(b"\xff\xfea\0\x3d\xd8\x00\xde").unwrap(), "a😀");
    assert_eq!(decode(b"\xfe\xff\0a\0\xe9").unwrap(), "aé");
    let unreadable: [(&[u8], _); 4] = [
        (b"\xff\xfe\0\0a\0\0\0", "UTF-32"),
        (b"d\0e\0f\0", "UTF-16 without"),
        (b"\xff\xfea\0b", "not valid UTF-16"),
        (b"a\n\xe9", "0xe9 on line 2"),
    ];
    for (bytes, cause) in unreadable {
        assert!(decode(bytes).unwrap_err().to_string().contains(cause), "{cause}");
    }
}

/// The bytes of `text` as each kind of editor saves it.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let wide = |bytes: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(bytes).collect();
    let narrow = [&windows, &windows[3..], &text.replace('\n', "\r"), text.trim_end()];
    narrow.map(Vec::from).into_iter().chain([wide(u16::to_le_bytes), wide(u16::to_be_bytes)]).collect()
}

#[test]
fn a_file_means_the_same_however_it_was_saved() {
    let text = "// One.\n/** Two\nlines. */\npub def f(): String { \"a\nb\\\n  c\" + r\"\n\" } // End.\n";
    let clean = accepted(text);
    for bytes in savings(text) {
        let saved = accepted(&decode(&bytes).unwrap());
        assert_eq!(saved.fingerprint, clean.fingerprint, "{bytes:?}");
        assert_eq!(saved.exports[0].docs, [" Two\nlines. "], "{bytes:?}");
    }
}

#[test]
fn errors_look_the_same_however_the_file_was_saved() {
    let text = "def f() { a }\n// A comment.\ndef 関数() {\n\t\"😀e\u{301}\" + b\n}\n";
    let clean = check_command(text).unwrap_err().to_string();
    // A tab is shown as four columns, the face takes two and the accent none.
    let carets = ["1 | def f() { a }\n  |           ^\n", "4 |     \"😀e\u{301}\" + b\n  |             ^"];
    assert!(carets.iter().all(|lines| clean.contains(lines)) && clean.contains("main.fun:4:10"), "{clean}");
    let with_mark = format!("\u{feff}{text}");
    for saved in savings(text).iter().map(|bytes| decode(bytes).unwrap()).chain([with_mark]) {
        assert_eq!(check_command(&saved).unwrap_err().to_string(), clean, "{saved:?}");
    }
}

#[test]
fn a_stray_carriage_return_ends_no_line() {
    assert_eq!(decode(b"\"a\rb\"\n").unwrap(), "\"a\rb\"\n");
}

#[test]
fn a_path_finds_its_file_in_either_normal_form() {
    struct Exact(&'static str);
    impl Loader for Exact {
        fn canonicalize(&mut self, path: &Path) -> io::Result<PathBuf> {
            if path == Path::new(self.0) { Ok(path.to_owned()) } else { Err(io::ErrorKind::NotFound.into()) }
        }
        fn read(&mut self, _: &Path) -> io::Result<Vec<u8>> {
            Ok(b"const A = 1;".to_vec())
        }
    }
    let uses = |written: &str, saved| {
        let source = format!("use \"{written}\"; def f() {{ A }}");
        check(Input::text("main.fun", source), Mode::Library, &mut Exact(saved)).is_ok()
    };
    assert!(uses("\u{e9}.fun", "e\u{301}.fun") && uses("e\u{301}.fun", "\u{e9}.fun"));
    assert!(!uses("\u{e9}.fun", "e.fun"));
}

#[test]
fn a_raw_name_is_a_name_even_if_the_word_is_reserved() {
    let source = "codata r#Shape { r#type: i64 }
        pub(in crate::r#mod) def r#new(r#in: i64, r#match: Shape): i64 { let r#if = r#in; match.r#type + r#if }";
    let export = &accepted(source).exports[0];
    assert_eq!(
        [&export.name, &export.parameters[0].name, &export.visibility],
        ["new", "in", "pub(in crate::r#mod)"]
    );
    let printed =
        accepted("pub def r#new(r#in: i64): i64 { r#new(r#in) }").emit(Stage::Fun, &Options::default());
    assert_eq!(accepted(&printed).exports[0].name, "new");
    let of = |body: &str| accepted(&format!("def f(r#true, r#false) {{ {body} && true }}")).fingerprint;
    assert!(of("r#true") != of("true") && of("r#true") != of("r#false"));
    assert!(check_command("def f(r#_) { 1 }").is_err() && check_command("r#def f() { 1 }").is_err());
}

#[test]
fn no_text_reaches_the_assembly_as_it_is() {
    let text = "\"; INJECTED:\n.err # \\ */ \0";
    let source = format!("#[doc = {text:?}] pub def größe·(): String {{ {text:?} }}");
    for triple in ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu", "riscv64gc-unknown-linux-gnu"] {
        let mut options = Options::default();
        (options.target, options.symbol_prefix) = (Target::from_triple(triple).unwrap(), text.to_owned());
        let assembly = compile_with(Input::text(text, &source), &mut NoFiles, &options).unwrap().assembly;
        assert!(assembly.contains("INJECTED"), "the string and the prefix are there, escaped");
        for raw in ["\";", "; INJECTED", "INJECTED:", "\n.err", "*/", "\0"] {
            assert!(!assembly.contains(raw), "{raw:?} in {assembly}");
        }
    }
}

/// What is accepted passes the checker of monomorphic Fun, and what is not has a place.
#[test]
fn a_slip_at_any_token_gives_a_sound_program_or_an_error() {
    let tokens = lex(SAMPLE);
    let text = |token: &Token| &SAMPLE[token.span.start as usize..token.span.end as usize];
    for (position, token) in tokens.iter().enumerate() {
        let (before, after) = (&SAMPLE[..token.span.start as usize], &SAMPLE[token.span.end as usize..]);
        for replacement in ["", text(&tokens[position * 7 % tokens.len()]), "k"] {
            if let Err(rejected) = check_command(&format!("{before} {replacement} {after}")) {
                assert!(rejected.to_string().contains("--> main.fun:"), "{rejected}");
            }
        }
    }
}
