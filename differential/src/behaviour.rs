//! What a call of a program does, and how a stage can disagree about it.

use differential_runner::SITE;
use fun_compiler::abi::Trap;
use fun_compiler::interpret::{Failure, Outcome};
use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub struct Behaviour {
    pub output: String,
    /// The result in decimal, or a trap as the runtime displays it, with its site's number for a line.
    pub ending: String,
    /// A digest of what is left in the slices, and of the calls of `extern def`s.
    pub host: u64,
}

/// Why a program fails the test.
#[derive(Clone, Debug)]
pub struct Fault {
    pub mode: String,
    /// Shrinking keeps this and the mode the same.
    pub symptom: String,
    pub details: String,
    /// The arguments of the call that shows it, if it takes a call.
    pub call: Option<[i64; 2]>,
}

impl Behaviour {
    pub fn interpreted(output: String, outcome: &Outcome, host: u64) -> Self {
        let ending = match outcome {
            Ok(words) => words[0].cast_signed().to_string(),
            Err(failure @ Failure::Trapped(trapped)) => match trapped.site {
                Some(site) => format!("{failure} at {SITE}:{}", site.0),
                None => failure.to_string(),
            },
            Err(failure) => failure.to_string(),
        };
        Self { output, ending, host }
    }

    /// Without the place of its trap.
    pub fn anywhere(&self) -> Self {
        Self { output: self.output.clone(), ending: self.cause().to_owned(), host: self.host }
    }

    pub fn cause(&self) -> &str {
        self.ending.split(" in `").next().unwrap_or_default()
    }

    /// Whether this is `whole`, cut short for want of memory.
    pub fn is_starved(&self, whole: &Self) -> bool {
        self.cause() == Trap::OutOfMemory.words() && whole.output.starts_with(&self.output)
    }

    pub fn compare(&self, expected: &Self, mode: &str, call: [i64; 2]) -> Result<(), Fault> {
        let symptom = match () {
            () if self == expected => return Ok(()),
            () if self.anywhere() != expected.anywhere() => "it behaves differently",
            // No one operation causes this trap, so it has no one place.
            () if self.cause() == Trap::UncaughtException.words() => return Ok(()),
            () => "the trap is in another place",
        };
        let host =
            if self.host == expected.host { "" } else { "\nand the slices or the extern calls differ" };
        let details = format!("expected {expected}\nbut got {self}{host}");
        Err(Fault { call: Some(call), ..Fault::new(mode, symptom, details) })
    }

    /// The comments with which a test program expects this.
    pub fn expectation(&self) -> String {
        let lines: String = self.output.lines().map(|line| format!("//out: {line}\n")).collect();
        match self.cause().trim_start_matches("exit with status ").parse::<i64>() {
            Ok(status) if status as u8 == 0 => lines,
            Ok(status) => format!("{lines}//status: {}\n", status as u8),
            Err(_) => format!("{lines}//trap: {}\n", self.cause()),
        }
    }
}

impl fmt::Display for Behaviour {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{:?}, then {}", self.output.chars().take(300).collect::<String>(), self.ending)
    }
}

impl Fault {
    pub fn new(mode: &str, symptom: &str, details: String) -> Self {
        Self { mode: mode.to_owned(), symptom: symptom.to_owned(), details, call: None }
    }

    pub fn is_like(&self, other: &Self) -> bool {
        self.mode == other.mode && self.symptom == other.symptom
    }
}
