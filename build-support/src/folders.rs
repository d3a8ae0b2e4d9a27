//! Finds a package's Rust files, and the paths that Cargo must watch to notice a change to its Fun.
//!
//! Cargo watches a folder with all that is in it. So one that holds build output is never watched as a
//! whole, or every build would cause another.

use crate::awaited;
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

/// Where Cargo looks for crates. They are watched even while they hold no Rust.
const STANDARD_FOLDERS: [&str; 4] = ["src", "tests", "examples", "benches"];

pub struct Survey {
    pub files: Vec<PathBuf>,
    output: PathBuf,
    watched: BTreeSet<PathBuf>,
    /// Canonical, so that a cycle of links ends.
    visited: BTreeSet<PathBuf>,
    /// The folders that cannot be watched as a whole.
    changing: BTreeSet<PathBuf>,
}

impl Survey {
    /// `output` is the script's `OUT_DIR`.
    pub fn new(output: &Path) -> Self {
        let [watched, visited, changing] = Default::default();
        Self { files: Vec::new(), output: output.to_owned(), watched, visited, changing }
    }

    /// Adds the package's own files: not those of hidden folders, other packages or build output.
    pub fn add_package(&mut self, root: &Path) {
        // `Cargo.lock` and `.git` change here, wherever the output goes.
        self.changing.insert(root.to_owned());
        self.walk(root);
        self.watched.insert(root.join("Cargo.toml"));
        STANDARD_FOLDERS.iter().for_each(|name| self.watch_folder(&root.join(name)));
    }

    pub fn add_source_dir(&mut self, folder: &Path) -> Result<(), String> {
        if !folder.is_dir() {
            return Err(format!("the source folder `{}` does not exist, or is no folder", folder.display()));
        }
        self.walk(folder);
        self.watch_folder(folder);
        Ok(())
    }

    /// Whether Cargo will notice a new file in the folder of `file`, or below it.
    pub fn watches_all_beside(&self, file: &Path) -> bool {
        file.parent().is_some_and(|folder| self.watched.contains(folder))
    }

    /// The file need not exist.
    pub fn watch_file(&mut self, file: &Path) {
        let is_covered =
            file.ancestors().find(|path| path.exists()).is_some_and(|it| self.watched.contains(it));
        if !is_covered && !file.is_dir() {
            self.watched.insert(file.to_owned());
        }
    }

    /// Cargo goes by times, so only the folder shows that an older file was moved here. That is watched too,
    /// unless it holds what other tools may write.
    pub fn watch_program(&mut self, file: &Path) {
        self.watch_file(file);
        if let Some(folder) = file.parent().filter(|folder| !self.watched.contains(*folder))
            && holds_only_fun(folder)
        {
            self.watched.insert(folder.to_owned());
        }
    }

    /// Without what the script itself writes.
    pub fn watched(self) -> Vec<PathBuf> {
        let output = canonical(&self.output);
        let is_written = |path: &Path| path.starts_with(&self.output) || canonical(path).starts_with(&output);
        let (mut present, missing): (Vec<_>, _) =
            self.watched.into_iter().filter(|path| !is_written(path)).partition(|path| path.exists());
        present.extend(awaited::paths_to_watch(&self.output, missing));
        present
    }

    fn walk(&mut self, folder: &Path) {
        if !self.visited.insert(canonical(folder)) {
            return;
        }
        let known = self.files.len();
        let paths: BTreeSet<PathBuf> =
            fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
        for path in paths {
            let is_hidden = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
            if !path.is_dir() {
                if !is_hidden && path.extension().is_some_and(|extension| extension == "rs") {
                    self.files.push(path);
                }
                continue;
            }
            if is_build_output(&path) || is_build_output(&path.join("target")) {
                self.changing.extend(path.ancestors().map(Path::to_owned));
            }
            if !is_hidden && !is_build_output(&path) && !path.join("Cargo.toml").exists() {
                self.walk(&path);
            }
        }
        if self.files.len() > known {
            self.watch_folder(folder);
        }
    }

    fn watch_folder(&mut self, folder: &Path) {
        if self.is_quiet(folder) {
            self.watched.insert(folder.to_owned());
        }
    }

    /// Whether it is a folder that has been walked, and that builds leave alone.
    fn is_quiet(&self, folder: &Path) -> bool {
        self.visited.contains(&canonical(folder))
            && !self.changing.contains(folder)
            && !canonical(&self.output).starts_with(canonical(folder))
    }
}

/// Cargo leaves one of these in each target folder.
pub fn is_build_output(folder: &Path) -> bool {
    ["CACHEDIR.TAG", ".rustc_info.json", ".cargo-lock"].iter().any(|mark| folder.join(mark).exists())
}

/// Backups such as `rules.fun.orig`, notes and hidden files count as Fun.
fn holds_only_fun(folder: &Path) -> bool {
    let is_fun = |entry: fs::DirEntry| {
        let name = entry.file_name().to_string_lossy().into_owned();
        !entry.path().is_dir() && (name.contains(".fun") || name.ends_with(".md") || name.starts_with('.'))
    };
    fs::read_dir(folder).is_ok_and(|entries| entries.flatten().all(is_fun))
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
