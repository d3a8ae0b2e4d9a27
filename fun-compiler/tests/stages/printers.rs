//! The printers: each stage's notation, and Fun that compiles again.

use crate::support::{Machine, compile, options};
use fun_compiler::interpret::Limits;
use fun_compiler::kernel;
use fun_compiler::mono::{self, Literal, TermKind};
use fun_compiler::pipeline::{self, Stage};
use fun_compiler::support::on_large_stack;

const STAGES: [Stage; 6] = [Stage::Fun, Stage::Core, Stage::CoreV, Stage::CoreR, Stage::CoreS, Stage::AxCut];

const SAMPLE: &str = "
    codata Scale { by(n: i64): i64 }
    def sum(xs, s: Scale) { xs.case { Nil => 0, Cons(x, rest) => s.by(x) + sum(rest, s) } }
    def main(n: i64): i64 { sum(Cons(n, Nil), new { by(x) => x * n }) }";

#[test]
fn each_stage_has_its_notation() {
    let checked = compile(SAMPLE);
    insta::assert_snapshot!(
        "Kernel",
        kernel::print(&pipeline::to_kernel(&checked.program, &options(false))),
        SAMPLE
    );
    for stage in STAGES {
        insta::assert_snapshot!(
            format!("{stage:?}"),
            pipeline::emit(&checked.program, stage, &options(false)),
            SAMPLE
        );
    }
}

#[test]
fn deep_terms_print_in_linear_space() {
    let nested = |depth| {
        let body = format!("{}n{}", "if f(n) < 1 { 1 + ".repeat(depth), " } else { 2 }".repeat(depth));
        compile(&format!("def f(n) {{ n }} def main(n: i64): i64 {{ {body} }}"))
    };
    let (shallow, deep) = (nested(500), nested(2000));
    for stage in STAGES {
        let size = |program| pipeline::emit(program, stage, &options(false)).len();
        assert!(size(&deep.program) < 5 * size(&shallow.program), "{stage:?}");
    }
}

/// Prints `program` as Fun, compiles that, and runs its `main`.
fn printed_again(program: &mono::Program) -> String {
    let again = compile(&on_large_stack(|| mono::print(program)));
    let (printed, outcome) = Machine::Fun.run(&again.program, "main", &[], Limits::default());
    assert_eq!(outcome, Ok(Vec::new()));
    printed
}

#[test]
fn printed_fun_keeps_its_grouping() {
    let source = r#"
        codata Parts { f: fn(i64) -> i64, a: Array[i64] }
        def show(n) { print_i64(n); print(" ") }
        def main() {
            let p = new { f => |x| x + 1, a => array(1, 5) };
            show(10 - (3 - 2)); show((1 + 2) * 3); show(-(-4)); show(- -9223372036854775808);
            show((p.f)(1)); show((p.a)[0]); show((|x| x)(6)); show((-1).case { x => x * x });
            show((1 | 2) & 6); show(1 << (2 >> 1)); show((if true { 1 } else { 2 }) + 1);
            print(to_string((1 < 2) == (false || true) && !(true && false)));
            print(" \"\\\n\u{0}" + to_string('\''))
        }"#;
    let expected = "9 9 4 -9223372036854775808 2 5 6 1 2 2 2 true \"\\\n\0'";
    assert_eq!(printed_again(&compile(source).program), expected);
}

#[test]
fn printed_fun_keeps_names_apart() {
    let source = "
        data List_i64 { Nil_2, Nil }
        const N: i64 = 3;
        def len(x) { x }
        def both(x, x_2) { let x = x + x_2; let length_char = len(x); length_char + length(chars(\"ab\")) }
        def main() { let _ = (Nil, Nil_2); print_i64(both(len(N), length(range(0, 4)))); print(len(\"!\")) }";
    assert_eq!(printed_again(&compile(source).program), "9!");
}

#[test]
fn a_printed_export_hides_no_built_in_function() {
    let source = "pub def len(n: i64): i64 { n + 1 } def main() { print_i64(len(length(chars(\"ab\")))) }";
    assert_eq!(printed_again(&compile(source).program), "3");
}

#[test]
fn a_printed_field_keeps_its_raw_name() {
    let source = "data Box { Box(r#type: i64) } def main() { Box(4).case { Box(n) => print_i64(n) } }";
    assert_eq!(printed_again(&compile(source).program), "4");
}

#[test]
fn printed_fun_keeps_a_jump_by_name() {
    let source =
        "codata Get { value: i64 } def main() { (|| -> Get { exit 1 })().case { _ => print(\"alive\") } }";
    assert_eq!(printed_again(&compile(source).program), "alive");
}

#[test]
fn printed_fun_keeps_every_float() {
    for number in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -0.0, 1e300, 5e-324, 0.1] {
        let mut program =
            mono::Program::clone(&compile("def x() { 1.0 } def main() { print(to_string(x())) }").program);
        for definition in &mut program.definitions {
            if let TermKind::Literal(literal) = &mut definition.body.kind {
                *literal = Literal::Float(number);
            }
        }
        assert_eq!(printed_again(&program), number.to_string());
    }
}
