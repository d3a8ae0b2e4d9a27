// A remainder comes from the quotient that is already there, and the other way round for a constant.
//args: 0
//out: -8195873455618590564
//out: 1175179366498735913

def mix(hash: i64, x: i64, y: i64): i64 { (hash * 31 + x) * 31 + y }
def by_constants(hash: i64, a: i64): i64 {
    mix(mix(mix(mix(hash, a % 10, a / 10), a / -7, a % -7), a % -9, a / 9), a / 8, a % 8)
}

def main(zero: i64): i64 {
    let dividends =
        Cons(zero + 0,
        Cons(zero + 7,
        Cons(zero + (-7),
        Cons(zero + 123456789012,
        Cons(zero + (-123456789012),
        Cons(zero + 9223372036854775807,
        Cons(zero + (-9223372036854775807 - 1), Nil)))))));
    let divisors = Cons(zero + 3, Cons(zero + (-3), Cons(zero + (-1), Cons(zero + 10000000000, Nil))));
    println_i64(fold(|hash, a| fold(|hash, b| mix(hash, a / b, a % b), hash, divisors), 0, dividends));
    println_i64(fold(by_constants, 0, dividends));
    0
}
