//! What `fun fmt` does to files. The layout is tested beside the formatter.

use crate::support::{Outcome, execute};
use crate::{assert_is, assert_says, command, with_input};
use std::fs::{self, File, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::PathBuf;
use std::process::Command;
use std::time::SystemTime;
use tempfile::TempDir;

const UNTIDY: &str = "// é\ndef f(x){let y=x;y}";
const TIDY: &str = "// é\ndef f(x) {\n    let y = x;\n    y\n}\n";

struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
            fs::write(folder.path(name), text).unwrap();
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn run(&self, line: &str) -> Outcome {
        execute(command(line).current_dir(&self.0), UNTIDY.as_bytes())
    }
}

#[test]
fn standard_input_goes_to_standard_output() {
    assert_is(&with_input("fmt -", UNTIDY), 0, TIDY, "");
    assert_is(&with_input("fmt -", TIDY), 0, TIDY, "");
    assert_is(&with_input("fmt -", " \n"), 0, "", "");
    assert_is(&with_input("fmt --check -", TIDY), 0, "", "");
    let rust = with_input("fmt --stdin-path src/lib.rs -", "fn  f(){} fun!{def f(){1}}");
    assert_is(&rust, 0, "fn  f(){} fun!{ def f() { 1 } }", "");
}

#[test]
fn check_prints_a_diff_and_changes_nothing() {
    let folder = Folder::with(&[("a.fun", "// a\ndef f(){1}\n"), ("b.fun", TIDY)]);
    let diff = "--- a.fun\n+++ a.fun\n@@ -1,2 +1,2 @@\n // a\n-def f(){1}\n+def f() { 1 }\n";
    assert_is(&folder.run("fmt --check a.fun b.fun"), 1, diff, "");
    assert!(folder.run("fmt --check --color always a.fun").out.contains("\x1b[32m+def f() { 1 }\x1b[0m\n"));
    assert_eq!(folder.read("a.fun"), "// a\ndef f(){1}\n");
}

#[test]
fn a_folder_is_searched_without_links_hidden_names_and_build_output() {
    let left = ["src/notes.txt", "src/.hidden/a.fun", "src/out/a.fun", "src/out/CACHEDIR.TAG", "far/a.fun"];
    let found = [("src/a.fun", UNTIDY), ("src/deep/b.rs", "fun! {def f(){1}}")];
    let folder = Folder::with(&[&left.map(|name| (name, UNTIDY))[..], &found].concat());
    for (target, link) in [("../far", "src/far"), ("../far/a.fun", "src/far.fun"), (".", "src/cycle")] {
        symlink(target, folder.path(link)).unwrap();
    }
    assert_is(&folder.run("fmt src"), 0, "", "");
    assert_eq!(found.map(|(name, _)| folder.read(name)), [TIDY, "fun! { def f() { 1 } }"]);
    assert_eq!(left.map(|name| folder.read(name)), [UNTIDY; 5]);
}

#[test]
fn a_file_with_errors_is_left_as_it_is_and_the_others_are_formatted() {
    for (name, text, place) in [
        ("bad.fun", "def f(){1}\ndef g(){1+}", "bad.fun:2:11"),
        ("bad.fun", "def f(){1} /* open", "bad.fun:1:12"),
        ("bad.rs", "fun!{def f(){1}}\nfun!{def g(){1+}}", "bad.rs:2:16"),
        ("bad.rs", "fun!{def f(){1}}\nfun!{def g(){1}", "bad.rs:2:5"),
        ("bad.rs", "fun!{def f(){1})", "bad.rs:1:16"),
    ] {
        let folder = Folder::with(&[(name, text), ("good.fun", UNTIDY)]);
        let outcome = folder.run(&format!("fmt {name} good.fun"));
        assert!(outcome.status.code() == Some(1) && outcome.err.contains(place), "{text}: {outcome:?}");
        assert_eq!([folder.read(name), folder.read("good.fun")], [text, TIDY]);
    }
    let outcome = with_input("fmt -", "def f(");
    assert_eq!((outcome.status.code(), outcome.out.as_str()), (Some(1), ""));
    assert_says(&with_input("fmt missing.fun", ""), 1, &["cannot read `missing.fun`"]);
}

