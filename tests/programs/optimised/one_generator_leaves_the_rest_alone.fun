// Only the objects that store a label cost heap continuations, not all the others of their type.
//args: 1000
//out: 3
//out: 1000
//allocations: 20
codata Source { next(n: i64): i64 }
data Again { Again(round: i64, k: cns Again) }
def restarting(): Source {
    new { next(n) => label k { Again(0, k) }.case { Again(round, k) => if round < n { goto k (Again(round + 1, k)) } else { round } } }
}
def pick(n: i64): Source { if n < 0 { new { next(m) => m + n } } else { new { next(m) => m + 1 } } }
def depth(s: Source, n: i64): i64 { if n == 0 { 0 } else { s.next(height(s, n - 1)) } }
def height(s: Source, n: i64): i64 { if n == 0 { 0 } else { s.next(depth(s, n - 1)) } }
def main(n: i64): i64 {
    println_i64(restarting().next(3));
    println_i64(depth(pick(n), n));
    0
}
