//! Compiles a shape, measures its code and runs it. The tests of the shapes use this too.

use std::error::Error;
use std::path::Path;
use std::process::Command;
use std::{fmt, fs};

use fun_benches::shapes::{ARGUMENT, Generated, Shape};
use fun_compiler::{Compiled, Options, Target};
use fun_runtime::{Export, Value};
use libloading::Library;

#[derive(Clone, Copy)]
pub struct Build<'a> {
    pub shape: &'a Shape,
    pub size: i64,
    pub optimize: bool,
}

impl Build<'_> {
    pub fn compile(self, generated: &Generated, verify: bool) -> Result<Compiled, String> {
        let mut options = Options::default();
        options.target = Target::from_triple(env!("TARGET")).map_err(|error| error.to_string())?;
        (options.optimize, options.verify) = (self.optimize, verify);
        fun_compiler::compile(&generated.source, &options).map_err(|error| format!("{self}: {error}"))
    }
}

impl fmt::Display for Build<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}{}", self.shape.name, self.size, if self.optimize { "" } else { "-O0" })
    }
}

/// Fails unless the code gives the right result and leaks nothing. Returns its bytes, with its data and tables.
pub fn check(build: Build, generated: &Generated, compiled: &Compiled) -> Result<u64, String> {
    try_check(build, generated, compiled).map_err(|error| format!("{build}: {error}"))
}

fn try_check(build: Build, generated: &Generated, compiled: &Compiled) -> Result<u64, Box<dyn Error>> {
    let stem = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{build}-{}", std::process::id()));
    let [source, object, shared] = ["s", "o", "so"].map(|extension| stem.with_extension(extension));
    fs::write(&source, &compiled.assembly)?;
    output(Command::new("cc").arg("-c").arg(&source).arg("-o").arg(&object))?;
    output(Command::new("cc").args(["-shared", "-nostdlib"]).arg(&object).arg("-o").arg(&shared))?;
    let sizes = output(Command::new("size").arg(&object))?;
    let text_and_data = sizes.lines().nth(1).ok_or("`size` gave no figures")?.split_whitespace().take(2);
    let bytes = text_and_data.map(str::parse::<u64>).sum::<Result<_, _>>()?;

    let run = &compiled.exports[0];
    // SAFETY: the library has no initialiser, the symbol and the signature are those of one export, and
    // the library outlives the call.
    let result = unsafe {
        let library = Library::new(&shared)?;
        let address = *library.get(compiled.symbol(run).as_bytes())?;
        Export::from_raw(address, run.signature().parse()?).call(&[Value::I64(ARGUMENT)])?
    };
    [source, object, shared].into_iter().try_for_each(fs::remove_file)?;
    match (result, fun_runtime::live_bytes()) {
        (result, 0) if result == Value::I64(generated.result) => Ok(bytes),
        (result, 0) => Err(format!("the result is {result:?} instead of {}", generated.result).into()),
        (_, leaked) => Err(format!("{leaked} bytes leaked").into()),
    }
}

fn output(command: &mut Command) -> Result<String, Box<dyn Error>> {
    let output = command.output().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{command:?} failed: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}
