//! `fun fmt`: finds the files, and rewrites each or says how it would.

use super::{Language, Style, format};
use crate::arguments::Fmt;
use crate::files::{self, Text};
use crate::report::{self, Failure};
use fun_compiler::{Diagnostic, MAX_DIAGNOSTICS, MAX_FILE_BYTES, Sources, Span};
use similar::TextDiff;
use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Trouble with one file does not keep it from the others.
pub fn run(arguments: &Fmt) -> Result<u8, Failure> {
    let mut status = 0;
    let mut pending: Vec<PathBuf> = arguments.paths.iter().rev().cloned().collect();
    while let Some(path) = pending.pop() {
        let outcome = if !files::is_stdin(&path) && path.is_dir() {
            entries(&path)
                .map(|found| pending.extend(found.into_iter().rev()))
                .map_err(|error| Failure::Message(format!("cannot read `{}`: {error}", path.display())))
        } else {
            format_file(&path, arguments)
        };
        match outcome {
            Ok(()) => {}
            Err(Failure::ClosedPipe) => return Err(Failure::ClosedPipe),
            Err(failure) => status = failure.report(),
        }
    }
    Ok(status)
}

/// The sources and folders in a folder, in order. Links, hidden names and build output are left out.
pub(super) fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let (path, kind) = (entry.path(), entry.file_type()?);
        let is_source = kind.is_file() && path.extension().is_some_and(|end| end == "fun" || end == "rs");
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        if !is_hidden && (is_source || kind.is_dir() && !fun_build::is_build_output(&path)) {
            found.push(path);
        }
    }
    found.sort();
    Ok(found)
}

fn format_file(path: &Path, arguments: &Fmt) -> Result<(), Failure> {
    let is_stdin = files::is_stdin(path);
    let known_as = arguments.stdin_path.as_deref().filter(|_| is_stdin).unwrap_or(path);
    let name = files::name(known_as);
    let old = files::read(path)?;
    let style = Style::of(known_as).map_err(Failure::Message)?;
    let new =
        format(&old.text, Language::of(known_as), &style).map_err(|errors| reject(&name, &old, errors))?;
    if new == old.text && (arguments.check || !is_stdin) {
        return Ok(());
    }
    let bytes = old.encoding.encode(&new);
    if bytes.len() > MAX_FILE_BYTES {
        let limit = MAX_FILE_BYTES >> 20;
        Err(Failure::Message(format!("formatted, `{name}` would be larger than the limit of {limit} MiB")))
    } else if arguments.check {
        Err(show_changes(&name, &old, &new))
    } else if is_stdin {
        report::output(&bytes)
    } else {
        replace(path, &bytes).map_err(|error| Failure::Message(format!("cannot write `{name}`: {error}")))
    }
}

fn reject(name: &str, source: &Text, mut errors: Vec<Diagnostic>) -> Failure {
    errors.sort_by_key(|error| error.span.start);
    errors.dedup();
    errors.truncate(MAX_DIAGNOSTICS);
    let mut sources = Sources::default();
    sources.add(name, Some(source.text.clone()));
    report::diagnostics(&errors, &sources, |_| source.encoding);
    Failure::Rejected
}

/// A unified diff for a person, and for a tool an error at the first change.
fn show_changes(name: &str, old: &Text, new: &str) -> Failure {
    if report::is_json() {
        let same = old.text.chars().zip(new.chars()).take_while(|(old, new)| old == new);
        let position = same.map(|(c, _)| c.len_utf8() as u32).sum();
        let error = Diagnostic::error(Span::new(position, position), "this is not formatted");
        return reject(name, old, vec![error.with_help("run `fun fmt`")]);
    }
    // The shortest diff takes quadratic time. When that runs out, a longer one will do.
    let diff = TextDiff::configure().timeout(Duration::from_secs(1)).diff_lines(old.text.as_str(), new);
    let diff = diff.unified_diff().header(name, name).to_string();
    let has_color = report::wants_color(io::stdout().is_terminal());
    let lines = diff.split_inclusive('\n').enumerate().map(|(number, line)| {
        let color = match line.as_bytes()[0] {
            _ if !has_color => return line.to_owned(),
            _ if number < 2 => "1",
            b'-' => "31",
            b'+' => "32",
            b'@' => "36",
            _ => return line.to_owned(),
        };
        format!("\x1b[{color}m{}\x1b[0m\n", line.trim_end_matches('\n'))
    });
    report::output(lines.collect::<String>().as_bytes()).err().unwrap_or(Failure::Rejected)
}

/// Whatever happens, the file has its old bytes or its new ones. A link to it stays a link.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let path = path.canonicalize()?;
    // Renaming would replace a read-only file too.
    let old = File::options().write(true).open(&path)?.metadata()?;
    let folder = path.parent().expect("a file is in a folder");
    let mut new = tempfile::Builder::new().prefix(".fun-fmt-").tempfile_in(folder)?;
    new.as_file_mut().write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away, and only a member of a group may give it to that.
        let _ =
            fchown(&new, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(&new, None, Some(old.gid())));
    }
    new.as_file().set_permissions(old.permissions())?;
    new.as_file().sync_all()?;
    new.persist(&path).map(drop).map_err(|failure| failure.error)
}
