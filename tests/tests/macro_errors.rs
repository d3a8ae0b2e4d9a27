//! The message and the span of each kind of error, as rustc shows them.
//! `TRYBUILD=overwrite` writes the `.stderr` files anew.

#[test]
fn errors_stand_at_their_tokens() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
