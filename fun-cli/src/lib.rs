//! What the `fun` command shares with the project's other programs. It is no API.

#[doc(hidden)]
pub mod allocator;
