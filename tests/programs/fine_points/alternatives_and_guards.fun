// A guard runs for each way in which its alternatives match, the leftmost first, until it holds.
// Guards keep their order when the clauses around them test different parts of the value.
//out: [1]first 1
//out: [0][2]first 2
//out: [2]first 2
//out: last
//out: a b c 4
//out: a c 4
//out: b d 5
//out: c 4
//out: 30 12 0
//out: [13][14][23][24][25]25
//out: [13][14][23][24][25][26]0

data Shape { Dot, Line(n: i64), Box(w: i64, h: i64) }

def positive(n: i64): bool { print("[" + to_string(n) + "]"); n > 0 }
def pick(a: Option[i64], b: Option[i64]) {
    (a, b).case {
        (Some(x), _) | (_, Some(x)) if positive(x) => println("first " + to_string(x)),
        _ => println("last"),
    }
}

def no(name: String): bool { print(name + " "); false }
def order(shape: Shape, flag: bool) {
    println_i64((shape, flag).case {
        (Line(_), _) if no("a") => 1,
        (_, true) if no("b") => 2,
        (Dot | Line(_), _) if no("c") => 3,
        (Dot | Line(_), _) => 4,
        (Box(_, _), true) if !no("d") => 5,
        (Box(_, _), _) => 6,
    })
}

def whole(a: i64, b: i64): i64 {
    (a, (b, b)).case {
        (0, _) => 0,
        (1, pair) => let (x, y) = pair; x + y,
        all => let (x, (y, _)) = all; x * y,
    }
}

def ways(limit: i64) {
    def above(n: i64): bool { positive(n) && n > limit }
    println_i64(((1, 2), (3, Some((4, 5)), 6)).case {
        ((a, _) | (_, a), (b, _, _) | (_, Some((b, _) | (_, b)), _) | (_, _, b))
            if (a == 2 || b < 5) && above(10 * a + b) => 10 * a + b,
        _ => 0,
    })
}

def main(): i64 {
    pick(Some(1), Some(2));
    pick(Some(0), Some(2));
    pick(None, Some(2));
    pick(None, None);
    order(Line(1), true);
    order(Line(1), false);
    order(Box(1, 2), true);
    order(Dot, false);
    println(to_string(whole(5, 6)) + " " + to_string(whole(1, 6)) + " " + to_string(whole(0, 6)));
    ways(24);
    ways(26);
    0
}
