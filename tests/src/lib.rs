//! Tests that use Fun for Rust as a user's crate does. They are in `tests/`.

#[cfg(doctest)]
#[doc = include_str!("../../docs/boundary.md")]
struct Boundary;
