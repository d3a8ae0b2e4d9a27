//! `runner OBJECT SYMBOL SIGNATURE [INTEGERS…]` calls a `main` in a shared object, and reports as
//! `fun run --stats` does. It holds no compiler, so it is quick to build for another target and to emulate.
//! It panics if the call changes a register that C expects back.

mod registers;

use fun_runtime::{ErrorKind, Export, Value};
use std::io::Write;
use std::process::ExitCode;

pub(crate) fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [object, symbol, signature, integers @ ..] = &arguments[..] else {
        panic!("usage: runner OBJECT SYMBOL SIGNATURE [INTEGERS…]");
    };
    let integers: Vec<Value> = integers.iter().map(|text| Value::I64(text.parse().unwrap())).collect();
    // SAFETY: the object holds only generated code, which has no initialisers.
    let code = unsafe { libloading::Library::new(object) }.unwrap();
    // SAFETY: only the symbol's address is taken.
    let address = *unsafe { code.get::<*const ()>(symbol.as_bytes()) }.unwrap();
    let result = registers::watch(address, |address| {
        // SAFETY: the caller names an export and its signature, and `code` outlives the call.
        unsafe { Export::from_raw(address, signature.parse().unwrap()) }.call(&integers)
    });
    std::io::stdout().flush().unwrap();
    let status = match result.map_err(|error| (error.kind(), error)) {
        Ok(Value::I64(status)) | Err((ErrorKind::Exit(status), _)) => status,
        Ok(_) => 0,
        Err((_, error)) => {
            eprintln!("error: {error}");
            101
        }
    };
    eprintln!("live: {}", fun_runtime::__private::live_cells());
    ExitCode::from(status as u8)
}
