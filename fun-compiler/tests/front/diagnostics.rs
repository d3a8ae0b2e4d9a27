//! A snapshot of every kind of error and warning, below its source. In a file of `cases/`, each
//! line `== title` starts a program.

use crate::{Files, check_with};
use fun_compiler::{Mode, Severity};

macro_rules! topics {
    ($($topic:ident: $severity:ident,)*) => {$(
        #[test]
        fn $topic() {
            let cases = include_str!(concat!("cases/", stringify!($topic), ".txt"));
            let report = report(cases, Severity::$severity);
            insta::with_settings!({ prepend_module_to_snapshot => false }, { insta::assert_snapshot!(report) });
        }
    )*};
}

topics! {
    tokens: Error,
    syntax: Error,
    rust_habits: Error,
    names: Error,
    types: Error,
    coverage: Error,
    boundary: Error,
    borrows: Error,
    warnings: Warning,
}

fn report(cases: &str, severity: Severity) -> String {
    let mut report = String::new();
    for case in format!("\n{cases}").split("\n== ").skip(1) {
        let (title, source) = case.split_once('\n').expect("a case has a title and a source");
        let mut files =
            Files::new(&[("latin1.fun", b"// caf\xe9"), ("lib/faulty.fun", b"def twice(n) { n * true }")]);
        let (diagnostics, sources) = match check_with(source, Mode::Command, &mut files) {
            Ok(checked) => (checked.warnings, checked.sources),
            Err(rejected) => (rejected.diagnostics, rejected.sources),
        };
        assert_eq!(diagnostics.first().map(|first| first.severity), Some(severity), "{title}");
        report += &format!("== {title}\n{}\n\n", source.trim_end());
        report.extend(diagnostics.iter().map(|diagnostic| diagnostic.render(&sources, false) + "\n\n"));
    }
    report
}
