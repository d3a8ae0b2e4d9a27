//! The table of growth: each shape compiled at a tenth of its size and in full, optimised and not.

use std::fs;
use std::mem::MaybeUninit;
use std::path::Path;
use std::process::Command;

use fun_benches::shapes::{MOST_CODE_GROWTH, MOST_TIME_GROWTH, Shape};

use crate::native::{self, Build};
use crate::{Result, command, table};

/// What a filter on the command line is matched against.
pub fn name(shape: &Shape) -> String {
    format!("scale_{}", shape.name)
}

pub fn report(shapes: &[&Shape], runs: u32) -> Result<String> {
    let titles = ["shape", "size", "ms", "time growth", "code KiB", "code growth"];
    let unoptimised = titles[2..].iter().map(|title| format!("-O0 {title}"));
    let mut lines = vec![titles.map(str::to_owned).into_iter().chain(unoptimised).collect()];
    let (fun, mut excesses) = (command::build(true)?, Vec::new());
    for shape in shapes {
        eprintln!("timing {}", name(shape));
        let mut line = vec![shape.name.to_owned(), shape.size.to_string()];
        for optimize in [true, false] {
            let builds = [shape.size / 10, shape.size].map(|size| Build { shape, size, optimize });
            let [small, large] = [measure(&fun, builds[0], runs)?, measure(&fun, builds[1], runs)?];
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

struct Cost {
    seconds: f64,
    bytes: f64,
}

/// Times the command `fun`, and then runs the program and measures its code.
fn measure(fun: &Path, build: Build, runs: u32) -> Result<Cost> {
    let generated = (build.shape.generate)(build.size);
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join("shape.fun");
    fs::write(&file, &generated.source)
        .map_err(|error| format!("cannot write {}: {error}", file.display()))?;
    let mut seconds = f64::INFINITY;
    for _ in 0..runs {
        let start = seconds_of_children();
        command::run(
            Command::new(fun).args(["emit", "asm"]).args((!build.optimize).then_some("-O0")).arg(&file),
        )?;
        seconds = seconds.min(seconds_of_children() - start);
    }
    let bytes = native::check(build, &generated, &build.compile(&generated, false)?)?;
    Ok(Cost { seconds, bytes: bytes as f64 })
}

/// The processor time of all the child processes that have ended.
fn seconds_of_children() -> f64 {
    let mut usage = MaybeUninit::<libc::rusage>::zeroed();
    // SAFETY: the pointer is to a live `rusage`, which is valid when it is zeroed and when it is filled.
    let usage = unsafe {
        libc::getrusage(libc::RUSAGE_CHILDREN, usage.as_mut_ptr());
        usage.assume_init()
    };
    [usage.ru_utime, usage.ru_stime].iter().map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6).sum()
}
