//! Runs the example.

use std::fs;
use std::path::Path;
use std::process::Command;

#[test]
fn a_word_ends_at_a_space_or_at_the_end() {
    assert_eq!(words("short", b"  one three\r\n\n\tfour"), "2 lines, 3 words, the longest of 5 bytes\n");
    assert_eq!(words("empty", b""), "0 lines, 0 words, the longest of 0 bytes\n");
}

#[test]
fn a_file_of_many_pieces_is_counted_as_a_whole() {
    let mut text = b"the quick brown fox\njumps over the lazy dog\n".repeat(50_000);
    text.extend([0xff; 200_000]);
    assert_eq!(words("long", &text), "100000 lines, 450001 words, the longest of 200000 bytes\n");
}

fn words(name: &str, text: &[u8]) -> String {
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("words-{name}.txt"));
    fs::write(&file, text).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_words")).arg(file).env("RAYON_NUM_THREADS", "4").output();
    String::from_utf8(output.unwrap().stdout).unwrap()
}
