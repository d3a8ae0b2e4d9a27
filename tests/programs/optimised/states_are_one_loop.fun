// Mutually recursive states that return to one place, and jump out to one other, become join points.
//args: 1000
//out: 1675032
//out: 7
//allocations: 0
def first(n: i64, hash: i64, stop: cns i64): i64 {
    if n < 0 { goto stop (7) };
    let next = (hash * 31 + n * 2 + n / 3 - n % 7) % 1000003;
    if n == 0 { hash * 10 + 1 } else if next % 2 == 0 { second(n - 1, next, stop) } else { third(n - 1, next, stop) }
}
def second(n: i64, hash: i64, stop: cns i64): i64 {
    if n < 0 { goto stop (7) };
    let next = (hash * 31 + n * 3 + n / 3 - n % 7) % 1000003;
    if n == 0 { hash * 10 + 2 } else if next % 2 == 0 { third(n - 1, next, stop) } else { first(n - 1, next, stop) }
}
def third(n: i64, hash: i64, stop: cns i64): i64 {
    if n < 0 { goto stop (7) };
    let next = (hash * 31 + n * 4 + n / 3 - n % 7) % 1000003;
    if n == 0 { hash * 10 + 3 } else if next % 2 == 0 { first(n - 1, next, stop) } else { second(n - 1, next, stop) }
}
def main(n: i64): i64 { for_range(0, 2, |round| println_i64(label stop { first(n - 2 * n * round, 0, stop) })); 0 }
