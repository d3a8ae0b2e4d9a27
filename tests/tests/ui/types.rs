fun_runtime::fun! {
    def f(n: i64): i64 { if n == 0 { 1 } else { Nil } }
}

fun_runtime::fun! {
    def f(n: i64): i64 { f(n, 1) }
}

fun_runtime::fun! {
    def f() { Cons(1) }
}

fun_runtime::fun! {
    def f(n: i64): i64 { if n { 1 } else { 2 } }
}

fun_runtime::fun! {
    def f(n: i64, x: f64): f64 { x * n }
}

fun_runtime::fun! {
    def f(x) { Cons(x, x) }
}

fun_runtime::fun! {
    def f(): i64 { label a { goto a (true) } }
}

fun_runtime::fun! {
    def f(): i64 { 1; 2 }
}

fun_runtime::fun! {
    def f(xs: List[i64, bool]): i64 { 0 }
}

fun_runtime::fun! {
    def f[A](x: A): A { x + 1 }
}

fun_runtime::fun! {
    def f[A](x: A): i64 { f((x, x)) }
}

fun_runtime::fun! {
    def f(): i64 { raise Nil }
}

fun_runtime::fun! {
    def f(s: String) { s[0] = 1 }
}

fn main() {}
