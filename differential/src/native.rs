//! Assembles many programs at once, has a child process call them, and judges what they did.

use crate::behaviour::{Behaviour, Fault};
use crate::encode::Encoder;
use crate::generate::Program;
use crate::stages::{Assembly, Reference};
use differential_runner::{Call, LEAK, SEPARATOR};
use fastrand::Rng;
use fun_compiler::{Target, abi};
use std::io::{self, Read};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Stdio};

/// How often each call of code with `check_heap` is made again, with an allocation that fails.
const STARVED_CALLS: usize = 4;
const LONGEST_OUTPUT: u64 = 256 << 20;
const SHARED: &[&str] = &["-shared", "-nostdlib"];

/// How to assemble and run code for a target.
#[derive(Clone, Debug)]
pub struct Platform {
    /// What the compiler generates code for.
    pub target: Target,
    /// A C compiler for the target, with any arguments.
    pub assembler: Vec<String>,
    /// A command that starts `differential-runner` as built for the target, or `differential --execute`.
    pub runner: Vec<String>,
}

/// A program that has passed the interpreted modes.
pub(crate) struct Compiled<'a> {
    pub program: &'a Program,
    pub reference: Reference,
    pub assemblies: Vec<Assembly>,
}

/// A call, and what is needed to judge it.
struct Trial<'a> {
    call: Call,
    /// The program's position in the batch.
    owner: usize,
    mode: &'a str,
    expected: &'a Behaviour,
}

impl Platform {
    /// The first fault of each program. Without an `encoder`, the assembler gets the compiler's whole text.
    pub(crate) fn run(
        &self,
        batch: &[Compiled],
        encoder: Option<&mut Encoder>,
    ) -> io::Result<Vec<Option<Fault>>> {
        let mut faults = vec![None; batch.len()];
        let assemblies: Vec<_> = batch.iter().flat_map(|compiled| &compiled.assemblies).collect();
        if assemblies.is_empty() {
            return Ok(faults);
        }
        let folder = tempfile::tempdir()?;
        let library = folder.path().join("batch.so");
        let is_built =
            encoder.and_then(|encoder| self.assemble_abridged(&assemblies, encoder, &library)).is_some();
        if !is_built && let Some(complaint) = self.assemble(&assemblies, &library)? {
            if let [_] = batch {
                // One mode at a time, to say which.
                for assembly in assemblies {
                    if let Some(complaint) = self.assemble(&[assembly], &library)? {
                        return Ok(vec![Some(Fault::new(
                            &assembly.mode,
                            "the assembler refuses it",
                            complaint,
                        ))]);
                    }
                }
                return Err(io::Error::other(complaint));
            }
            let (first, second) = batch.split_at(batch.len() / 2);
            return Ok([self.run(first, None)?, self.run(second, None)?].concat());
        }
        let mut waiting = trials(batch);
        while !waiting.is_empty() {
            let (reports, death) = self.execute(&library, &waiting)?;
            let fields: Vec<_> =
                reports.split(|&byte| byte == SEPARATOR).map(String::from_utf8_lossy).collect();
            let finished = ((fields.len() - 1) / 4).min(waiting.len());
            for (trial, report) in waiting.drain(..finished).zip(fields.chunks(4)) {
                let (output, ending) = (report[0].to_string(), report[1].to_string());
                let behaviour = Behaviour { output, ending, host: report[3].parse().unwrap_or_default() };
                let verdict = trial.judge(&behaviour, &report[2], batch[trial.owner].program.may_cycle);
                faults[trial.owner] = faults[trial.owner].take().or(verdict.err());
            }
            if let Some(trial) = waiting.first() {
                faults[trial.owner].get_or_insert(trial.fault("it crashes or hangs", death));
            }
            waiting.retain(|trial| faults[trial.owner].is_none());
        }
        Ok(faults)
    }

    /// The assembler's complaint, if it has one.
    fn assemble(&self, assemblies: &[&Assembly], library: &Path) -> io::Result<Option<String>> {
        // Only exports have the prefix, so the other symbols get it here. No string has a bare full stop.
        let apart = |assembly: &&Assembly| {
            let prefix = &assembly.options.symbol_prefix;
            assembly.text.replace(".L", &format!(".L{prefix}_")).replace("\"fun.", &format!("\"{prefix}."))
        };
        self.build(&assemblies.iter().map(apart).collect::<String>(), SHARED, library)
    }

