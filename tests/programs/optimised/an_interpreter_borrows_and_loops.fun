// The syntax and the environment are lent to inner calls, yet the call of a closure's body is a tail call that keeps
// no old environment alive: a loop of five million rounds runs in constant space.
//args: 5000000
//out: 7
//megabytes: 30
//optimised
//big
data Term { Number(n: i64), Argument, Less(inner: Term), IfZero(test: Term, then: Term, otherwise: Term), Again(next: Term) }
data Scope { Scope(argument: i64, body: Term) }
def run(term: Term, scope: Scope): i64 {
    term.case {
        Number(n) => n,
        Argument => scope.case { Scope(argument, _) => argument },
        Less(inner) => max(run(inner, scope) - 1, 0),
        IfZero(test, then, otherwise) => if run(test, scope) == 0 { run(then, scope) } else { run(otherwise, scope) },
        Again(next) => scope.case { Scope(_, body) => run(body, Scope(run(next, scope), body)) },
    }
}
def main(n: i64): i64 {
    let body = IfZero(Argument, Number(7 + n / 100000000), Again(Less(Argument)));
    println_i64(run(body, Scope(n, body)));
    0
}
