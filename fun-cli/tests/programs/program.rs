//! Finds the programs: files in the folders of `tests/programs`, and blocks in Markdown.

use crate::markdown::{Block, blocks};
use crate::support::{Outcome, execute};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Program {
    /// `folder/file` without the extension, or `page.md:line`.
    pub name: String,
    pub source: String,
    /// A block is given on standard input, so it has no file.
    file: Option<PathBuf>,
    /// Where its `use`s start from.
    folder: PathBuf,
}

impl Program {
    pub fn generated(name: &str, source: String) -> Self {
        Self { name: format!("generated/{name}"), source, file: None, folder: ".".into() }
    }

    /// Where it is, or would be if it were a file.
    pub fn path(&self) -> PathBuf {
        self.file.clone().unwrap_or_else(|| self.folder.join("block.fun"))
    }

    pub fn execute(&self, command: &mut Command, arguments: &[String]) -> Outcome {
        command.current_dir(&self.folder).arg(self.file.as_deref().unwrap_or("-".as_ref())).args(arguments);
        execute(command, self.source.as_bytes())
    }

    /// What diagnostics call it.
    pub fn shown_as(&self) -> String {
        self.file.as_ref().map_or("<stdin>".to_owned(), |file| file.display().to_string())
    }
}

pub fn find_all(workspace: &Path) -> Vec<Program> {
    let mut programs = Vec::new();
    let root = workspace.join("tests/programs");
    for folder in entries(&root).filter(|path| path.is_dir()) {
        for file in entries(&folder).filter(|path| has_extension(path, "fun")) {
            let name = relative(&file.with_extension(""), &root);
            let source = fs::read_to_string(&file).unwrap();
            programs.push(Program { name, source, file: Some(file), folder: folder.clone() });
        }
    }
    for page in
        entries(workspace).chain(entries(&workspace.join("docs"))).filter(|path| has_extension(path, "md"))
    {
        let blocks = blocks(&fs::read_to_string(&page).unwrap());
        for Block { line, text: source, .. } in blocks.into_iter().filter(|block| block.language == "fun") {
            let name = format!("{}:{line}", relative(&page, workspace));
            programs.push(Program { name, source, file: None, folder: page.parent().unwrap().to_owned() });
        }
    }
    programs
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter()
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found == extension)
}

fn relative(path: &Path, folder: &Path) -> String {
    path.strip_prefix(folder).unwrap().display().to_string()
}
