//! `words FILE` counts the lines and words of a file, and finds the length of its longest word.
//!
//! Each of rayon's threads lends a piece of the file to Fun. Nothing is copied, and no thread needs setting up.

use rayon::prelude::*;
use std::process::ExitCode;
use std::{env, fs, iter};

const PIECE_BYTES: usize = 1 << 16;

fun_runtime::fun! {
    /// The number of line ends, the number of words, and the bytes in the longest word.
    pub def scan(text: &[u8]): (i64, i64, i64) {
        // A state machine: each state is a definition, and each tail call a jump.
        def between_words(i, lines, words, longest) {
            if i >= len(text) {
                (lines, words, longest)
            } else if is_space(text[i]) {
                between_words(i + 1, if text[i] == b'\n' { lines + 1 } else { lines }, words, longest)
            } else {
                in_word(i, i + 1, lines, words, longest)
            }
        }
        def in_word(start, i, lines, words, longest) {
            if i < len(text) && !is_space(text[i]) {
                in_word(start, i + 1, lines, words, longest)
            } else {
                between_words(i, lines, words + 1, max(longest, i - start))
            }
        }
        between_words(0, 0, 0, 0)
    }

    def is_space(byte) { byte.case { b' ' | b'\t' | b'\n' | b'\x0c' | b'\r' => true, _ => false } }
}

fn main() -> ExitCode {
    let Some(path) = env::args_os().nth(1) else {
        eprintln!("usage: words FILE");
        return ExitCode::from(2);
    };
    let text = match fs::read(&path) {
        Ok(text) => text,
        Err(error) => {
            eprintln!("cannot read {}: {error}", path.display());
            return ExitCode::FAILURE;
        }
    };
    let (lines, words, longest) = pieces(&text)
        .par_bridge()
        .map(scan)
        .reduce(|| (0, 0, 0), |a, b| (a.0 + b.0, a.1 + b.1, a.2.max(b.2)));
    println!("{lines} lines, {words} words, the longest of {longest} bytes");
    ExitCode::SUCCESS
}

/// Cuts `text` into pieces, but never inside a word.
fn pieces(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    iter::from_fn(move || {
        let end = (PIECE_BYTES..text.len()).find(|&i| text[i].is_ascii_whitespace()).unwrap_or(text.len());
        text.split_off(..end).filter(|piece| !piece.is_empty())
    })
}
