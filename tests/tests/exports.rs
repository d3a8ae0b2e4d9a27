//! Calls from Rust into `fun!` blocks: what crosses, what the functions are called, and what traps say.

use fun_runtime::{ErrorKind, Value, fun};

mod scalars {
    fun_runtime::fun! {
        def negate(n: i64): i64 { -n }
        def smallest(): i64 { -9223372036854775808 }
        def same_float(x: f64): f64 { x }
        def hypotenuse(a: f64, b: f64): f64 { sqrt(a * a + b * b) }
        def implies(a: bool, b: bool): bool { !a || b }
        def next_char(c: char): char { from_code(char_code(c) + 1) }
        def nothing(unit: ()): () { unit }
        def mixed(a: f64, b: i64, unit: (), c: bool, d: char): f64 {
            if c && d == 'é' { a + to_f64(b) } else { 0.0 }
        }
    }
}

#[test]
fn scalars_cross_both_ways() {
    use scalars::*;
    assert_eq!([negate(5), negate(i64::MAX), smallest()], [-5, -i64::MAX, i64::MIN]);
    assert_eq!(hypotenuse(3.0, 4.0), 5.0);
    for x in [-0.0, f64::MIN_POSITIVE, f64::NEG_INFINITY, f64::from_bits(0x7ff8_0000_0000_1234)] {
        assert_eq!(same_float(x).to_bits(), x.to_bits());
    }
    assert_eq!([implies(true, false), implies(false, false), implies(true, true)], [false, true, true]);
    assert_eq!([next_char('a'), next_char('\u{10fffe}')], ['b', char::MAX]);
    assert_eq!(try_nothing(()), Ok(()));
    assert_eq!([mixed(0.5, 2, (), true, 'é'), mixed(0.5, 2, (), true, 'e')], [2.5, 0.0]);
}

#[test]
fn tuples_cross_both_ways() {
    fun! {
        pub def divide(a: i64, b: i64): (i64, i64) { (a / b, a % b) }
        pub def turn(t: ((i64, f64), (), (char, (bool, i64)))): (((i64, bool), char), (), (f64, i64)) {
            let ((a, b), unit, (c, (d, e))) = t;
            (((e, d), c), unit, (b, a))
        }
        pub def count(n: i64): (i64, i64, i64, i64, i64, i64, i64) {
            (n, n + 1, n + 2, n + 3, n + 4, n + 5, n + 6)
        }
    }
    assert_eq!(divide(-7, 2), (-3, -1));
    assert_eq!(turn(((1, 2.5), (), ('x', (true, 5)))), (((5, true), 'x'), (), (2.5, 1)));
    assert_eq!(count(10), (10, 11, 12, 13, 14, 15, 16));
}

#[test]
fn any_number_of_arguments_keep_their_order() {
    fun! {
        def digit(number, next) { number * 10 + next }
        pub def four(a: i64, b: i64, c: i64, d: i64): i64 { digit(digit(digit(a, b), c), d) }
        pub def five(a: i64, b: i64, c: i64, d: i64, e: i64): i64 { digit(four(a, b, c, d), e) }
        pub def ten(a: i64, b: i64, c: i64, d: i64, e: i64, f: i64, g: i64, h: i64, i: i64, j: i64): i64 {
            five(a, b, c, d, e) * 100000 + five(f, g, h, i, j)
        }
        pub def twelve(
            a: f64, b: i64, c: f64, d: bool, e: f64, f: char, g: f64, h: f64, i: f64, j: f64, k: f64, l: f64,
        ): (f64, f64, f64, f64, f64, f64, char, f64, bool, f64, i64, f64) {
            (l, k, j, i, h, g, f, e, d, c, b, a)
        }
    }
    assert_eq!((four(1, 2, 3, 4), five(1, 2, 3, 4, 5)), (1234, 12345));
    assert_eq!(ten(1, 2, 3, 4, 5, 6, 7, 8, 9, 0), 1_234_567_890);
    assert_eq!(
        twelve(1.0, 2, 3.0, true, 5.0, '6', 7.0, 8.0, 9.0, 10.0, 11.0, 12.0),
        (12.0, 11.0, 10.0, 9.0, 8.0, 7.0, '6', 5.0, true, 3.0, 2, 1.0)
    );
}

