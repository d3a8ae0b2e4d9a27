// Recursion under a constructor, `+` or `*` is a loop: ten million frames would take 160 MB more.
//big
//args: 10000000
//out: 49999995000000
//out: 1
//megabytes: 300
//optimised
def upto(i: i64, n: i64): List[i64] { if i < n { Cons(i, upto(i + 1, n)) } else { Nil } }
def sum(xs: List[i64]): i64 { xs.case { Nil => 0, Cons(x, rest) => x + sum(rest) } }
def sign(n: i64): i64 { if n == 0 { 1 } else { -1 * sign(n - 1) } }
def main(n: i64): i64 { println_i64(sum(upto(0, n))); println_i64(sign(4 * n)); 0 }
