//! A short run of the differential tester, the same each time.

use differential::{Campaign, HOST, Platform};
use fun_compiler::Target;

const PROGRAMS: u64 = 128;

#[test]
fn random_programs_do_the_same_in_every_mode() {
    let platform = Platform {
        target: Target::from_triple(HOST).unwrap(),
        assembler: vec!["cc".to_owned()],
        runner: vec![env!("CARGO_BIN_EXE_differential").to_owned(), "--execute".to_owned()],
    };
    let report = Campaign { seeds: 0..PROGRAMS, platform, jobs: 2, most_findings: 1 }.run(|_| ()).unwrap();
    if let Some(finding) = report.findings.first() {
        panic!("this program fails:\n{finding}");
    }
    assert!(report.agreed >= PROGRAMS * 9 / 10, "only {} programs ran to their end", report.agreed);
    for property in ["a result", "tier 1: join points", "tier 2: stack frames", "tier 3: heap continuations"]
    {
        assert!(report.statistics.share(property) > 0.0, "no program has {property}");
    }
}
