//! Large programs are accepted, and past each limit there is an error that names it.

use crate::{accepted, check_command};

#[test]
fn deep_terms_are_accepted() {
    const DEPTH: usize = 10_000;
    for body in [
        nest("Cons(1, ", "Nil", ")", DEPTH),
        nest("Some(", "1", ")", DEPTH),
        nest("force(lazy { n + ", "1", " })", DEPTH / 2),
        nest("let x = 1; print_i64(x); ", "0", "", DEPTH),
        nest("if n == 1 { 1 } else ", "{ 0 }", "", DEPTH),
        nest("", "n", " + n", DEPTH),
        format!("Nil.case {{ {} => 1, _ => 0 }}", nest("Cons(1, ", "Nil", ")", DEPTH)),
    ] {
        accepted(&format!("def main(n) {{ let _ = {{ {body} }}; }}"));
    }
}

#[test]
fn wide_programs_are_accepted() {
    let chain = each(10_000, |i| format!("def f{i}(x) {{ f{}(x) }}", (i + 1) % 10_000));
    assert_eq!(accepted(&format!("{chain} def main() {{ f0(1) + 1 }}")).program.definitions.len(), 10_001);
    let (constructors, clauses) =
        (each(1000, |i| format!("K{i}(n: i64),")), each(1000, |i| format!("(K{i}(a), K{i}(b)) => a + b,")));
    accepted(&format!("data T {{ {constructors} }} def f(p) {{ p.case {{ {clauses} _ => 0 }} }}"));
    accepted(&format!("def f(n) {{ n.case {{ {} _ => 0 }} }}", each(10_000, |i| format!("{i} => 1,"))));
    let pair = |i| format!("({}) => 1,", each(80, |j| if j / 2 == i { "true," } else { "_," }.to_owned()));
    accepted(&format!("def f(t) {{ t.case {{ {} _ => 0 }} }}", each(40, pair)));
}

#[test]
fn constants_that_double_are_not_folded_without_end() {
    let doublings = each(60, |i| format!("const S{} = S{i} + S{i};", i + 1));
    accepted(&format!("const S0 = \"a\"; {doublings} def main() {{ len(S60) }}"));
}

#[test]
fn the_deepest_terms_fit_on_the_stack() {
    for (open, close) in
        [("abs(", ")"), ("0.case { _ => ", " }"), ("label k { ", " }"), ("new { d => ", " }.d")]
    {
        let depth = if close.ends_with('d') { 12_400 } else { 24_900 };
        accepted(&format!("codata C {{ d: i64 }} def main() {{ {} }}", nest(open, "0", close, depth)));
    }
}

#[test]
fn what_crosses_has_limits() {
    let chain = |fields: &dyn Fn(usize) -> String| {
        let links = each(40, |i| format!("data D{i}[A] {{ K{i}({}) }}", fields(i + 1)));
        let source = format!("{links} data D40[A] {{ End(a: A) }} pub def f(d: D0[i64]) {{}}");
        check_command(&source).unwrap_err().diagnostics.remove(0).message
    };
    assert_eq!(
        chain(&|next| format!("a: D{next}[(A, A)]")),
        "through `f`, Rust would reach a type with more parts than the limit of 1000"
    );
    assert_eq!(
        chain(&|next| format!("a: D{next}[List[A]], b: D{next}[Option[A]]")),
        "through `f`, Rust would reach more types than the limit of 10000"
    );
    let strings = |count| each(count, |i| format!("s{i}: String,"));
    accepted(&format!("pub def f({}) {{}}", strings(2000)));
    for form in ["pub def f(…) {}", "extern def f(…);", "pub data D { K(…) }"] {
        refused(&form.replace('…', &strings(2001)), "fields with more parts than the limit of 2000");
    }
    let lists = |depth: usize| format!("pub def f(x: {}) {{}}", nest("List[", "i64", "]", depth - 1));
    accepted(&lists(128));
    refused(&lists(129), "a type nested deeper than the limit of 128");
}

#[test]
fn nesting_has_a_limit() {
    const DEPTH: usize = 30_000;
    for body in [
        nest("(", "1", ")", DEPTH),
        nest("-", "1", "", DEPTH),
        nest("", "1", " + 1", DEPTH),
        nest("", "f", "()", DEPTH),
        nest("(); ", "1", "", DEPTH),
        nest("(", "1", &format!("{})", " + 1".repeat(200)), 200),
        format!("let {} = 1; 0", nest("(", "x", ")", DEPTH)),
        format!("let x: {} = 1; 0", nest("fn() -> ", "i64", "", DEPTH)),
    ] {
        refused(&format!("def f() {{ {body} }}"), "nested deeper than the limit of 25000");
    }
}

