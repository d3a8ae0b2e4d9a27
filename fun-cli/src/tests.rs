//! Makes each allocation of each test program fail in turn. That takes many calls of one compilation, so it
//! runs in this process and not through the command line.

use crate::files;
use crate::native::Main;
use fun_compiler::Options;
use fun_runtime::__private::{live_cells, ration_large_allocations};
use fun_runtime::ErrorKind;
use std::path::Path;
use std::{fs, thread};

/// The work is quadratic in this.
const FIRST_ALLOCATIONS: u64 = 500;

/// These tie a cycle through a `Ref` and untie it before they end, so a trap in between may leak it.
const PASSING_CYCLES: [&str; 3] =
    ["labels_keep_writes.fun", "lazy_after_raise_or_jump.fun", "lazy_depends_on_itself.fun"];

#[test]
fn no_failed_allocation_leaks_when_optimised() {
    fail_each_allocation(true);
}

#[test]
fn no_failed_allocation_leaks_at_o0() {
    fail_each_allocation(false);
}

fn fail_each_allocation(optimize: bool) {
    let mut options = Options::default();
    (options.optimize, options.check_heap) = (optimize, true);
    let (mut failures, mut leaks) = (0, Vec::new());
    for folder in ["base", "full"] {
        for entry in
            fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/programs").join(folder))
                .unwrap()
        {
            let path = entry.unwrap().path();
            if path.is_file() {
                // A thread of its own has a heap of its own, so one leak does not show in every program.
                match thread::scope(|scope| scope.spawn(|| fail_in_turn(&path, &options)).join().unwrap()) {
                    Ok(count) => failures += count,
                    Err(leak) => leaks.push(format!("{}: {leak}", path.display())),
                }
            }
        }
    }
    assert!(leaks.is_empty(), "{}", leaks.join("\n"));
    assert!(failures > FIRST_ALLOCATIONS, "only {failures} allocations were made to fail");
}

/// How many calls ran out of memory, if none of them leaked.
fn fail_in_turn(path: &Path, options: &Options) -> Result<u64, String> {
    let source = fs::read_to_string(path).unwrap();
    if source.lines().any(|line| line == "//big") {
        return Ok(0);
    }
    let may_leak = source.lines().any(|line| line == "//cycle")
        || PASSING_CYCLES.iter().any(|name| path.ends_with(name));
    let arguments =
        source.lines().filter_map(|line| line.strip_prefix("//args:")).flat_map(str::split_whitespace);
    let arguments: Vec<i64> = arguments.map(|argument| argument.parse().unwrap()).collect();
    let checked = files::check(path).unwrap();
    let main = checked.exports.iter().find(|export| export.name == "main").unwrap();
    let main = Main::load(&checked, main, options.clone()).unwrap();
    for allowed in 0..FIRST_ALLOCATIONS {
        ration_large_allocations(allowed);
        let outcome = main.call(&arguments);
        if live_cells() != 0 && !may_leak {
            return Err(format!(
                "{} cells are live after {allowed} allocations and {outcome:?}",
                live_cells()
            ));
        }
        if !outcome.is_err_and(|error| error.kind() == ErrorKind::OutOfMemory) {
            return Ok(allowed);
        }
    }
    Ok(FIRST_ALLOCATIONS)
}
