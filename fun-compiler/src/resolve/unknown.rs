//! Errors for names that mean nothing, with a guess at what was meant.

use super::Resolver;
use super::scope::Meaning;
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{Name, is_capitalised};

/// A guess looks at every name, so only the first errors get one.
const ERRORS_WITH_GUESSES: usize = 20;

impl Resolver<'_> {
    /// `what` is what the name should have stood for.
    pub(super) fn unknown_term(&mut self, what: &str, name: &Name) {
        let help = match name.text.as_str() {
            "return" | "break" | "continue" => {
                Some("leave early with `label k { … goto k (t) … }`".to_owned())
            }
            "move" => Some("a closure captures what it uses without `move`".to_owned()),
            "_" => Some("`_` stands only in patterns and types".to_owned()),
            text if self.globals.types.get(text).is_some() || self.type_parameters.contains_key(text) => {
                Some(format!("`{text}` is a type, not a term"))
            }
            text if self.globals.destructors.get(text).is_some() => {
                Some(format!("observe a destructor as in `t.{text}`"))
            }
            text => {
                let names = self.scope.names().chain(self.globals.terms.iter().map(|(name, _)| name));
                self.guess(text, names.filter(|name| is_capitalised(name) == is_capitalised(text)))
            }
        };
        self.unknown(what, name, help);
    }

    pub(super) fn unknown_label(&mut self, name: &Name) {
        let labels = self
            .scope
            .names()
            .filter(|name| self.scope.get(name).is_some_and(|meaning| self.is_label(meaning)));
        self.unknown("label", name, self.guess(&name.text, labels));
    }

    pub(super) fn unknown_type(&mut self, name: &Name) {
        let instead = match name.text.as_str() {
            "i8" | "i16" | "i32" | "i128" | "isize" | "u8" | "u16" | "u32" | "u64" | "u128" | "usize" => {
                Some("i64")
            }
            "f32" => Some("f64"),
            "str" => Some("String"),
            "Vec" => Some("Array` or `List"),
            _ => None,
        };
        let help = match instead {
            Some(instead) => Some(format!("Fun has `{instead}` for this")),
            None if name.text.len() == 1 && is_capitalised(&name.text) => {
                Some(format!("a type parameter is declared after the name, as in `def f[{}](…)`", name.text))
            }
            None => {
                let names = self
                    .globals
                    .types
                    .iter()
                    .map(|(name, _)| name)
                    .chain(self.type_parameters.keys().map(String::as_str));
                self.guess(&name.text, names)
            }
        };
        self.unknown("type", name, help);
    }

    pub(super) fn unknown_destructor(&mut self, name: &Name) {
        let members = self.program.declarations.values().flat_map(|declaration| &declaration.members);
        let mut fields = members.filter(|member| member.result.is_none()).flat_map(|member| &member.fields);
        let text = &name.text;
        let help = self.guess(text, self.globals.destructors.iter().map(|(name, _)| name)).or_else(|| {
            if let Some(Meaning::Function(_) | Meaning::Builtin(_)) = self.globals.terms.get(text) {
                return Some(format!(
                    "Fun has no methods: call `{text}(…)` with the receiver as an argument"
                ));
            }
            (self.diagnostics.len() < ERRORS_WITH_GUESSES && fields.any(|field| field.name.text == *text))
                .then(|| "the fields of data are read with `case` or `let`".to_owned())
        });
        self.unknown("destructor", name, help);
    }

    fn unknown(&mut self, what: &str, name: &Name, help: Option<String>) {
        let error = Diagnostic::error(name.span, format!("cannot find the {what} `{}`", name.text));
        self.diagnostics.push(Diagnostic { help, ..error });
    }

    fn guess<'n>(&self, name: &str, candidates: impl Iterator<Item = &'n str>) -> Option<String> {
        const LONGEST: usize = 64;
        if self.diagnostics.len() >= ERRORS_WITH_GUESSES || name.len() > LONGEST {
            return None;
        }
        let letters = |name: &str| name.chars().flat_map(char::to_lowercase).collect::<Vec<_>>();
        let written = letters(name);
        let tolerance = (written.len() + 1) / 3;
        let (_, closest) = candidates
            .filter(|candidate| candidate.chars().count().abs_diff(written.len()) <= tolerance)
            .map(|candidate| (edit_distance(&written, &letters(candidate)), candidate))
            .min()
            .filter(|&(distance, _)| distance <= tolerance)?;
        Some(format!("did you mean `{closest}`?"))
    }
}

/// The number of insertions, deletions, replacements and swaps of neighbours between two words.
fn edit_distance(left: &[char], right: &[char]) -> usize {
    let mut rows = vec![(0..=right.len()).collect::<Vec<_>>()];
    for (i, &a) in left.iter().enumerate() {
        let mut row = vec![i + 1];
        for (j, &b) in right.iter().enumerate() {
            let mut best = (rows[i][j] + usize::from(a != b)).min(rows[i][j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && a == right[j - 1] && b == left[i - 1] {
                best = best.min(rows[i - 1][j - 1] + 1);
            }
            row.push(best);
        }
        rows.push(row);
    }
    rows[left.len()][right.len()]
}
