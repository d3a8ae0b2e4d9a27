//! Errors and warnings as data, and the one place where they become text.

use crate::limits::MAX_TYPE_SIZE;
use crate::source::{Location, Sources, Span};
use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use std::fmt;

/// Whether a diagnostic stops the compilation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The program is rejected.
    Error,
    /// The program is accepted, but may not do what its author meant.
    Warning,
}

/// An error or a warning. It displays as its message and its help, without positions.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Error or warning.
    pub severity: Severity,
    /// One line that makes sense without the rest.
    pub message: String,
    /// What the message is about.
    pub span: Span,
    /// Other places that explain it, each with what to say there.
    pub related: Vec<(Span, String)>,
    /// What to do about it.
    pub help: Option<String>,
}

impl Diagnostic {
    /// An error at `span`.
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, message: message.into(), span, related: Vec::new(), help: None }
    }

    /// A warning at `span`.
    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(span, message) }
    }

    /// Adds a place that explains the message.
    pub fn with_related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }

    /// Says what to do.
    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Leaves out the middle of each text that quotes a huge name or pattern.
    pub(crate) fn shorten(&mut self) {
        const KEPT: usize = 300;
        let labels = self.related.iter_mut().map(|(_, label)| label);
        for text in labels.chain([&mut self.message]).chain(&mut self.help) {
            let starts = || text.char_indices().map(|(start, _)| start);
            if let (Some(first), Some(last)) = (starts().nth(KEPT), starts().nth_back(KEPT))
                && first < last
            {
                text.replace_range(first..last, "…");
            }
        }
    }

    /// In the style of rustc, with the source quoted, and without a final newline.
    pub fn render(&self, sources: &Sources, color: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let mut marks = vec![(self.span, None)];
        marks.extend(self.related.iter().map(|(span, label)| (*span, Some(label.as_str()))));
        let mut group = Group::with_title(level.primary_title(&self.message));
        while let Some(&(first, _)) = marks.first() {
            let in_file: Vec<_> = marks.extract_if(.., |(span, _)| span.file == first.file).collect();
            group = group.elements(quote(sources, &in_file));
        }
        group = group.elements(self.help.iter().map(|help| Level::HELP.message(help)));
        if color { Renderer::styled() } else { Renderer::plain() }.render(&[group])
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.message)?;
        self.help.iter().try_for_each(|help| write!(f, "\nhelp: {help}"))
    }
}

/// `1 field`, `2 fields`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `a`, `a and b`, `a, b and c`, each between backticks. A long list is cut short.
pub(crate) fn listed(items: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 6;
    let mut parts: Vec<_> = items.iter().take(SHOWN).map(|item| format!("`{}`", item.as_ref())).collect();
    if items.len() > SHOWN {
        parts.push(format!("{} more", items.len() - SHOWN));
    }
    let last = parts.pop().unwrap_or_default();
    if parts.is_empty() { last } else { format!("{} and {last}", parts.join(", ")) }
}

pub(crate) fn too_large(span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("a type here has more parts than the limit of {MAX_TYPE_SIZE}"))
        .with_help("give its parts names with `data`")
}

/// The lines that hold `marks`, which are in one file, or only a position if they are very long.
/// The mark without a label is the primary one.
fn quote<'a>(sources: &'a Sources, marks: &[(Span, Option<&'a str>)]) -> Option<Element<'a>> {
    const LONGEST_LINE: usize = 4096;
    const LONGEST_STRETCH: usize = 256 << 10;
    let first = marks.iter().map(|(span, _)| *span).min()?;
    let (location, text) = (sources.locate(first)?, sources.text(first.file)?);
    let before = &text[..first.start as usize];
    let after_mark = before.len() - before.strip_prefix('\u{feff}').unwrap_or(before).len();
    let start = before.rfind('\n').map_or(after_mark, |position| position + 1);
    let last = marks.iter().map(|(span, _)| span.end as usize).max()?;
    let end = text.get(last..)?.find('\n').map_or(text.len(), |position| last + position + 1);
    let lines = &text[start..end];
    if lines.len() > LONGEST_STRETCH || lines.split('\n').any(|line| line.len() > LONGEST_LINE) {
        let Location { file, line, column } = sources.locate(marks[0].0)?;
        return Some(Origin::path(file).line(line as usize).char_column(column as usize).into());
    }
    let annotations = marks.iter().map(|&(span, label)| {
        let kind = if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
        kind.span(span.start as usize - start..span.end as usize - start).label(label)
    });
    Some(
        Snippet::source(lines)
            .path(location.file)
            .line_start(location.line as usize)
            .annotations(annotations)
            .into(),
    )
}
