//! Tests that use Fun for Rust as a user's crate does. They are in `tests/`.

/// The pages whose blocks of Rust are doctests.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../../README.md")]
    struct Readme;

    #[doc = include_str!("../../fun-runtime/README.md")]
    struct Package;

    #[doc = include_str!("../../docs/boundary.md")]
    struct Boundary;

    #[doc = include_str!("../../docs/language.md")]
    struct Language;

    #[doc = include_str!("../../docs/runtime.md")]
    struct Runtime;
}
