//! Messages in the shape of `rustc --error-format json`, for editors and other tools.

use crate::encoding::Encoding;
use fun_compiler::{Diagnostic, Severity, Sources, Span};
use serde_json::{Value, json};

/// `encoding` says how the file of a name holds its text, as byte offsets are those of the file.
pub fn diagnostic(
    diagnostic: &Diagnostic,
    sources: &Sources,
    encoding: impl Fn(&str) -> Encoding,
    rendered: &str,
) -> Value {
    let related = diagnostic.related.iter().map(|(place, label)| (*place, Some(label.as_str())));
    let marks = [(diagnostic.span, None)].into_iter().chain(related);
    let spans = marks.filter_map(|(place, label)| span(place, label, sources, &encoding)).collect();
    let help = diagnostic.help.iter().map(|help| message("help", help, Vec::new(), Vec::new())).collect();
    let level = if diagnostic.severity == Severity::Warning { "warning" } else { "error" };
    outermost(message(level, &diagnostic.message, spans, help), rendered)
}

/// An error that has no place in a program.
pub fn error(text: &str, rendered: &str) -> Value {
    outermost(message("error", text, Vec::new(), Vec::new()), rendered)
}

fn outermost(mut message: Value, rendered: &str) -> Value {
    message["$message_type"] = "diagnostic".into();
    message["rendered"] = format!("{rendered}\n").into();
    message
}

fn message(level: &str, text: &str, spans: Vec<Value>, children: Vec<Value>) -> Value {
    json!({ "message": text, "code": null, "level": level, "spans": spans, "children": children, "rendered": null })
}

/// The span without a label is the primary one.
fn span(
    span: Span,
    label: Option<&str>,
    sources: &Sources,
    encoding: impl Fn(&str) -> Encoding,
) -> Option<Value> {
    let (start, end) = (sources.locate(span)?, sources.locate(Span { start: span.end, ..span })?);
    let (text, encoding) = (sources.text(span.file)?, encoding(start.file));
    let [before, through] = [span.start, span.end].map(|position| &text[..position as usize]);
    let lines = text[before.rfind('\n').map_or(0, |newline| newline + 1)..].split('\n');
    let lines = (start.line..=end.line).zip(lines).map(|(number, line)| {
        let line = line.strip_suffix('\r').unwrap_or(line);
        json!({
            "text": line,
            "highlight_start": if number == start.line { start.column } else { 1 },
            "highlight_end": if number == end.line { end.column as usize } else { line.chars().count() + 1 },
        })
    });
    Some(json!({
        "file_name": start.file,
        "byte_start": encoding.offset(before),
        "byte_end": encoding.offset(through),
        "line_start": start.line,
        "line_end": end.line,
        "column_start": start.column,
        "column_end": end.column,
        "is_primary": label.is_none(),
        "text": lines.collect::<Vec<_>>(),
        "label": label,
        "suggested_replacement": null,
        "suggestion_applicability": null,
        "expansion": null,
    }))
}
