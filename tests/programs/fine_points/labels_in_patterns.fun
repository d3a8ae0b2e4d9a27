// A label in a field can be bound by alternatives, used by a guard, and jumped to from a clause.
//out: 10
//out: 21
//out: -3
//out: 1004

data Way { Left(n: i64, k: cns i64), Right(k: cns i64, n: i64), Stay(n: i64) }

def follow(way: Way): i64 {
    way.case {
        Left(n, k) | Right(k, n) if n < 0 && goto k (n) => 0,
        Left(1, k) | Right(k, 1) => goto k (10),
        Left(n, k) | Right(k, n) => goto k (n * 10 + 1),
        Stay(n) => n,
    }
}

def main(): i64 {
    println_i64(label k { 1000 + follow(Right(k, 1)) });
    println_i64(label k { 1000 + follow(Left(2, k)) });
    println_i64(label k { 1000 + follow(Right(k, -3)) });
    println_i64(label k { 1000 + follow(Stay(4)) });
    0
}
