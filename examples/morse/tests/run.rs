//! Runs the example.

use std::process::Command;

#[test]
fn a_message_is_translated_both_ways() {
    assert_eq!(morse("sos 73"), "... --- ... / --... ...--\n");
    assert_eq!(morse(".--. .- .-. .. ... / .----"), "PARIS 1\n");
}

#[test]
fn every_row_of_the_table_is_known() {
    let rows = include_str!("../alphabet.txt").lines().map(|line| line.split_once(' ').unwrap());
    let (letters, codes): (String, Vec<&str>) = rows.unzip();
    assert_eq!(morse(&letters), codes.join(" ") + "\n");
    assert_eq!(morse(&codes.join(" ")), letters + "\n");
}

#[test]
fn nothing_else_is() {
    assert_eq!(morse("e§"), ". ?\n");
    assert_eq!(morse("..-- ...... .x ."), "???E\n");
}

fn morse(text: &str) -> String {
    String::from_utf8(Command::new(env!("CARGO_BIN_EXE_morse")).arg(text).output().unwrap().stdout).unwrap()
}
