//! Runs the example.

use std::process::Command;

#[test]
fn a_function_calls_itself() {
    let factorial: i64 = (1..=20).product();
    assert_eq!(interpret("((fn f n (if n (* n (f (- n 1))) 1)) 20)"), Ok(factorial));
    assert_eq!(interpret("((fn fib n (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))) 20)"), Ok(6765));
}

#[test]
fn a_function_sees_the_scope_that_it_was_made_in() {
    assert_eq!(interpret("((fn _ halve ((fn _ by (halve 14)) 7)) ((fn _ by (fn _ n (/ n by))) 2))"), Ok(7));
}

#[test]
fn a_recursion_can_be_a_million_deep() {
    assert_eq!(interpret("((fn sum n (if n (+ n (sum (- n 1))) 0)) 1000000)"), Ok(1_000_000 * 1_000_001 / 2));
}

#[test]
fn each_kind_of_mistake_is_reported() {
    for (program, message) in [
        ("(+ 1", "the program ends too soon"),
        ("(+ 1 2 3)", "expected `)`, found `3`"),
        (&"(".repeat(100_000), "the program is nested too deeply"),
        ("(+ 1 x)", "`x` is not defined"),
        ("(1 2)", "1 is not a function"),
        ("(fn f x x)", "a function is not a number"),
        ("(/ 1 0)", "division by zero in `operate`"),
    ] {
        let error = interpret(program).unwrap_err();
        assert!(error.starts_with(message), "{program}: {error}");
    }
}

fn interpret(program: &str) -> Result<i64, String> {
    let output = Command::new(env!("CARGO_BIN_EXE_interpreter")).arg(program).output().unwrap();
    if !output.status.success() {
        return Err(String::from_utf8(output.stderr).unwrap());
    }
    Ok(str::from_utf8(&output.stdout).unwrap().trim_end().parse().unwrap())
}
