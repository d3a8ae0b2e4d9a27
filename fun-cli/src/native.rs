//! Runs `main` as native code, on the runtime that a Rust crate would use.

use crate::arguments::Run;
use crate::report::{self, Failure};
use crate::{HOST, load, target};
use fun_compiler::{BoundaryType, Checked, Options, Stage, abi, pipeline};
use fun_runtime::__private::{Site, allocations, live_cells};
use fun_runtime::{Error, ErrorKind, Export, Signature, Type, Value};
use libloading::Library;
use std::collections::HashMap;

pub fn run(checked: &Checked, main: &fun_compiler::Export, arguments: &Run) -> Result<u8, Failure> {
    let mut options = arguments.compiler.options();
    options.count_allocations = arguments.stats;
    let main = Main::load(checked, main, options)?;
    if let Some(bytes) = arguments.stack_limit {
        fun_runtime::set_stack_limit(bytes);
    }
    if let Some(bytes) = arguments.heap_limit {
        fun_runtime::set_heap_limit(bytes);
    }
    let status = report::conclude(status(main.call(&arguments.integers))).unwrap_or_else(Failure::report);
    if arguments.stats {
        report::line(format_args!("allocations: {}\nlive: {}", allocations(), live_cells()));
    }
    Ok(status)
}

/// A `main` that is loaded into this process.
pub struct Main {
    export: Export,
    _code: Library,
}

impl Main {
    pub fn load(
        checked: &Checked,
        main: &fun_compiler::Export,
        mut options: Options,
    ) -> Result<Self, Failure> {
        options.target = target(HOST)?;
        let code = load::load(&pipeline::emit(&checked.program, Stage::Assembly, &options))
            .map_err(Failure::Message)?;
        let symbol = abi::export_symbol(&options.symbol_prefix, &main.name);
        // SAFETY: only the symbol's address is taken.
        let address = *unsafe { code.get::<*const ()>(symbol.as_bytes()) }.map_err(|error| {
            Failure::Message(format!("cannot find `main` in the assembled program: {error}"))
        })?;
        let result = if main.result == BoundaryType::I64 { Type::I64 } else { Type::Tuple(Vec::new()) };
        let signature = Signature::new(main.parameters.iter().map(|_| Type::I64), result);
        // SAFETY: a `main` takes integers and returns one or `()`, and the code is kept as long as the export.
        let export = unsafe { Export::from_raw(address, signature) }.with_sites(sites(checked));
        Ok(Self { export, _code: code })
    }

    pub fn call(&self, integers: &[i64]) -> Result<Value, Error> {
        self.export.call(&integers.iter().map(|&integer| integer.into()).collect::<Vec<_>>())
    }
}

fn status(result: Result<Value, Error>) -> Result<i64, Failure> {
    match result {
        Ok(Value::I64(status)) => Ok(status),
        Ok(_) => Ok(0),
        Err(error) => match error.kind() {
            ErrorKind::Exit(status) => Ok(status),
            kind => Err(Failure::trap(error.to_string(), kind == ErrorKind::Output)),
        },
    }
}

/// The runtime wants a table that lasts as long as any error, as the macro's does.
fn sites(checked: &Checked) -> &'static [Site] {
    let mut files = HashMap::new();
    let sites = checked.sites.iter().map(|(_, &span)| {
        let location =
            checked.sources.locate(span).expect("a program that was read from files has its texts");
        (*files.entry(location.file).or_insert_with(|| &*location.file.to_owned().leak()), location.line)
    });
    sites.collect::<Vec<Site>>().leak()
}
