//! Compiles and runs source text.

use fun_compiler::interpret::{Limits, Outcome};
use fun_compiler::support::on_large_stack;
use fun_compiler::{Checked, Input, Mode, NoFiles, Options, axcut, core, mono, pipeline};

pub fn compile(source: &str) -> Checked {
    let checked = fun_compiler::check(Input::text("test.fun", source), Mode::Command, &mut NoFiles);
    checked.unwrap_or_else(|rejected| panic!("{rejected}"))
}

/// Options under which every pass's output is checked.
pub fn options(optimize: bool) -> Options {
    let mut options = Options::default();
    (options.optimize, options.verify) = (optimize, true);
    options
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Machine {
    Fun,
    Core,
    NaiveCore,
    CoreV,
    AxCut,
    UnoptimisedAxCut,
}

impl Machine {
    pub const ALL: [Self; 6] =
        [Self::Fun, Self::Core, Self::NaiveCore, Self::CoreV, Self::AxCut, Self::UnoptimisedAxCut];

    /// What the call prints, and how it ends.
    pub fn run(
        self,
        program: &mono::Program,
        export: &str,
        words: &[u64],
        limits: Limits,
    ) -> (String, Outcome) {
        let mut printed = String::new();
        let outcome = on_large_stack(|| {
            let mut output = |text: &str| {
                printed.push_str(text);
                !text.contains(UNWRITABLE)
            };
            let mut options = options(self != Self::UnoptimisedAxCut);
            options.naive_translation = self == Self::NaiveCore;
            match self {
                Self::Fun => mono::interpret(program, export, words, &mut output, limits),
                Self::Core | Self::NaiveCore => {
                    core::interpret(&pipeline::to_core(program, &options), export, words, &mut output, limits)
                }
                Self::CoreV => core::interpret(
                    &pipeline::to_core_v(program, &options),
                    export,
                    words,
                    &mut output,
                    limits,
                ),
                Self::AxCut | Self::UnoptimisedAxCut => axcut::interpret(
                    &pipeline::to_axcut(program, &options),
                    export,
                    words,
                    &mut output,
                    limits,
                ),
            }
        });
        (printed, outcome)
    }
}

/// The output fails on a text that holds this.
pub const UNWRITABLE: &str = "unwritable";
