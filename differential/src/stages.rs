//! Takes a program through the compiler in every mode, and runs the stages that have an interpreter.

use crate::behaviour::{Behaviour, Fault};
use crate::generate::Program;
use crate::outline::outline;
use differential_runner::host::{EXTERNS, Host, Needs, Word};
use fastrand::Rng;
use fun_compiler::abi::Trap;
use fun_compiler::interpret::{self, Failure, Limits, Outcome, Reply};
use fun_compiler::{Checked, Input, Mode, NoFiles, Options, Pass, Target, axcut, core, mono, pipeline};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A call that takes the Fun interpreter more steps than this is left out.
const FUEL: u64 = 50_000;
/// The other interpreters take smaller steps, and have larger cells.
const GENEROSITY: u64 = 200;
const MEMORY: usize = 1 << 20;
const LONGEST_OUTPUT: usize = 1 << 14;

/// The calls of a program that end soon, and what the Fun interpreter says that they do.
pub struct Reference {
    pub checked: Checked,
    pub needs: Needs,
    pub calls: Vec<([i64; 2], Behaviour)>,
}

/// A program in one native mode.
pub struct Assembly {
    pub mode: String,
    pub options: Options,
    pub text: String,
}

type Interpreter<P> = fn(&P, &str, &[u64], &mut dyn interpret::Host, Limits) -> Outcome;

/// The host of an interpreted call.
struct Session<'a> {
    host: Host,
    needs: &'a Needs,
    output: String,
}

impl Reference {
    pub fn of(program: &Program) -> Result<Self, Fault> {
        guarded("Fun", || {
            let mut reference = Self::check("Fun", program.source(), &program.slices)?;
            for &call in &program.calls {
                let (behaviour, outcome) =
                    reference.run(mono::interpret_with, &reference.checked.program, call, 1);
                let is_cut_short = match &outcome {
                    Err(Failure::Trapped(trapped)) => {
                        matches!(trapped.trap, Trap::OutOfMemory | Trap::StackOverflow | Trap::Output)
                    }
                    outcome => *outcome == Err(Failure::OutOfFuel),
                };
                reference.calls.extend((!is_cut_short).then_some((call, behaviour)));
            }
            Ok(reference)
        })
    }

    /// The name of the export to call.
    pub fn entry(&self) -> &str {
        &self.checked.exports[0].name
    }

    /// Checks the interpreted modes, and compiles for the native ones. With `only`, it skips the other modes.
    pub fn through_stages(
        &self,
        seed: u64,
        target: Target,
        only: Option<&str>,
    ) -> Result<Vec<Assembly>, Fault> {
        let is_wanted = |mode: &str| only.is_none_or(|only| only == mode);
        if is_wanted("printed and parsed") {
            guarded("printed and parsed", || self.reprint("printed and parsed"))?;
        }
        let kernel = guarded("Core", || Ok(pipeline::to_kernel(&self.checked.program, &options(target))))?;
        let translate = |mode, naive_translation| {
            let mut options = options(target);
            options.naive_translation = naive_translation;
            guarded(mode, || {
                let core = pipeline::kernel_to_core(kernel.clone(), &options);
                is_wanted(mode).then(|| self.agrees(mode, core::interpret_with, &core)).transpose()?;
                Ok(core)
            })
        };
        let cores = [translate("Core", false)?, translate("naive Core", true)?];
        let mut assemblies = Vec::new();
        for (name, options, heaps) in variants(seed, target) {
            let interpreted = format!("AxCut {name}");
            let native =
                |check_heap| format!("native {name}{}", if check_heap { " --check-heap" } else { "" });
            if !is_wanted(&interpreted) && !heaps.iter().any(|&check_heap| is_wanted(&native(check_heap))) {
                continue;
            }
            let axcut = guarded(&interpreted, || {
                let axcut =
                    pipeline::core_to_axcut(cores[usize::from(options.naive_translation)].clone(), &options);
                self.agrees(&interpreted, axcut::interpret_with, &axcut).map(|()| axcut)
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

    /// With no calls yet.
    fn check(mode: &str, source: String, slices: &[usize]) -> Result<Self, Fault> {
        let checked = fun_compiler::check(Input::text("random.fun", source), Mode::Command, &mut NoFiles);
        let checked = checked.map_err(|rejected| {
            let symptom = format!("it is rejected: {}", gist(&rejected.diagnostics[0].message));
            Fault::new(mode, &symptom, rejected.to_string())
        })?;
        let position =
            |name: &str| EXTERNS.iter().position(|known| known.0 == name).expect("the host has it");
        let externs = checked.interface.externs.iter().map(|function| position(&function.name)).collect();
        Ok(Self { checked, needs: Needs { slices: slices.to_vec(), externs }, calls: Vec::new() })
    }

    fn agrees<P>(&self, mode: &str, interpreter: Interpreter<P>, program: &P) -> Result<(), Fault> {
        self.calls.iter().try_for_each(|(call, expected)| {
            self.run(interpreter, program, *call, GENEROSITY).0.compare(expected, mode, *call)
        })
    }

    /// The printed program has other names and sites, so a trap's place may differ.
    fn reprint(&self, mode: &str) -> Result<(), Fault> {
        let again = Self::check(mode, mono::print(&self.checked.program), &self.needs.slices)?;
        let (before, after) = (outline(&self.checked.program), outline(&again.checked.program));
        if before != after {
            let same = before.iter().zip(&after).take_while(|(before, after)| before == after).count();
            let [before, after] = [&before, &after].map(|items| &items[same..items.len().min(same + 6)]);
            return Err(Fault::new(
                mode,
                "it is another program",
                format!("expected {before:?}\nbut got {after:?}"),
            ));
        }
        self.calls.iter().try_for_each(|(call, expected)| {
            let (behaviour, _) = again.run(mono::interpret_with, &again.checked.program, *call, GENEROSITY);
            behaviour.anywhere().compare(&expected.anywhere(), mode, *call)
        })
    }

    fn run<P>(
        &self,
        interpreter: Interpreter<P>,
        program: &P,
        call: [i64; 2],
        generosity: u64,
    ) -> (Behaviour, Outcome) {
        let memory = MEMORY * generosity as usize;
        let limits = Limits { stack_bytes: memory, heap_bytes: memory, fuel: Some(FUEL * generosity) };
        let mut session =
            Session { host: Host::new(&self.needs, call), needs: &self.needs, output: String::new() };
        let outcome = interpreter(program, self.entry(), &session.host.words(call, 0), &mut session, limits);
        (Behaviour::interpreted(session.output, &outcome, session.host.digest()), outcome)
    }
}

impl interpret::Host for Session<'_> {
    fn print(&mut self, text: &str) -> bool {
        self.output += text;
        self.output.len() <= LONGEST_OUTPUT
    }

    fn memory(&mut self) -> &mut [u8] {
        &mut self.host.memory
    }

    fn call_extern(&mut self, number: usize, words: &[u64]) -> Reply {
        let function = self.needs.externs[number];
        let word = self.host.call(function, words);
        match EXTERNS[function].2 {
            None => Reply::Unit,
            Some(Word::Int) => Reply::Int(word.cast_signed()),
            Some(Word::Float) => Reply::Float(f64::from_bits(word)),
        }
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
