//! The program whose compilation is timed is valid, wholly used, and the same in both languages.

use std::fs;
use std::path::Path;
use std::process::Command;

use fun_benches::sample::{self, Language};
use fun_compiler::interpret::Limits;
use fun_compiler::support::on_large_stack;
use fun_compiler::{Input, Mode, NoFiles, mono};

const ARGUMENT: u64 = 5;
/// What the OCaml version prints.
const RESULT: u64 = 5721;

#[test]
fn it_has_the_stated_size() {
    let lines = sample::lines(&sample::source(Language::Fun));
    assert!((2000..2100).contains(&lines), "{lines} lines");
}

#[test]
fn main_reaches_every_definition() {
    let source = sample::source(Language::Fun);
    let mut unreached: Vec<_> =
        source.split("def ").skip(1).map(|text| text.split_once('(').unwrap()).collect();
    let mut reached = vec![unreached.pop().unwrap()];
    assert_eq!(reached[0].0, "main");
    while let Some((_, body)) = reached.pop() {
        reached.extend(unreached.extract_if(.., |(name, _)| body.contains(&format!("{name}("))));
    }
    assert_eq!(unreached, []);
}

#[test]
fn fun_computes_the_result() {
    let input = Input::text("sample", sample::source(Language::Fun));
    let checked = fun_compiler::check(input, Mode::Library, &mut NoFiles).unwrap();
    let run = || mono::interpret(&checked.program, "main", &[ARGUMENT], &mut |_| true, Limits::default());
    assert_eq!(on_large_stack(run), Ok(vec![RESULT]));
}

#[test]
fn ocaml_computes_the_result() {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("sample.ml");
    fs::write(&path, sample::source(Language::Ocaml)).unwrap();
    let Ok(output) = Command::new("ocaml").arg(path).arg(ARGUMENT.to_string()).output() else {
        return eprintln!("skipped: `ocaml` is not installed");
    };
    assert_eq!(String::from_utf8_lossy(&output.stdout), RESULT.to_string(), "{output:?}");
}
