//! Files as people save them. The macro reads what rustc makes of a Rust file, and the script its bytes.

use crate::fixture::{Fixture, assert_holds};

const PROGRAM: &str = r##"/// A doc comment
/** of "two"
    kinds. */
pub def café(größe: i64): String { // A comment.
    "a
é\
    b" + r#"
"# + to_string(6 / größe)
}
"##;

/// The same text as other editors save it.
fn savings(text: &str) -> [String; 6] {
    [
        text.to_owned(),
        format!("\u{feff}{text}"),
        text.replace('\n', "\r\n"),
        text.replace("    ", "\t").trim_end().to_owned(),
        text.replace("café", "cafe\u{301}").replacen('ö', "o\u{308}", 1),
        format!("\u{feff}#!/usr/bin/env run \"it's /* {}", text.replace('\n', "\r\n")),
    ]
}

#[test]
fn files_read_alike_however_they_were_saved() {
    let fixture = Fixture::new("saved", "");
    let mut modules = Vec::new();
    for text in savings(&format!("\nfun_runtime::fun! {{ {PROGRAM} }}\n")) {
        let path = format!("blocks é/{}.rs", modules.len());
        fixture.write(format!("src/{path}"), text);
        modules.push(format!("#[path = {path:?}] mod m{};", modules.len()));
    }
    let text = format!("\n{PROGRAM}");
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let wide =
        [u16::to_le_bytes, u16::to_be_bytes].map(|bytes| windows.encode_utf16().flat_map(bytes).collect());
    for bytes in
        savings(&text).map(Vec::from).into_iter().chain(wide).chain([text.replace('\n', "\r").into()])
    {
        let number = modules.len();
        // The accent is one character in the source, and two on the disk.
        fixture.write(format!("my re\u{300}gles/{number}.fun"), bytes);
        modules
            .push(format!("mod m{number} {{ fun_runtime::include_fun!(\"my r\u{e8}gles/{number}.fun\"); }}"));
    }
    let calls: String = (0..modules.len()).map(|number| format!("m{number}::try_café,")).collect();
    let body = r#"println!("{:?} {}", f(2).unwrap(), f(0).unwrap_err().location().unwrap().1)"#;
    fixture.write(
        "src/main.rs",
        format!("{} fn main() {{ for f in [{calls}] {{ {body} }} }}", modules.join("\n")),
    );

    assert_eq!(fixture.cargo("run").stdout, "\"a\\néb\\n3\" 9\n".repeat(modules.len()));
    assert_eq!(fixture.libraries(), 1, "all are one program");
    fixture.assert_fresh();
}

#[test]
fn what_cannot_be_read_names_its_cause() {
    let main = r#"
        fun_runtime::include_fun!("é è.fun");
        fun_runtime::fun! { use "spaces.fun"; }
        fun_runtime::include_fun!("quotes.fun");
        fun_runtime::include_fun!("src\rules.fun");
        fun_runtime::include_fun!("src");
        fn main() {}"#;
    let fixture = Fixture::new("unreadable", main);
    fixture.write("é è.fun", b"\n// caf\xe9");
    fixture.write("spaces.fun", "def 関数(): i64 {\u{a0}1 }");
    fixture.write("quotes.fun", "def f() { println(“a”) }");
    assert_holds(
        &fixture.errors(6),
        &[
            "cannot read `é è.fun`: the byte 0xe9 on line 2 is not UTF-8",
            "a no-break space (U+00A0)",
            "       1 | def 関数(): i64 {\u{a0}1 }\n         |                  ^\n",
            "a curly quote (U+201C)",
            "write `/` between folders",
            "cannot read `src`: Is a directory",
        ],
    );
    // The first error is rustc's own.
    fixture.write("src/main.rs", "fn main() {}\nfun_runtime::fun! {\ndef f(): i64 {\u{a0}1 }\n}");
    assert_holds(&fixture.errors(2), &["skipped this Fun program, because a no-break space"]);
}

#[test]
fn no_text_of_a_program_becomes_rust_or_a_line_for_cargo() {
    let attempt =
        "\ncargo:rustc-cfg=injected\n\"] compile_error!{\"\\\"} \r\u{202e}{}\ncargo::error=injected\n";
    let path = format!("{attempt}.fun");
    let main = format!(
        "#[cfg(injected)] compile_error!(\"injected\");
        fun_runtime::include_fun!({path:?});
        mod made {{ fun_runtime::include_fun!(generated {attempt:?}); }}
        fn main() {{ print!(\"{{}}|{{}}|{{}}\", text(), try_warned(0).unwrap_err().location().unwrap().0, made::f()); }}"
    );
    let fixture = Fixture::new("injection", &main);
    let program = format!(
        "/** {attempt} */ pub def text(): String {{ {attempt:?} }}
        codata Cell {{ value: i64 }}
        pub def warned(n: i64): i64 {{
            let noisy = (print(\"\"); /* {attempt} */ new {{ value => 2 }}); noisy.value / n + noisy.value
        }}"
    );
    fixture.write(&path, program);
    fixture.edit(
        "build.rs",
        "build()",
        &format!("Build::new().generated({attempt:?}, \"def f(): i64 {{ 1 }}\").compile()"),
    );
    let output = fixture.cargo("run");
    assert_eq!(output.stdout, format!("{attempt}|{path}|1"));
    assert_holds(&output.stderr, &["`noisy`"]);
    fixture.edit(&path, "String { \"", "String { \"new");
    assert!(fixture.cargo("run").stdout.starts_with("new"));
}
