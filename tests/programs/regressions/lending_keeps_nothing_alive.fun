// An argument is not lent as "alive anyway" if what keeps it alive is given away in the same call. Each of these
// once kept a dead list in every frame, or the head of a stream that was being walked.
//args: 3000
//out: 2000
//out: 1999
//out: 1
//out: 3000002
//out: 2
//megabytes: 30
//big
def twice(n: i64, a: List[i64], b: List[i64]): i64 {
    if n == 0 { 0 } else {
        let both = length(a) + length(b);
        let fresh = range(0, 1000 + both / 5000);
        max(twice(n - 1, fresh, fresh), both)
    }
}
def with_tail(n: i64, a: List[i64], b: List[i64]): i64 {
    if n == 0 { 0 } else {
        let both = length(a) + length(b);
        let fresh = range(0, 1000 + both / 5000);
        fresh.case { Nil => 0, Cons(_, rest) => max(with_tail(n - 1, fresh, rest), both) }
    }
}

data Stream { More(head: i64, tail: Lazy[Stream]) }
def from(n: i64): Stream { More(n, lazy { from(n + 1) }) }
def nth(n: i64, rest: Lazy[Stream]): i64 {
    force(rest).case { More(head, tail) => if n == 0 { head } else { nth(n - 1, tail) } }
}
def walk(n: i64, whole: Stream, rest: Lazy[Stream]): i64 {
    if n < 0 {
        walk(n + 1, whole, rest) ^ walk(n + 2, whole, rest)
    } else {
        whole.case { More(head, _) => println_i64(head); nth(n, rest) }
    }
}

def main(n: i64): i64 {
    println_i64(twice(n, Nil, Nil));
    println_i64(with_tail(n, Nil, Nil));
    let place = ref(from(n / 3000));
    let stream = get(place);
    set(place, from(0));
    stream.case { More(_, rest) => println_i64(walk(n * 1000, stream, rest)) };
    println_i64(nth(n / 3000, lazy { from(1) }));
    0
}
