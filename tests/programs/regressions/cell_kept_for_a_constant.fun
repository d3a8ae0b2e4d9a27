// A matched cell is kept to be reused for one that turns out to be static, and must still be freed.
//args: 3
//out: 4
//out: 9

data Term { Number(n: i64), Function(f: fn(i64) -> i64), Both(left: Term, right: Term) }

// Rust can see these closures, so they stay closures.
pub def convert(term: Term): Term {
    term.case {
        Number(n) => if n > 5 { Function(|x| x + n) } else { let one = Number(1); Function(|x| x + value(one, x)) },
        Function(_) => term,
        Both(left, right) => Both(convert(left), convert(right)),
    }
}

def value(term: Term, x: i64): i64 {
    term.case { Number(n) => n, Function(f) => f(x), Both(left, right) => value(left, x) + value(right, x) }
}

def main(a: i64): i64 {
    println_i64(value(convert(Number(a)), a));
    println_i64(value(convert(Number(2 * a)), a));
    0
}
