//! Compiles the OCaml twins.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use fun_benches::Workload;

use crate::Result;

pub fn is_installed() -> bool {
    Command::new("ocamlopt").arg("-version").output().is_ok_and(|output| output.status.success())
}

/// Returns the path of the executable.
pub fn compile(workload: &Workload) -> Result<PathBuf> {
    // `ocamlopt` leaves its objects beside the source, so it is given a copy.
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("ocaml");
    let source = format!("{}.ml", workload.name);
    let status = fs::create_dir_all(&folder)
        .and_then(|()| fs::write(folder.join(&source), workload.ocaml_source))
        .and_then(|()| {
            Command::new("ocamlopt").args(["-O3", &source, "-o", workload.name]).current_dir(&folder).status()
        });
    match status {
        Ok(status) if status.success() => Ok(folder.join(workload.name)),
        Ok(status) => Err(format!("`ocamlopt` failed on {source}: {status}")),
        Err(error) => Err(format!("cannot compile {source}: {error}")),
    }
}
