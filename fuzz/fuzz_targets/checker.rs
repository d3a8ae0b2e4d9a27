//! Any text gives a well-typed program, or errors that can be shown.

#![no_main]

use fun_compiler::support::on_large_stack;
use fun_compiler::{Input, Mode, NoFiles, check, mono};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mode = if bytes.len().is_multiple_of(2) { Mode::Command } else { Mode::Library };
    match check(Input::text("fuzz.fun", String::from_utf8_lossy(bytes)), mode, &mut NoFiles) {
        Ok(checked) => {
            assert!(
                checked.warnings.iter().all(|warning| !warning.render(&checked.sources, false).is_empty())
            );
            on_large_stack(|| mono::check(&checked.program).unwrap_or_else(|error| panic!("{error}")));
        }
        Err(rejected) => assert!(!rejected.diagnostics.is_empty() && !rejected.to_string().is_empty()),
    }
});
