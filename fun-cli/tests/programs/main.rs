//! Runs each program of `tests/programs`, and each `fun` block of the manual, in every mode, and compares
//! what it does with what its comments expect. `tests/programs/README.md` describes the comments.

mod expectation;
mod generated;
mod machine;
#[path = "../manual/markdown.rs"]
mod markdown;
mod program;
#[path = "../../../tests/src/bin/runner/main.rs"]
mod runner;
#[path = "../support/mod.rs"]
mod support;

use expectation::Expectation;
use fun_compiler::Pass;
use libtest_mimic::{Arguments, Trial};
use machine::Machine;
use program::Program;
use std::path::Path;
use std::process::ExitCode;

/// One way to run a program.
struct Mode {
    name: &'static str,
    flags: &'static [&'static str],
    /// Whether it is fast and lean enough for `//big` programs and `//megabytes` bounds.
    is_fast: bool,
}

const fn mode(name: &'static str, flags: &'static [&'static str], is_fast: bool) -> Mode {
    Mode { name, flags, is_fast }
}

const MODES: &[Mode] = &[
    mode("native", &[], true),
    mode("counted", &["--stats"], true),
    mode("O0", &["-O0", "--stats"], true),
    mode("check_heap", &["--check-heap", "--stats"], false),
    mode("fun", &["--interpret", "fun"], false),
    mode("core", &["--interpret", "core"], false),
    mode("naive_core", &["--interpret", "core", "--naive-translation"], false),
    mode("axcut", &["--interpret", "axcut"], false),
    mode("axcut_O0", &["-O0", "--interpret", "axcut"], false),
];

fn main() -> ExitCode {
    if std::env::var_os(machine::AS_RUNNER).is_some() {
        return runner::main();
    }
    let programs = program::find_all(Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap());
    let (written, generated) = (&*programs.leak(), &*generated::all().leak());
    let on_host = generated.iter().flat_map(|program| trials_on(Machine::Host, program));
    let emulated = written
        .iter()
        .chain(generated)
        .flat_map(|program| Machine::EMULATED.into_iter().flat_map(|machine| trials_on(machine, program)));
    let emulated = emulated.map(|trial| trial.with_ignored_flag(true));
    let trials = written.iter().flat_map(trials).chain(on_host).chain(emulated).collect();
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn trials(program: &'static Program) -> Vec<Trial> {
    let name = |mode| format!("{}::{mode}", program.name);
    let expected = match Expectation::read(&program.source) {
        Ok(expected) => &*Box::leak(Box::new(expected)),
        Err(problem) => return vec![Trial::test(name("comments"), || Err(problem.into()))],
    };
    if !expected.runs {
        return vec![Trial::test(name("check"), move || {
            let outcome = program.execute(support::fun().arg("check"), &[]);
            Ok(expected.judge_check(&outcome, &program.shown_as())?)
        })];
    }
    let modes = MODES.iter().filter(|mode| mode.is_fast || !expected.is_big);
    let runs = modes.map(|mode| Trial::test(name(mode.name), move || Ok(run(program, expected, mode)?)));
    let printed = Trial::test(name("printed"), move || Ok(run_printed(program, expected)?));
    let is_long = expected.is_big && expected.megabytes.is_none();
    let mode = if is_long { "big::simplified" } else { "simplified" };
    let simplified = Trial::test(name(mode), move || Ok(run_simplified(program, expected, &[])?));
    // Only without the optimiser do objects stay objects, and these programs depend most on when they run.
    let unoptimised = (program.name.starts_with("fine_points/") && !expected.is_big).then(|| {
        Trial::test(name("simplified_O0"), move || Ok(run_simplified(program, expected, &["-O0"])?))
    });
    let simplified = [simplified.with_ignored_flag(is_long)].into_iter().chain(unoptimised);
    let skipping = Pass::ALL.iter().map(|pass| {
        let name = format!(
            "{}::{}without_{}",
            program.name,
            if expected.is_big { "big::" } else { "" },
            pass.name()
        );
        Trial::test(name, move || Ok(run_without(*pass, program, expected)?))
            .with_ignored_flag(expected.is_big)
    });
    runs.chain((!expected.is_big).then_some(printed)).chain(simplified).chain(skipping).collect()
}

/// Optimised, and at `-O0`. A program that is only checked has none.
fn trials_on(machine: Machine, program: &'static Program) -> Vec<Trial> {
    let expected = Expectation::read(&program.source);
    if expected.as_ref().is_ok_and(|expected| !expected.runs) {
        return Vec::new();
    }
    let size = if expected.is_ok_and(|expected| expected.is_big) { "big::" } else { "" };
    let trials = [("", true), ("_O0", false)].map(|(level, optimize)| {
        let name = format!("{}::{size}{}{level}", program.name, machine.name());
        Trial::test(name, move || Ok(machine.run(program, &Expectation::read(&program.source)?, optimize)?))
    });
    trials.into()
}

/// Runs what `fun emit fun` prints, which must mean what the program does.
fn run_printed(program: &Program, expected: &Expectation) -> Result<(), String> {
    let printed = program.execute(support::fun().args(["emit", "fun"]), &[]).out;
    let mut command = support::fun();
    command.args(["run", "--interpret", "fun", "-"]).args(&expected.arguments);
    expected.judge_run(&support::execute(&mut command, printed.as_bytes()))
}

/// Runs what `fun emit simplified` prints: natively if it takes long, or if tail calls must keep it small.
fn run_simplified(program: &Program, expected: &Expectation, flags: &[&str]) -> Result<(), String> {
    let printed = program.execute(support::fun().args(["emit", "simplified"]).args(flags), &[]);
    let is_native = flags.is_empty() && (expected.is_big || expected.megabytes.is_some());
    let mut command = support::fun();
    command.arg("run").args(if is_native { &[][..] } else { &["--interpret", "fun"] });
    let outcome = support::execute(command.arg("-").args(&expected.arguments), printed.out.as_bytes());
    expected.judge_run(&outcome).map_err(|problem| format!("{}{problem}", printed.err))?;
    if is_native { expected.judge_memory(&outcome) } else { Ok(()) }
}

fn run_without(pass: Pass, program: &Program, expected: &Expectation) -> Result<(), String> {
    let outcome = program.execute(
        support::fun().args(["run", "--verify", "--stats", "--skip", pass.name()]),
        &expected.arguments,
    );
    expected.judge_run(&outcome)?;
    expected.judge_leaks(&outcome)
}

fn run(program: &Program, expected: &Expectation, mode: &Mode) -> Result<(), String> {
    let outcome =
        program.execute(support::fun().args(["run", "--verify"]).args(mode.flags), &expected.arguments);
    expected.judge_run(&outcome)?;
    if mode.is_fast && !(expected.needs_optimiser && mode.flags.contains(&"-O0")) {
        expected.judge_memory(&outcome)?;
    }
    if mode.flags.contains(&"--stats") {
        expected.judge_leaks(&outcome)?;
    }
    if mode.name == "counted" {
        expected.judge_allocations(&outcome)?;
    }
    Ok(())
}
