// The pairs lie in the list's cells, which are updated in place. A pair that is given whole is taken apart
// before the recursion, which is still a loop.
//args: 1000
//out: 2140208951055065037
//out: 1010000
//allocations: 2000

def pairs(i: i64, n: i64): List[(i64, i64)] { if i == n { Nil } else { Cons((i, i % 7), pairs(i + 1, n)) } }
def bump(xs: List[(i64, i64)]): List[(i64, i64)] {
    xs.case { Nil => Nil, Cons((a, b), rest) => Cons((a, max(a, b + 1)), bump(rest)) }
}
def repeat(pair: (i64, i64), n: i64): List[(i64, i64)] {
    if n == 0 { Nil } else { Cons(pair, repeat(pair, n - 1)) }
}

def main(n: i64): i64 {
    let bumped = fold_range(0, 100, pairs(0, n), |xs, _| bump(xs));
    println_i64(fold(|hash, (a, b)| hash * 31 + (a + 3 * b), 0, bumped));
    println_i64(fold(|sum, (a, b)| sum + 2 * a + b, 0, repeat((5, n), n)));
    0
}
