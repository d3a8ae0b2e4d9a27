//! What a program's comments expect, and whether an outcome is that.

use crate::support::Outcome;
use std::str::FromStr;

/// Which of the two runs out first depends on where continuations live.
const EXHAUSTION: [&str; 2] = ["stack overflow", "out of memory"];

#[derive(Default)]
pub struct Expectation {
    /// Otherwise it is only checked: it has an error, or no `main`.
    pub runs: bool,
    pub is_big: bool,
    pub needs_optimiser: bool,
    pub arguments: Vec<String>,
    /// The line, and the words of the message.
    error: Option<(usize, String)>,
    out: Vec<String>,
    status: Option<i64>,
    trap: Option<String>,
    leaves_cycle: bool,
    allocations: Option<u64>,
    pub megabytes: Option<u64>,
    /// Sizes in bytes that some routine, and some frame, must exceed for the program to test what it means to.
    routine: Option<u64>,
    frame: Option<u64>,
}

impl Expectation {
    pub fn read(source: &str) -> Result<Self, String> {
        let mut expected = Self::default();
        let mut expects_a_run = false;
        for (number, line) in (1..).zip(source.lines()) {
            if let Some((_, words)) = line.split_once("//error:") {
                expected.error.get_or_insert((number, words.to_owned()));
                continue;
            }
            let Some(comment) = line.strip_prefix("//") else { continue };
            let (key, value) = comment.split_once(':').unwrap_or((comment, ""));
            let value = value.strip_prefix(' ').unwrap_or(value);
            match key {
                "args" => expected.arguments.extend(value.split_whitespace().map(str::to_owned)),
                "out" => expected.out.push(value.to_owned()),
                "status" => expected.status = Some(parse(value, number)?),
                "trap" => expected.trap = Some(value.to_owned()),
                "big" => expected.is_big = true,
                "optimised" => expected.needs_optimiser = true,
                "cycle" => expected.leaves_cycle = true,
                "allocations" => expected.allocations = Some(parse(value, number)?),
                "megabytes" => expected.megabytes = Some(parse(value, number)?),
                "routine" => expected.routine = Some(parse(value, number)?),
                "frame" => expected.frame = Some(parse(value, number)?),
                _ if !key.is_empty() && key.chars().all(char::is_alphabetic) => {
                    return Err(format!("line {number}: `//{key}` is not an expectation"));
                }
                _ => continue,
            }
            expects_a_run = true;
        }
        expected.runs = expected.error.is_none() && (expects_a_run || source.contains("def main("));
        Ok(expected)
    }

    pub fn judge_check(&self, outcome: &Outcome, file: &str) -> Result<(), String> {
        let Some((line, words)) = &self.error else { return judge_status(outcome, 0) };
        judge_status(outcome, 1)?;
        demand(
            outcome.err.contains(&format!("--> {file}:{line}:")),
            outcome,
            format!("an error at line {line}"),
        )?;
        // The quoted source and the file's name hold the words too, so they do not count.
        let is_quoted = |line: &str| {
            line.starts_with("-->")
                || line.split_once('|').is_some_and(|(margin, _)| margin.trim().parse::<u32>().is_ok())
        };
        let message: Vec<_> = outcome.err.lines().filter(|line| !is_quoted(line.trim_start())).collect();
        words.split_whitespace().try_for_each(|word| {
            demand(
                message.iter().any(|line| line.contains(word)),
                outcome,
                format!("a message with `{word}`"),
            )
        })
    }

    pub fn judge_run(&self, outcome: &Outcome) -> Result<(), String> {
        judge_status(outcome, if self.trap.is_some() { 101 } else { self.status.unwrap_or(0) as u8 })?;
        demand(outcome.out.lines().eq(&self.out), outcome, format!("the output\n{}", self.out.join("\n")))?;
        let Some(trap) = self.trap.as_deref() else { return Ok(()) };
        let accepted = if EXHAUSTION.contains(&trap) { &EXHAUSTION[..] } else { &[trap] };
        let mut messages = outcome.err.lines().filter_map(|line| line.strip_prefix("error: "));
        let is_there = messages.any(|message| accepted.iter().any(|words| message.contains(words)));
        demand(is_there, outcome, format!("the trap `{trap}`"))
    }

    pub fn judge_memory(&self, outcome: &Outcome) -> Result<(), String> {
        let Some(bound) = self.megabytes else { return Ok(()) };
        demand(outcome.megabytes <= bound, outcome, format!("at most {bound} MB, not {}", outcome.megabytes))
    }

    /// `symbols` gives the output of `nm --size-sort`.
    pub fn judge_routines(&self, symbols: impl FnOnce() -> Result<String, String>) -> Result<(), String> {
        let Some(bound) = self.routine else { return Ok(()) };
        let size = |line: &str| u64::from_str_radix(line.split_once(" t ")?.0, 16).ok();
        exceed("routine", symbols()?.lines().filter_map(size), bound)
    }

    pub fn judge_frames(&self, assembly: &str) -> Result<(), String> {
        let size = |line: &str| line.trim().strip_prefix(".cfi_def_cfa_offset ")?.parse().ok();
        self.frame.map_or(Ok(()), |bound| exceed("frame", assembly.lines().filter_map(size), bound))
    }

    pub fn judge_leaks(&self, outcome: &Outcome) -> Result<(), String> {
        demand(count(outcome, "live: ")? == 0 || self.leaves_cycle, outcome, "no live cell".to_owned())
    }

    pub fn judge_allocations(&self, outcome: &Outcome) -> Result<(), String> {
        let Some(bound) = self.allocations else { return Ok(()) };
        demand(count(outcome, "allocations: ")? <= bound, outcome, format!("at most {bound} allocations"))
    }
}

fn parse<T: FromStr>(value: &str, line: usize) -> Result<T, String> {
    value.trim().parse().map_err(|_| format!("line {line}: `{value}` is not a number"))
}

fn count(outcome: &Outcome, label: &str) -> Result<u64, String> {
    let count = outcome.err.lines().rev().find_map(|line| line.strip_prefix(label)?.parse().ok());
    count.ok_or_else(|| format!("`--stats` printed no `{label}`"))
}

fn exceed(what: &str, sizes: impl Iterator<Item = u64>, bound: u64) -> Result<(), String> {
    match sizes.max().unwrap_or(0) {
        largest if largest > bound => Ok(()),
        largest => Err(format!("expected a {what} of over {bound} bytes, but the largest has {largest}")),
    }
}

fn judge_status(outcome: &Outcome, status: u8) -> Result<(), String> {
    demand(outcome.status.code() == Some(status.into()), outcome, format!("status {status}"))
}

fn demand(holds: bool, outcome: &Outcome, expected: String) -> Result<(), String> {
    let Outcome { status, out, err, .. } = outcome;
    if holds {
        Ok(())
    } else {
        Err(format!("expected {expected}\n-- {status}\n-- output\n{out:.2000}-- errors\n{err:.2000}"))
    }
}
