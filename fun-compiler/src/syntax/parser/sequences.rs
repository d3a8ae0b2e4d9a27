//! Blocks, `let`, local definitions and `;`.

use super::{Construct, Parsed, Parser};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{Statement, Term, TermKind};

/// What a `;` that no `let` needs does to a term.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Semicolon {
    Continues,
    Ends,
}

impl Parser<'_> {
    /// `{ … }`. After an error it goes on at the next statement.
    pub(super) fn block(&mut self) -> Parsed<Term> {
        let (start, first) = (self.span(), self.position);
        let content = self.group("{", |parser| {
            let depth = parser.depth;
            while !parser.at_end() {
                match parser.sequence() {
                    Ok(term) if parser.at_end() => return Ok(Some(term)),
                    Ok(_) => drop(parser.missing_semicolon("`;` or `}`")),
                    Err(_) => {}
                }
                parser.recover_after(";", depth);
            }
            Ok(None)
        })?;
        self.note(Construct::Block, first);
        Ok(content.unwrap_or_else(|| Term { span: self.since(start), kind: TermKind::Tuple(Vec::new()) }))
    }

    /// A term that goes on over `;`.
    pub(super) fn sequence(&mut self) -> Parsed<Term> {
        self.statements(Semicolon::Continues)
    }

    pub(super) fn statements(&mut self, semicolon: Semicolon) -> Parsed<Term> {
        let (start, depth, mut statements) = (self.span(), self.depth, Vec::new());
        let (first, is_enclosed) = (self.position, self.end < self.stream.tokens.len());
        let last = loop {
            if self.at("let") {
                statements.push(self.binding()?);
            } else if is_enclosed && self.at("def") {
                statements.push(self.local_definitions()?);
            } else {
                let term = self.term()?;
                // At the top level, a `;` before the next declaration only ends the definition.
                if semicolon == Semicolon::Ends
                    || !self.eat(";")
                    || !is_enclosed && (self.at_end() || self.at_declaration())
                {
                    break Some(term);
                }
                statements.push(Statement::Run(term));
            }
            self.descend()?;
            if is_enclosed && (self.at_end() || self.at(",")) && self.word_at(self.position - 1) != Some("in")
            {
                break None;
            }
        };
        self.depth = depth;
        if !statements.is_empty() {
            self.note(Construct::Sequence, first);
        }
        Ok(match last {
            Some(only) if statements.is_empty() => only,
            last => Term {
                span: self.since(start),
                kind: TermKind::Sequence { statements, last: last.map(Box::new) },
            },
        })
    }

    fn binding(&mut self) -> Parsed<Statement> {
        let first = self.position;
        self.expect("let")?;
        let pattern = self.pattern()?;
        let ty = if self.at(":=") { None } else { self.annotation()? };
        self.expect("=")?;
        let bound = self.term()?;
        if !self.eat(";") && !self.eat("in") {
            return Err(self.missing_semicolon("`;` or `in`"));
        }
        self.note(Construct::Binding, first);
        Ok(Statement::Let { pattern, ty, bound })
    }

    fn local_definitions(&mut self) -> Parsed<Statement> {
        let mut functions = Vec::new();
        while self.eat("def") {
            let keyword = self.position - 1;
            let (function, type_parameters) = self.nested(|parser| parser.function(true))?;
            if let Some(first) = type_parameters.first() {
                let error = Diagnostic::error(first.span, "a local definition takes no type parameters");
                self.report(error.with_help("move it to the top level to use it at several types"));
            }
            functions.push(function);
            self.eat(";");
            self.note(Construct::Declaration, keyword);
        }
        Ok(Statement::Definitions(functions))
    }
}
