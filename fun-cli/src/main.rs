//! The `fun` command.

mod arguments;
mod encoding;
mod files;
mod format;
mod interpret;
mod json;
mod load;
mod native;
mod read_back;
mod report;
#[cfg(test)]
mod tests;

use arguments::{Command, CommandLine, Emit, Run, Stage};
use fun_cli::allocator::Recycling;
use fun_compiler::Target;
use fun_compiler::support::on_large_stack;
use report::Failure;
use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: Recycling = Recycling;

/// The triple of the machine that the command runs on.
const HOST: &str = env!("FUN_HOST");

fn main() -> ExitCode {
    let CommandLine { command, messages } = CommandLine::read();
    report::configure(messages);
    let outcome = match command {
        Command::Check { file } => files::check(&file).map(|_| 0),
        Command::Run(arguments) => run(&arguments),
        Command::Emit(arguments) => emit(&arguments).map(|()| 0),
        // One thread for all the files, so that each finds the memory of the one before.
        Command::Fmt(arguments) => on_large_stack(|| format::command::run(&arguments)),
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
    let text = match arguments.stage.of_compiler() {
        Some(stage) => checked.emit(stage, &options),
        None => read_back::simplified(&checked, &options),
    };
    report::output(format!("{}\n", text.trim_end()).as_bytes())
}

fn target(triple: &str) -> Result<Target, Failure> {
    Target::from_triple(triple).map_err(|error| Failure::Message(error.to_string()))
}
