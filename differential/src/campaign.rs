//! A run of the tester over a range of seeds.

use crate::behaviour::Fault;
use crate::encode::Encoder;
use crate::generate::Program;
use crate::native::{Compiled, Platform};
use crate::shrink::shrink;
use crate::stages::Reference;
use crate::statistics::Statistics;
use crate::watch::Watch;
use fun_compiler::Target;
use fun_compiler::support::on_large_stack;
use std::ops::Range;
use std::sync::Mutex;
use std::{fmt, io, thread};

/// How many programs share a run of the assembler.
const BATCH: usize = 64;
/// On x86-64, the assembler gets the whole text of one batch in so many, and of every program being shrunk.
const UNABRIDGED: u64 = 32;

/// What to test.
#[derive(Clone, Debug)]
pub struct Campaign {
    /// One for each program.
    pub seeds: Range<u64>,
    /// Where native code runs.
    pub platform: Platform,
    /// How many threads share the work.
    pub jobs: usize,
    /// It stops after so many findings.
    pub most_findings: usize,
}

/// What came of a campaign.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// How many programs did the same in every mode.
    pub agreed: u64,
    /// How many were dropped, because no call of theirs ends soon.
    pub dropped: u64,
    /// How many failed.
    pub failed: u64,
    /// One for each kind of failure.
    pub findings: Vec<Finding>,
    /// Of the programs that agreed.
    pub statistics: Statistics,
}

/// A program that fails, shrunk. It displays as a file for `tests/programs`.
#[derive(Clone, Debug)]
pub struct Finding {
    program: Program,
    fault: Fault,
    expectation: String,
}

impl Campaign {
    /// Tests the programs. After each batch, `progress` sees the report so far.
    ///
    /// # Errors
    ///
    /// If the assembler or the runner cannot be started.
    pub fn run(&self, progress: impl FnMut(&Report) + Send) -> io::Result<Report> {
        let shared = Mutex::new((self.seeds.clone(), Report::default(), progress));
        let lock = || shared.lock().expect("no worker panics");
        let work = || {
            let (watch, mut encoder) = (Watch::start(), Encoder::default());
            loop {
                let seeds: Vec<_> = lock().0.by_ref().take(BATCH).collect();
                if seeds.is_empty() || lock().1.findings.len() >= self.most_findings {
                    return io::Result::Ok(());
                }
                let number = (seeds[0] - self.seeds.start) / BATCH as u64;
                let is_abridged =
                    self.platform.target == Target::X86_64 && !number.is_multiple_of(UNABRIDGED);
                let programs: Vec<_> = seeds.into_iter().map(Program::generate).collect();
                let verdicts = self.test(&programs, None, is_abridged.then_some(&mut encoder), &watch)?;
                let (mut statistics, mut agreed, mut dropped) = (Statistics::default(), 0, 0);
                for (program, verdict) in programs.iter().zip(verdicts) {
                    match verdict {
                        Ok(reference) if reference.calls.is_empty() => dropped += 1,
                        Ok(reference) => {
                            let (position, target) = (program.seed - self.seeds.start, self.platform.target);
                            watch.over(program.seed, || {
                                statistics.record(position, program, &reference, target)
                            });
                            agreed += 1;
                        }
                        Err(fault) => {
                            if lock().1.count_failure(&fault, self.most_findings) {
                                let finding = self.finding(program.clone(), fault, &watch)?;
                                lock().1.findings.push(finding);
                            }
                        }
                    }
                }
                let (_, report, progress) = &mut *lock();
                (report.agreed, report.dropped) = (report.agreed + agreed, report.dropped + dropped);
                report.statistics.add(statistics);
                progress(report);
            }
        };
        thread::scope(|scope| {
            let workers: Vec<_> = (0..self.jobs).map(|_| scope.spawn(|| on_large_stack(work))).collect();
            workers.into_iter().try_for_each(|worker| worker.join().expect("no worker panics"))
        })?;
        Ok(lock().1.clone())
    }

    /// Runs each program in every mode, or in `only` one.
    fn test(
        &self,
        programs: &[Program],
        only: Option<&str>,
        encoder: Option<&mut Encoder>,
        watch: &Watch,
    ) -> io::Result<Vec<Result<Reference, Fault>>> {
        let (mut batch, mut early_faults) = (Vec::new(), Vec::new());
        for program in programs {
            let compiled = watch.over(program.seed, || {
                let reference = Reference::of(program)?;
                let assemblies = reference.through_stages(program.seed, self.platform.target, only)?;
                Ok(Compiled { program, reference, assemblies })
            });
            early_faults.push(compiled.map(|compiled| batch.push(compiled)).err());
        }
        let mut late = self.platform.run(&batch, encoder)?.into_iter().zip(batch);
        let verdict = |early: Option<Fault>| {
            early.map_or(Ok(()), Err)?;
            let (fault, compiled) = late.next().expect("a program without an early fault is in the batch");
            fault.map_or(Ok(compiled.reference), Err)
        };
        Ok(early_faults.into_iter().map(verdict).collect())
    }

    fn finding(&self, mut program: Program, mut fault: Fault, watch: &Watch) -> io::Result<Finding> {
        program.calls = vec![fault.call.unwrap_or(program.calls[0])];
        // Shrinking makes programs that deserve to be rejected, so it would lose one that does not.
        if !(fault.mode == "Fun" && fault.symptom.starts_with("it is rejected")) {
            program.marked = shrink(program.marked.clone(), |marked| {
                let candidate = Program { marked: marked.to_owned(), ..program.clone() };
                let found = self.test(&[candidate], Some(&fault.mode), None, watch)?.remove(0).err();
                io::Result::Ok(
                    found.filter(|found| found.is_like(&fault)).map(|found| fault = found).is_some(),
                )
            })?;
        }
        let calls = Reference::of(&program).map(|reference| reference.calls).unwrap_or_default();
        let expectation = calls.first().map(|(_, behaviour)| behaviour.expectation()).unwrap_or_default();
        Ok(Finding { program, fault, expectation })
    }
}

impl Report {
    /// Whether the failure is worth shrinking.
    fn count_failure(&mut self, fault: &Fault, most_findings: usize) -> bool {
        self.failed += 1;
        self.findings.len() < most_findings
            && !self.findings.iter().any(|finding| finding.fault.is_like(fault))
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { program, fault, expectation } = self;
        writeln!(formatter, "// Seed {}, {}: {}", program.seed, fault.mode, fault.symptom)?;
        fault.details.lines().take(30).try_for_each(|line| writeln!(formatter, "// {line}"))?;
        let ([a, b], cycle) = (program.calls[0], if program.may_cycle { "//cycle\n" } else { "" });
        writeln!(formatter, "//args: {a} {b}\n{cycle}{expectation}")?;
        let source = program.source();
        source
            .lines()
            .filter(|line| !line.trim().is_empty())
            .try_for_each(|line| writeln!(formatter, "{line}"))
    }
}
