//! What is exported, and what is said about it.

use crate::{Files, accepted, check_with};
use fun_compiler::Mode;

#[test]
fn a_library_exports_its_pub_defs() {
    assert_eq!(names("def a(): i64 { 0 } pub def b(x) { x + 1 } def main() { 0 }", Mode::Library), ["b"]);
}

#[test]
fn without_pub_defs_it_exports_what_is_written_in_scalars() {
    let source = "
        pub data D { K }
        def all(a: Int, b: f64, c: bool, d: char, e: ()): () { () }
        def no_result(n: i64) { println_i64(n) }
        def inferred_result(n: i64) { n }
        def inferred_parameter(n): i64 { n }
        def pair(): (i64, i64) { (1, 2) }
        def text(s: String): i64 { 0 }
        def jump(k: cns i64): i64 { 0 }
        def generic[A](): i64 { 0 }
        def main(): i64 { 0 }
        const N: i64 = 1;";
    assert_eq!(names(source, Mode::Library), ["all", "no_result"]);
}

#[test]
fn a_command_exports_main_and_the_pub_defs() {
    assert_eq!(names("def a(): i64 { 0 } def main(n) { () }", Mode::Command), ["main"]);
    assert_eq!(names("pub def a(): i64 { 0 } pub def main() { exit 1 }", Mode::Command), ["a", "main"]);
    assert_eq!(names("def a(): i64 { 0 }", Mode::Command), ["a"]);
}

#[test]
fn an_export_has_its_docs_visibility_and_signature() {
    let checked = accepted(
        "//! Not this.\n/// One.\r\n#[doc = \" Two.\"] //// Not this.\n/** Three. */
         pub(in crate::rules) def f(self: f64, (c, _): (char, ())) { /// Not this.\n ((self < 1.0,), c) }",
    );
    let [export] = &checked.exports[..] else { panic!("one export") };
    assert_eq!(export.docs, [" One.", " Two.", " Three. "]);
    assert_eq!(export.visibility, "pub(in crate::rules)");
    let parameters: Vec<_> = export.parameters.iter().map(|it| format!("{}: {}", it.name, it.ty)).collect();
    assert_eq!(parameters, ["self: f64", "_: (char, ())"]);
    assert_eq!(export.result.to_string(), "((bool,), char)");
}

#[test]
fn each_operation_that_can_trap_has_a_site() {
    let checked = accepted("def main(n) {\n  let x = 1.0 / 2.0;\n  let é = n % 2;\n  exit \"a\"[n] }");
    let locations = checked.sites.values().filter_map(|&span| checked.sources.locate(span));
    let mut places: Vec<_> = locations.map(|at| (at.file, at.line, at.column)).collect();
    places.sort_unstable();
    assert_eq!(places, [("main.fun", 3, 13), ("main.fun", 4, 3), ("main.fun", 4, 11)]);
}

fn names(source: &str, mode: Mode) -> Vec<String> {
    let checked =
        check_with(source, mode, &mut Files::default()).unwrap_or_else(|rejected| panic!("{rejected}"));
    checked.exports.into_iter().map(|export| export.name).collect()
}
