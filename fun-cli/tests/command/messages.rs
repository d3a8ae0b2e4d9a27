//! Help, colour and JSON.

use crate::support::{Outcome, execute};
use crate::{DIVIDE, assert_is, command, with_input};
use serde_json::{Value, json};
use std::fs::{self, File};
use std::io::Read;
use std::os::fd::FromRawFd;
use std::process::Stdio;
use std::ptr::null_mut;

const SUBCOMMANDS: [&str; 4] = ["check", "run", "emit core", "fmt"];

#[test]
fn every_subcommand_has_help_and_the_version() {
    let help = with_input("--help", "").out;
    let version = format!("fun {}\n", env!("CARGO_PKG_VERSION"));
    assert_is(&with_input("--version", ""), 0, &version, "");
    for name in ["check", "run", "emit", "fmt"] {
        assert!(help.contains(&format!("\n  fun {name} ")), "no example of `{name}` in {help}");
        let own = with_input(&format!("{name} --help"), "").out;
        assert!(own.contains(&format!("Usage: fun {name}")) && own.contains("standard input"), "{own}");
        assert_is(&with_input(&format!("{name} -V"), ""), 0, &version, "");
    }
    let bare = with_input("", "");
    assert!(bare.status.code() == Some(2) && bare.err.contains("Commands:"), "{bare:?}");
}

#[test]
fn colour_can_be_asked_for_before_or_after_the_subcommand() {
    for name in SUBCOMMANDS {
        for line in [format!("--color always {name} -"), format!("{name} - --color=always")] {
            assert!(with_input(&line, "def").err.contains("\x1b["), "{line}");
        }
    }
    assert!(with_input("--color always --help", "").out.contains("\x1b["));
}

#[test]
fn a_terminal_gets_colour_unless_that_is_turned_off() {
    for line in ["check missing.fun", "check Cargo.toml", "check --unknown"] {
        assert!(has_colour(line, &[]), "{line}");
        assert!(has_colour(line, &[("NO_COLOR", "")]), "{line}");
        assert!(has_colour(&format!("--color always {line}"), &[("NO_COLOR", "1")]), "{line}");
        assert!(!has_colour(line, &[("NO_COLOR", "1")]), "{line}");
        assert!(!has_colour(line, &[("TERM", "dumb")]), "{line}");
        assert!(!has_colour(&format!("--color never {line}"), &[]), "{line}");
    }
}

/// Whether the command's complaint is coloured when it goes to a terminal.
fn has_colour(line: &str, variables: &[(&str, &str)]) -> bool {
    let (mut reader, mut writer) = (0, 0);
    // SAFETY: the first two pointers are to local variables, and the others may be null.
    assert_eq!(unsafe { libc::openpty(&mut reader, &mut writer, null_mut(), null_mut(), null_mut()) }, 0);
    // SAFETY: both descriptors are new, and nothing else owns them.
    let (mut reader, writer) = unsafe { (File::from_raw_fd(reader), File::from_raw_fd(writer)) };
    let mut command = command(line);
    command.env_clear().env("TERM", "xterm").envs(variables.iter().copied());
    let mut child = command.stdout(Stdio::null()).stderr(writer).spawn().unwrap();
    drop(command);
    let mut first = [0];
    reader.read_exact(&mut first).unwrap();
    child.kill().and_then(|()| child.wait()).unwrap();
    first == [0x1b]
}

fn messages(outcome: &Outcome) -> Vec<Value> {
    outcome.err.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn json_has_the_shape_of_rustc() {
    let program = "// é\r\ndef é() { 1 < 2 < 3 }\r\n";
    let expected = json!({
        "$message_type": "diagnostic",
        "message": "comparisons cannot be chained",
        "code": null,
        "level": "error",
        "spans": [{
            "file_name": "<stdin>", "byte_start": 24, "byte_end": 25,
            "line_start": 2, "line_end": 2, "column_start": 17, "column_end": 18, "is_primary": true,
            "text": [{ "text": "def é() { 1 < 2 < 3 }", "highlight_start": 17, "highlight_end": 18 }],
            "label": null, "suggested_replacement": null, "suggestion_applicability": null, "expansion": null,
        }],
        "children": [{
            "message": "join two comparisons with `&&`",
            "code": null, "level": "help", "spans": [], "children": [], "rendered": null,
        }],
        "rendered": with_input("check -", program).err,
    });
    for name in SUBCOMMANDS {
        let outcome = with_input(&format!("{name} --message-format json -"), program);
        assert_eq!((outcome.status.code(), outcome.out.as_str()), (Some(1), ""));
        assert_eq!(messages(&outcome), std::slice::from_ref(&expected));
    }
}

#[test]
fn json_offsets_count_the_bytes_of_each_file() {
    let folder = tempfile::tempdir().unwrap();
    let wide: Vec<u8> = "\u{feff}def f() { 2 }".encode_utf16().flat_map(u16::to_le_bytes).collect();
    fs::write(folder.path().join("a.fun"), "\u{feff}def f() { 1 } use \"b.fun\";").unwrap();
    fs::write(folder.path().join("b.fun"), wide).unwrap();
    let outcome = execute(command("check --message-format json a.fun").current_dir(&folder), b"");
    let place = |span: &Value| json!([span["file_name"], span["byte_start"], span["is_primary"]]);
    let places: Vec<_> = messages(&outcome)[0]["spans"].as_array().unwrap().iter().map(place).collect();
    assert_eq!(places, [json!(["b.fun", 10, true]), json!(["a.fun", 7, false])]);
}

#[test]
fn every_kind_of_message_is_json() {
    let repeats = "codata C { d: i64 }
        def main(): i64 { let c = { println_i64(1); new { d => 0 } }; c.d + c.d }";
    for (line, program, status, level, words) in [
        ("check -", repeats, 0, "warning", "`c`"),
        ("run --interpret fun - 1 0", DIVIDE, 101, "error", "division by zero"),
        ("check missing.fun", "", 1, "error", "cannot read"),
        ("fmt --check -", "def f(){1}", 1, "error", "not formatted"),
    ] {
        let outcome = with_input(&format!("--message-format json {line}"), program);
        let [message] = &messages(&outcome)[..] else { panic!("{outcome:?}") };
        assert_eq!(
            (outcome.status.code(), &message["level"], &*outcome.out),
            (Some(status), &json!(level), "")
        );
        assert!(message["message"].as_str().unwrap().contains(words), "{message}");
    }
}
