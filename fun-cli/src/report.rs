//! What the command says on standard error, and the status that it ends with.

use crate::arguments::{MessageFormat, Messages};
use crate::encoding::Encoding;
use crate::json;
use clap::ColorChoice;
use fun_compiler::{Diagnostic, Sources};
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;

static MESSAGES: OnceLock<Messages> = OnceLock::new();

/// Why the command did not do what was asked.
#[derive(Debug)]
pub enum Failure {
    /// The program's errors have been shown.
    Rejected,
    Message(String),
    Trap(String),
    /// Whoever read the output has stopped, and wants no complaint.
    ClosedPipe,
}

impl Failure {
    pub fn trap(message: String, is_about_output: bool) -> Self {
        if is_about_output && is_stdout_a_pipe() { Self::ClosedPipe } else { Self::Trap(message) }
    }

    pub fn output(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Message(format!("cannot write to standard output: {error}")),
        }
    }

    /// Says what there is to say, and gives the status.
    pub fn report(self) -> u8 {
        match self {
            Self::Rejected => 1,
            Self::Message(message) => error(&message, 1),
            Self::Trap(message) => error(&message, 101),
            // What a shell reports for a process that SIGPIPE has ended.
            Self::ClosedPipe => 141,
        }
    }
}

/// Ends a program's output, so that it comes before any message, and gives its status mod 256.
pub fn conclude(status: Result<i64, Failure>) -> Result<u8, Failure> {
    let flushed = io::stdout().flush();
    let status = status?;
    flushed.map(|()| status as u8).map_err(Failure::output)
}

/// Says, once, how all messages are to look.
pub fn configure(messages: Messages) {
    MESSAGES.get_or_init(|| messages);
}

/// `encoding` says how the file of a name holds its text.
pub fn diagnostics(diagnostics: &[Diagnostic], sources: &Sources, encoding: impl Fn(&str) -> Encoding) {
    for diagnostic in diagnostics {
        let rendered = diagnostic.render(sources, messages_have_color()) + "\n";
        if is_json() {
            line(json::diagnostic(diagnostic, sources, &encoding, &rendered))
        } else {
            line(rendered)
        }
    }
}

pub fn output(bytes: &[u8]) -> Result<(), Failure> {
    io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()).map_err(Failure::output)
}

pub fn line(text: impl Display) {
    // There is nowhere to report that this failed.
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}

pub fn is_json() -> bool {
    MESSAGES.get().is_some_and(|messages| messages.message_format == MessageFormat::Json)
}

/// Whether to colour a stream.
pub fn wants_color(is_terminal: bool) -> bool {
    match MESSAGES.get().map_or(ColorChoice::Auto, |messages| messages.color) {
        ColorChoice::Always => true,
        ColorChoice::Never => false,
        ColorChoice::Auto => {
            is_terminal
                && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
        }
    }
}

fn error(message: &str, status: u8) -> u8 {
    let heading = if messages_have_color() { "\x1b[1;91merror\x1b[0m" } else { "error" };
    let rendered = format!("{heading}: {message}");
    if is_json() {
        line(json::error(message, &rendered))
    } else {
        line(rendered)
    }
    status
}

fn messages_have_color() -> bool {
    wants_color(io::stderr().is_terminal() && !is_json())
}

#[cfg(unix)]
fn is_stdout_a_pipe() -> bool {
    use std::os::{fd::AsFd, unix::fs::FileTypeExt};
    let metadata =
        io::stdout().as_fd().try_clone_to_owned().and_then(|copy| std::fs::File::from(copy).metadata());
    metadata.is_ok_and(|metadata| metadata.file_type().is_fifo() || metadata.file_type().is_socket())
}

#[cfg(not(unix))]
fn is_stdout_a_pipe() -> bool {
    false
}
