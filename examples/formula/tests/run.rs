//! Runs the example.

use std::process::Command;

#[test]
fn a_formula_is_called_on_each_number() {
    assert_eq!(formula(&["sqrt(x * x + 9.0)", "0", "-4"]), Ok("f(0) = 3.0\nf(-4) = 5.0\n".to_owned()));
}

#[test]
fn a_formula_can_use_the_stack_and_the_heap_and_has_any_result() {
    let text = "(length(range(0, to_i64(x))), x > 1.0)";
    assert_eq!(formula(&[text, "1e6"]), Ok("f(1000000) = (1000000, true)\n".to_owned()));
}

#[test]
fn a_trap_spoils_only_its_own_call() {
    let expected = "f(0) has no value: division by zero in `f`\nf(4) = 3\n";
    assert_eq!(formula(&["12 / to_i64(x)", "0", "4"]), Ok(expected.to_owned()));
}

#[test]
fn a_mistake_is_shown_at_its_token() {
    let error = formula(&["x + y", "1"]).unwrap_err();
    assert!(error.contains("`y`") && error.contains("source:2:5"), "{error}");
}

/// Standard output, or standard error if it fails.
fn formula(arguments: &[&str]) -> Result<String, String> {
    let output = Command::new(env!("CARGO_BIN_EXE_formula")).args(arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    if output.status.success() { Ok(text(output.stdout)) } else { Err(text(output.stderr)) }
}
