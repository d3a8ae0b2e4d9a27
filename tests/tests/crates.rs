//! Whole crates, built by Cargo outside the checkout.

mod fixture;

use fixture::{Fixture, assert_holds};
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;

const SIGABRT: i32 = 6;

const DOUBLE: &str = "
    fun_runtime::fun! { pub def double(n: i64): i64 { n * 2 } pub def same(n: i64): i64 { n } }
    fn main() { println!(\"{}\", double(21)); }";

#[test]
fn the_example_builds_outside_the_checkout() {
    let fixture = Fixture::new("outside", include_str!("../../examples/sum/src/main.rs"));
    fixture.write("src/rules.fun", include_str!("../../examples/sum/src/rules.fun"));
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
    assert_holds(&report, &["test in_the_library ... ok", "test in_a_test ... ok"]);
    assert_eq!(report.matches(") ... ok").count(), 2, "two doctests:\n{report}");
    assert_eq!(fixture.cargo("run").stdout, "2 2 3\n");
    assert_eq!(fixture.cargo("run --example shown").stdout, "11\n");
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
    let page = concat!(env!("CARGO_TARGET_TMPDIR"), "/fixtures/doc/strict/fn.try_scale.html");
    assert_holds(&fs::read_to_string(page).unwrap(), &["Multiplies", "struct.Linked.html", "factor: "]);
    let page = concat!(env!("CARGO_TARGET_TMPDIR"), "/fixtures/doc/strict/struct.Tree.html");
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
    let program = concat!(env!("CARGO_TARGET_TMPDIR"), "/fixtures/debug/aborting");
    let output = Command::new(program).env("RUST_BACKTRACE", "1").output().unwrap();
    assert_eq!((&output.stdout[..], output.status.signal()), (&b"41\n"[..], Some(SIGABRT)));
    // The backtrace leads from the callback through Fun's stack to the caller.
    assert_holds(&String::from_utf8(output.stderr).unwrap(), &["no zeros", "aborting::main\n"]);
}

#[test]
fn a_c_program_calls_a_static_library() {
    let fixture = Fixture::copy("c_caller");
    fixture.cargo("build");
    let library = concat!(env!("CARGO_TARGET_TMPDIR"), "/fixtures/debug/libc_caller.a");
    let arguments = ["main.c", library, "-lpthread", "-ldl", "-lm", "-o", "main"];
    let linked = Command::new("cc").args(arguments).current_dir(fixture.path("")).output().unwrap();
    assert!(linked.status.success(), "{}", String::from_utf8_lossy(&linked.stderr));

    let run =
        |count| Command::new(fixture.path("main")).arg(count).current_dir(fixture.path("")).output().unwrap();
    let (fine, trapped) = (run("1000001"), run("0"));
    assert_eq!(
        (fine.status.code(), &*String::from_utf8_lossy(&fine.stdout)),
        (Some(0), "500000\n5 1.5 65.25\n")
    );
    assert_eq!(trapped.status.signal(), Some(SIGABRT));
    assert_holds(
        &String::from_utf8_lossy(&trapped.stderr),
        &["division by zero in `mean_below` at src/lib.rs:3"],
    );

    let surrogate = Command::new(fixture.path("main"))
        .args(["char", "0xd800"])
        .current_dir(fixture.path(""))
        .output()
        .unwrap();
    assert_eq!(
        (surrogate.status.signal(), &*String::from_utf8_lossy(&surrogate.stderr)),
        (Some(SIGABRT), "error: the `char` argument 0xd800 is not a Unicode scalar value\n")
    );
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
fn an_edit_takes_effect_and_only_what_changed_is_assembled() {
    let main = "
        fun_runtime::fun! { use \"rules/base.fun\"; pub def f(n: i64): i64 { (base() + 1) / n } }
        fun_runtime::include_fun!(\"g.fun\");
        fn main() { println!(\"{} {} {}\", f(1), g(), try_f(0).unwrap_err().location().unwrap().1); }";
    let fixture = Fixture::new("edits", main);
    fixture.write("rules/base.fun", "def base() { 10 }");
    fixture.write("g.fun", "def g(): i64 { 5 }");
    let (spy, log) = (fixture.path(".spy/cc"), fixture.path(".spy/log"));
    fixture.write(
        &spy,
        "#!/bin/sh\ncase \"$*\" in *.s\\ *) echo >> \"$(dirname \"$0\")/log\";; esac\nexec cc \"$@\"\n",
    );
    fs::set_permissions(&spy, fs::Permissions::from_mode(0o755)).unwrap();
    fixture.edit("build.rs", "fun_build::", "unsafe { std::env::set_var(\"CC\", \".spy/cc\") }; fun_build::");
    let run = || {
        fs::write(&log, "").unwrap();
        (fixture.cargo("run").stdout, fs::read_to_string(&log).unwrap().lines().count())
    };

    assert_eq!(run(), ("11 5 2\n".into(), 2));
    let second = fixture.cargo("build --verbose").stderr;
    assert!(second.contains("Fresh edits") && !second.contains("Running"), "{second}");
    fixture.edit("src/main.rs", "fun_runtime::fun! {", "\n\nfun_runtime::fun! { /* moved */");
    assert_eq!(run(), ("11 5 4\n".into(), 0));
    fixture.edit("src/main.rs", "+ 1", "+ 2");
    assert_eq!(run(), ("12 5 4\n".into(), 1));
    fixture.edit("rules/base.fun", "10", "20");
    assert_eq!(run(), ("22 5 4\n".into(), 1));
    fixture.edit("g.fun", "5", "6");
    assert_eq!(run(), ("22 6 4\n".into(), 1));
    fixture.edit("build.rs", "build()", "Build::new().optimize(false).compile()");
    assert_eq!(run(), ("22 6 4\n".into(), 2));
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
    assert_holds(&fixture.cargo("build --verbose").stderr, &["Fresh options"]);
    fixture.edit("build.rs", "a/b c", "other");
    assert_holds(&fixture.only_error(), &["has generated no program named \"a/b c\""]);
}

#[test]
fn files_read_alike_however_they_were_saved() {
    let main = "\u{feff}fun_runtime::fun! {\r\n\tdef cafe\u{301}(): i64 { len(\"a\r\nb\") }\r\n}\r\n\
        fun_runtime::include_fun!(\"src/é è.fun\");\r\n\
        fn main() { println!(\"{} {}\", caf\u{e9}(), wide()); }";
    let fixture = Fixture::new("encodings", main);
    let units = "\u{feff}def wide(): i64 {\r\n0x10 }".encode_utf16();
    fixture.write("src/é è.fun", units.flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(fixture.cargo("run").stdout, "3 16\n");
    fixture.write("src/é è.fun", b"// caf\xe9");
    assert_holds(&fixture.only_error(), &["cannot read `src/é è.fun`", "save it as UTF-8"]);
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
            let noisy = (println_i64(1); new { value => 2 });
            noisy.value + noisy.value
        }
    }
    fn main() { println!(\"{}\", twice()); }";
    let output = Fixture::new("warned", main).cargo("run");
    assert_holds(&output.stderr, &["warning: warned@0.1.0: ", "`noisy`", "--> src/main.rs:4:"]);
    assert_eq!(output.stdout, "1\n1\n4\n");
}

#[test]
fn a_missing_build_script_is_one_plain_error() {
    let fixture = Fixture::new("no-script", DOUBLE);
    fs::remove_file(fixture.path("build.rs")).unwrap();
    assert_holds(&fixture.only_error(), &["fn main() { fun_build::build(); }", "`build.rs`"]);
}

#[test]
fn a_missing_or_broken_assembler_is_one_plain_error() {
    let mut fixture = Fixture::new("no-assembler", DOUBLE);
    fixture.set("CC", "no-such-compiler");
    assert_holds(&fixture.only_error(), &["needs an assembler", "`no-such-compiler`", "set `CC`"]);
    fixture.set("CC", "false");
    assert_holds(&fixture.only_error(), &["assembler `false` failed", "Set `CC`"]);
    fixture.set("CC", "cc");
    fixture.set("FUN_CHECK_HEAP", "1");
    assert_eq!(fixture.cargo("run").stdout, "42\n");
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
    let main = "
        macro_rules! constant { ($n:literal) => { fun_runtime::fun! { def f(): i64 { $n } } }; }
        constant!(3);
        fn main() { f(); }";
    assert_holds(&Fixture::new("unseen", main).only_error(), &["`$` variables", "touch `build.rs`"]);
}
