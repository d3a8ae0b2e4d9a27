//! How programs are read and typed, shown by what they print.

use crate::accepted;
use fun_compiler::interpret::Limits;
use fun_compiler::mono::{self, Literal, TermKind};
use std::fmt::Write;

/// Each case is declarations, the body of `main`, and what that prints.
macro_rules! cases {
    ($($name:ident: $declarations:literal, $body:literal => $output:literal;)*) => {$(
        #[test]
        fn $name() {
            assert_eq!(output(concat!($declarations, "\ndef main() { ", $body, " }")), $output);
        }
    )*};
}

cases! {
    spacing_does_not_join_or_split_operators: "", "print(to_string(1 < < 2 = = 4 & & -3<-2))" => "true";
    bits_bind_tighter_than_comparisons: "", "print(to_string(1 | 2 ^ 3 & 4 << 1 + 1 == 3))" => "true";
    a_sign_binds_less_tightly_than_a_dot: "", "print_i64(-1.case { 1 => 5, _ => 7 })" => "-5";
    a_block_is_an_operand_at_the_start_of_a_block: "def f() { if true { 1 } else { 2 } - 3 }", "print_i64(f())" => "-2";
    a_final_semicolon_gives_unit: "def f(): () { print(\"a\"); }", "f(); { let x = 1; }; {}" => "a";
    a_closure_ends_at_a_semicolon: "", "let f = |x| let y = x; print_i64(y); print(\"a\"); f(1)" => "a1";
    exit_takes_all_it_can: "", "print_i64(label k { exit 1 + goto k (7) })" => "7";
    goto_ends_at_its_parenthesis: "", "print_i64(label k { goto k (1) + 2 })" => "1";
    raise_ends_at_its_parenthesis: "exception E(n: i64)", "print_i64(try { raise E(1) + 2 } catch { E(n) => n })" => "1";
    parentheses_give_the_other_readings:
        "codata T { cells: Array[i64], f: fn(i64) -> i64 } const N = 1;",
        "let t = new { cells => array(2, 4), f => |x| x + 1 }; print_i64((t.f)((t.cells)[N]))" => "5";
    a_local_definition_in_the_papers_spelling: "", "def f(x) := x + 1; def g(x) := f(x) * 2; print_i64(g(1))" => "4";
    patterns_as_parameters: "def f((a, b): (i64, i64), _) { a - b }", "print_i64((|(x,)| f(x, ()))(((5, 3),)))" => "2";
    literals_as_in_rust: "", r##"print(r#"a"\n"# + "\x41\u{3b1}\
          b" + to_string(b'\xff' + 0o17 + 1i64) + to_string(1e1 + 2. + 1f64))"## => "a\"\\nAαb27113";
    names_are_compared_in_nfc: "def caf\u{e9}() { 1 }", "print_i64(cafe\u{301}())" => "1";
    a_variable_hides_a_definition: "def f(x) { 1 }", "let f = |x| 2; let len = 3; print_i64(f(0) + len)" => "5";
    a_type_parameter_hides_a_type: "data T { K } def f[T](x: T): T { x }", "print_i64(f(1))" => "1";
    built_in_types_can_be_shadowed: "data String { S } def f(s: String) { 1 }", "print_i64(f(S) + length(chars(\"ab\")))" => "3";
    local_groups_end_at_a_statement: "", "def f() { 1 } def g() { f() } (); def f() { 2 } print_i64(10 * f() + g())" => "21";
    a_constant_is_its_term_at_each_use:
        "const R = ref(0); const L = { print(\"a\"); 1 }; const F = |x| x + L;",
        "set(R, 5); print_i64(get(R) + L + F(0))" => "aa2";
    a_constant_that_would_trap_is_harmless_unused: "const A = 1 / 0; const B = true || A == 0;", "print(to_string(B))" => "true";
    aliases_take_parameters: "type Two[A] = (A, A); def f(p: Two[Two[i64]]) { let ((a, _), _) = p; a }", "print_i64(f(((1, 2), (3, 4))))" => "1";
    an_operator_is_decided_later_in_its_definition: "def f(x) { let y = x + x; print(x); y }", "print(f(\"a\"))" => "aaa";
    an_operator_is_decided_in_its_group:
        "def f(x, n) { if n { x / x } else { g(n) } } def g(n) { f(0.0, true) }", "print(to_string(g(true)))" => "NaN";
    len_and_indexing_default_to_any_array: "def last(a) { a[len(a) - 1] }", "print(last(array(2, \"a\"))); print_i64(last(array(1, 2)))" => "a2";
    elements_are_decided_before_they_default:
        "def f(x, m) { let c = x[0]; print(m[0]); if true { x } else { m[1] } }", "print(f(\"b\", array(2, \"a\")))" => "ab";
    built_in_functions_are_values: "", "print(fold(|a, b| a + b, \"\", map(to_string, map(sqrt, Cons(4.0, Nil)))))" => "2";
    a_group_shares_its_type_parameters:
        "def f[A, B](a: A, b: B, n: i64): A { if n == 0 { a } else { g(b, a) } } def g[C, D](c: C, d: D): D { f(d, c, 0) }",
        "print(f(\"a\", 1, 1)); print_i64(g(true, 2))" => "a2";
    a_type_may_mention_other_instances_that_do_not_grow:
        "data T[A, B] { End, Swap(t: T[B, A]), Fix(t: T[List[i64], A]) }", "Swap(Fix(End)).case { _ => print(\"a\") }" => "a";
    an_undecided_type_is_by_value: "", "label k { let x = goto k (print(\"a\")); print(\"b\") }" => "a";
    empty_types: "data Void {} codata Top {} def absurd(v: Void): i64 { v.case {} }", "let t = new {}; let f = absurd; print(\"a\")" => "a";
    a_catch_takes_any_pattern: "exception E(n: i64)", "try { raise E(1) } catch { E(0 | 2) => (), e if false => (), E(_) => print(\"a\"), _ => () }" => "a";
    chars_decodes_every_length: "", "let _ = map(|c| print(to_string(char_code(c)) + \" \"), chars(\"\\x7f\\u{80}\\u{7ff}\\u{800}\\u{ffff}\\u{10000}\\u{10ffff}\"));"
        => "127 128 2047 2048 65535 65536 1114111 ";
    ranges_reach_the_ends_of_i64: "const MAX = 0x7fff_ffff_ffff_ffff;",
        "print_i64(length(range(MAX - 2, MAX)) + length(range(-MAX - 1, -MAX)) + fold_range(MAX - 1, MAX, 0, |n, _| n + 1))" => "4";
}

