//! `differential-runner LIBRARY CALLS` is the tester's child process, for a target that is emulated.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<std::path::PathBuf> = std::env::args_os().skip(1).map(Into::into).collect();
    let [library, calls] = &arguments[..] else {
        return Err("usage: differential-runner LIBRARY CALLS".into());
    };
    differential_runner::execute(library, calls)
}