#[test]
fn the_encoding_the_mark_and_the_line_endings_stay() {
    fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
    }
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{feff}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| utf16(text, u16::to_le_bytes),
        |text| utf16(&text.replace('\n', "\r\n"), u16::to_be_bytes),
    ];
    let rust = (
        "a.rs",
        "mod a {\n\tfun!{/// é\ndef f(){1}}\n}",
        "mod a {\n\tfun!{ /// é\n\t    def f() { 1 }\n\t}\n}",
    );
    let folder = Folder::with(&[]);
    for encode in encodings {
        for (name, old, new) in [("a.fun", UNTIDY, TIDY), rust] {
            fs::write(folder.path(name), encode(old)).unwrap();
            assert_is(&folder.run(&format!("fmt {name}")), 0, "", "");
            assert_eq!(fs::read(folder.path(name)).unwrap(), encode(new));
        }
    }
    fs::write(folder.path("a.fun"), b"def f(){1} // caf\xe9").unwrap();
    assert_says(&folder.run("fmt a.fun"), 1, &["UTF-8"]);
    assert_eq!(fs::read(folder.path("a.fun")).unwrap(), b"def f(){1} // caf\xe9");
}

#[test]
fn a_link_and_the_permissions_stay() {
    let folder = Folder::with(&[("real/a.fun", UNTIDY)]);
    fs::set_permissions(folder.path("real/a.fun"), Permissions::from_mode(0o751)).unwrap();
    symlink("real/a.fun", folder.path("link.fun")).unwrap();
    assert_is(&folder.run("fmt link.fun"), 0, "", "");
    assert!(folder.path("link.fun").is_symlink());
    assert_eq!(folder.read("real/a.fun"), TIDY);
    assert_eq!(folder.path("real/a.fun").metadata().unwrap().mode() & 0o7777, 0o751);
    assert_eq!(fs::read_dir(folder.path("real")).unwrap().count(), 1);
}

#[test]
fn a_formatted_file_is_not_written_again() {
    let folder = Folder::with(&[("a.fun", TIDY)]);
    File::open(folder.path("a.fun")).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    assert_is(&folder.run("fmt a.fun"), 0, "", "");
    assert_eq!(folder.path("a.fun").metadata().unwrap().modified().unwrap(), SystemTime::UNIX_EPOCH);
}

#[test]
fn a_write_that_fails_half_way_loses_nothing() {
    let text = format!("{UNTIDY}\n").repeat(200);
    let folder = Folder::with(&[("a.fun", &text)]);
    let mut limited = Command::new("sh");
    limited
        .args(["-c", "trap '' XFSZ && ulimit -f 2 && exec \"$0\" fmt a.fun"])
        .arg(command("").get_program());
    assert_says(&execute(limited.current_dir(&folder.0), b""), 1, &["cannot write `a.fun`"]);
    assert_eq!((folder.read("a.fun"), fs::read_dir(&folder.0).unwrap().count()), (text, 1));
}

#[test]
fn the_nearest_rustfmt_toml_sets_the_style() {
    let folder = Folder::with(&[
        ("rustfmt.toml", "tab_spaces = 2\nmax_width = 20\nedition = \"2024\""),
        ("src/a.fun", "def f(x) { x + 1000000 }"),
        ("tabs/.rustfmt.toml", "hard_tabs = true"),
        ("bad/rustfmt.toml", "tab_spaces = 0"),
    ]);
    assert_is(&folder.run("fmt src"), 0, "", "");
    assert_eq!(folder.read("src/a.fun"), "def f(x) {\n  x + 1000000\n}\n");
    assert_is(&folder.run("fmt -"), 0, &TIDY.replace("    ", "  "), "");
    assert_is(&folder.run("fmt --stdin-path tabs/a.fun -"), 0, &TIDY.replace("    ", "\t"), "");
    assert_says(&folder.run("fmt --stdin-path bad/a.fun -"), 1, &["rustfmt.toml", "`tab_spaces`"]);
}
