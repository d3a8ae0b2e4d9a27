// `s.tail` is never observed. Running it early would take 2^60 steps.
//out: 2

codata Stream { head: i64, tail: Stream }
data Box { Box(s: Stream), Empty }
def from(n: i64): Stream { new { head => n, tail => from(n + 1) } }
def add(a: Stream, b: Stream): Stream { new { head => a.head + b.head, tail => add(a.tail, b.tail) } }
def grow(s: Stream, n: i64): Box { if n == 0 { Box(s.tail) } else { grow(add(s, s), n - 1) } }

def main(): i64 {
    println_i64(length(map(|n| grow(from(0), n), range(60, 62))));
    0
}