/// What comes after the excess would be reported instead, if it were read.
#[test]
fn nesting_is_refused_before_the_rest_is_read() {
    for level in ["(", "-", "1 + ", "let x = 1; "] {
        refused(&format!("def f() {{ {} ` ]", level.repeat(1_000_000)), "nested deeper than the limit");
    }
}

#[test]
fn large_open_types_are_accepted_and_checked() {
    accepted(&format!("def f(x) {{ {} 0 }}", "let x = Some(x);".repeat(10_000)));
    let doublings = "let x = (x, x); let y = (y, y);".repeat(13);
    let uses = "let z = if true { x } else { same(y, x) };".repeat(2000);
    accepted(&format!("def same[A](a: A, b: A) {{ a }} def f(x, y) {{ {doublings} {uses} 0 }}"));
    // With this many variables, types are only checked at the end of their definition.
    let many = "let x = (None, None, x);".repeat(1000);
    accepted(&format!("def f(x) {{ {many} 0 }}"));
    for mistake in ["let x = (x, x);".repeat(60), "let f = |g| g(g);".to_owned()] {
        refused(&format!("def f(x) {{ {many} {mistake} 0 }}"), "more parts than the limit of 25000");
    }
}

#[test]
fn the_uses_of_large_generic_types_have_a_limit() {
    let wide = format!("def wide(x) {{ ({}) }}", "Some(x),".repeat(5000));
    let uses = "let _ = || wide(1);".repeat(250);
    refused(&format!("{wide} def f() {{ {uses} }}"), "in all their uses than the limit of 1000000");
}

#[test]
fn the_size_of_a_type_has_a_limit() {
    for source in [
        format!("def f(x0) {{ {} 0 }}", each(60, |i| format!("let x{} = (x{i}, x{i});", i + 1))),
        format!("type T0 = i64; {}", each(60, |i| format!("type T{} = (T{i}, T{i});", i + 1))),
        format!("def f0(x) {{ (x, x) }} {}", each(60, |i| format!("def f{}(x) {{ f{i}(f{i}(x)) }}", i + 1))),
        format!(
            "def f60(x) {{ 0 }} def main() {{ f0(1) }} {}",
            each(60, |i| format!("def f{i}(x) {{ f{}((x, x)) }}", i + 1))
        ),
    ] {
        refused(&source, "more parts than the limit of 25000");
    }
}

#[test]
fn instances_have_limits() {
    let program = |padding: &str| {
        let step = |i| format!("def f{i}(x) {{ {padding} f{0}((x, 1)) + f{0}((x, true)) }}", i + 1);
        format!("def f60(x) {{ 0 }} def main() {{ f0(1) }} {}", each(60, step))
    };
    refused(&program(""), "more instances than the limit of 50000");
    refused(&program(&"();".repeat(1000)), "past the limit of 1000000 terms");
}

#[test]
fn checking_patterns_has_a_limit() {
    // Each clause rules out one way for two of 9 pigeons to share one of 8 holes.
    let row = |test: &dyn Fn(usize, usize) -> &'static str| {
        format!("({}) => 0,", each(72, |at| test(at / 8, at % 8).to_owned()))
    };
    let homeless = each(9, |pigeon| row(&|p, _| if p == pigeon { "false," } else { "_," }));
    let shared = each(8, |hole| {
        each(9, |a| each(a, |b| row(&|p, h| if h == hole && (p == a || p == b) { "true," } else { "_," })))
    });
    refused(
        &format!("def f(t) {{ t.case {{ {homeless} {shared} }} }}"),
        "more steps than the limit of 5000000",
    );
}

#[test]
fn files_and_reports_have_limits() {
    refused(&" ".repeat((16 << 20) + 1), "larger than the limit of 16 MiB");
    let rejected = check_command(&each(500, |i| format!("def f{i}() {{ unknown }}\n"))).unwrap_err();
    assert_eq!(rejected.diagnostics.len(), 100);
    for flood in ["`".repeat(100_000), format!("def f() {{ f({}) }}", ",".repeat(100_000))] {
        assert_eq!(check_command(&flood).unwrap_err().diagnostics.len(), 100);
    }
    refused(&format!("def f() {{ {} }}", "x".repeat(100_000)), "cannot find the variable `xxx");
}

#[track_caller]
fn refused(source: &str, cause: &str) {
    let Err(rejected) = check_command(source) else { panic!("accepted: {source:.200}") };
    let first = rejected.diagnostics[0].render(&rejected.sources, false);
    assert!(
        first.contains(cause) && first.contains("--> main.fun:1:") && first.len() < 1000,
        "{first:.2000}\nin {source:.200}"
    );
}

fn nest(open: &str, middle: &str, close: &str, depth: usize) -> String {
    format!("{}{middle}{}", open.repeat(depth), close.repeat(depth))
}

fn each(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}
