//! What a second build does. No test waits between a build and an edit.

use crate::DOUBLE;
use crate::fixture::{Fixture, assert_holds};
use std::fs;
use std::os::unix::fs::symlink;

#[test]
fn an_edit_takes_effect_and_only_what_changed_is_assembled() {
    let main = "
        fun_runtime::fun! { use \"rules/base.fun\"; pub def f(n: i64): i64 { (base() + 1) / n } }
        fun_runtime::include_fun!(\"g.fun\");
        fn main() { println!(\"{} {} {}\", f(1), g(), try_f(0).unwrap_err().location().unwrap().1); }";
    let fixture = Fixture::new("edits", main);
    fixture.write("rules/base.fun", "def base() { 10 }");
    fixture.write("g.fun", "def g(): i64 { 5 }");
    let log = fixture.path(".spy/log");
    fixture.write_script(".spy/cc", "case \"$*\" in *.s\\ *) echo >> .spy/log;; esac\nexec cc \"$@\"");
    fixture.edit("build.rs", "fun_build::", "unsafe { std::env::set_var(\"CC\", \".spy/cc\") }; fun_build::");
    let run = || {
        fs::write(&log, "").unwrap();
        (fixture.cargo("run").stdout, fs::read_to_string(&log).unwrap().lines().count())
    };

    assert_eq!(run(), ("11 5 2\n".into(), 2));
    fixture.assert_fresh();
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
fn files_may_be_moved_deleted_and_linked() {
    let fixture = Fixture::new(
        "moves",
        "fun_runtime::fun! { use \"rules/a.fun\"; } fn main() { print!(\"{}\", f()); }",
    );
    for (name, value) in [("rules/a.fun", 1), ("rules/a.fun.orig", 2), (".store/b", 3)] {
        fixture.write(name, format!("def f(): i64 {{ {value} }}"));
    }
    let (path, run) = (fixture.path("rules/a.fun"), || fixture.cargo("run").stdout);
    assert_eq!(run(), "1");
    // The file is older than the last build.
    fs::rename(fixture.path("rules/a.fun.orig"), &path).unwrap();
    assert_eq!(run(), "2");
    fs::remove_dir_all(fixture.path("rules")).unwrap();
    assert_holds(&fixture.only_error(), &["cannot use `rules/a.fun`"]);
    fs::create_dir(fixture.path("rules")).unwrap();
    symlink("../.store/b", &path).unwrap();
    symlink(".", fixture.path("src/cycle")).unwrap();
    assert_eq!(run(), "3");
    fixture.edit(".store/b", "3", "4");
    assert_eq!((run(), fixture.libraries()), ("4".into(), 1));
    fixture.assert_fresh();
    fixture.write("src/main.rs", "fn main() {}");
    assert_eq!((run(), fixture.libraries()), ("".into(), 0));
}

#[test]
fn a_missing_file_causes_no_build_until_it_appears() {
    let main = "
        #[cfg(feature = \"late\")] fun_runtime::include_fun!(\"late.fun\");
        fn main() { #[cfg(feature = \"late\")] print!(\"{}\", late()); }";
    let fixture = Fixture::new("late", main);
    fixture.edit("Cargo.toml", "[workspace]", "[features]\nlate = []\n[workspace]");
    fixture.write(".older", "def late(): i64 { 1 }");
    fixture.cargo("build");
    fixture.assert_fresh();
    fixture.edit("Cargo.toml", "late = []", "late = []\ndefault = ['late']");
    assert_holds(&fixture.only_error(), &["cannot read `late.fun`"]);
    fs::rename(fixture.path(".older"), fixture.path("late.fun")).unwrap();
    assert_eq!(fixture.cargo("run").stdout, "1");
    fixture.assert_fresh();
}

#[test]
fn a_new_folder_needs_a_touch_and_a_new_file_does_not() {
    let test = |value| {
        format!(
            "fun_runtime::fun! {{ def f(): i64 {{ {value} }} }} #[test] fn t() {{ assert_eq!(f(), {value}); }}"
        )
    };
    let fixture = Fixture::new("grows", "fn main() {}");
    // The output of a build does not hide the files beside it.
    fixture.write("examples/target/CACHEDIR.TAG", "");
    fixture.write("examples/early.rs", DOUBLE);
    assert_eq!(fixture.cargo("run --example early").stdout, "42\n");
    fixture.write("tests/first.rs", test(1));
    assert_holds(&fixture.failure("test --test first"), &["touch `build.rs`"]);
    fixture.edit("build.rs", "main", "main");
    assert_holds(&fixture.cargo("test --test first").stdout, &["1 passed"]);
    fixture.write("tests/second/main.rs", test(2));
    assert_holds(&fixture.cargo("test --test second").stdout, &["1 passed"]);
}

#[test]
fn an_assembler_that_is_installed_later_is_found() {
    let mut fixture = Fixture::new("installed", DOUBLE);
    fixture.set("CC", ".tools/cc");
    assert_holds(&fixture.only_error(), &["needs an assembler", "`.tools/cc`", "set `CC`"]);
    fixture.write_script(".tools/cc", "exit 1");
    assert_holds(&fixture.only_error(), &["assembler `.tools/cc` failed", "Set `CC`"]);
    fixture.write_script(".tools/cc", "exec cc \"$@\"");
    assert_eq!(fixture.cargo("run").stdout, "42\n");
    fixture.assert_fresh();
    fixture.set("FUN_CHECK_HEAP", "1");
    assert_eq!(fixture.cargo("run").stdout, "42\n");
}
