//! The registry of exports, and calls whose types are checked at run time.

use crate::abi::REGISTER_WORDS;
use crate::call::{Pair, Site, call};
use crate::callback::{Extern, set_externs};
use crate::context::Context;
use crate::error::Error;
use crate::signature::Signature;
use crate::value::Value;

type Entry = unsafe extern "C" fn(*const Context, u64, u64, u64, u64, *mut u64) -> Pair;

/// Every export that is linked into this binary, ordered by module path and then by name.
pub fn exports() -> impl Iterator<Item = Export> {
    let mut registrations: Vec<_> = inventory::iter::<Registration>.into_iter().collect();
    registrations.sort_by_key(|registration| (registration.module_path, registration.name));
    registrations.into_iter().map(|&Registration { name, module_path, signature, entry, sites, externs }| {
        let signature = signature.parse().expect("the macro writes well-formed signatures");
        Export { name, module_path, signature, entry, sites, externs }
    })
}

/// A Fun definition that Rust can call.
#[derive(Clone, Debug)]
pub struct Export {
    name: &'static str,
    module_path: &'static str,
    signature: Signature,
    entry: Entry,
    sites: &'static [Site],
    externs: &'static [Extern],
}

impl Export {
    /// An export of code that was loaded at run time. Its name and its module path are empty.
    ///
    /// # Safety
    ///
    /// `address` must be that of an export with this signature, compiled by the same version of Fun as
    /// this crate, and the code must stay loaded during every call.
    pub unsafe fn from_raw(address: *const (), signature: Signature) -> Self {
        // SAFETY: the caller promises an export.
        let entry = unsafe { entry_at(address) };
        Self { name: "", module_path: "", signature, entry, sites: &[], externs: &[] }
    }

    /// Gives the errors of loaded code their files and lines.
    #[doc(hidden)]
    pub fn with_sites(self, sites: &'static [Site]) -> Self {
        Self { sites, ..self }
    }

    /// Gives loaded code its `extern def`s.
    ///
    /// # Safety
    ///
    /// They are those of its program, by their numbers.
    #[doc(hidden)]
    pub unsafe fn with_externs(self, externs: &'static [Extern]) -> Self {
        Self { externs, ..self }
    }

    /// The name of the definition.
    pub fn name(&self) -> &str {
        self.name
    }

    /// The Rust module in which the macro stands.
    pub fn module_path(&self) -> &str {
        self.module_path
    }

    /// The types of the parameters and of the result.
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// Calls the export on this thread.
    ///
    /// # Errors
    ///
    /// A trap; or [`SignatureMismatch`](crate::ErrorKind::SignatureMismatch), with nothing run, if the
    /// arguments do not have the parameters' types or the result is not a [`Value`].
    pub fn call(&self, arguments: &[Value]) -> Result<Value, Error> {
        let result_words = self.check(arguments)?;
        let mut words = Vec::new();
        arguments.iter().for_each(|argument| argument.flatten(&mut words));
        words.resize(words.len().max(REGISTER_WORDS + result_words), 0);
        let (&mut [w0, w1, w2, w3], rest) =
            words.split_first_chunk_mut::<REGISTER_WORDS>().expect("just resized");
        // SAFETY: they are the export's own.
        unsafe { set_externs(self.externs) };
        // SAFETY: the arguments fit the export's signature, and `rest` has room for its result.
        let first =
            call(self.sites, |context| unsafe { (self.entry)(context, w0, w1, w2, w3, rest.as_mut_ptr()) })?;
        let mut words = [first].into_iter().chain(rest.iter().copied());
        Ok(Value::unflatten(self.signature.result(), &mut words).expect("the result's type was checked"))
    }

    /// How many words the result has, if the call can be made.
    fn check(&self, arguments: &[Value]) -> Result<usize, Error> {
        let refuse =
            |why| Error::mismatch(format!("cannot call an export of type `{}`: {why}", self.signature));
        let (parameters, result) = (self.signature.parameters(), self.signature.result());
        if arguments.len() != parameters.len() {
            return Err(refuse(format!(
                "the number of arguments is {}, not {}",
                arguments.len(),
                parameters.len()
            )));
        }
        for (number, (found, expected)) in (1..).zip(arguments.iter().map(Value::ty).zip(parameters)) {
            if found != *expected {
                return Err(refuse(format!("argument {number} has type `{found}`, not `{expected}`")));
            }
        }
        result.words().ok_or_else(|| refuse(format!("`{result}` is not made of scalars")))
    }
}

/// What the macro submits for each export.
pub struct Registration {
    name: &'static str,
    module_path: &'static str,
    signature: &'static str,
    entry: Entry,
    sites: &'static [Site],
    externs: &'static [Extern],
}

inventory::collect!(Registration);

impl Registration {
    /// `signature` is a function type, such as `fn(i64, (f64, bool)) -> ()`.
    ///
    /// # Safety
    ///
    /// `address` must be that of a linked export with this signature, and `externs` those of its program.
    pub const unsafe fn new(
        name: &'static str,
        module_path: &'static str,
        signature: &'static str,
        address: *const (),
        sites: &'static [Site],
        externs: &'static [Extern],
    ) -> Self {
        // SAFETY: the caller promises an export.
        Self { name, module_path, signature, entry: unsafe { entry_at(address) }, sites, externs }
    }
}

/// # Safety
///
/// `address` must be that of an export.
const unsafe fn entry_at(address: *const ()) -> Entry {
    // SAFETY: every export can be called as an `Entry`: it ignores the registers that it has no use for.
    unsafe { std::mem::transmute(address) }
}
