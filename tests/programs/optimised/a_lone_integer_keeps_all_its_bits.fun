// Integers on both sides of what fits beside one, two and three bits of a tag: read while shared, then while unique.
//args: 56
//out: 7857867997189554176
//out: 7857867997189554176
//out: 7857867997189554176
//out: 7857867997189554176
//out: -4850454402040078848
//out: -864653517040566272
//out: -962

data One { One(n: i64), Text(text: String) }
data Five { Fourth, First(n: i64), Fifth(left: i64, right: i64), Second(n: i64), Third(n: i64) }

def edges(bit: i64): List[i64] {
    def around(x, rest) { Cons(x - 1, Cons(x, Cons(x + 1, rest))) }
    if bit == 64 { Nil } else { around(1 << bit, around(-(1 << bit), edges(bit + 1))) }
}
def show[A](read: fn(A) -> i64, xs: List[A]) { println_i64(fold(|hash, x| hash * 31 + read(x), 0, xs)) }
def of_one(one: One): i64 { one.case { One(n) => n, Text(text) => len(text) } }
def of_option(option: Option[i64]): i64 { option.case { Some(n) => n, None => 0 } }
def of_five(five: Five): i64 {
    five.case { First(n) => n, Second(n) => n + 1, Third(n) => n + 2, Fourth => 3, Fifth(_, _) => 4 }
}

def main(bit: i64): i64 {
    let (ones, options) = (map(|x| One(x), edges(bit)), map(|x| Some(x), edges(bit)));
    show(of_one, ones);
    show(of_one, ones);
    show(of_option, options);
    show(of_option, options);
    def add(rest, x) {
        Cons(First(x), Cons(Second(x), Cons(Third(x), Cons(Fourth, Cons(Fifth(x, x), rest)))))
    }
    let fives = fold(add, Nil, reverse(edges(bit)));
    show(of_five, fives);
    show(|five| five.case { Second(n) => n, _ => 0 }, fives);
    show(
        of_one,
        Cons(One(1 << 62), Cons(One((1 << 62) - 1), Cons(One(-(1 << 62)), Cons(One(-(1 << 62) - 1), Nil))))
    );
    0
}
