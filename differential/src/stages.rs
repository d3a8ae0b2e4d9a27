//! Takes a program through the compiler in every mode, and runs the stages that have an interpreter.

use crate::behaviour::{Behaviour, Fault};
use crate::generate::Program;
use fastrand::Rng;
use fun_compiler::abi::Trap;
use fun_compiler::interpret::{Failure, Limits, Outcome, Output};
use fun_compiler::{Checked, Input, Mode, NoFiles, Options, Pass, Target, axcut, core, mono, pipeline};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A call that takes the Fun interpreter more steps than this is left out.
const FUEL: u64 = 20_000;
/// The other interpreters take smaller steps, and have larger cells.
const GENEROSITY: u64 = 200;
const MEMORY: usize = 1 << 20;
const LONGEST_OUTPUT: usize = 1 << 14;

/// The calls of a program that end soon, and what the Fun interpreter says that they do.
pub struct Reference {
    pub checked: Checked,
    pub calls: Vec<([i64; 2], Behaviour)>,
}

/// A program in one native mode.
pub struct Assembly {
    pub mode: String,
    pub options: Options,
    pub text: String,
}

type Interpreter<P> = fn(&P, &str, &[u64], Output, Limits) -> Outcome;

impl Reference {
    pub fn of(program: &Program) -> Result<Self, Fault> {
        guarded("Fun", || {
            let checked = check("Fun", program.source())?;
            let run = |&call| {
                let (output, outcome) = run(mono::interpret, &checked.program, call, 1);
                let is_cut_short = match &outcome {
                    Err(Failure::Trapped(trapped)) => {
                        matches!(trapped.trap, Trap::OutOfMemory | Trap::StackOverflow | Trap::Output)
                    }
                    outcome => *outcome == Err(Failure::OutOfFuel),
                };
                (!is_cut_short).then(|| (call, Behaviour::interpreted(output, &outcome)))
            };
            let calls = program.calls.iter().filter_map(run).collect();
            Ok(Self { checked, calls })
        })
    }

    /// Checks the interpreted modes, and compiles for the native ones. With `only`, it skips the other modes.
    pub fn through_stages(
        &self,
        seed: u64,
        target: Target,
        only: Option<&str>,
    ) -> Result<Vec<Assembly>, Fault> {
        let program = &*self.checked.program;
        let is_wanted = |mode: &str| only.is_none_or(|only| only == mode);
        if is_wanted("printed and parsed") {
            guarded("printed and parsed", || self.reprint("printed and parsed"))?;
        }
        for (mode, naive_translation) in [("Core", false), ("naive Core", true)] {
            let mut options = options(target);
            options.naive_translation = naive_translation;
            if is_wanted(mode) {
                guarded(mode, || self.agrees(mode, core::interpret, &pipeline::to_core(program, &options)))?;
            }
        }
        let mut assemblies = Vec::new();
        for (name, options, heaps) in variants(seed, target) {
            let interpreted = format!("AxCut {name}");
            let native =
                |check_heap| format!("native {name}{}", if check_heap { " --check-heap" } else { "" });
            if !is_wanted(&interpreted) && !heaps.iter().any(|&check_heap| is_wanted(&native(check_heap))) {
                continue;
            }
            let axcut = guarded(&interpreted, || {
                let axcut = pipeline::to_axcut(program, &options);
                self.agrees(&interpreted, axcut::interpret, &axcut).map(|()| axcut)
            })?;
            for check_heap in heaps.into_iter().filter(|&check_heap| is_wanted(&native(check_heap))) {
                let (mode, mut options) = (native(check_heap), options.clone());
                options.check_heap = check_heap;
                // The checker of register allocation is slow, so it takes the modes in turn.
                options.verify = only.is_some() || assemblies.len() as u64 == seed % 4;
                options.symbol_prefix = format!("p{seed}_{}", assemblies.len());
                let text = guarded(&mode, || Ok(pipeline::assemble(&axcut, &options)))?;
                assemblies.push(Assembly { mode, options, text });
            }
        }
        Ok(assemblies)
    }

    fn agrees<P>(&self, mode: &str, interpreter: Interpreter<P>, program: &P) -> Result<(), Fault> {
        self.calls.iter().try_for_each(|(call, expected)| {
            let (output, outcome) = run(interpreter, program, *call, GENEROSITY);
            Behaviour::interpreted(output, &outcome).compare(expected, mode, *call)
        })
    }

    /// The printed program has other names and sites, so a trap's place may differ.
    fn reprint(&self, mode: &str) -> Result<(), Fault> {
        let again = check(mode, mono::print(&self.checked.program))?;
        self.calls.iter().try_for_each(|(call, expected)| {
            let (output, outcome) = run(mono::interpret, &again.program, *call, GENEROSITY);
            Behaviour::interpreted(output, &outcome).anywhere().compare(&expected.anywhere(), mode, *call)
        })
    }
}

/// Every optimisation, and every checker.
pub fn options(target: Target) -> Options {
    let mut options = Options::default();
    (options.target, options.verify, options.skip) = (target, true, Vec::new());
    options
}

/// The ways to get to AxCut: a name, the options, and the settings of `check_heap` to go on with.
fn variants(seed: u64, target: Target) -> [(String, Options, Vec<bool>); 3] {
    let mut random = Rng::with_seed(!seed);
    let (mut unoptimised, mut partial) = (options(target), options(target));
    unoptimised.optimize = false;
    partial.skip = Pass::ALL.iter().copied().filter(|_| random.u8(..3) == 0).collect();
    partial.naive_translation = random.u8(..4) == 0;
    partial.frame_pointers = seed.is_multiple_of(2);
    let skipped: Vec<_> = partial.skip.iter().map(|pass| pass.name()).collect();
    let naive = if partial.naive_translation { " --naive-translation" } else { "" };
    let linked = if partial.frame_pointers { " with frame pointers" } else { "" };
    [
        ("-O0".to_owned(), unoptimised, vec![random.bool()]),
        ("optimised".to_owned(), options(target), vec![false, true]),
        (format!("without [{}]{naive}{linked}", skipped.join(",")), partial, vec![random.bool()]),
    ]
}

fn check(mode: &str, source: String) -> Result<Checked, Fault> {
    fun_compiler::check(Input::text("random.fun", source), Mode::Command, &mut NoFiles).map_err(|rejected| {
        let symptom = format!("it is rejected: {}", gist(&rejected.diagnostics[0].message));
        Fault::new(mode, &symptom, rejected.to_string())
    })
}

fn run<P>(interpreter: Interpreter<P>, program: &P, call: [i64; 2], generosity: u64) -> (String, Outcome) {
    let memory = MEMORY * generosity as usize;
    let limits = Limits { stack_bytes: memory, heap_bytes: memory, fuel: Some(FUEL * generosity) };
    let mut output = String::new();
    let mut print = |text: &str| {
        output += text;
        output.len() <= LONGEST_OUTPUT
    };
    let outcome = interpreter(program, "main", &call.map(i64::cast_unsigned), &mut print, limits);
    (output, outcome)
}

fn guarded<T>(mode: &str, work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        let message = message.unwrap_or_default();
        Err(Fault::new(mode, &format!("the compiler panics: {}", gist(message)), message.to_owned()))
    })
}

/// The start of a message, without the names and numbers that change as a program shrinks.
fn gist(message: &str) -> String {
    let unquoted: String = message.split('`').step_by(2).collect();
    let words =
        unquoted.split_whitespace().filter(|word| !word.contains(|letter: char| letter.is_ascii_digit()));
    words.take(9).collect::<Vec<_>>().join(" ")
}
