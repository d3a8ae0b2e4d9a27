//! The compiler of Fun for Rust. It does no I/O and keeps no global state.

#![forbid(unsafe_code)]

// The stages, in the order of the pipeline. Their data structures change between releases.
#[doc(hidden)]
pub mod mono;

#[doc(hidden)]
pub mod kernel;

#[doc(hidden)]
pub mod core;

#[doc(hidden)]
pub mod core_r;

#[doc(hidden)]
pub mod core_s;

#[doc(hidden)]
pub mod axcut;

// What several stages share.
#[doc(hidden)]
pub mod abi;
#[doc(hidden)]
pub mod ir;
#[doc(hidden)]
pub mod support;
