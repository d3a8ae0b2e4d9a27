//! The table of compile times: from the sample's source to an object file, by Fun and by `ocamlopt`.

use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use fun_benches::sample::{self, Language};
use fun_compiler::{Options, Target};

use crate::command::{self, run};
use crate::{Result, table};

/// What a filter on the command line is matched against.
pub const NAMES: [&str; 2] = [RELEASE, UNOPTIMISED];

const RELEASE: &str = "compile_release";
const UNOPTIMISED: &str = "compile_unoptimised";

/// Times the builds of the compiler that are `chosen`, beside the release build and `ocamlopt`.
pub fn report(chosen: impl Fn(&str) -> bool, runs: u32, with_ocaml: bool) -> Result<String> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("sample");
    let (fun, ocaml) = (sample::source(Language::Fun), sample::source(Language::Ocaml));
    fs::create_dir_all(&folder)
        .and_then(|()| fs::write(folder.join("sample.fun"), &fun))
        .and_then(|()| fs::write(folder.join("twin.ml"), &ocaml))
        .map_err(|error| format!("cannot write the sample in {}: {error}", folder.display()))?;
    let mut options = Options::default();
    options.target = Target::from_triple(env!("TARGET")).map_err(|error| error.to_string())?;
    let command = chosen(UNOPTIMISED).then(|| command::build(false)).transpose()?;

    eprintln!("timing the compiler");
    let [mut release, mut assembler] = [None; 2];
    let [mut unoptimised, mut ocamlopt] = [None; 2];
    for _ in 0..runs {
        time(&mut release, || {
            let compiled = fun_compiler::compile(&fun, &options).map_err(|error| error.to_string())?;
            fs::write(folder.join("sample.s"), compiled.assembly).map_err(|error| error.to_string())
        })?;
        time(&mut assembler, || run(Command::new("cc").args(["-c", "sample.s"]).current_dir(&folder)))?;
        if let Some(command) = &command {
            let arguments = ["emit", "asm", "sample.fun"];
            time(&mut unoptimised, || run(Command::new(command).args(arguments).current_dir(&folder)))?;
        }
        if with_ocaml {
            time(&mut ocamlopt, || {
                run(Command::new("ocamlopt").args(["-c", "twin.ml"]).current_dir(&folder))
            })?;
        }
    }

    let total = |compiler: Option<f64>| Some(compiler? + assembler?);
    let line = |name: &str, source: &str, compiler: Option<f64>, assembler: Option<f64>, all: Option<f64>| {
        let amount = |seconds: Option<f64>| seconds.map(|seconds| format!("{:.0}", seconds * 1e3));
        let ratio = |other: Option<f64>| Some(format!("{:.2}", all? / other?));
        let cells =
            [amount(compiler), amount(assembler), amount(all), ratio(ocamlopt), ratio(total(release))];
        let labels = [name.to_owned(), sample::lines(source).to_string()];
        all.map(|_| labels.into_iter().chain(cells.map(Option::unwrap_or_default)).collect())
    };
    let titles = ["compiler", "lines", "compile ms", "assemble ms", "total ms", "/ocamlopt", "/release"];
    let lines = [
        Some(titles.map(str::to_owned).to_vec()),
        line("Fun, release build", &fun, release, assembler, total(release)),
        line("Fun, unoptimised build", &fun, unoptimised, assembler, total(unoptimised)),
        line("ocamlopt -c", &ocaml, None, None, ocamlopt),
    ];
    Ok(table::align(&lines.into_iter().flatten().collect::<Vec<_>>()))
}

/// Keeps the shortest time in seconds.
fn time(best: &mut Option<f64>, work: impl FnOnce() -> Result<()>) -> Result<()> {
    let start = Instant::now();
    work()?;
    *best = Some(start.elapsed().as_secs_f64().min(best.unwrap_or(f64::INFINITY)));
    Ok(())
}
