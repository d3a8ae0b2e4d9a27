//! Makes a failing program small.
//!
//! It knows nothing of scopes or types: a step that breaks the program is rejected by the compiler, which
//! is not the failure being kept.

use crate::marked::{self, Part};

/// How many of the terms inside a term are tried in its place.
const MOST_HEIRS: usize = 6;

/// A marked text that still `fails`, and of which no single part can be made simpler.
pub fn shrink<E>(mut text: String, mut fails: impl FnMut(&str) -> Result<bool, E>) -> Result<String, E> {
    loop {
        let (before, mut position) = (text.clone(), 0);
        'parts: while let Some((part, later)) =
            marked::parts(&text).get(position..).and_then(<[_]>::split_first)
        {
            for replacement in replacements(part, later) {
                let mut candidate = text.clone();
                candidate.replace_range(part.whole.clone(), &replacement);
                if fails(&candidate)? {
                    text = candidate;
                    continue 'parts;
                }
            }
            position += 1;
        }
        if text == before {
            return Ok(text);
        }
    }
}

/// Each has fewer marks than `part`, so shrinking ends.
fn replacements(part: &Part, later: &[Part]) -> Vec<String> {
    let simplest = (marked::plain(part.text) != part.simplest).then(|| part.simplest.to_owned());
    let inside = later.iter().take_while(|inner| inner.whole.start < part.whole.end);
    let heirs = inside.filter(|inner| inner.simplest == part.simplest && !part.simplest.is_empty());
    let heirs = heirs.take(MOST_HEIRS).map(|heir| marked::replaceable(heir.text, heir.simplest));
    simplest.into_iter().chain(heirs).collect()
}

#[cfg(test)]
mod tests {
    use super::shrink;
    use crate::marked::{plain, removable, replaceable};

    #[test]
    fn only_what_the_failure_needs_is_left() {
        let int = |text: &str| replaceable(text, "0");
        let division = int(&format!("{} / {}", int("x"), int("y")));
        let text = removable("print(1); ") + &int(&format!("f({}, {division})", int("z")));
        let small = shrink::<()>(text, |text| Ok(plain(text).contains("/ y")));
        assert_eq!(plain(&small.unwrap()), "0 / y");
    }
}
