//! Checks that the clauses of a `case` and the pattern of a `let` cover every value, and that each
//! clause of a `case` or a `catch` can match.
//!
//! Assumes inferred types, and passes over the definitions that have errors. Guarantees that no
//! match fails when the program runs. It extends the rule for `case` of §2.1 to nested patterns.
//!
//! ```text
//! o.case { None => 0, Some(true) => 1 }
//!     becomes
//! error: no clause matches `Some(false)`
//! ```

mod example;
mod matrix;

use crate::diagnostic::Diagnostic;
use crate::infer::Typing;
use crate::ir::Polarity;
use crate::limits::MAX_COVERAGE_STEPS;
use crate::resolve::tree::{Arm, Pattern, PatternKind, Program, Statement, Term, TermKind};
use crate::resolve::types::{Head, Types};
use crate::source::Span;
use matrix::{Coverage, cover};

pub fn check_coverage(
    program: &Program,
    types: &mut Types,
    typing: &Typing,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let sound = program
        .definitions
        .iter()
        .filter(|(id, definition)| !definition.has_errors && !typing.ill_typed.contains(id));
    let mut terms: Vec<_> = sound.map(|(_, definition)| &definition.function.body).collect();
    let mut checker = Checker { program, types, typing, diagnostics };
    while let Some(term) = terms.pop() {
        if let Err(span) = checker.term(term) {
            let message =
                format!("checking these patterns takes more steps than the limit of {MAX_COVERAGE_STEPS}");
            return diagnostics
                .push(Diagnostic::error(span, message).with_help("split them into nested `case`s"));
        }
        terms.extend(term.children());
    }
}

struct Checker<'a> {
    program: &'a Program,
    types: &'a mut Types,
    typing: &'a Typing,
    diagnostics: &'a mut Vec<Diagnostic>,
}

/// Its methods fail with the place whose patterns take too many steps.
impl Checker<'_> {
    fn term(&mut self, term: &Term) -> Result<(), Span> {
        if let TermKind::Case { keyword, scrutinee, arms, .. } = &term.kind {
            self.case(*keyword, scrutinee, arms)?;
        } else if let TermKind::Try { arms, .. } = &term.kind {
            self.arms(term.span, arms)?;
        } else if let TermKind::Sequence { statements, .. } = &term.kind {
            for statement in statements {
                if let Statement::Let { pattern, .. } = statement {
                    self.binding(pattern)?;
                }
            }
        }
        Ok(())
    }

    fn case(&mut self, keyword: Span, scrutinee: &Term, arms: &[Arm]) -> Result<(), Span> {
        let Some(mut missing) = self.arms(keyword, arms)? else { return Ok(()) };
        if arms.is_empty()
            && let Some(Head::Declared(declaration)) = self.types.head(self.typing.terms[scrutinee.id])
            && self.program.declarations[declaration].polarity == Polarity::Data
        {
            match example::first_constructor(self.program, declaration) {
                Some(example) => missing = example,
                None => return Ok(()),
            }
        }
        let has_guards = arms.iter().any(|arm| arm.guard.is_some());
        let caveat = if has_guards { "; a clause with a guard does not count" } else { "" };
        let error = Diagnostic::error(
            keyword,
            format!("this `case` is not exhaustive: no clause matches `{missing}`"),
        );
        self.diagnostics.push(error.with_help(format!("add a clause for it, or one for `_`{caveat}")));
        Ok(())
    }

    /// Reports the arms that cannot match, and returns an example of what none matches.
    fn arms(&mut self, span: Span, arms: &[Arm]) -> Result<Option<String>, Span> {
        let rows: Vec<_> = arms.iter().map(|arm| (&arm.pattern, arm.guard.is_some())).collect();
        let Coverage { is_reached, missing } = cover(self.program, &rows).ok_or(span)?;
        for (arm, _) in arms.iter().zip(is_reached).filter(|(_, is_reached)| !is_reached) {
            let error = Diagnostic::error(arm.pattern.span, "this clause can never match");
            self.diagnostics.push(error.with_help("the clauses before it cover all that it does"));
        }
        Ok(missing)
    }

    fn binding(&mut self, pattern: &Pattern) -> Result<(), Span> {
        if !matches!(pattern.kind, PatternKind::Bind(_))
            && let Some(missing) = cover(self.program, &[(pattern, false)]).ok_or(pattern.span)?.missing
        {
            let message = format!("this pattern must match every value, but does not match `{missing}`");
            self.diagnostics.push(Diagnostic::error(pattern.span, message).with_help("use `case`"));
        }
        Ok(())
    }
}
