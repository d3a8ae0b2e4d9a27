// Closures of several kinds meet in one walk, and two of them jump out. Each search makes its closures, and
// nothing else: the ten thousand frames of `total` stay on the stack.
//args: 10000
//out: 50005000
//out: 91
//out: 1
//allocations: 12
def evens(visit: fn(i64) -> i64, n: i64): i64 { if n == 0 { 0 } else { max(visit(n), odds(visit, n - 1)) } }
def odds(visit: fn(i64) -> i64, n: i64): i64 {
    if n == 0 { 0 } else { min(visit(n), max(evens(visit, n - 1), evens(visit, n / 1000))) }
}
def multiple_below(limit: i64, factor: i64): i64 {
    label found { evens(|n| if n % factor == 0 { goto found (n) } else { 1 }, limit) }
}
// One closure for two calls, inside another closure. The first walk never reaches a multiple of 23.
def twice(limit: i64): i64 {
    label found {
        let inner = |n: i64| if n % 23 == 0 { goto found (n) } else { 0 };
        let outer = |n: i64| odds(inner, n);
        evens(outer, 3) + evens(outer, limit)
    }
}
def total(n: i64): i64 { if n == 0 { twice(120) - 115 } else { max(n + total(n - 1), n) } }
def main(n: i64): i64 {
    println_i64(total(n));
    println_i64(multiple_below(100, 13));
    println_i64(evens(|k| k / n, n));
    0
}
