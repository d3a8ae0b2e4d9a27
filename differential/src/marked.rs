//! Source text with marks around the parts that shrinking may replace.
//!
//! A part is `OPEN simplest MIDDLE text CLOSE`. Parts with the same simplest form have the same type.

use std::ops::Range;

const OPEN: char = '\u{1}';
const MIDDLE: char = '\u{2}';
const CLOSE: char = '\u{3}';

/// A part of a marked text.
pub struct Part<'a> {
    /// With its marks.
    pub whole: Range<usize>,
    pub simplest: &'a str,
    pub text: &'a str,
}

pub fn replaceable(text: &str, simplest: &str) -> String {
    format!("{OPEN}{simplest}{MIDDLE}{text}{CLOSE}")
}

pub fn removable(text: &str) -> String {
    replaceable(text, "")
}

/// The source without its marks.
pub fn plain(marked: &str) -> String {
    let pieces = marked.split(OPEN).map(|piece| piece.split_once(MIDDLE).map_or(piece, |(_, text)| text));
    pieces.flat_map(|piece| piece.split(CLOSE)).collect()
}

/// Every part, each before those inside it.
pub fn parts(marked: &str) -> Vec<Part<'_>> {
    let (mut open, mut parts) = (Vec::new(), Vec::new());
    for (position, mark) in marked.match_indices([OPEN, CLOSE]) {
        if mark.starts_with(OPEN) {
            open.push(position);
        } else {
            let start = open.pop().expect("marks are balanced");
            let (simplest, text) =
                marked[start + 1..position].split_once(MIDDLE).expect("a part has a middle");
            parts.push(Part { whole: start..position + 1, simplest, text });
        }
    }
    parts.sort_by_key(|part| part.whole.start);
    parts
}
