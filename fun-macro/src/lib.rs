//! The macros of Fun for Rust. Use them through `fun-runtime`.

#![forbid(unsafe_code)]

mod abi;
mod declarations;
mod entries;
mod expand;
mod failure;
mod functions;
mod origin;
mod parts;
mod script;
mod tokens;
mod types;
mod words;
mod wrappers;

use expand::{Form, expand};
use proc_macro::TokenStream;

/// `fun_runtime::fun!`, which puts its own `$crate` before the program.
#[doc(hidden)]
#[proc_macro]
pub fn fun(input: TokenStream) -> TokenStream {
    expand(Form::Block, input)
}

/// `fun_runtime::include_fun!`, which puts its own `$crate` before the path.
#[doc(hidden)]
#[proc_macro]
pub fn include_fun(input: TokenStream) -> TokenStream {
    expand(Form::Include, input)
}

/// Expands to what the runtime must know of generated code, so that it need not link the compiler.
#[doc(hidden)]
#[proc_macro]
pub fn abi(_: TokenStream) -> TokenStream {
    rust(&abi::items())
}

/// The tokens of Rust that this crate wrote. Text from the user enters it only as names or `{:?}` strings.
fn rust(code: &str) -> TokenStream {
    code.parse().expect("the macro writes well-formed Rust")
}
