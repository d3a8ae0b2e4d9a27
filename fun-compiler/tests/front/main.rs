//! Tests of the front end, through `check`.

mod compile;
mod diagnostics;
mod exports;
mod fine_points;
mod inputs;
mod interface;
mod limits;

use fun_compiler::support::on_large_stack;
use fun_compiler::{Checked, Input, Loader, Mode, Rejected, check, mono};
use std::io;
use std::path::{Component, Path, PathBuf};

/// Files in memory, and the path of each read.
#[derive(Default)]
struct Files {
    files: Vec<(&'static str, &'static [u8])>,
    reads: Vec<PathBuf>,
}

impl Files {
    fn new(files: &[(&'static str, &'static [u8])]) -> Self {
        Self { files: files.to_vec(), reads: Vec::new() }
    }
}

impl Loader for Files {
    fn canonicalize(&mut self, path: &Path) -> io::Result<PathBuf> {
        let mut canonical = PathBuf::new();
        for component in path.components() {
            match component {
                Component::ParentDir => _ = canonical.pop(),
                Component::CurDir => {}
                other => canonical.push(other),
            }
        }
        Ok(canonical)
    }

    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        self.reads.push(path.to_owned());
        let file = self.files.iter().find(|(name, _)| Path::new(name) == path);
        file.map(|(_, bytes)| bytes.to_vec()).ok_or_else(|| io::ErrorKind::NotFound.into())
    }
}

/// Checks `main.fun`, and then what the front end made of it.
fn check_with(source: &str, mode: Mode, files: &mut Files) -> Result<Checked, Rejected> {
    let checked = check(Input::text("main.fun", source), mode, files)?;
    on_large_stack(|| mono::check(&checked.program))
        .unwrap_or_else(|error| panic!("{error}\nin {source:.2000}"));
    Ok(checked)
}

fn check_command(source: &str) -> Result<Checked, Rejected> {
    check_with(source, Mode::Command, &mut Files::default())
}

#[track_caller]
fn accepted(source: &str) -> Checked {
    check_command(source).unwrap_or_else(|rejected| panic!("{rejected}"))
}
