//! The passes from monomorphic Fun to assembly, in order.
//!
//! The functions that return a tree must run on [`on_large_stack`].

use crate::core::{Core, CoreV, Translation};
use crate::core_r::{Parking, Wrap};
use crate::options::{Options, Pass};
use crate::support::{IdSet, on_large_stack};
use crate::{axcut, core, core_r, core_s, kernel, mono, optimise, shrink};
use std::fmt::Display;

pub use crate::machine::assemble;

/// A form that a program takes on its way to native code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// The program with its types inferred and its generic definitions specialised.
    Fun,
    /// The sequent calculus.
    Core,
    /// Core in which every argument has a name.
    CoreV,
    /// CoreV without redundant cuts.
    CoreR,
    /// CoreR with explicit copies and drops.
    CoreS,
    /// The last form that is the same for every target.
    AxCut,
    /// GNU assembly.
    Assembly,
}

/// Prints `program` as it is at `stage`.
pub fn emit(program: &mono::Program, stage: Stage, options: &Options) -> String {
    on_large_stack(|| match stage {
        Stage::Fun => mono::print(program),
        Stage::Core => core::print(&to_core(program, options)),
        Stage::CoreV => core::print(&to_core_v(program, options)),
        Stage::CoreR => core_r::print(&to_core_r(program, options)),
        Stage::CoreS => core_s::print(&to_core_s(program, options)),
        Stage::AxCut => axcut::print(&to_axcut(program, options)),
        Stage::Assembly => assemble(&to_axcut(program, options), options),
    })
}

/// Monomorphisation comes before this, because polarity decides the order of evaluation.
pub fn to_kernel(program: &mono::Program, options: &Options) -> kernel::Program {
    let program = checked("specialise", program, |program| mono::check(program), options);
    checked("shrink", shrink::shrink(program), kernel::check, options)
}

pub fn to_core(program: &mono::Program, options: &Options) -> Core {
    kernel_to_core(to_kernel(program, options), options)
}

/// This and [`core_to_axcut`] let compilations with different options share their first stages.
pub fn kernel_to_core(program: kernel::Program, options: &Options) -> Core {
    let translation = if options.naive_translation { Translation::Naive } else { Translation::Optimised };
    checked("translate", core::translate(program, translation), core::check, options)
}

pub fn to_core_v(program: &mono::Program, options: &Options) -> CoreV {
    name(to_core(program, options), options)
}

pub fn to_core_r(program: &mono::Program, options: &Options) -> core_r::Program {
    reduce(to_core_v(program, options), options)
}

pub fn to_core_s(program: &mono::Program, options: &Options) -> core_s::Program {
    linearise(to_core_r(program, options), options)
}

pub fn to_axcut(program: &mono::Program, options: &Options) -> axcut::Program {
    core_to_axcut(to_core(program, options), options)
}

pub fn core_to_axcut(program: Core, options: &Options) -> axcut::Program {
    let program = linearise(reduce(name(program, options), options), options);
    checked("collapse", axcut::collapse(program), axcut::check, options)
}

fn name(program: Core, options: &Options) -> CoreV {
    checked("name", core::name_arguments(program), core::check, options)
}

fn reduce(program: CoreV, options: &Options) -> core_r::Program {
    let eager =
        if options.runs(Pass::Harmless) { optimise::harmless_terms(&program) } else { IdSet::default() };
    let mut program =
        checked("reduce", core_r::reduce(program, wrap(options), eager), core_r::check, options);
    if options.optimize {
        optimise::optimise(&mut program, options, |pass, program| {
            _ = checked(pass, program, |program| core_r::check(program), options)
        });
    }
    program
}

/// Tiers come before counting: what a continuation on the stack uses stays in its routine, uncopied.
fn linearise(program: core_r::Program, options: &Options) -> core_s::Program {
    let parking = if options.skip.contains(&Pass::Patience) { Parking::EAGER } else { Parking::PATIENT };
    let tiered = core_r::choose_tiers(program, wrap(options), parking, options.runs(Pass::Downward));
    let tiered = checked("tiers", tiered, |tiered| core_r::check(&tiered.program), options);
    checked("linearise", core_s::linearise(tiered), core_s::check, options)
}

fn wrap(options: &Options) -> Wrap {
    if options.optimize { Wrap::Everything } else { Wrap::Primitives }
}

/// The output of a pass, which stops the compiler if it is asked to verify and the output is broken.
fn checked<P, E: Display>(
    pass: &str,
    output: P,
    check: impl Fn(&P) -> Result<(), E>,
    options: &Options,
) -> P {
    if let Some(Err(error)) = options.verify.then(|| check(&output)) {
        panic!("the pass `{pass}` broke the program: {error}");
    }
    output
}
