//! `cargo bench [-- --runs N] [NAME…]`: times each workload in Fun, Rust and OCaml, then the boundary,
//! the compiler and its growth, and prints tables.

mod boundary;
mod chart;
mod child;
mod command;
mod compile_time;
mod native;
mod ocaml;
mod scale;
mod table;

use std::env;
use std::process::{Command, ExitCode};

use child::Cost;
use fun_benches::boundary::PROBES;
use fun_benches::shapes::SHAPES;
use fun_benches::{WORKLOADS, Workload};
use table::Row;

const DEFAULT_RUNS: u32 = 5;
const USAGE: &str = "usage: cargo bench [-- --runs N] [NAME…]";

type Result<T> = std::result::Result<T, String>;

fn main() -> ExitCode {
    let arguments: Vec<String> = env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let outcome = match arguments[..] {
        ["--child", language, name] => run_as_child(language, name),
        _ if arguments.contains(&"--bench") => compare(&arguments),
        // `cargo test --all-targets` starts this program too, without `--bench`.
        _ => Ok(()),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("error: {message}");
            ExitCode::FAILURE
        }
    }
}

fn run_as_child(language: &str, name: &str) -> Result<()> {
    let workload = WORKLOADS.iter().find(|workload| workload.name == name).ok_or(USAGE)?;
    let run = match language {
        "fun" => workload.fun,
        "rust" => workload.rust,
        _ => return Err(USAGE.into()),
    };
    println!("{}", run(workload.timed().size));
    Ok(())
}

fn compare(arguments: &[&str]) -> Result<()> {
    if env!("RUST_OPT_LEVEL") != "3" {
        return Err("the Rust twins must be built at opt-level 3: use the `bench` profile as it is".into());
    }
    let (runs, filters) = parse(arguments)?;
    let chosen = |name: &str| filters.is_empty() || filters.iter().any(|filter| name.contains(filter));
    let with_ocaml = ocaml::is_installed();
    if !with_ocaml {
        eprintln!("`ocamlopt` is not installed (Debian: ocaml-nox), so the OCaml twins are skipped.");
    }
    let mut rows = Vec::new();
    for workload in WORKLOADS.iter().filter(|workload| chosen(workload.name)) {
        eprintln!("timing {}", workload.name);
        rows.push(measure(workload, runs, with_ocaml)?);
    }
    if !rows.is_empty() {
        println!("\n{}\nBest of {runs}. Every checksum is right.", table::render(&rows));
        save_chart(&rows)?;
    }
    let probes: Vec<_> = PROBES.iter().filter(|probe| chosen(probe.name)).collect();
    if !probes.is_empty() {
        println!("\n{}\nBest of {runs}. Every checksum is right.", boundary::table(&probes, runs)?);
    }
    if compile_time::NAMES.into_iter().any(chosen) {
        println!("\n{}\nBest of {runs}.", compile_time::report(chosen, runs, with_ocaml)?);
    }
    let shapes: Vec<_> = SHAPES.iter().filter(|shape| chosen(&scale::name(shape))).collect();
    if !shapes.is_empty() {
        println!("\n{}", scale::report(&shapes, runs)?);
    }
    Ok(())
}

fn save_chart(rows: &[Row]) -> Result<()> {
    let ratios = rows.iter().map(|row| chart::Ratios {
        name: row.name,
        rust: row.fun.seconds / row.rust.seconds,
        ocaml: row.ocaml.map(|ocaml| row.fun.seconds / ocaml.seconds),
    });
    let path = concat!(env!("CARGO_TARGET_TMPDIR"), "/performance.svg");
    std::fs::write(path, chart::draw(&ratios.collect::<Vec<_>>()))
        .map_err(|error| format!("cannot write {path}: {error}"))?;
    eprintln!("The chart is {path}.");
    Ok(())
}

/// The number of runs, and the filters, each of which is part of a name.
fn parse<'a>(arguments: &[&'a str]) -> Result<(u32, Vec<&'a str>)> {
    let names = WORKLOADS.iter().map(|workload| workload.name).chain(PROBES.iter().map(|probe| probe.name));
    let names: Vec<_> =
        names.chain(compile_time::NAMES).map(str::to_owned).chain(SHAPES.iter().map(scale::name)).collect();
    let (mut runs, mut filters) = (DEFAULT_RUNS, Vec::new());
    let mut arguments = arguments.iter().copied().filter(|&argument| argument != "--bench");
    while let Some(argument) = arguments.next() {
        if argument == "--runs" {
            runs = arguments.next().and_then(|n| n.parse().ok()).filter(|&n| n > 0).ok_or(USAGE)?;
        } else if names.iter().any(|name| name.contains(argument)) {
            filters.push(argument);
        } else {
            return Err(format!("`{argument}` matches none of {}\n{USAGE}", names.join(", ")));
        }
    }
    Ok((runs, filters))
}

/// The versions take turns, so that a slow spell of the machine falls on all alike.
fn measure(workload: &Workload, runs: u32, with_ocaml: bool) -> Result<Row> {
    let case = workload.timed();
    let this_program = env::current_exe().map_err(|error| format!("cannot find this program: {error}"))?;
    let mut versions = Vec::new();
    for language in ["fun", "rust"] {
        let mut command = Command::new(&this_program);
        command.args(["--child", language, workload.name]);
        versions.push((language, command));
    }
    if with_ocaml {
        let mut command = Command::new(ocaml::compile(workload)?);
        command.arg(case.size.to_string()).env_remove("OCAMLRUNPARAM");
        versions.push(("ocaml", command));
    }
    let mut best = vec![Cost::WORST; versions.len()];
    for _ in 0..runs {
        for ((language, command), best) in versions.iter_mut().zip(&mut best) {
            let cost = child::run(command, case.checksum);
            *best = best.least(cost.map_err(|error| format!("{} in {language}: {error}", workload.name))?);
        }
    }
    let (name, is_base, is_large) = (workload.name, workload.is_base(), workload.is_large());
    Ok(Row { name, is_base, is_large, fun: best[0], rust: best[1], ocaml: best.get(2).copied() })
}
