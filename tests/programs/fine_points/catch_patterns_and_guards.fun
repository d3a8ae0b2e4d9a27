// `catch` takes nested patterns, alternatives and guards. A guard runs outside its `try`, and an
// exception that no clause takes goes outward with its fields intact.
//out: small
//out: guard even 4
//out: guard outer 5 [5]
//out: guard outer other 13
//out: pair 7
//out: outer 8 [1][2]
//out: outer other 0

exception Bad(n: i64, items: List[i64])
exception Other(n: i64)

def even(n: i64): bool { print("guard "); if n == 13 { raise Other(n) } else { n % 2 == 0 } }

def attempt(action: fn()) {
    try {
        try { action() } catch {
            Bad(0 | 1, _) | Other(1) => println("small"),
            Bad(_, Cons(a, Cons(b, Nil))) if a == b => println("pair " + to_string(a)),
            Bad(n, Nil | Cons(_, Nil)) if even(n) => println("even " + to_string(n)),
            Other(13) => println("own guard"),
        }
    } catch {
        Bad(n, items) => println(fold(|text, x| text + "[" + to_string(x) + "]", "outer " + to_string(n) + " ", items)),
        Other(n) => println("outer other " + to_string(n)),
    }
}

def main(): i64 {
    attempt(|| raise Other(1));
    attempt(|| raise Bad(4, Nil));
    attempt(|| raise Bad(5, range(5, 6)));
    attempt(|| raise Bad(13, Nil));
    attempt(|| raise Bad(8, Cons(7, Cons(7, Nil))));
    attempt(|| raise Bad(8, range(1, 3)));
    attempt(|| raise Other(0));
    0
}
