//! The `fun` command.

mod arguments;
mod files;
mod interpret;
mod load;
mod native;
mod report;
#[cfg(test)]
mod tests;

use arguments::{Command, Emit, Run, Stage};
use clap::Parser;
use fun_compiler::Target;
use report::Failure;
use std::io::{self, Write};
use std::process::ExitCode;

/// The triple of the machine that the command runs on.
const HOST: &str = env!("FUN_HOST");

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Check { file } => files::check(&file).map(|_| 0),
        Command::Run(arguments) => run(&arguments),
        Command::Emit(arguments) => emit(&arguments).map(|()| 0),
    };
    outcome.unwrap_or_else(Failure::report).into()
}

fn run(arguments: &Run) -> Result<u8, Failure> {
    let checked = files::check(&arguments.file)?;
    let Some(main) = checked.exports.iter().find(|export| export.name == "main") else {
        let name = files::name(&arguments.file);
        return Err(Failure::Message(format!(
            "`{name}` has no `main` to run; add `def main(): i64 {{ … }}`"
        )));
    };
    if let Some(callback) = checked.interface.externs.first() {
        let name = &callback.name;
        return Err(Failure::Message(format!(
            "`extern def {name}` needs a Rust crate to define it; run this program through `include_fun!`"
        )));
    }
    let (expected, given) = (main.parameters.len(), arguments.integers.len());
    if expected != given {
        let (plural, verb) = (if expected == 1 { "" } else { "s" }, if given == 1 { "was" } else { "were" });
        return Err(Failure::Message(format!(
            "`main` takes {expected} integer{plural}, but {given} {verb} given"
        )));
    }
    match arguments.interpret {
        Some(interpreter) => interpret::run(&checked, interpreter, arguments),
        None => native::run(&checked, main, arguments),
    }
}

fn emit(arguments: &Emit) -> Result<(), Failure> {
    let mut options = arguments.compiler.options();
    if let Some(triple) = arguments.target.as_deref().or((arguments.stage == Stage::Asm).then_some(HOST)) {
        options.target = target(triple)?;
    }
    let checked = files::check(&arguments.file)?;
    let text = checked.emit(arguments.stage.into(), &options);
    writeln!(io::stdout(), "{}", text.trim_end()).map_err(Failure::output)
}

fn target(triple: &str) -> Result<Target, Failure> {
    Target::from_triple(triple).map_err(|error| Failure::Message(error.to_string()))
}
