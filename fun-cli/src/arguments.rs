//! The command line.

use clap::{Args, Parser, ValueEnum};
use fun_compiler::Pass;
use std::path::PathBuf;

/// Checks and runs Fun programs, and prints each stage of their compilation.
#[derive(Parser)]
#[command(name = "fun", version)]
pub enum Command {
    /// Report a program's errors and warnings
    Check {
        /// The program, or `-` for standard input
        file: PathBuf,
    },
    /// Compile a program to native code and run its `main`
    Run(Run),
    /// Print a program as it is at one stage of the compiler
    Emit(Emit),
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
    Cores,
    Axcut,
    Asm,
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

impl From<Stage> for fun_compiler::Stage {
    fn from(stage: Stage) -> Self {
        match stage {
            Stage::Fun => Self::Fun,
            Stage::Core => Self::Core,
            Stage::Corev => Self::CoreV,
            Stage::Corer => Self::CoreR,
            Stage::Cores => Self::CoreS,
            Stage::Axcut => Self::AxCut,
            Stage::Asm => Self::Assembly,
        }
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
