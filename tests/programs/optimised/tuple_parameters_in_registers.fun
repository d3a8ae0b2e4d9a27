// A tuple that definitions only pass along and take apart is never built.
//args: 1000
//out: 500500
//allocations: 0
def forth(state: (i64, i64)): i64 { let (n, sum) = state; if n == 0 { sum } else { back((n - 1, sum + n), 0) } }
def back(state: (i64, i64), depth: i64): i64 { if depth == 2 { forth(state) } else { max(back(state, depth + 1), 0) } }
def main(n: i64): i64 { println_i64(forth((n, 0))); 0 }
