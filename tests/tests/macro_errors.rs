//! The message and the span of each kind of error, as rustc shows them.
//! `TRYBUILD=overwrite` writes the `.stderr` files anew.

#[test]
fn errors_stand_at_their_tokens() {
    // As for the fixture crates, so that the compiler is built once for both.
    // SAFETY: this is the only test in its process, so no other thread reads the environment.
    unsafe { std::env::set_var("CARGO_PROFILE_DEV_DEBUG", "false") };
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
