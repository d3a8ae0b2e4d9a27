//! Turns assembly into a shared object, and loads that into this process.

use crate::HOST;
use libloading::Library;
use std::path::Path;

/// The files are gone when this returns, so nothing is left behind however the program ends.
pub fn load(assembly: &str) -> Result<Library, String> {
    let elsewhere = |what: &str, error: &dyn std::error::Error| {
        format!(
            "cannot {what} in `{}` ({error}); set `TMPDIR` to another folder",
            std::env::temp_dir().display()
        )
    };
    let folder =
        tempfile::Builder::new().prefix("fun-").tempdir().map_err(|error| elsewhere("write", &error))?;
    let (source, object) = (folder.path().join("program.s"), folder.path().join("program.so"));
    std::fs::write(&source, assembly).map_err(|error| elsewhere("write", &error))?;
    assemble(&source, &object, folder.path())?;
    // SAFETY: the object holds only generated code, which has no initialisers.
    unsafe { Library::new(&object) }.map_err(|error| elsewhere("load code", &error))
}

fn assemble(source: &Path, object: &Path, folder: &Path) -> Result<(), String> {
    let missing = |cause: String| {
        format!("cannot run an assembler ({cause}); install gcc or clang, or set `CC` to its path")
    };
    let mut tools = cc::Build::new();
    tools.target(HOST).host(HOST).out_dir(folder).opt_level(0).debug(false).warnings(false);
    tools.cargo_metadata(false).cargo_warnings(false).cargo_output(false);
    let compiler = tools.try_get_compiler().map_err(|error| missing(error.to_string()))?;
    let name = compiler.path().display();
    let mut command = compiler.to_command();
    command.args(["-shared", "-nostdlib", "-o"]).arg(object).arg(source);
    let output = command.output().map_err(|error| missing(format!("`{name}`: {error}")))?;
    if output.status.success() {
        return Ok(());
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    let complaint: String = complaint.lines().take(10).map(|line| format!("\n  {line}")).collect();
    Err(format!("the assembler `{name}` failed ({}); `CC` chooses another{complaint}", output.status))
}
