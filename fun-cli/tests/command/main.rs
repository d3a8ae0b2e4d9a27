//! The behaviour of the `fun` command itself: options, messages, statuses and streams.

mod fmt;
mod messages;
mod simplified;
#[path = "../support/mod.rs"]
mod support;

use std::fs;
use std::io::{Read, Write};
use std::process::{Command, Stdio};
use support::{Outcome, execute, fun};

const DIVIDE: &str = "def divide(a: i64, b: i64): i64 {
    a / b
}
def main(a: i64, b: i64): i64 { println_i64(divide(a, b)); a }";

const LIST: &str = "def build(n, xs) { if n == 0 { xs } else { build(n - 1, Cons(n, xs)) } }
def deep(xs) { xs.case { Nil => 1, Cons(x, xs) => x % deep(xs) + 1 } }
def main(n: i64): i64 { let xs = build(n, Nil); if deep(xs) > 0 { 0 } else { deep(xs) } }";

const ENGINES: [&str; 5] = ["", "-O0", "--interpret fun", "--interpret core", "--interpret axcut"];

fn command(line: &str) -> Command {
    let mut command = fun();
    command.args(line.split_whitespace());
    command
}

fn with_input(line: &str, program: &str) -> Outcome {
    execute(&mut command(line), program.as_bytes())
}

#[track_caller]
fn assert_is(outcome: &Outcome, status: i32, out: &str, err: &str) {
    assert_eq!((outcome.status.code(), outcome.out.as_str(), outcome.err.as_str()), (Some(status), out, err));
}

/// One line on standard error, with each of `words`.
#[track_caller]
fn assert_says(outcome: &Outcome, status: i32, words: &[&str]) {
    assert_eq!((outcome.status.code(), outcome.err.lines().count()), (Some(status), 1), "{outcome:?}");
    assert!(
        outcome.err.starts_with("error: ") && words.iter().all(|word| outcome.err.contains(word)),
        "{outcome:?}"
    );
}

#[test]
fn a_limited_address_space_gives_the_result_or_a_trap() {
    // Just above a power of two, a stack that is halved until it fits would leave nothing.
    for mebibytes in [80, 100, 145, 160, 290, 300, 545, 1055, 1070, 1310, 1400] {
        let mut shell = Command::new("sh");
        shell.arg("-c").arg(format!("ulimit -v {} && exec \"$0\" run - 2000000", mebibytes << 10));
        let outcome = execute(shell.arg(fun().get_program()), LIST.as_bytes());
        let is_trap = ["error: out of memory", "error: stack overflow"]
            .iter()
            .any(|words| outcome.err.starts_with(words));
        let status = if is_trap && mebibytes < 200 { 101 } else { 0 };
        assert_eq!(outcome.status.code(), Some(status), "{mebibytes} MiB: {outcome:?}");
    }
}

#[test]
fn check_is_silent_on_a_good_program() {
    assert_is(&with_input("check -", DIVIDE), 0, "", "");
}

#[test]
fn every_command_shows_errors_without_colour_in_a_file() {
    for line in ["check -", "run -", "emit core -"] {
        let outcome = with_input(line, "def main(): i64 {\n    nowhere\n}");
        assert_eq!((outcome.status.code(), outcome.out.as_str()), (Some(1), ""));
        assert!(outcome.err.contains("--> <stdin>:2:5") && !outcome.err.contains('\x1b'), "{outcome:?}");
    }
}

#[test]
fn the_status_is_the_result_or_that_of_exit_mod_256() {
    for engine in ENGINES {
        assert_is(&with_input(&format!("run {engine} - -7 2"), DIVIDE), 249, "-3\n", "");
        assert_is(
            &with_input(&format!("run {engine} -"), "def main(): i64 { print_i64(1); exit 259 }"),
            3,
            "1",
            "",
        );
        assert_is(&with_input(&format!("run {engine} -"), "def main() { print_i64(1) }"), 0, "1", "");
    }
}

#[test]
fn a_trap_names_its_definition_and_its_line() {
    for engine in ENGINES {
        let outcome = with_input(&format!("run {engine} - 1 0"), DIVIDE);
        assert_is(&outcome, 101, "", "error: division by zero in `divide` at <stdin>:2\n");
    }
}

#[test]
fn a_trap_in_a_used_file_names_that_file() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("é è")).unwrap();
    fs::write(folder.path().join("é è/main.fun"), "use \"rest.fun\";\ndef main(n: i64): i64 { rest(n) }")
        .unwrap();
    fs::write(folder.path().join("é è/rest.fun"), "\n\ndef rest(n: i64): i64 { 1 % n }").unwrap();
    let outcome = execute(fun().current_dir(&folder).args(["run", "é è/main.fun", "0"]), b"");
    assert_says(&outcome, 101, &["division by zero", "é è/rest.fun:3"]);
}

#[test]
fn stats_end_standard_error_also_after_a_trap() {
    assert_is(&with_input("run --stats - 1000", LIST), 0, "", "allocations: 1000\nlive: 0\n");
    let outcome = with_input("run --stats - 1 0", DIVIDE);
    assert!(
        outcome.err.starts_with("error: ") && outcome.err.ends_with("\nallocations: 0\nlive: 0\n"),
        "{outcome:?}"
    );
}

#[test]
fn limits_are_in_megabytes() {
    // A million cells of 24 bytes, and as many frames of at least 16.
    assert_says(&with_input("run --heap-limit 22 - 1000000", LIST), 101, &["out of memory"]);
    assert_says(&with_input("run --stack-limit 8 - 1000000", LIST), 101, &["stack overflow", "`deep`"]);
    let outcome = with_input("run --heap-limit 24 --stack-limit 64 - 1000000", LIST);
    assert_is(&outcome, 0, "", "");
    assert!(outcome.megabytes >= 23, "{outcome:?}");
    assert_is(
        &with_input(&format!("run --heap-limit {0} --stack-limit {0} - 9", usize::MAX), LIST),
        0,
        "",
        "",
    );
}

