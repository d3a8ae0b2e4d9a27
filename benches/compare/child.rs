//! Runs one version of a workload in a process of its own, and says what it cost.

use std::io;
use std::mem::MaybeUninit;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus, Stdio};
use std::time::Instant;

const STACK_BYTES: libc::rlim_t = 8 << 20;

#[derive(Clone, Copy)]
pub struct Cost {
    /// By the wall clock, from the start of the process to its end.
    pub seconds: f64,
    /// The peak of its resident memory.
    pub megabytes: f64,
}

impl Cost {
    pub const WORST: Self = Self { seconds: f64::INFINITY, megabytes: f64::INFINITY };

    pub fn least(self, other: Self) -> Self {
        Self { seconds: self.seconds.min(other.seconds), megabytes: self.megabytes.min(other.megabytes) }
    }
}

/// Fails unless the command succeeds and prints `checksum`.
pub fn run(command: &mut Command, checksum: i64) -> io::Result<Cost> {
    // SAFETY: the hook makes one system call and touches no memory but its own stack.
    unsafe { command.pre_exec(limit_stack) };
    let start = Instant::now();
    let mut child = command.stdout(Stdio::piped()).spawn()?;
    let output = io::read_to_string(child.stdout.take().expect("the output is piped"));
    let (status, usage) = wait(child.id())?;
    let seconds = start.elapsed().as_secs_f64();
    if !status.success() {
        return Err(io::Error::other(status.to_string()));
    }
    let output = output?;
    if output.trim() != checksum.to_string() {
        return Err(io::Error::other(format!("the checksum is {} instead of {checksum}", output.trim())));
    }
    Ok(Cost { seconds, megabytes: usage.ru_maxrss as f64 / 1024.0 })
}

fn limit_stack() -> io::Result<()> {
    let limit = libc::rlimit { rlim_cur: STACK_BYTES, rlim_max: STACK_BYTES };
    // SAFETY: the pointer is to a live `rlimit`.
    match unsafe { libc::setrlimit(libc::RLIMIT_STACK, &limit) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// As `Child::wait`, which does not tell the child's peak memory.
fn wait(id: u32) -> io::Result<(ExitStatus, libc::rusage)> {
    let (mut status, mut usage) = (0, MaybeUninit::uninit());
    // SAFETY: both pointers are to live variables of the right types.
    if unsafe { libc::wait4(id.cast_signed(), &mut status, 0, usage.as_mut_ptr()) } < 0 {
        return Err(io::Error::last_os_error());
    }
    // SAFETY: `wait4` succeeded, so it filled `usage`.
    Ok((ExitStatus::from_raw(status), unsafe { usage.assume_init() }))
}
