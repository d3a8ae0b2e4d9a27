// Each round leaves an inner loop, a handler and a label, and the next round is a tail call all the same.
//args: 3000000
//out: 2000000
//out: 3000000
//megabytes: 64
//big
exception Third

def check(n: i64, depth: i64): i64 {
    if depth > 0 { check(n, depth - 1) * 1 + check(1, 0) - 1 } else if n % 3 == 0 { raise Third } else { 1 }
}

def leave(n: i64, out: cns i64): i64 { if n == 0 { goto out (1) } else { leave(n - 1, out) - leave(0, out) } }

def main(n: i64): i64 {
    def rounds(i, passed) {
        if i == n { passed } else {
            def inner(j, sum) { if j == 0 { sum } else { inner(j - 1, sum * check(i, j)) } }
            (try { Some(inner(2, 1)) } catch { Third => None }).case {
                Some(one) => rounds(i + 1, passed + one),
                None => rounds(i + 1, passed),
            }
        }
    }
    println_i64(rounds(0, 0));
    def jumps(i, sum) {
        if i == n { sum } else if label out { leave(i % 2, out) } == 1 {
            jumps(i + 1, sum + 1)
        } else {
            jumps(i + 1, sum)
        }
    }
    println_i64(jumps(0, 0));
    0
}
