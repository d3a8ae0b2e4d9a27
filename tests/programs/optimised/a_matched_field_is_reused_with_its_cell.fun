// Both the list's cell and the tuple in it wait for the branch, and are then updated in place.
//args: 1000
//out: 3200069666970727245
//allocations: 2000

type Row = (i64, i64, i64, i64);

def rows(i: i64, n: i64): List[Row] { if i == n { Nil } else { Cons((i, i % 7, 1, 2), rows(i + 1, n)) } }
def bump(xs: List[Row]): List[Row] {
    xs.case { Nil => Nil, Cons((a, b, c, d), rest) => Cons((a, max(a, b + 1), d, c), bump(rest)) }
}

def main(n: i64): i64 {
    let bumped = fold_range(0, 100, rows(0, n), |xs, _| bump(xs));
    println_i64(fold(|hash, (a, b, c, d)| hash * 31 + (a + 3 * b + 5 * c + 7 * d), 0, bumped));
    0
}
