//! The table of growth: each shape compiled at a tenth of its size and in full, optimised and not.

use std::env;
use std::mem::MaybeUninit;
use std::process::{Command, Stdio};

use fun_benches::shapes::{MOST_CODE_GROWTH, MOST_TIME_GROWTH, SHAPES, Shape};

use crate::native::{self, Build};
use crate::{Result, table};

/// What a filter on the command line is matched against.
pub fn name(shape: &Shape) -> String {
    format!("scale_{}", shape.name)
}

pub fn report(shapes: &[&Shape], runs: u32) -> Result<String> {
    let titles = ["shape", "size", "ms", "time growth", "code KiB", "code growth"];
    let unoptimised = titles[2..].iter().map(|title| format!("-O0 {title}"));
    let mut lines = vec![titles.map(str::to_owned).into_iter().chain(unoptimised).collect()];
    let mut excesses = Vec::new();
    for shape in shapes {
        eprintln!("timing {}", name(shape));
        let mut line = vec![shape.name.to_owned(), shape.size.to_string()];
        for optimize in [true, false] {
            let builds = [shape.size / 10, shape.size].map(|size| Build { shape, size, optimize });
            let [mut small, mut large] = [measure(builds[0], true)?, measure(builds[1], true)?];
            for _ in 1..runs {
                small.seconds = small.seconds.min(measure(builds[0], false)?.seconds);
                large.seconds = large.seconds.min(measure(builds[1], false)?.seconds);
            }
            let (time, code) = (large.seconds / small.seconds, large.bytes / small.bytes);
            line.extend([format!("{:.0}", large.seconds * 1e3), format!("{time:.1}")]);
            line.extend([format!("{:.0}", large.bytes / 1024.0), format!("{code:.1}")]);
            if time > MOST_TIME_GROWTH || code > MOST_CODE_GROWTH {
                excesses.push(format!("{}{}", shape.name, if optimize { "" } else { " at -O0" }));
            }
        }
        lines.push(line);
    }
    Ok(format!(
        "{}\nBest of {runs}. Every result is right. From a tenth of the size, time may grow {MOST_TIME_GROWTH} \
         times and code {MOST_CODE_GROWTH} times. Past that: {}.",
        table::align(&lines),
        if excesses.is_empty() { "nothing".to_owned() } else { excesses.join(", ") },
    ))
}

/// Prints the seconds of processor time that compiling takes, and if it `checks`, the bytes of the code.
pub fn run_as_child(name: &str, size: &str, optimize: bool, checks: bool) -> Result<()> {
    let shape = SHAPES.iter().find(|shape| shape.name == name).ok_or("no such shape")?;
    let build = Build { shape, size: size.parse().map_err(|_| "no such size")?, optimize };
    let generated = (shape.generate)(build.size);
    let start = processor_seconds();
    let compiled = build.compile(&generated, false)?;
    let seconds = processor_seconds() - start;
    let bytes = if checks { native::check(build, &generated, &compiled)? } else { 0 };
    println!("{seconds} {bytes}");
    Ok(())
}

struct Cost {
    seconds: f64,
    bytes: f64,
}

/// Each compilation has a process of its own, so that none inherits the heap of another.
fn measure(build: Build, checks: bool) -> Result<Cost> {
    let this_program = env::current_exe().map_err(|error| format!("cannot find this program: {error}"))?;
    let output = Command::new(this_program)
        .args(["--shape", build.shape.name, &build.size.to_string()])
        .args([build.optimize, checks].map(|flag| flag.to_string()))
        .stderr(Stdio::inherit())
        .output()
        .map_err(|error| error.to_string())?;
    let figures = || {
        let (seconds, bytes) = str::from_utf8(&output.stdout).ok()?.trim().split_once(' ')?;
        Some(Cost { seconds: seconds.parse().ok()?, bytes: bytes.parse().ok()? })
    };
    figures().ok_or_else(|| format!("{build} failed: {}", output.status))
}

fn processor_seconds() -> f64 {
    let mut time = MaybeUninit::<libc::timespec>::zeroed();
    // SAFETY: the pointer is to a live `timespec`, which is valid when it is zeroed and when it is filled.
    let time = unsafe {
        libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, time.as_mut_ptr());
        time.assume_init()
    };
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}
