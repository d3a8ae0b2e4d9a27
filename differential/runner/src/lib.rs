//! The child process that calls native code, so that a crash or a hang costs only itself.
//!
//! It holds no compiler, so it is quick to build for another target.
//!
//! It reads a file with one [`Call`] to a line. After each call's output it writes the ending, what is wrong
//! with the heap and the host's digest, each followed, as the output is, by `SEPARATOR`.

pub mod host;

use fun_runtime::__private::{
    Extern, Site, allocations, end_quarantine, ration_large_allocations, start_quarantine,
};
use fun_runtime::{Export, Signature, Type, Value};
use host::{EXTERNS, Host, Needs};
use libloading::Library;
use std::cell::RefCell;
use std::error::Error;
use std::fmt;
use std::io::{self, Write};
use std::path::Path;

/// No UTF-8 has this byte.
pub const SEPARATOR: u8 = 0xff;
/// Stands for the file in a trap's message, whose line is the number of the site.
pub const SITE: &str = "site";
/// What is wrong with a heap that holds more after a call than before.
pub const LEAK: &str = "it leaks";
/// Of processor time, for one call.
const SECONDS: libc::time_t = 2;
const MEMORY: usize = 64 << 20;
const MOST_SITES: u32 = 1 << 14;

thread_local!(static HOST: RefCell<Host> = RefCell::default());

/// A call of a program's entry.
pub struct Call {
    /// Its export.
    pub symbol: String,
    /// What it is given.
    pub arguments: [i64; 2],
    /// Its slices and `extern def`s.
    pub needs: Needs,
    /// Makes an allocation fail: this one, modulo the number that the last call without a ration made.
    pub ration: Option<u64>,
}

impl fmt::Display for Call {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (Self { symbol, arguments: [a, b], needs, .. }, ration) =
            (self, self.ration.map(|ration| format!(" {ration}")));
        writeln!(formatter, "{symbol} {a} {b} {needs}{}", ration.unwrap_or_default())
    }
}

impl Call {
    fn parse(line: &str) -> Option<Self> {
        let mut words = line.split(' ');
        let (symbol, a, b) =
            (words.next()?.to_owned(), words.next()?.parse().ok()?, words.next()?.parse().ok()?);
        let needs = Needs::parse(words.next()?)?;
        Some(Self {
            symbol,
            arguments: [a, b],
            needs,
            ration: words.next().and_then(|ration| ration.parse().ok()),
        })
    }
}

/// Makes the calls that the file `calls` lists, to the shared object `library`.
///
/// # Errors
///
/// If either file is not as the tester writes it.
pub fn execute(library: &Path, calls: &Path) -> Result<(), Box<dyn Error>> {
    let calls: Option<Vec<_>> = std::fs::read_to_string(calls)?.lines().map(Call::parse).collect();
    let calls = calls.ok_or("the list of calls is malformed")?;
    let sites: &[Site] = (0..MOST_SITES).map(|number| (SITE, number)).collect::<Vec<_>>().leak();
    // SAFETY: the object holds only generated code, which has no initialisers.
    let library = unsafe { Library::new(library) }?;
    for calls in calls.chunk_by(|first, second| first.symbol == second.symbol) {
        let Needs { slices, externs } = &calls[0].needs;
        let functions: [Extern; EXTERNS.len()] = [answer::<0>, answer::<1>, answer::<2>, answer::<3>];
        let externs = externs.iter().map(|&function| functions[function]).collect::<Vec<_>>().leak();
        let signature = Signature::new(vec![Type::I64; 2 + 2 * slices.len()], Type::I64);
        // SAFETY: each symbol takes two integers and an address and a length for each slice, the externs are
        // those that it declares, and the library outlives the export.
        let main = unsafe {
            let address = *library.get::<*const ()>(calls[0].symbol.as_bytes())?;
            Export::from_raw(address, signature).with_sites(sites).with_externs(externs)
        };
        // A thread has its own heap, so one program's damage does not show in the next.
        let thread = std::thread::scope(|scope| scope.spawn(|| call_each(&main, calls)).join());
        thread.map_err(|_| "the runtime panicked")??;
    }
    Ok(())
}

fn call_each(main: &Export, calls: &[Call]) -> io::Result<()> {
    fun_runtime::set_heap_limit(MEMORY);
    fun_runtime::set_stack_limit(MEMORY);
    let mut needed = 0;
    for call in calls {
        let (bytes_before, allocations_before) = (fun_runtime::live_bytes(), allocations());
        ration_large_allocations(call.ration.map_or(u64::MAX, |ration| ration % needed.max(1)));
        start_quarantine(MEMORY);
        limit_time();
        HOST.set(Host::new(&call.needs, call.arguments));
        let words = HOST.with_borrow_mut(|host| {
            let base = host.memory.as_mut_ptr() as u64;
            host.words(call.arguments, base)
        });
        let arguments: Vec<_> = words.into_iter().map(|word| Value::I64(word.cast_signed())).collect();
        let ending = match main.call(&arguments) {
            Ok(Value::I64(result)) => result.to_string(),
            Ok(other) => format!("{other:?}"),
            Err(trap) => trap.to_string(),
        };
        if call.ration.is_none() {
            needed = allocations() - allocations_before;
        }
        let heap = match end_quarantine() {
            Err(fault) => fault.to_string(),
            Ok(()) if fun_runtime::live_bytes() != bytes_before => LEAK.to_owned(),
            Ok(()) => String::new(),
        };
        let (mut stdout, digest) = (io::stdout().lock(), HOST.take().digest().to_string());
        stdout.write_all(
            &[&[][..], ending.as_bytes(), heap.as_bytes(), digest.as_bytes(), &[]].join(&SEPARATOR),
        )?;
        stdout.flush()?;
    }
    Ok(())
}

/// # Safety
///
/// `arguments` has a word for each parameter of that function.
unsafe fn answer<const FUNCTION: usize>(arguments: *const u64) -> Result<u64, fun_runtime::Error> {
    // SAFETY: the caller's promise.
    let arguments = unsafe { std::slice::from_raw_parts(arguments, EXTERNS[FUNCTION].1.len()) };
    Ok(HOST.with_borrow_mut(|host| host.call(FUNCTION, arguments)))
}

/// Has `SIGPROF` end the process. Unlike the clock, processor time does not depend on the machine's load.
fn limit_time() {
    let seconds = |tv_sec| libc::timeval { tv_sec, tv_usec: 0 };
    let timer = libc::itimerval { it_interval: seconds(0), it_value: seconds(SECONDS) };
    // SAFETY: the first pointer is valid, and the second may be null.
    unsafe { libc::setitimer(libc::ITIMER_PROF, &raw const timer, std::ptr::null_mut()) };
}
