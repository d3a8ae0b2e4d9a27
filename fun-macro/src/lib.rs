//! The macros of Fun for Rust. Use them through `fun-runtime`.

#![forbid(unsafe_code)]

mod abi;

use proc_macro::TokenStream;

/// Expands to what the runtime must know of generated code, so that it need not link the compiler.
#[doc(hidden)]
#[proc_macro]
pub fn abi(_: TokenStream) -> TokenStream {
    abi::items().parse().expect("the ABI is written as Rust items")
}
