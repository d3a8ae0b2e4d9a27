//! Builds a list of ten million numbers and adds them up, both by plain recursion.

fun_runtime::fun! {
    /// Adds up the numbers below `n`.
    pub def sum_below(n: i64): i64 { sum(upto(0, n)) }

    data List { Nil, Cons(x: i64, xs: List) }
    def upto(i, n) { if i < n { Cons(i, upto(i + 1, n)) } else { Nil } }
    def sum(xs) { xs.case { Nil => 0, Cons(x, xs) => x + sum(xs) } }
}

mod rules {
    fun_runtime::include_fun!("src/rules.fun");
}

fn main() {
    let sum = sum_below(10_000_000);
    println!("{sum}");

    // A trap in Fun is an `Err` from the function's `try_` twin.
    for count in [10_000_000, 0] {
        match rules::try_mean(sum, count) {
            Ok(mean) => println!("the mean of {count} numbers is {mean}"),
            Err(error) => println!("no mean of {count} numbers: {error}"),
        }
    }
}
