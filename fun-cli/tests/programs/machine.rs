//! Compiles a program for a target, and runs it in `tests/src/bin/runner`, which also watches the registers.

use crate::expectation::Expectation;
use crate::program::Program;
use crate::support::execute;
use fun_compiler::{BoundaryType, Input, Loader, Mode, Options, Stage, Target, abi, pipeline};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

/// Where this is set, the harness's own executable is the runner.
pub const AS_RUNNER: &str = "FUN_TEST_AS_RUNNER";

#[derive(Clone, Copy)]
pub enum Machine {
    Host,
    /// By its name in Debian and qemu.
    Emulated(&'static str),
}

impl Machine {
    pub const EMULATED: [Self; 2] = [Self::Emulated("aarch64"), Self::Emulated("riscv64")];

    pub fn name(self) -> &'static str {
        if let Self::Emulated(name) = self { name } else { "host" }
    }

    pub fn run(self, program: &Program, expected: &Expectation, optimize: bool) -> Result<(), String> {
        let mut runner = self.runner()?;
        let mut options = Options::default();
        (options.target, options.optimize) = (self.target(), optimize);
        let input = Input::text(program.path().display().to_string(), &program.source);
        let checked = fun_compiler::check(input, Mode::Command, &mut Files).map_err(|rejected| {
            rejected
                .diagnostics
                .iter()
                .map(|error| error.render(&rejected.sources, false))
                .collect::<String>()
        })?;
        let assembly = pipeline::emit(&checked.program, Stage::Assembly, &options);

        let folder = tempfile::tempdir().unwrap();
        let [source, object] = ["program.s", "program.so"].map(|name| folder.path().join(name));
        fs::write(&source, &assembly).unwrap();
        let flags = ["-shared", "-nostdlib", "-Wa,--fatal-warnings", "-Wl,--fatal-warnings,-z,text", "-o"];
        self.tool("gcc", |command| command.args(flags).arg(&object).arg(&source))?;
        if optimize {
            expected.judge_frames(&assembly)?;
            expected.judge_routines(|| self.tool("nm", |command| command.arg("--size-sort").arg(&object)))?;
        }

        let main = checked.exports.iter().find(|export| export.name == "main").ok_or("it has no `main`")?;
        let result = if main.result == BoundaryType::I64 { "i64" } else { "()" };
        let signature = format!("fn({}) -> {result}", vec!["i64"; main.parameters.len()].join(", "));
        runner.arg(&object).args([abi::export_symbol(&options.symbol_prefix, "main"), signature]);
        let outcome = execute(runner.args(&expected.arguments), &[]);
        expected.judge_run(&outcome)?;
        expected.judge_leaks(&outcome)
    }

    fn target(self) -> Target {
        match self {
            Self::Host => Target::from_triple(env!("FUN_HOST")).unwrap(),
            Self::Emulated(name) => Target::from_triple(&format!("{name}-unknown-linux-gnu")).unwrap(),
        }
    }

    fn runner(self) -> Result<Command, String> {
        let Self::Emulated(name) = self else {
            let mut command = Command::new(env::current_exe().unwrap());
            command.env(AS_RUNNER, "1");
            return Ok(command);
        };
        let variable = format!("FUN_TEST_RUNNER_{name}");
        let runner = env::var_os(&variable).ok_or(format!("`{variable}` is not set; run `.ci/targets`"))?;
        let mut command = Command::new(format!("qemu-{name}"));
        command.args(["-L", &format!("/usr/{name}-linux-gnu")]).arg(runner);
        Ok(command)
    }

    /// Runs one of the target's GNU tools, and returns what it printed.
    fn tool(
        self,
        tool: &str,
        arguments: impl FnOnce(&mut Command) -> &mut Command,
    ) -> Result<String, String> {
        let mut command = Command::new(match self {
            Self::Host if tool == "gcc" => "cc".to_owned(),
            Self::Host => tool.to_owned(),
            Self::Emulated(name) => format!("{name}-linux-gnu-{tool}"),
        });
        let outcome = execute(arguments(&mut command), &[]);
        if outcome.status.success() { Ok(outcome.out) } else { Err(format!("{tool}: {:.2000}", outcome.err)) }
    }
}

struct Files;

impl Loader for Files {
    fn canonicalize(&mut self, path: &Path) -> io::Result<PathBuf> {
        path.canonicalize()
    }

    fn read(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        fs::read(path)
    }
}
