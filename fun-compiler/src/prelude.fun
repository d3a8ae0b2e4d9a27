// What every program can use. A program's own names hide these, but only from the program.

data Option[A] { None, Some(value: A) }
data List[A] { Nil, Cons(head: A, tail: List[A]) }

def abs(n: i64): i64 { if n < 0 { -n } else { n } }
def min(a: i64, b: i64): i64 { if a <= b { a } else { b } }
def max(a: i64, b: i64): i64 { if a >= b { a } else { b } }

def length[A](xs: List[A]): i64 {
    def count(xs, n) { xs.case { Nil => n, Cons(_, rest) => count(rest, n + 1) } }
    count(xs, 0)
}

def reverse[A](xs: List[A]): List[A] {
    def onto(xs, done) { xs.case { Nil => done, Cons(x, rest) => onto(rest, Cons(x, done)) } }
    onto(xs, Nil)
}

def append[A](xs: List[A], ys: List[A]): List[A] {
    xs.case { Nil => ys, Cons(x, rest) => Cons(x, append(rest, ys)) }
}

def range(from: i64, to: i64): List[i64] {
    def below(end, done) { if from < end { below(end - 1, Cons(end - 1, done)) } else { done } }
    below(to, Nil)
}

def map[A, B](f: fn(A) -> B, xs: List[A]): List[B] {
    xs.case { Nil => Nil, Cons(x, rest) => Cons(f(x), map(f, rest)) }
}

def filter[A](f: fn(A) -> bool, xs: List[A]): List[A] {
    xs.case { Nil => Nil, Cons(x, rest) => if f(x) { Cons(x, filter(f, rest)) } else { filter(f, rest) } }
}

def fold[A, B](f: fn(B, A) -> B, init: B, xs: List[A]): B {
    xs.case { Nil => init, Cons(x, rest) => fold(f, f(init, x), rest) }
}

def for_range(from: i64, to: i64, f: fn(i64)): () {
    if from < to { f(from); for_range(from + 1, to, f) }
}

def fold_range[A](from: i64, to: i64, init: A, f: fn(A, i64) -> A): A {
    if from < to { fold_range(from + 1, to, f(init, from), f) } else { init }
}

// Decodes from the end, so that the list is built in one loop. `low` holds the `bits` lowest bits
// of the character whose first byte is still to come.
def chars(s: String): List[char] {
    def before(end, low, bits, done) {
        if end == 0 {
            done
        } else {
            let byte = s[end - 1];
            if byte < 0x80 {
                before(end - 1, 0, 0, Cons(from_code(byte), done))
            } else if byte < 0xc0 {
                before(end - 1, low | (byte & 0x3f) << bits, bits + 6, done)
            } else {
                let high = byte & 0x3f >> bits / 6;
                before(end - 1, 0, 0, Cons(from_code(low | high << bits), done))
            }
        }
    }
    before(len(s), 0, 0, Nil)
}