#[test]
fn a_constant_of_literals_is_a_literal() {
    let checked = accepted("const A = -B / 2 << 65; const B = 3 * 3 + 1; pub def f(): i64 { A }");
    let [only] = &checked.program.definitions[..] else { panic!("only `f` is reached") };
    assert!(matches!(only.body.kind, TermKind::Literal(Literal::Int(-10))));
}

#[test]
fn only_what_is_reached_is_specialised_and_once_for_each_type() {
    let checked = accepted(
        "def id(x) { x } def unused() { id('a') } def main() { if id(true) { id(1) } else { id(2) } }",
    );
    let names: Vec<_> = checked.program.titles.values().map(|title| title.name.as_str()).collect();
    assert_eq!(names, ["main", "id", "id"]);
}

#[test]
fn harmless_codata_draws_no_warning() {
    for body in [
        "let c = { print(\"a\"); new { get => 1 } }; if n { c.get } else { c.get }",
        "let c = new { get => { print(\"a\"); 1 } }; c.get + c.get",
        "let c = label k { goto k (new { get => 1 }) }; c.get + c.get",
        "let m = { print(\"a\"); 1 }; let c = new { get => m }; c.get + c.get",
    ] {
        assert_eq!(
            accepted(&format!("codata C {{ get: i64 }} def f(n: bool) {{ {body} }}")).warnings,
            [],
            "{body}"
        );
    }
}

fn output(source: &str) -> String {
    let mut printed = String::new();
    mono::interpret(
        &accepted(source).program,
        "main",
        &[],
        &mut |text| printed.write_str(text).is_ok(),
        Limits::default(),
    )
    .expect("the program ends normally");
    printed
}
