//! Builds the `fun` command, and runs commands.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::Result;

/// Returns its path. Without `is_release` it is in the `dev` profile, where a build script's dependencies are.
pub fn build(is_release: bool) -> Result<PathBuf> {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().expect("it is inside the target folder");
    run(Command::new(env!("CARGO"))
        .args(["build", "--package", "fun-cli", "--target-dir"])
        .arg(target)
        .args(is_release.then_some("--release"))
        .current_dir(env!("CARGO_MANIFEST_DIR")))?;
    Ok(target.join(if is_release { "release/fun" } else { "debug/fun" }))
}

pub fn run(command: &mut Command) -> Result<()> {
    match command.stdout(Stdio::null()).status() {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(format!("{command:?} failed: {status}")),
        Err(error) => Err(format!("cannot run {command:?}: {error}")),
    }
}
