//! Whole crates, built by Cargo outside the checkout.

mod files;
#[path = "../fixture/mod.rs"]
mod fixture;
mod limits;
mod linking;
mod rebuilds;

use fixture::{Fixture, assert_holds, built};
use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;

const SIGABRT: i32 = 6;

const DOUBLE: &str = "
    fun_runtime::fun! { pub def double(n: i64): i64 { n * 2 } pub def same(n: i64): i64 { n } }
    fn main() { println!(\"{}\", double(21)); }";

#[test]
fn the_example_builds_outside_the_checkout() {
    let fixture = Fixture::new("outside", include_str!("../../../examples/sum/src/main.rs"));
    fixture.write("src/rules.fun", include_str!("../../../examples/sum/src/rules.fun"));
    let output = fixture.cargo("run");
    assert_eq!(
        output.stdout,
        "49999995000000\nthe mean of 10000000 numbers is 4999999\n\
         no mean of 0 numbers: division by zero in `mean` at src/rules.fun:2\n"
    );
    let is_about_the_example = |line: &str| line.starts_with("warning") && line.contains("outside");
    assert!(!output.stderr.lines().any(is_about_the_example), "{}", output.stderr);
}

#[test]
fn blocks_are_found_wherever_they_stand() {
    let fixture = Fixture::copy("layouts");
    let report = fixture.cargo("test").stdout;
    assert_holds(&report, &["test in_the_library ... ok", "test in_a_test ... ok", "13 in a bench, of 1\n"]);
    assert_eq!(report.matches(") ... ok").count(), 3, "three doctests:\n{report}");
    assert_eq!(fixture.cargo("run").stdout, "2 2 3\n");
    assert_eq!(fixture.cargo("run --example shown").stdout, "11\n");
    fixture.assert_fresh();
}

#[test]
fn generated_rust_draws_no_warning() {
    let mut fixture = Fixture::copy("strict");
    fixture.set("RUSTDOCFLAGS", "-D warnings");
    for edition in ["2021", "2024"] {
        fixture.edit("Cargo.toml", "edition = \"2021\"", &format!("edition = \"{edition}\""));
        fixture.cargo("clippy -- -D warnings");
        assert_holds(&fixture.cargo("test --lib").stdout, &["1 passed"]);
    }
    fixture.cargo("doc --no-deps");
    let page = built("doc/strict/fn.try_scale.html");
    assert_holds(&fs::read_to_string(page).unwrap(), &["Multiplies", "struct.Linked.html", "factor: "]);
    let page = built("doc/strict/struct.Tree.html");
    assert_holds(&fs::read_to_string(page).unwrap(), &["A tree of", "method.Node", "enum.TreeView.html"]);
}

#[test]
fn a_callback_that_panics_aborts_under_panic_abort() {
    let main = r#"
        fun_runtime::fun! { pub def apply(f: fn(i64) -> i64): i64 { f(1) + f(0) } }
        fn main() {
            println!("{}", apply(|n| n + 20));
            println!("{}", apply(|n| if n == 0 { panic!("no zeros") } else { n }));
        }"#;
    let fixture = Fixture::new("aborting", main);
    fixture.edit("Cargo.toml", "[workspace]", "[workspace]\n[profile.dev]\npanic = 'abort'");
    fixture.cargo("build");
    let program = built("debug/aborting");
    let output = Command::new(program).env("RUST_BACKTRACE", "1").output().unwrap();
    assert_eq!((&output.stdout[..], output.status.signal()), (&b"41\n"[..], Some(SIGABRT)));
    // The backtrace leads from the callback through Fun's stack to the caller.
    assert_holds(&String::from_utf8(output.stderr).unwrap(), &["no zeros", "aborting::main\n"]);
}

#[test]
fn two_versions_of_a_crate_share_a_binary() {
    let main = "fn main() { println!(\"{} {} {}\", old::f(1), new::f(1), fun_runtime::exports().count()); }";
    let fixture = Fixture::new("versions", main);
    let manifest = fs::read_to_string(fixture.path("Cargo.toml")).unwrap().replace("[workspace]", "");
    for (folder, version) in [("old", "1.0.0"), ("new", "2.0.0")] {
        let manifest = manifest.replace("'versions'", "'inner'").replace("0.1.0", version);
        fixture.write(format!("{folder}/Cargo.toml"), manifest);
        fixture.write(format!("{folder}/build.rs"), "fn main() { fun_build::build(); }");
        fixture.write(format!("{folder}/src/lib.rs"), "fun_runtime::fun! { def f(n: i64): i64 { n + 1 } }");
        let dependency = format!("[dependencies]\n{folder} = {{ package = 'inner', path = '{folder}' }}");
        fixture.edit("Cargo.toml", "\n[dependencies]", &format!("\n{dependency}"));
    }
    fixture.edit("Cargo.toml", "[workspace]", "[workspace]\nexclude = ['old', 'new']");
    assert_eq!(fixture.cargo("run").stdout, "2 2 2\n");
}

#[test]
fn a_script_generates_programs_and_names_more_folders() {
    let main = "
        fun_runtime::include_fun!(generated \"a/b c\");
        include!(concat!(\"../.elsewhere\", \"/block.rs\"));
        fn main() { println!(\"{} {}\", answer(), far()); }";
    let fixture = Fixture::new("options", main);
    fixture.write(".elsewhere/block.rs", "fun_runtime::fun! { def far(): i64 { 7 } }");
    fixture.write("six.fun", "def six() { 6 }");
    let build = r#"Build::new().source_dir(".elsewhere")
        .generated("a/b c", "use \"six.fun\"; pub def answer(): i64 { six() * 7 }").compile()"#;
    fixture.edit("build.rs", "build()", build);
    assert_eq!(fixture.cargo("run").stdout, "42 7\n");
    fixture.assert_fresh();
    fixture.edit("build.rs", "a/b c", "other");
    assert_holds(&fixture.only_error(), &["has generated no program named \"a/b c\""]);
}

#[test]
fn an_error_in_a_file_is_quoted_at_the_path() {
    let fixture = Fixture::new("file-errors", "fun_runtime::include_fun!(\"f.fun\");\nfn main() { f(); }");
    assert_holds(&fixture.only_error(), &["cannot read `f.fun`", "--> src/main.rs:1:27"]);
    fixture.write("f.fun", "\ndef f(): i64 { missing }");
    assert_holds(
        &fixture.only_error(),
        &["--> f.fun:2:16", "def f(): i64 { missing }", "--> src/main.rs:1:27"],
    );
    fixture.edit("f.fun", "missing", "1");
    fixture.cargo("run");
    fixture.write("f.fun", "def g() { 1 + true }");
    fixture.write("src/main.rs", "fun_runtime::fun! {\nuse \"f.fun\";\n}\nfn main() {}");
    assert_holds(&fixture.only_error(), &["--> f.fun:1:", "--> src/main.rs:2:5"]);
}

#[test]
fn cargo_shows_warnings() {
    let main = "fun_runtime::fun! {
        codata Cell { value: i64 }
        pub def twice(): i64 {
            /* 関数 */ let noisy = (println_i64(1); new { value => 2 });
            noisy.value + noisy.value
        }
    }
    fn main() { println!(\"{}\", twice()); }";
    let output = Fixture::new("warned", main).cargo("run");
    assert_holds(&output.stderr, &["warning: warned@0.1.0: ", "`noisy`", "--> src/main.rs:4:"]);
    let carets = "4 |             /* 関数 */ let noisy = (println_i64(1); new { value => 2 });\n\
        warning: warned@0.1.0:   |                            ^^^^^";
    assert_holds(&output.stderr, &[carets]);
    assert_eq!(output.stdout, "1\n1\n4\n");
}

#[test]
fn a_missing_build_script_is_one_plain_error() {
    let fixture = Fixture::new("no-script", DOUBLE);
    fs::remove_file(fixture.path("build.rs")).unwrap();
    assert_holds(&fixture.only_error(), &["fn main() { fun_build::build(); }", "`build.rs`"]);
}

#[test]
fn musl_needs_no_c_compiler_of_its_own() {
    let fixture = Fixture::new("musl", DOUBLE);
    let triple = format!("{}-unknown-linux-musl", std::env::consts::ARCH);
    let pretend = format!("unsafe {{ std::env::set_var(\"TARGET\", {triple:?}) }}; fun_build::");
    fixture.edit("build.rs", "fun_build::", &pretend);
    assert_eq!(fixture.cargo("run").stdout, "42\n");
}

#[test]
fn an_unsupported_target_is_one_plain_error_unless_nothing_needs_code() {
    let mut fixture = Fixture::new("no-target", DOUBLE);
    // So that the test needs no standard library for that target.
    let pretend = "unsafe { std::env::set_var(\"TARGET\", \"wasm32-wasip1\") }; fun_build::";
    fixture.edit("build.rs", "fun_build::", pretend);
    assert_holds(&fixture.only_error(), &["wasm32-wasip1"]);

    fixture.set("DOCS_RS", "1");
    fixture.cargo("check");
    fixture.set("DOCS_RS", "");
    fixture.edit("src/main.rs", "fun_runtime::fun!", "#[cfg(any())] fun_runtime::fun!");
    fixture.edit("src/main.rs", "double(21)", "0");
    fixture.cargo("run");
}

#[test]
fn a_block_that_the_script_cannot_see_says_why() {
    let main = r#"
        macro_rules! constant { ($n:literal) => { fun_runtime::fun! { def f(): i64 { $n } } }; }
        constant!(3);
        macro_rules! named { ($name:ident) => { fun_runtime::fun! { def $name(): i64 { 4 } } }; }
        named!(g);
        include!(concat!(env!("OUT_DIR"), "/late.rs"));
        fn main() { f(); g(); h(); }"#;
    let fixture = Fixture::new("unseen", main);
    let write = r#"build(); let path = std::env::var("OUT_DIR").unwrap() + "/late.rs";
        std::fs::write(path, format!("fun_runtime::fun! {{ def h(): i64 {{ {} }} }}", std::process::id())).unwrap();"#;
    fixture.edit("build.rs", "build();", write);
    let errors = fixture.errors(3);
    assert_eq!(errors.matches("which a macro puts together").count(), 2, "{errors}");
    assert_holds(&errors, &["`$` variables", "late.rs` before calling `fun_build`"]);

    let older = r#"build(); println!("cargo:rustc-env=FUN_BUILD_unseen=0.0.1");"#;
    fixture.edit("build.rs", "build();", older);
    assert_holds(&fixture.errors(3), &["and `fun-build` of another"]);
}

#[test]
fn the_members_of_a_workspace_share_files_and_macros() {
    let fixture = Fixture::copy("workspace");
    assert_eq!(fixture.cargo("run").stdout, "[1, 2] [3, 4, 5, 6, 7, 8]\n");
    fixture.assert_fresh();
    fixture.edit("common/deep/leaf.rs", "{ 7 }", "{ 70 }");
    assert_eq!(fixture.cargo("run").stdout, "[1, 2] [3, 4, 5, 6, 70, 8]\n");
    fixture.edit("common/rules/five.fun", "{ 5 }", "{ 50 }");
    assert_eq!(fixture.cargo("run").stdout, "[1, 2] [3, 4, 50, 6, 70, 8]\n");

    fixture.edit("app/src/main.rs", "fn main() {", "fn main() { macros::nine!(); print!(\"{} \", nine());");
    assert_holds(&fixture.only_error(), &["macros/src/lib.rs` is outside the package", "source_dir"]);
    fixture.edit("app/build.rs", "build()", "Build::new().source_dir(\"../macros/src\").compile()");
    assert!(fixture.cargo("run").stdout.starts_with("9 "));
}

/// docs.rs has the source read-only, and no C compiler for most targets.
#[test]
fn documentation_is_made_as_on_docs_rs() {
    let mut fixture = Fixture::new("documented", "fn main() {}");
    fixture.write("src/lib.rs", "fun_runtime::include_fun!(\"rules.fun\");");
    fixture.write("rules.fun", "/// Halves a number.\npub def half(n: i64): i64 { n / 2 }");
    fixture.cargo("check");
    let before = fixture.times();
    fixture.set("DOCS_RS", "1");
    fixture.set("CC", "no-such-compiler");
    fixture.cargo("rustdoc --lib -- --cfg docsrs -D warnings");
    assert_holds(&fs::read_to_string(built("doc/documented/fn.half.html")).unwrap(), &["Halves a number."]);
    fixture.set("DOCS_RS", "");
    fixture.set("CC", "cc");
    fixture.cargo("build");
    assert_eq!(fixture.times(), before, "nothing is written among the sources");
}
