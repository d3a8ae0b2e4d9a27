//! Tests that use Fun for Rust as a user's crate does. They are in `tests/`.
