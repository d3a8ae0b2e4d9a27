// A program may use the names of built-ins, and those that the compiler makes up, for things of its own.
//args: 2
//out: 8 b 3
//trap: uncaught exception
data Value { Value(ref: i64), Tuple(a: i64, b: i64), Uncaught }
data Cont[A] { Ret(x: A) }
data Bool { True, False }
data Ref { New0, Fn }
codata Unit { Head: i64, run: Unit }
const Δ: i64 = get(3, 1);
exception Stop

def get(len: i64, return: i64): i64 { if len == 0 { return } else { 1 + get(len - 1, return) } }
def set(x_2: i64, x: i64): Cont[i64] { if x == 0 { Ret(x_2) } else { set(x_2, x - 1).case { Ret(k) => Ret(k + 1) } } }
def uncaught(n: i64): Value { if n > 9 { Uncaught } else if n > 5 { Tuple(n, n) } else if n > 0 { uncaught(n - 1) } else { Value(1) } }
def from_code(n: i64): Unit { new { Head => n, run => from_code(n + 1) } }
def lazy_cycle(n: i64): (Bool, Ref) { if n == 0 { (True, Fn) } else if n < 0 { (False, New0) } else { lazy_cycle(n - 1) } }

def main(ref: i64): i64 {
    let α = lazy { set(Δ, get(ref, 0)).case { Ret(x) => x } };
    let char_code = uncaught(ref).case { Value(ref) => ref, Tuple(a, b) => a + b, Uncaught => 0 };
    let letter = lazy_cycle(ref).case { (True, Fn) => 'b', _ => 'c' };
    println(to_string(force(α) + char_code + 1) + " " + to_string(letter) + " " + to_string(from_code(ref).run.Head));
    raise Stop
}
