//! Runs the example.

use std::collections::BTreeMap;
use std::process::{Command, Output};

#[test]
fn undo_takes_back_the_last_change() {
    assert_eq!(
        ledger(&["bob=3", "ann=5", "bob=4", "ann=-1", "cy=9", "undo", "undo"]).stdout,
        b"ann 5\nbob 7\n"
    );
}

#[test]
fn each_version_is_the_sum_of_the_changes_before_it() {
    let changes: Vec<(String, i64)> = (0..5000).map(|i| (format!("k{}", i * i % 1009), i - 2500)).collect();
    for kept in [1, 700, 5000] {
        let mut balances = BTreeMap::<&str, i64>::new();
        for (account, amount) in &changes[..kept] {
            *balances.entry(account).or_default() += amount;
        }
        let expected: String = balances.iter().map(|(account, sum)| format!("{account} {sum}\n")).collect();

        let mut commands: Vec<_> =
            changes.iter().map(|(account, amount)| format!("{account}={amount}")).collect();
        commands.resize(2 * changes.len() - kept, "undo".to_owned());
        assert_eq!(String::from_utf8(ledger(&commands).stdout).unwrap(), expected);
    }
}

#[test]
fn a_bad_command_is_named() {
    let output = ledger(&["ann=1", "undo", "undo"]);
    assert_eq!(
        (output.status.code(), &output.stderr[..]),
        (Some(1), &b"undo: there is nothing to undo\n"[..])
    );
}

fn ledger(commands: &[impl AsRef<str>]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_ledger")).args(commands.iter().map(AsRef::as_ref)).output().unwrap()
}
