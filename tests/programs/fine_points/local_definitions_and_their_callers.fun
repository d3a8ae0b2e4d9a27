// A local definition raises to the handler of each call and returns to each call, whether it is
// called once, from several branches, from a closure, from a by-name term or from a neighbour.
//out: inner 3
//out: first 1 second 2
//out: 16 106
//out: 6 10
//out: bound run run 12
//out: 20
//out: 1 0

exception Oops(n: i64)
codata Object { value: i64 }

def once(): String {
    try {
        def go(i: i64): String { if i == 3 { raise Oops(i) } else { go(i + 1) } }
        try { go(0) } catch { Oops(n) => "inner " + to_string(n) }
    } catch {
        Oops(_) => "outer",
    }
}

def in_try_and_catch(): String {
    def fail(n: i64): String { raise Oops(n) }
    try { try { fail(1) } catch { Oops(n) => print("first " + to_string(n)); fail(2) } } catch {
        Oops(n) => " second " + to_string(n),
    }
}

def branches(flag: bool): i64 {
    def sum(i: i64, total: i64): i64 { if i == 0 { total } else { sum(i - 1, total + i) } }
    1 + if flag { sum(5, 0) } else { sum(2, 102) }
}

def summer(): fn(i64) -> i64 {
    def sum(i: i64, total: i64): i64 { if i == 0 { total } else { sum(i - 1, total + i) } }
    |n| sum(n, 0)
}

def by_name(): i64 {
    def make(i: i64): Object { if i < 6 { make(i + 1) } else { print("run "); new { value => i } } }
    let object = make(0);
    print("bound ");
    object.value + object.value
}

def grid(n: i64): i64 {
    def row(j: i64, total: i64): i64 { if j == 0 { total } else { row(j - 1, total + j) } }
    def rows(i: i64): i64 { if i == 0 { 0 } else { row(i, 0) + rows(i - 1) } }
    rows(n)
}

def in_a_condition(n: i64): i64 {
    def even(i: i64): bool { i == 0 || odd(i - 1) }
    def odd(i: i64): bool { i != 0 && even(i - 1) }
    if n.case { 0 => even(0), _ => odd(n - 1) } { 1 } else { 0 }
}

def main(): i64 {
    println(once());
    println(in_try_and_catch());
    println(to_string(branches(true)) + " " + to_string(branches(false)));
    let sum = summer();
    println(to_string(sum(3)) + " " + to_string(sum(4)));
    println_i64(by_name());
    println_i64(grid(4));
    println(to_string(in_a_condition(6)) + " " + to_string(in_a_condition(7)));
    0
}
