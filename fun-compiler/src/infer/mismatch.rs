//! The error for two types that differ.

use super::Inferrer;
use crate::diagnostic::{Diagnostic, too_large};
use crate::resolve::types::{Clash, Head, Ty};
use crate::source::Span;

/// How the message for a type that would contain itself starts.
pub(super) const INFINITE: &str = "infinite type";

impl Inferrer<'_> {
    /// Makes the two equal, or reports that what stands at `span` is not as expected.
    pub(super) fn require(&mut self, span: Span, expected: Ty, found: Ty) {
        let Err(clash) = self.unify(expected, found) else { return };
        let both = format!("expected `{}`, found `{}`", self.types.show(expected), self.types.show(found));
        let error = match clash {
            Clash::TooLarge => {
                self.has_too_large_type = true;
                too_large(span)
            }
            Clash::Infinite => {
                Diagnostic::error(span, format!("{INFINITE}: this type would contain itself: {both}"))
            }
            Clash::Different => {
                let help = self.remedy(expected, found).map(str::to_owned);
                Diagnostic { help, ..Diagnostic::error(span, format!("mismatched types: {both}")) }
            }
        };
        self.diagnostics.push(error);
    }

    /// As `require`, where a value of the type `found` flows to a place of the type `expected`, and never
    /// back. There, as in Rust, a slice that may be written will do for one that is only read.
    pub(super) fn coerce(&mut self, span: Span, expected: Ty, found: Ty) {
        match (self.types.head(expected), self.types.head(found)) {
            (Some(Head::Slice { element, is_mutable: false }), Some(Head::Slice { element: given, .. }))
                if given == element => {}
            _ => self.require(span, expected, found),
        }
    }

    /// Runs `check`. If its last error is one that `concerns` picks, that gets `help`.
    pub(super) fn explaining(
        &mut self,
        check: impl FnOnce(&mut Self),
        concerns: impl FnOnce(&Diagnostic) -> bool,
        help: &str,
    ) {
        let errors = self.diagnostics.len();
        check(self);
        if let Some(error) = self.diagnostics[errors..].last_mut().filter(|error| concerns(error)) {
            error.help = Some(help.to_owned());
        }
    }

    fn remedy(&mut self, expected: Ty, found: Ty) -> Option<&'static str> {
        let name = |head| {
            if let Head::Declared(id) = head { Some(&self.program.declarations[id].name) } else { None }
        };
        Some(match (self.types.head(expected)?, self.types.head(found)?) {
            (Head::Float, Head::Int) => "numbers are not converted silently: write `1.0`, or use `to_f64`",
            (Head::Int, Head::Float) => "numbers are not converted silently: use `to_i64` or `to_f64`",
            (Head::Bool, Head::Int) => "compare it, as in `n != 0`",
            (Head::Int, Head::Char) => "use `char_code(c)`, or a byte literal such as `b'a'`",
            (Head::Char, Head::Int) => "use `from_code(n)`, or a character literal such as `'a'`",
            (Head::String, Head::Int | Head::Float | Head::Bool | Head::Char) => {
                "convert it with `to_string`"
            }
            (expected, found)
                if expected != found && name(expected).is_some() && name(expected) == name(found) =>
            {
                "these are two types of one name: the prelude goes on using its own"
            }
            _ => return None,
        })
    }
}
