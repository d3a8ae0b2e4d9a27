//! `formula 'sqrt(x * x + 9.0)' 0 4` compiles a formula in `x` to native code, and calls it on each number.

use fun_compiler::{Options, Target, compile};
use fun_runtime::{Export, Value};
use libloading::Library;
use std::error::Error;
use std::process::{Command, ExitCode};
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> ExitCode {
    run().map_or_else(
        |error| {
            eprintln!("{error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run() -> Result<()> {
    let mut arguments = env::args().skip(1);
    let formula = Formula::new(&arguments.next().ok_or("usage: formula FORMULA [NUMBER…]")?)?;
    for argument in arguments {
        let x = argument.parse().map_err(|_| format!("`{argument}` is not a number"))?;
        match formula.export.call(&[Value::F64(x)]) {
            Ok(y) => println!("f({x}) = {y}"),
            Err(trap) => println!("f({x}) has no value: {trap}"),
        }
    }
    Ok(())
}

/// An export, and the code that must stay loaded for it.
struct Formula {
    export: Export,
    _code: Library,
}

impl Formula {
    fn new(formula: &str) -> Result<Self> {
        let mut options = Options::default();
        options.target = Target::from_triple(&format!("{}-unknown-linux-gnu", env::consts::ARCH))?;
        let compiled = compile(&format!("pub def f(x: f64) {{\n{formula}\n}}"), &options)?;
        let (f, code) = (&compiled.exports[0], load(&compiled.assembly)?);
        // SAFETY: the symbol and the signature are those of one export, and its code lasts as long as it does.
        let export =
            unsafe { Export::from_raw(*code.get(compiled.symbol(f).as_bytes())?, f.signature().parse()?) };
        Ok(Self { export, _code: code })
    }
}

fn load(assembly: &str) -> Result<Library> {
    let folder = tempfile::tempdir()?;
    let (source, object) = (folder.path().join("formula.s"), folder.path().join("formula.so"));
    fs::write(&source, assembly)?;
    let status = Command::new("cc").args(["-shared", "-nostdlib", "-o"]).args([&object, &source]).status();
    if !status.map_err(|error| format!("cannot run `cc`: {error}"))?.success() {
        return Err("`cc` could not assemble the formula".into());
    }
    // SAFETY: generated code runs nothing when it is loaded.
    Ok(unsafe { Library::new(&object) }?)
}
