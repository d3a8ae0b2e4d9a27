//! The largest programs that rustc is given, and those that are refused before it sees them.

use crate::fixture::{Fixture, assert_holds};

fn nest(open: &str, middle: &str, close: &str, depth: usize) -> String {
    format!("{}{middle}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn a_program_past_a_limit_gets_one_error_that_names_it() {
    let export = |body: String| format!("pub def f(x: i64): i64 {{ {body} }}");
    let too_deep = "nested deeper than the limit of 25000";
    let files = [
        (export(nest("(", "x", ")", 1_000_000)), too_deep),
        (export(nest("-", "x", "", 1_000_000)), too_deep),
        (export(nest("let x = (x, x);", "0", "", 60)), "more parts than the limit of 25000"),
        (format!("pub def f(x: {}) {{}}", nest("List[", "i64", "]", 900)), "deeper than the limit of 128"),
        (" ".repeat(17 << 20), "16 MiB"),
    ];
    let mut main =
        format!("fn main() {{}} fun_runtime::fun! {{\n{}\n}}", export(nest("-\n", "x", "", 30_000)));
    let fixture = Fixture::new("past_limits", "");
    for (number, (program, _)) in files.iter().enumerate() {
        fixture.write(format!("src/{number}.fun"), program);
        main += &format!("\nmod m{number} {{ fun_runtime::include_fun!(\"src/{number}.fun\"); }}");
    }
    fixture.write("src/main.rs", main);
    let errors = fixture.errors(files.len() + 1);
    assert_holds(&errors, &files.map(|(_, cause)| cause));
    assert!(errors.len() < 10_000, "{errors:.20000}");
}

#[test]
fn a_function_with_too_many_parameters_names_the_limit() {
    let (types, ignored) = ("i64,".repeat(17), "_,".repeat(17));
    let main =
        format!("fun_runtime::fun! {{ pub def f(): fn({types}) {{ |{ignored}| () }} }} fn main() {{}}");
    assert_holds(&Fixture::new("parameters", &main).failure("check"), &["parameters than the limit of 16"]);
}

#[test]
fn rustc_compiles_wide_and_deep_exports() {
    let constructors: String = (0..1000).map(|i| format!("K{i},")).collect();
    let options = nest("Option[", "i64", "]", 100);
    let main = format!(
        "fun_runtime::fun! {{
            data Many {{ {constructors} }}
            pub def last(many: Many): Many {{ many.case {{ K0 => K999, other => other }} }}
            pub def deep(x: {options}): {options} {{ x }}
        }}
        fn main() {{ println!(\"{{:?}} {{}}\", last(Many::K0), deep(Some(None)).is_some()); }}"
    );
    assert_eq!(Fixture::new("within_limits", &main).cargo("run").stdout, "K999 true\n");
}
