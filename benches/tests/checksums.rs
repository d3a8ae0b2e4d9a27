//! The workloads compute what they say, at sizes that take no time.

use std::collections::BTreeSet;
use std::fs;

use fun_benches::WORKLOADS;
use fun_benches::boundary::{Input, PROBES};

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
fn both_versions_of_each_probe_agree() {
    let inputs = [0, 1001, 4096].map(Input::new);
    for probe in PROBES {
        let checksums = inputs.each_ref().map(probe.rust);
        assert_eq!(inputs.each_ref().map(probe.fun), checksums, "{}", probe.name);
        assert!(checksums.is_sorted_by(|a, b| a < b), "{} does not grow with its input", probe.name);
        assert_eq!(fun_runtime::live_bytes(), 0, "{} leaks", probe.name);
    }
}

#[test]
fn no_workload_is_left_out() {
    let files = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/workloads")).unwrap();
    let stems: BTreeSet<String> =
        files.map(|file| file.unwrap().path().file_stem().unwrap().to_str().unwrap().to_owned()).collect();
    assert_eq!(stems, WORKLOADS.iter().map(|workload| workload.name.to_owned()).collect());
}
