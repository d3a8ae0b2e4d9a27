//! Programs as generators write them, at any size, with the results that Rust's own arithmetic gives.
//!
//! Each exports `run`, and all that it does depends on the argument, so that nothing folds away.

mod definitions;
mod sequences;
mod values;

/// What `run` is given.
pub const ARGUMENT: i64 = 7;
/// How many times the compile time may grow at ten times the size.
pub const MOST_TIME_GROWTH: f64 = 20.0;
/// The same for the code.
pub const MOST_CODE_GROWTH: f64 = 15.0;

/// One way in which a program can be large.
pub struct Shape {
    /// The kind of shape, and which of its variants this is.
    pub name: &'static str,
    /// The full size.
    pub size: i64,
    /// The program of a size, which is at least 10.
    pub generate: fn(i64) -> Generated,
}

/// A program, and what `run(ARGUMENT)` must return.
pub struct Generated {
    /// In Fun.
    pub source: String,
    /// Computed in Rust.
    pub result: i64,
}

/// Every shape, in two or three variants.
pub const SHAPES: &[Shape] = &[
    Shape { name: "lets_that_die", size: 5000, generate: sequences::lets_that_die },
    Shape { name: "lets_that_live", size: 5000, generate: sequences::lets_that_live },
    Shape { name: "matches_on_results", size: 3000, generate: sequences::matches_on_results },
    Shape { name: "matches_on_one_list", size: 3000, generate: sequences::matches_on_one_list },
    Shape { name: "definitions_in_a_chain", size: 10_000, generate: definitions::chain },
    Shape { name: "definitions_in_a_tree", size: 10_000, generate: definitions::generic_tree },
    Shape { name: "definitions_in_a_ring", size: 10_000, generate: definitions::ring },
    Shape { name: "constructors_in_a_cycle", size: 1000, generate: definitions::constructors_in_a_cycle },
    Shape { name: "constructors_nested", size: 1000, generate: definitions::constructors_nested },
    Shape { name: "live_numbers", size: 400, generate: values::live_numbers },
    Shape { name: "live_lists", size: 400, generate: values::live_lists },
    Shape { name: "lambdas_called_twice", size: 500, generate: values::closures },
    Shape { name: "literal_of_constants", size: 10_000, generate: values::literal_of_constants },
    Shape { name: "literal_of_calls", size: 10_000, generate: values::literal_of_calls },
];

/// A recursion that no optimiser removes, and a list of the numbers below `n`.
const LIBRARY: &str = "
    def steps(n: i64): i64 { if n <= 1 { 0 } else { 1 + steps(n / 2) + steps(n / 64) } }
    def below(n: i64): List[i64] { if n <= 0 { Nil } else { Cons(n - 1, below(n - 1)) } }";

fn steps(n: i64) -> i64 {
    if n <= 1 { 0 } else { 1 + steps(n / 2) + steps(n / 64) }
}

/// `h * 31 + x`
fn mix(h: i64, x: i64) -> i64 {
    h.wrapping_mul(31).wrapping_add(x)
}

fn each(count: i64, item: impl Fn(i64) -> String) -> String {
    (0..count).map(|index| item(index) + "\n").collect()
}

/// In `body` the argument is `a`.
fn program(declarations: &str, body: &str, result: i64) -> Generated {
    Generated {
        source: format!("{LIBRARY}\n{declarations}\npub def run(a: i64): i64 {{\n{body}\n}}\n"),
        result,
    }
}