#[test]
fn a_refused_mapping_is_a_trap() {
    let limited = |arguments: &str, program: &str| {
        let script = format!("ulimit -v 600000 && exec \"$0\" run {arguments}");
        execute(Command::new("sh").args(["-c", &script]).arg(fun().get_program()), program.as_bytes())
    };
    assert_is(&limited("- 1000000", LIST), 0, "", "");
    assert_says(&limited("- -1", LIST), 101, &["out of memory"]);
    let dive = "def main(n: i64): i64 { if n == 0 { 1 } else { n % main(n - 1) } }";
    assert_says(&limited("- -1", dive), 101, &["stack overflow"]);
}

#[test]
fn main_must_be_there_and_get_its_arguments() {
    assert_says(&with_input("run - 1", DIVIDE), 1, &["`main` takes 2 integers, but 1 was given"]);
    assert_says(&with_input("run - 1 2", LIST), 1, &["`main` takes 1 integer, but 2 were given"]);
    assert_says(&with_input("run -", "def f(n: i64): i64 { n }"), 1, &["no `main`"]);
    let outcome = with_input("run - 1 two", DIVIDE);
    assert!(outcome.status.code() == Some(2) && outcome.err.contains("'two'"), "{outcome:?}");
}

#[test]
fn unreadable_files_get_one_message() {
    assert_says(&with_input("check missing.fun", ""), 1, &["cannot read `missing.fun`", "No such file"]);
    assert_says(&with_input("check .", ""), 1, &["cannot read `.`", "directory"]);
    assert_says(&with_input("check /dev/zero", ""), 1, &["larger than"]);
    assert_says(&execute(&mut command("check -"), b"// caf\xe9"), 1, &["`<stdin>`", "UTF-8"]);
}

#[test]
fn trouble_with_the_tools_gets_one_message() {
    let with = |variable, value| execute(command("run - 1 1").env(variable, value), DIVIDE.as_bytes());
    assert_says(&with("CC", "/missing/cc"), 1, &["assembler", "/missing/cc", "install"]);
    assert_says(&with("CC", "false"), 1, &["assembler `false` failed"]);
    assert_says(&with("TMPDIR", "/missing"), 1, &["/missing", "TMPDIR"]);
    assert_says(
        &with_input("emit asm --target wasm32-unknown-unknown -", DIVIDE),
        1,
        &["wasm32-unknown-unknown"],
    );
}

#[test]
fn run_leaves_no_file_behind() {
    let folder = tempfile::tempdir().unwrap();
    for (line, status) in [("run - 0 1", 0), ("run - 1 0", 101)] {
        assert_eq!(
            execute(command(line).env("TMPDIR", folder.path()), DIVIDE.as_bytes()).status.code(),
            Some(status)
        );
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
    }
}

#[test]
fn emit_prints_each_stage_the_same_way_each_time() {
    let mut texts = Vec::new();
    for stage in
        ["fun", "core", "corev", "corer", "cores", "axcut", "asm", "asm -O0", "core --naive-translation"]
    {
        let line = format!("emit {stage} --verify --target x86_64-unknown-linux-musl -");
        let text = with_input(&line, LIST).out;
        assert!(text.contains("deep"), "{stage}: {text}");
        assert_is(&with_input(&line, LIST), 0, &text, "");
        texts.push(text);
    }
    assert!(texts[0] != texts[1] && texts[1] != texts[5] && texts[1] != texts[8] && texts[6] != texts[7]);
}

/// The status and standard error of a command that writes to `out`.
fn with_output(line: &str, program: &str, out: impl Into<Stdio>) -> (Option<i32>, String) {
    let mut child = command(line).stdin(Stdio::piped()).stdout(out).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(program.as_bytes()).unwrap();
    let mut err = String::new();
    child.stderr.take().unwrap().read_to_string(&mut err).unwrap();
    (child.wait().unwrap().code(), err)
}

const CHATTER: &str = "def main(n: i64): i64 { println_i64(n); if n == 0 { 0 } else { main(n - 1) } }";

#[test]
fn a_closed_pipe_ends_a_run_quietly() {
    for engine in ENGINES {
        let line = format!("run {engine} - 1000000");
        assert_eq!(with_output(&line, CHATTER, Stdio::piped()), (Some(141), String::new()), "{line}");
    }
}

#[test]
fn a_closed_pipe_ends_every_other_command_quietly() {
    let closed = || {
        let (_, mut writer) = std::io::pipe().unwrap();
        // A process that another test is starting may hold the other end for a moment.
        while writer.write_all(b" ").is_ok() {}
        writer
    };
    for line in ["emit fun -", "fmt -", "fmt --check -", "run - 0"] {
        assert_eq!(with_output(line, &format!(" {CHATTER}"), closed()), (Some(141), String::new()), "{line}");
    }
    for line in ["--help", "--version"] {
        assert_eq!(with_output(line, "", closed()), (Some(0), String::new()), "{line}");
    }
    let status = command("check missing.fun").stderr(closed()).status().unwrap();
    assert_eq!(status.code(), Some(1));
}

#[test]
fn a_full_disk_is_reported() {
    for (line, expected) in
        [("run - 5", 101), ("run --interpret fun - 5", 101), ("emit asm -", 1), ("fmt -", 1)]
    {
        let (status, err) =
            with_output(line, CHATTER, fs::File::options().write(true).open("/dev/full").unwrap());
        assert!(
            status == Some(expected) && err.contains("cannot write to standard output"),
            "{line}: {status:?} {err}"
        );
    }
}
