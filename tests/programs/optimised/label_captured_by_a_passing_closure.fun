// A closure that jumps out of a walk, and does not outlive it, costs no heap continuation.
//args: 1000
//out: 10100
//allocations: 0
def evens(visit: fn(i64) -> i64, n: i64): i64 { if n == 0 { 0 } else { visit(n) - odds(visit, n - 1) / 2 } }
def odds(visit: fn(i64) -> i64, n: i64): i64 {
    if n == 0 { 0 } else { visit(n) - evens(visit, n - 1) / 3 - evens(visit, n / 1000) / 5 }
}
def multiple_below(limit: i64, factor: i64): i64 { label found { evens(|n| if n % factor == 0 { goto found (n) } else { 1 }, limit) } }
def main(n: i64): i64 {
    // 1000 for each of 1, 2, 4, 5, 8 and 10; 999 for 3 and 9; 996 for 6; 994 for 7; and 112 more.
    println_i64(fold_range(1, 11, 112, |sum, factor| sum + multiple_below(n, factor)));
    0
}
