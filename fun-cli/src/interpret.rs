//! Runs `main` in the interpreter of one stage.

use crate::arguments::{Interpreter, Run};
use crate::report::{self, Failure};
use fun_compiler::abi::Trap;
use fun_compiler::interpret::{self, Limits};
use fun_compiler::support::on_large_stack;
use fun_compiler::{Checked, axcut, core, mono, pipeline};
use std::io::{self, Write};

pub fn run(checked: &Checked, interpreter: Interpreter, arguments: &Run) -> Result<u8, Failure> {
    let (program, options) = (&*checked.program, arguments.compiler.options());
    let words: Vec<u64> = arguments.integers.iter().map(|integer| integer.cast_unsigned()).collect();
    let mut limits = Limits::default();
    limits.stack_bytes = arguments.stack_limit.unwrap_or(limits.stack_bytes);
    limits.heap_bytes = arguments.heap_limit.unwrap_or(limits.heap_bytes);
    let outcome = on_large_stack(|| {
        let output = &mut |text: &str| io::stdout().write_all(text.as_bytes()).is_ok();
        match interpreter {
            Interpreter::Fun => mono::interpret(program, "main", &words, output, limits),
            Interpreter::Core => {
                core::interpret(&pipeline::to_core(program, &options), "main", &words, output, limits)
            }
            Interpreter::Axcut => {
                axcut::interpret(&pipeline::to_axcut(program, &options), "main", &words, output, limits)
            }
        }
    });
    report::conclude(match outcome {
        Ok(results) => Ok(results.first().map_or(0, |word| word.cast_signed())),
        Err(ref failure @ interpret::Failure::Trapped(ref trapped)) if trapped.trap != Trap::Exit => {
            let location = trapped.site.and_then(|site| checked.sources.locate(checked.sites[site]));
            let place = location.map(|location| format!(" at {}:{}", location.file, location.line));
            Err(Failure::trap(
                format!("{failure}{}", place.unwrap_or_default()),
                trapped.trap == Trap::Output,
            ))
        }
        Err(interpret::Failure::Trapped(exit)) => Ok(exit.status),
        Err(failure) => Err(Failure::Message(failure.to_string())),
    })
}
