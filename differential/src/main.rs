//! Runs the differential tester for as long as it is asked to.

use clap::Parser;
use differential::{Campaign, HOST, Platform, Program, Report};
use fun_cli::allocator::Recycling;
use fun_compiler::Target;
use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

#[global_allocator]
static ALLOCATOR: Recycling = Recycling;

/// How many programs there are between two lines of progress.
const MILESTONE: u64 = 1000;

/// Runs random Fun programs at every stage of the compiler and compares the results.
#[derive(Parser)]
struct Arguments {
    /// The seed of the first program; each of the others has the next
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// How many programs to test
    #[arg(long, default_value_t = 1000)]
    count: u64,
    /// How many threads to use
    #[arg(long, default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    jobs: u16,
    /// Stop after so many different failures
    #[arg(long, default_value_t = 5)]
    findings: usize,
    /// The target of the native code
    #[arg(long, value_name = "TRIPLE", default_value = HOST)]
    target: String,
    /// A C compiler for the target [default: cc, or ARCHITECTURE-linux-gnu-gcc]
    #[arg(long, value_name = "COMMAND")]
    assembler: Option<String>,
    /// Starts the runner as built for the target, as in `qemu-aarch64 -L ROOT /PATH/differential-runner`
    #[arg(long, value_name = "COMMAND")]
    runner: Option<String>,
    /// Print the programs instead of testing them
    #[arg(long)]
    print: bool,
    /// Show the compiler's panics as they happen, with their places
    #[arg(long)]
    panics: bool,
    /// Act as the runner
    #[arg(long, hide = true, num_args = 2)]
    execute: Vec<PathBuf>,
}

fn main() -> ExitCode {
    run(&Arguments::parse()).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::from(2)
    })
}

fn run(arguments: &Arguments) -> Result<ExitCode, Box<dyn Error>> {
    let seeds = arguments.seed..arguments.seed.saturating_add(arguments.count);
    if let [library, calls] = &arguments.execute[..] {
        differential_runner::execute(library, calls)?;
        return Ok(ExitCode::SUCCESS);
    }
    if arguments.print {
        seeds.for_each(|seed| println!("// Seed {seed}\n{}", Program::generate(seed).source()));
        return Ok(ExitCode::SUCCESS);
    }
    // A panic of the compiler is a finding, and shrinking repeats it many times.
    if !arguments.panics {
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if panic.location().is_some_and(|location| location.file().starts_with(env!("CARGO_PKG_NAME"))) {
                usual(panic);
            }
        }));
    }
    let (jobs, most_findings) = (arguments.jobs.into(), arguments.findings);
    let (mut shown, mut milestone, start) = (0, MILESTONE, Instant::now());
    let report = Campaign { seeds, platform: platform(arguments)?, jobs, most_findings }.run(|report| {
        report.findings[shown..].iter().for_each(|finding| println!("{finding}"));
        shown = report.findings.len();
        if report.agreed + report.failed + report.dropped >= milestone {
            eprintln!("after {} s, {}", start.elapsed().as_secs(), summary(report));
            milestone += MILESTONE;
        }
    })?;
    println!("{}{}", report.statistics, summary(&report));
    Ok(if report.failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn platform(arguments: &Arguments) -> Result<Platform, Box<dyn Error>> {
    let target = Target::from_triple(&arguments.target)?;
    let is_host = Target::from_triple(HOST) == Ok(target);
    let words = |command: &str| command.split_whitespace().map(str::to_owned).collect();
    let runner = match &arguments.runner {
        Some(command) => words(command),
        None if is_host => vec![std::env::current_exe()?.display().to_string(), "--execute".to_owned()],
        None => return Err(format!("code for `{}` needs a `--runner`", arguments.target).into()),
    };
    let usual = if is_host { "cc".to_owned() } else { format!("{target:?}-linux-gnu-gcc").to_lowercase() };
    Ok(Platform { target, assembler: words(arguments.assembler.as_ref().unwrap_or(&usual)), runner })
}

fn summary(report: &Report) -> String {
    format!("{} programs agree, {} fail, and {} ran too long", report.agreed, report.failed, report.dropped)
}