#[test]
fn rust_keywords_are_names() {
    fun! {
        def match(move: i64, self: i64, self_: i64, _: i64): i64 { move * 100 + self * 10 + self_ }
        def gen(): i64 { 1 }
        def self(): i64 { 2 }
        def crate(super: i64): i64 { super }
        def größe(): i64 { 4 }
    }
    assert_eq!((r#match(1, 2, 3, 4), try_match(1, 2, 3, 4)), (123, Ok(123)));
    assert_eq!([r#gen(), self_(), crate_(3), größe()], [1, 2, 3, 4]);
    assert_eq!(try_self(), Ok(2));
}

const TRAPS_START: u32 = line!();
mod traps {
    fun_runtime::fun! {
        def quotient(a, b) {
            a / b
        }
        pub def share(n: i64): i64 { 1 + quotient(100, n) }
        pub def element(i: i64): i64 { array(3, 7)[i] }
        pub def quit(n: i64): i64 { let xs = range(0, 100); if n > 0 { exit n } else { length(xs) } }
    }
}

#[test]
fn a_trap_names_its_definition_and_line() {
    let error = traps::try_share(0).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::DivisionByZero);
    assert_eq!(
        error.to_string(),
        format!("division by zero in `quotient` at {}:{}", file!(), TRAPS_START + 4)
    );

    let error = traps::try_element(3).unwrap_err();
    assert_eq!((error.kind(), error.definition()), (ErrorKind::IndexOutOfBounds, Some("element")));
    assert_eq!(error.location(), Some((file!(), TRAPS_START + 7)));
}

#[test]
fn a_trap_leaves_nothing_behind() {
    assert_eq!(traps::try_quit(300).unwrap_err().kind(), ErrorKind::Exit(300));
    assert_eq!(fun_runtime::live_bytes(), 0);
    assert_eq!((traps::quit(0), traps::share(50), traps::element(2)), (100, 3, 7));
}

#[test]
#[should_panic(expected = "division by zero in `quotient`")]
fn the_plain_function_panics_on_a_trap() {
    traps::share(0);
}

#[test]
fn twin_blocks_report_their_own_lines() {
    let first = {
        fun! { def inverse(n: i64): i64 { 1 / n } }
        (try_inverse(0), line!() - 1)
    };
    let second = {
        fun! { def inverse(n: i64): i64 { 1 / n } }
        (try_inverse(0), line!() - 1)
    };
    for (result, line) in [first, second] {
        assert_eq!(result.unwrap_err().location(), Some((file!(), line)));
    }
}

mod chosen {
    pub mod by_pub {
        fun_runtime::fun! {
            pub(crate) def wide(pair: (i64, bool)): i64 { left_out(1) }
            pub(super) def narrow(): i64 { 2 }
            def left_out(n: i64): i64 { n }
        }
    }

    pub mod by_signature {
        fun_runtime::fun! {
            def written(x: f64, c: char): bool { x > 0.0 }
            def inferred(n) { n + 1 }
            def listed(xs: List[i64]): i64 { 0 }
            def main(): i64 { 0 }
        }
    }

    pub fn narrow() -> i64 {
        by_pub::narrow()
    }
}

#[test]
fn the_registry_lists_just_the_exports() {
    let exports: Vec<_> =
        fun_runtime::exports().filter(|export| export.module_path().contains("chosen")).collect();
    let listed: Vec<String> = (exports.iter())
        .map(|export| format!("{}::{}: {}", export.module_path(), export.name(), export.signature()))
        .collect();
    assert_eq!(
        listed,
        [
            "exports::chosen::by_pub::narrow: fn() -> i64",
            "exports::chosen::by_pub::wide: fn((i64, bool)) -> i64",
            "exports::chosen::by_signature::written: fn(f64, char) -> bool",
        ]
    );
    assert_eq!(exports[2].call(&[1.5.into(), 'c'.into()]), Ok(Value::Bool(true)));
    assert_eq!((chosen::by_pub::wide((0, true)), chosen::narrow()), (1, 2));
}