    /// Whatever goes wrong here goes wrong again with the whole text, where it is reported.
    fn assemble_abridged(
        &self,
        assemblies: &[&Assembly],
        encoder: &mut Encoder,
        library: &Path,
    ) -> Option<()> {
        let build =
            |text: &str, flags, product| matches!(self.build(text, flags, product), Ok(None)).then_some(());
        let (object, code) = (library.with_extension("o"), library.with_extension("code"));
        let (text, bytes) = encoder.abridge(assemblies, &code, |text| {
            build(text, &["-c"], &object).and_then(|()| std::fs::read(&object).ok())
        })?;
        std::fs::write(&code, bytes).ok()?;
        build(&text, SHARED, library)
    }

    fn build(&self, text: &str, flags: &[&str], product: &Path) -> io::Result<Option<String>> {
        let source = product.with_extension("s");
        std::fs::write(&source, text)?;
        let mut assembler = command(&self.assembler);
        assembler.args(flags).arg("-o").arg(product).arg(source);
        let output = assembler.output().map_err(|error| cannot_run(&self.assembler, &error))?;
        let complaint = String::from_utf8_lossy(&output.stderr);
        Ok((!output.status.success()).then(|| complaint.lines().take(5).collect::<Vec<_>>().join("\n")))
    }

    /// What the child wrote, and how it ended.
    fn execute(&self, library: &Path, trials: &[Trial]) -> io::Result<(Vec<u8>, String)> {
        let (calls, complaints) = (library.with_extension("calls"), library.with_extension("errors"));
        std::fs::write(&calls, trials.iter().map(|trial| trial.call.to_string()).collect::<String>())?;
        let mut runner = command(&self.runner);
        runner.arg(library).arg(calls).stdout(Stdio::piped());
        runner.current_dir(library.parent().expect("the library is in a folder"));
        runner.stderr(std::fs::File::create(&complaints)?);
        let mut child = runner.spawn().map_err(|error| cannot_run(&self.runner, &error))?;
        let mut reports = Vec::new();
        child.stdout.take().expect("it is piped").take(LONGEST_OUTPUT).read_to_end(&mut reports)?;
        let (status, complaints) = (child.wait()?, std::fs::read_to_string(complaints)?);
        if reports.is_empty() && status.signal().is_none() && !complaints.contains("panicked") {
            return Err(cannot_run(&self.runner, &complaints));
        }
        Ok((reports, format!("{status}\n{complaints}")))
    }
}

impl Trial<'_> {
    fn judge(&self, behaviour: &Behaviour, heap: &str, may_cycle: bool) -> Result<(), Fault> {
        if self.call.ration.is_none() || !behaviour.is_starved(self.expected) {
            behaviour.compare(self.expected, self.mode, self.call.arguments)?;
        }
        if heap.is_empty() || heap == LEAK && may_cycle {
            Ok(())
        } else {
            Err(self.fault(heap, format!("after {behaviour}")))
        }
    }

    fn fault(&self, symptom: &str, details: String) -> Fault {
        let circumstances = if self.call.ration.is_some() { " when an allocation fails" } else { "" };
        let fault = Fault::new(self.mode, &format!("{symptom}{circumstances}"), details);
        Fault { call: Some(self.call.arguments), ..fault }
    }
}

fn trials<'a>(batch: &'a [Compiled]) -> Vec<Trial<'a>> {
    let mut trials = Vec::new();
    for (owner, Compiled { program, reference, assemblies }) in batch.iter().enumerate() {
        for Assembly { mode, options, .. } in assemblies {
            for &(arguments, ref expected) in &reference.calls {
                let mut random = Rng::with_seed(program.seed ^ (arguments[0] ^ arguments[1]).cast_unsigned());
                let starved =
                    (0..if options.check_heap { STARVED_CALLS } else { 0 }).map(|_| Some(random.u64(..)));
                trials.extend([None].into_iter().chain(starved).map(|ration| {
                    let symbol = abi::export_symbol(&options.symbol_prefix, reference.entry());
                    Trial {
                        call: Call { symbol, arguments, needs: reference.needs.clone(), ration },
                        owner,
                        mode,
                        expected,
                    }
                }));
            }
        }
    }
    trials
}

fn command(words: &[String]) -> Command {
    let mut command = Command::new(words.first().map_or("", String::as_str));
    command.args(words.iter().skip(1));
    command
}

fn cannot_run(words: &[String], cause: &dyn std::fmt::Display) -> io::Error {
    io::Error::other(format!("cannot run `{}`: {cause}", words.join(" ")))
}
