//! The compiler as a library.

use crate::{Files, accepted};
use fun_compiler::{Input, Options, Stage, Target, compile, compile_with};
use std::collections::BTreeSet;
use std::path::Path;
use std::thread;

/// It has something of each kind that crosses.
const PROGRAM: &str = r#"
    extern def log(text: String);
    data Tree[A] { Leaf, Node(left: Tree[A], value: A, right: Tree[A]) }
    codata Stream { head: i64, tail: Stream }
    pub def from(n: i64): Stream { new { head => n, tail => from(n + 1) } }
    pub def single(xs: &mut [f32], f: fn(f64) -> (f64, bool)): Tree[f64] {
        let (y, _) = f(xs[0]);
        xs[0] = y;
        log("written");
        Node(Leaf, y, Leaf)
    }"#;

#[test]
fn the_same_input_gives_the_same_bytes_on_any_thread_and_after_other_work() {
    let mut outputs = BTreeSet::new();
    for target in [Target::X86_64, Target::Aarch64, Target::Riscv64] {
        for optimize in [true, false] {
            let mut options = Options::default();
            (options.target, options.optimize) = (target, optimize);
            let assemble = || compile(PROGRAM, &options).unwrap().assembly;
            let first = assemble();
            compile("pub def other(): i64 { 1 }", &options).unwrap();
            thread::scope(|scope| {
                let elsewhere = scope.spawn(assemble);
                assert!(assemble() == first && elsewhere.join().unwrap() == first, "{options:?}");
            });
            assert!(outputs.insert(first), "{options:?} changes nothing");
        }
    }
}

#[test]
fn each_export_has_a_signature_and_a_symbol_that_the_assembly_defines() {
    let mut options = Options::default();
    options.symbol_prefix = "rules".to_owned();
    let compiled = compile(PROGRAM, &options).unwrap();
    let exports: Vec<_> = compiled.exports.iter().map(|it| (compiled.symbol(it), it.signature())).collect();
    let expected = [
        ("rules_from", "fn(i64) -> Stream"),
        ("rules_single", "fn(&mut [f32], fn(f64) -> (f64, bool)) -> Tree<f64>"),
    ];
    assert_eq!(exports, expected.map(|(symbol, signature)| (symbol.to_owned(), signature.to_owned())));
    for (symbol, _) in exports {
        assert!(compiled.assembly.lines().any(|line| line == format!("{symbol}:")), "{symbol}");
    }
}

#[test]
fn errors_and_warnings_point_into_their_sources() {
    let rejected = compile("def f(): i64 { true }\ndef g(): i64 { x }", &Options::default()).unwrap_err();
    let places = rejected.diagnostics.iter().map(|error| rejected.sources.locate(error.span).unwrap());
    let places: Vec<_> = places.map(|at| (at.file, at.line, at.column)).collect();
    assert_eq!(places, [("source", 1, 16), ("source", 2, 16)]);

    let source = "codata C { d: i64 }\ndef f(): i64 { let c = { print_i64(1); new { d => 1 } }; c.d + c.d }";
    let compiled = compile(source, &Options::default()).unwrap();
    let [warning] = &compiled.warnings[..] else { panic!("{:?}", compiled.warnings) };
    assert_eq!(compiled.sources.locate(warning.span).unwrap().line, 2);
}

#[test]
fn files_come_only_through_the_loader() {
    let (source, options) = ("use \"Cargo.toml\"; pub def f(): i64 { twice(21) }", Options::default());
    assert!(Path::new("Cargo.toml").exists());
    let refusal = compile(source, &options).unwrap_err().to_string();
    assert!(refusal.contains("this program has no access to files"), "{refusal}");

    let mut files = Files::new(&[("rules/Cargo.toml", b"pub def twice(n: i64): i64 { 2 * n }")]);
    let compiled = compile_with(Input::text("rules/main.fun", source), &mut files, &options).unwrap();
    let names: BTreeSet<_> = compiled.exports.iter().map(|export| export.name.as_str()).collect();
    assert_eq!(names, ["f", "twice"].into());
    assert_eq!(files.reads, [Path::new("rules/Cargo.toml")]);
}

#[test]
fn each_stage_is_printed_and_passes_its_checker() {
    use Stage::{Assembly, AxCut, Core, CoreR, CoreS, CoreV, Fun};
    let (checked, mut options) = (accepted(PROGRAM), Options::default());
    options.verify = true;
    for optimize in [true, false] {
        options.optimize = optimize;
        let texts =
            [Fun, Core, CoreV, CoreR, CoreS, AxCut, Assembly].map(|stage| checked.emit(stage, &options));
        for text in &texts {
            assert!(text.contains("single") && text.contains("from"), "{text}");
        }
        assert_eq!(texts.iter().collect::<BTreeSet<_>>().len(), texts.len());
        assert_eq!(texts[6], compile(PROGRAM, &options).unwrap().assembly);
    }
}

#[test]
fn inlining_does_not_compound_across_passes() {
    let closures: String = (1..30)
        .map(|n| format!("let f{n} = |x| if x % 2 == 0 {{ f{0}(x / 2) }} else {{ f{0}(x * 3 + 1) }};", n - 1))
        .collect();
    let source = format!("pub def run(k: i64): i64 {{ let f0 = |x| x + k; {closures} f29(k) }}");
    let [optimised, plain] = [true, false].map(|optimize| {
        let mut options = Options::default();
        options.optimize = optimize;
        compile(&source, &options).unwrap().assembly.lines().count()
    });
    assert!(optimised < 8 * plain, "{optimised} lines, against {plain} unoptimised");
}
