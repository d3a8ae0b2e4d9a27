//! Parses a program and the files that it uses into one module, and takes their fingerprint.

use super::{Fingerprint, Input, Loader, find};
use crate::diagnostic::Diagnostic;
use crate::limits::MAX_FILE_BYTES;
use crate::source::{Sources, Span, decode};
use crate::support::Set;
use crate::syntax::ast::{Module, Name};
use crate::syntax::{Stream, lex_file, parse};
use std::collections::VecDeque;
use std::path::{Path, PathBuf};

pub struct Parsed {
    pub prelude: Module,
    pub module: Module,
    pub fingerprint: Fingerprint,
}

pub fn parse_files(
    input: Input,
    loader: &mut dyn Loader,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Parsed {
    let Input { name, text, tokens } = input;
    let mut reader = Reader {
        loader,
        sources,
        diagnostics,
        fingerprint: Fingerprint::OF_THE_COMPILER,
        seen: Set::default(),
        uses: VecDeque::new(),
    };
    let (mut prelude, mut module) = (Module::default(), Module::default());
    match tokens {
        Some(tokens) => {
            reader.sources.add(&name, text);
            reader.parse(Stream::new(tokens), Path::new(""), &mut module);
        }
        None => {
            if let Err(message) = reader.text(Path::new(&name), text.unwrap_or_default(), &mut module) {
                reader.sources.add(&name, Some(String::new()));
                reader.diagnostics.push(Diagnostic::error(Span::new(0, 0), message));
            }
            if !reader.uses.is_empty() {
                reader.seen.extend(reader.loader.canonicalize(Path::new(&name)));
            }
        }
    }
    while let Some((path, written)) = reader.uses.pop_front() {
        if let Err(cause) = reader.file(&path, &mut module) {
            let message = format!("cannot use `{}`: {cause}", written.text.escape_debug());
            reader.diagnostics.push(Diagnostic::error(written.span, message));
        }
    }
    let outcome =
        reader.text(Path::new("<prelude>"), include_str!("../prelude.fun").to_owned(), &mut prelude);
    outcome.expect("the prelude is small");
    Parsed { prelude, module, fingerprint: reader.fingerprint }
}

struct Reader<'a> {
    loader: &'a mut dyn Loader,
    sources: &'a mut Sources,
    diagnostics: &'a mut Vec<Diagnostic>,
    fingerprint: Fingerprint,
    /// The canonical paths of the files so far.
    seen: Set<PathBuf>,
    /// The path of each `use` that is still to be followed, and how it was written.
    uses: VecDeque<(PathBuf, Name)>,
}

impl Reader<'_> {
    fn file(&mut self, path: &Path, module: &mut Module) -> Result<(), String> {
        let (path, canonical) = find(self.loader, path).map_err(|error| error.to_string())?;
        if !self.seen.insert(canonical.clone()) {
            return Ok(());
        }
        let bytes = self.loader.read(&canonical).map_err(|error| error.to_string())?;
        self.sources.record_read(&canonical);
        self.text(&path, decode(&bytes).map_err(|error| error.to_string())?, module)
    }

    fn text(&mut self, path: &Path, text: String, module: &mut Module) -> Result<(), String> {
        if text.len() > MAX_FILE_BYTES {
            return Err(format!("the file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20));
        }
        let file = self.sources.add(&path.to_string_lossy(), Some(text));
        let stream = Stream::new(lex_file(self.sources.text(file).unwrap_or_default(), file));
        self.parse(stream, path.parent().unwrap_or(Path::new("")), module);
        Ok(())
    }

    fn parse(&mut self, stream: Result<Stream, Vec<Diagnostic>>, folder: &Path, module: &mut Module) {
        match stream {
            Ok(stream) => {
                self.fingerprint = self.fingerprint.with_tokens(&stream.tokens);
                parse(&stream, module, self.diagnostics);
                self.uses.extend(module.uses.drain(..).map(|written| (folder.join(&written.text), written)));
            }
            Err(errors) => self.diagnostics.extend(errors),
        }
    }
}
