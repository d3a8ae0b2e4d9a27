//! Starts the `fun` command and collects what it did.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

/// Only there to end a hang.
const PATIENCE: Duration = Duration::from_secs(300);

#[derive(Debug)]
pub struct Outcome {
    pub status: ExitStatus,
    pub out: String,
    pub err: String,
    /// The peak of its resident memory.
    pub megabytes: u64,
}

pub fn fun() -> Command {
    Command::new(env!("CARGO_BIN_EXE_fun"))
}

#[expect(clippy::zombie_processes, reason = "`wait4` reaps it, and also reports its memory")]
pub fn execute(command: &mut Command, input: &[u8]) -> Outcome {
    let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().unwrap());
    stdin.write_all(input).and_then(|()| stdin.rewind()).unwrap();
    command.stdin(stdin).stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap());
    let mut child = command.spawn().unwrap();
    let deadline = Instant::now() + PATIENCE;
    // SAFETY: an `rusage` is all integers.
    let (mut status, mut usage) = (0, unsafe { std::mem::zeroed::<libc::rusage>() });
    loop {
        // SAFETY: both pointers are to local variables.
        match unsafe { libc::wait4(child.id() as libc::pid_t, &mut status, libc::WNOHANG, &mut usage) } {
            0 if Instant::now() > deadline => child.kill().unwrap(),
            0 => std::thread::sleep(Duration::from_millis(4)),
            -1 => panic!("cannot wait for {command:?}: {}", std::io::Error::last_os_error()),
            _ => break,
        }
    }
    let megabytes = usage.ru_maxrss as u64 / 1024;
    Outcome { status: ExitStatus::from_raw(status), out: read(stdout), err: read(stderr), megabytes }
}

fn read(mut file: File) -> String {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
    String::from_utf8_lossy(&bytes).into_owned()
}
