//! Turns assembly into a static library, with the tools that the `cc` crate picks for Cargo's target.

use std::fs;
use std::path::Path;
use std::process::Command;

pub struct Assembler {
    tools: cc::Build,
    compiler: cc::Tool,
}

/// A tool, as the user knows it.
struct Role {
    name: &'static str,
    variable: &'static str,
    package: &'static str,
}

const ASSEMBLER: Role = Role { name: "assembler", variable: "CC", package: "gcc or clang" };
const ARCHIVER: Role = Role { name: "archiver", variable: "AR", package: "binutils" };

impl Assembler {
    pub fn find() -> Result<Self, String> {
        let mut tools = cc::Build::new();
        tools.cargo_warnings(false).warnings(false).debug(false);
        // Rust links for musl without a C compiler for it, and Fun's assembly is the same for either library.
        if let Some(system) = std::env::var("TARGET").unwrap_or_default().strip_suffix("-musl")
            && !tools.try_get_compiler().is_ok_and(|tool| tool.to_command().arg("--version").output().is_ok())
        {
            tools.target(&format!("{system}-gnu"));
        }
        let compiler = tools.try_get_compiler().map_err(|error| ASSEMBLER.missing(&error.to_string()))?;
        Ok(Self { tools, compiler })
    }

    /// The commands and their flags: equal descriptions give equal libraries.
    pub fn description(&self) -> Result<String, String> {
        Ok(format!("{:?}\n{:?}", self.compiler.to_command(), self.archiver()?))
    }

    /// Makes the library `archive` from the file `source`.
    pub fn assemble(&self, source: &Path, archive: &Path) -> Result<(), String> {
        let object = source.with_extension("o");
        ASSEMBLER.run(self.compiler.to_command().arg("-c").arg(source).arg("-o").arg(&object))?;
        // An archiver adds to a library that exists. If this one cannot be removed, it says so itself.
        let _ = fs::remove_file(archive);
        let outcome = ARCHIVER.run(self.archiver()?.arg("crsD").arg(archive).arg(&object));
        let _ = fs::remove_file(object);
        outcome
    }

    fn archiver(&self) -> Result<Command, String> {
        self.tools.try_get_archiver().map_err(|error| ARCHIVER.missing(&error.to_string()))
    }
}

impl Role {
    fn run(&self, command: &mut Command) -> Result<(), String> {
        let program = command.get_program().to_string_lossy().into_owned();
        let output = command.output().map_err(|error| self.missing(&format!("`{program}`: {error}")))?;
        if output.status.success() {
            return Ok(());
        }
        let complaint = String::from_utf8_lossy(&output.stderr);
        let complaint: Vec<&str> = complaint.lines().take(3).collect();
        let Self { name, variable, .. } = self;
        Err(format!(
            "Fun's {name} `{program}` failed ({}): {}. Set `{variable}` to one that works for the target.",
            output.status,
            complaint.join(" "),
        ))
    }

    fn missing(&self, cause: &str) -> String {
        let Self { name, variable, package } = self;
        format!(
            "Fun needs an {name} and cannot run one ({cause}). \
             Install {package} for the target, or set `{variable}` to its path."
        )
    }
}
