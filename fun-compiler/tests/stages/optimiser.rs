//! What passes do to the shape of a program, where no count of allocations shows it.

use crate::support::{compile, options};
use fun_compiler::{Pass, Stage, pipeline};

/// How many lines of the stage's text `counts`, without the pass and with it.
fn before_and_after(source: &str, pass: Pass, stage: Stage, counts: fn(&str) -> bool) -> [usize; 2] {
    [vec![pass], Vec::new()].map(|skip| {
        let mut options = options(true);
        options.skip = skip;
        pipeline::emit(&compile(source).program, stage, &options).lines().filter(|line| counts(line)).count()
    })
}

#[test]
fn states_that_return_to_one_place_become_join_points() {
    let state = |own: &str, first: &str, second: &str| {
        format!(
            "def {own}(n: i64, hash: i64): i64 {{
                let next = (hash * 31 + n * n + n / 3 - n % 7 + hash / 5 * (n - 2)) % 1000003;
                if n <= 0 {{ hash }} else if next % 2 == 0 {{ {first}(n - 1, next) }} else {{ {second}(n - 1, next) }}
            }}"
        )
    };
    let states = [state("a", "b", "c"), state("b", "c", "a"), state("c", "a", "b")].concat();
    let source = format!("{states} def main(n: i64): i64 {{ a(n, 0) }}");
    let [before, after] =
        before_and_after(&source, Pass::Contify, Stage::CoreR, |line| line.starts_with("def "));
    assert!(before > 1);
    assert_eq!(after, 1);
}

#[test]
fn a_loop_up_to_the_length_of_an_array_checks_no_index() {
    let source = "pub def sum(xs: Array[i64]): i64 { fold_range(0, len(xs), 0, |sum, i| sum + xs[i]) }";
    let [before, after] =
        before_and_after(source, Pass::Bounds, Stage::Assembly, |line| line.contains("jbe"));
    assert_eq!(before, after + 1);
}
