//! Fun for Rust: the macros that embed a Fun program in a crate, and what its code needs to run.
//!
//! Each thread has a stack and a heap of its own for Fun. They are taken from the system as they are
//! used and returned when the thread ends, so there is nothing to set up. A trap, such as a division by
//! zero or a limit that is reached, abandons the call, releases what it held and gives an [`Error`].

mod call;
mod callback;
mod context;
mod error;
mod export;
mod fallible;
mod function;
mod handle;
mod heap;
mod helpers;
mod limits;
mod macros;
mod parts;
mod signature;
mod stack;
mod switch;
mod system;
#[cfg(all(test, target_os = "linux"))]
mod tests;
mod value;

mod abi {
    fun_macro::abi!();
}

pub use error::{Error, ErrorKind};
pub use export::{Export, exports};
pub use function::Function;
pub use limits::{heap_limit, live_bytes, set_heap_limit, set_stack_limit, stack_limit};
pub use signature::{ParseSignatureError, Signature, Type};
pub use value::Value;

/// What generated wrappers and the `fun` command use. It changes between releases.
///
/// ```text
/// unsafe extern "C" {
///     fn symbol(context: *const Context, w0: u64) -> Pair;
/// }
/// static SITES: [Site; 1] = [("src/main.rs", 7)];
///
/// pub fn try_f(n: i64) -> Result<bool, Error> {
///     call(&SITES, |context| unsafe { symbol(context, Word::to_word(n)) }).map(Word::from_word)
/// }
/// pub fn f(n: i64) -> bool {
///     or_panic(try_f(n))
/// }
/// submit! { unsafe { Registration::new("f", module_path!(), "fn(i64) -> bool", symbol as *const (), &SITES, &[]) } }
/// ```
#[doc(hidden)]
pub mod __private {
    pub use crate::call::{Pair, Site, call, call_with_handles, char_or_abort, or_abort, or_panic};
    pub use crate::callback::{Extern, Lent, lend, lend_among, own, reply, set_externs};
    pub use crate::context::Context;
    pub use crate::export::Registration;
    pub use crate::fallible::{push, with_capacity};
    pub use crate::function::{Argument, Caller, apply, function, own_handle};
    pub use crate::handle::{Handle, array, elements, string, text};
    pub use crate::heap::HeapFault;
    pub use crate::limits::{
        allocations, end_quarantine, live_cells, ration_large_allocations, start_quarantine,
    };
    pub use crate::parts::Part;
    pub use crate::value::Word;
    pub use crate::{Error, Function};
    pub use fun_macro::{fun, include_fun};
    pub use inventory::submit;
    pub use std::{boxed::Box, string::String, vec::Vec};
}
