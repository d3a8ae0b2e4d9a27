//! The workloads compute what they say, at sizes that take no time.

use std::collections::BTreeSet;
use std::fs;

use fun_benches::WORKLOADS;

#[test]
fn fun_reaches_the_small_checksums() {
    for workload in WORKLOADS {
        let case = workload.small();
        assert_eq!((workload.fun)(case.size), case.checksum, "{}", workload.name);
        assert_eq!(fun_runtime::live_bytes(), 0, "{} leaks", workload.name);
    }
}

#[test]
fn rust_reaches_the_small_checksums() {
    for workload in WORKLOADS {
        let case = workload.small();
        assert_eq!((workload.rust)(case.size), case.checksum, "{}", workload.name);
    }
}

#[test]
fn no_workload_is_left_out() {
    let files = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/workloads")).unwrap();
    let stems: BTreeSet<String> =
        files.map(|file| file.unwrap().path().file_stem().unwrap().to_str().unwrap().to_owned()).collect();
    assert_eq!(stems, WORKLOADS.iter().map(|workload| workload.name.to_owned()).collect());
}
