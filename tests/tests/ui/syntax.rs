fun_runtime::fun! {
    def f(n: i64): i64 { n + }
}

fun_runtime::fun! {
    def f(n: i64): i64 { ifz(n, 1) }
}

fun_runtime::fun! {
    def f(xs) { xs.case { Nil 0 } }
}

fun_runtime::fun! {
    def f(label: i64): i64 { 1 }
}

fun_runtime::fun! {
    data List { nil }
}

fun_runtime::fun! {
    def f(n: i64): i64 { if n > 0 { println_i64(n) } n }
}

fun_runtime::fun! {
    def f(n: i64): i64
}

fun_runtime::fun! {
    def f() { 1 + }
    def g() { (2 3) }
}

fn main() {}
