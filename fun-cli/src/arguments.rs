//! The command line.

use clap::{Args, ColorChoice, CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};
use fun_compiler::Pass;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  fun check rules.fun       Report the errors in a program
  fun run product.fun 3 -4  Call its `main` with two integers
  fun emit asm product.fun  Print its assembly
  fun fmt src               Format the .fun files and `fun!` blocks in a folder";

const STAGES: &str = "\
The pipeline:
  fun    One copy of each definition for each type that it is used at
  core   The sequent calculus
  corev  Every argument has a name
  corer  No redundant cuts
  cores  Every copy and drop is explicit
  axcut  Signatures in place of data and codata
  asm    GNU assembly

Read back:
  simplified  The optimised program, as Fun";

/// Checks, runs and formats Fun programs, and prints each stage of their compilation
#[derive(Parser)]
#[command(name = "fun", version, propagate_version = true, after_help = EXAMPLES)]
pub struct CommandLine {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub messages: Messages,
}

#[derive(Subcommand)]
pub enum Command {
    /// Report a program's errors and warnings
    Check {
        /// The program, or `-` for standard input
        file: PathBuf,
    },
    /// Compile a program to native code and run its `main`
    Run(Run),
    /// Print a program as it is at one stage of the compiler
    #[command(after_help = STAGES)]
    Emit(Emit),
    /// Format .fun files, and the `fun!` blocks of .rs files
    #[command(after_help = "`max_width`, `tab_spaces` and `hard_tabs` come from the nearest rustfmt.toml.")]
    Fmt(Fmt),
}

#[derive(Args)]
#[command(next_help_heading = "Messages")]
pub struct Messages {
    /// When to use colour; `auto` is on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
    /// How to write errors and warnings; `json` is one object a line, as rustc's
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,
}

#[derive(Args)]
pub struct Run {
    /// The program, or `-` for standard input
    pub file: PathBuf,
    /// The arguments of `main`
    #[arg(allow_negative_numbers = true)]
    pub integers: Vec<i64>,
    /// Run this stage in its interpreter instead
    #[arg(long, value_name = "STAGE", conflicts_with_all = ["stats", "check_heap"])]
    pub interpret: Option<Interpreter>,
    /// Limit the stack to this many MiB [default: 1024]
    #[arg(long, value_name = "MB", value_parser = megabytes_to_bytes)]
    pub stack_limit: Option<usize>,
    /// Limit the heap to this many MiB [default: 4096]
    #[arg(long, value_name = "MB", value_parser = megabytes_to_bytes)]
    pub heap_limit: Option<usize>,
    /// End standard error with the number of cells allocated, and of those still live
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    pub compiler: Compiler,
}

#[derive(Args)]
pub struct Emit {
    /// The stage to print
    pub stage: Stage,
    /// The program, or `-` for standard input
    pub file: PathBuf,
    /// Generate code for this target instead of this machine
    #[arg(long, value_name = "TRIPLE")]
    pub target: Option<String>,
    #[command(flatten)]
    pub compiler: Compiler,
}

#[derive(Args)]
pub struct Fmt {
    /// Files, folders to search, or `-` to format standard input to standard output
    #[arg(required = true)]
    pub paths: Vec<PathBuf>,
    /// Change nothing: print a diff, and fail if there is one
    #[arg(long)]
    pub check: bool,
    /// Treat standard input as the text of this file, which may be Rust
    #[arg(long, value_name = "PATH")]
    pub stdin_path: Option<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Compiler options")]
pub struct Compiler {
    /// With `-O0`, optimise nothing: every continuation is a heap closure
    #[arg(short = 'O', value_name = "LEVEL", value_parser = ["0"])]
    pub level: Option<String>,
    /// Take every cell from `malloc`, for valgrind
    #[arg(long)]
    pub check_heap: bool,
    /// Check the compiler's own work after every pass
    #[arg(long)]
    pub verify: bool,
    /// Use the translation to Core that leaves administrative redexes
    #[arg(long)]
    pub naive_translation: bool,
    /// Leave out these optimisations
    #[arg(long, hide = true, value_delimiter = ',', value_parser = pass_named)]
    pub skip: Vec<Pass>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum MessageFormat {
    Human,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Interpreter {
    Fun,
    Core,
    Axcut,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Stage {
    Fun,
    Core,
    Corev,
    Corer,
    Simplified,
    Cores,
    Axcut,
    Asm,
}

impl CommandLine {
    /// It ends the process after `--help`, `--version` or a mistake. `--color` holds for those too, so it
    /// is looked for first.
    pub fn read() -> Self {
        let words: Vec<_> = std::env::args_os().map(|word| word.to_string_lossy().into_owned()).collect();
        let words: Vec<_> = words.iter().flat_map(|word| word.splitn(2, '=')).collect();
        let color = words.windows(2).rfind(|pair| pair[0] == "--color").and_then(|pair| pair[1].parse().ok());
        let command = Self::command().mut_subcommands(|subcommand| subcommand.display_name("fun"));
        let matches = command.color(color.unwrap_or_default()).get_matches();
        Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit())
    }
}

impl Compiler {
    pub fn options(&self) -> fun_compiler::Options {
        let mut options = fun_compiler::Options::default();
        options.optimize = self.level.is_none();
        options.check_heap = self.check_heap;
        options.verify = self.verify;
        options.skip.clone_from(&self.skip);
        options.naive_translation = self.naive_translation;
        options
    }
}

impl Stage {
    /// The compiler's stage, unless it is one that the command makes itself.
    pub fn of_compiler(self) -> Option<fun_compiler::Stage> {
        use fun_compiler::Stage;
        Some(match self {
            Self::Fun => Stage::Fun,
            Self::Core => Stage::Core,
            Self::Corev => Stage::CoreV,
            Self::Corer => Stage::CoreR,
            Self::Simplified => return None,
            Self::Cores => Stage::CoreS,
            Self::Axcut => Stage::AxCut,
            Self::Asm => Stage::Assembly,
        })
    }
}

fn megabytes_to_bytes(text: &str) -> Result<usize, std::num::ParseIntError> {
    Ok(text.parse::<usize>()?.saturating_mul(1 << 20))
}

fn pass_named(name: &str) -> Result<Pass, String> {
    let names = || Pass::ALL.iter().map(|pass| pass.name()).collect::<Vec<_>>().join(", ");
    Pass::ALL
        .iter()
        .copied()
        .find(|pass| pass.name() == name)
        .ok_or_else(|| format!("the passes are {}", names()))
}
