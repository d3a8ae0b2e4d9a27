fun_runtime::fun! {
    def f(): i64 { 9223372036854775808 }
}

fun_runtime::fun! {
    def f(): i64 { 1u8 }
}

fun_runtime::fun! {
    def f() { b"bytes" }
}

fun_runtime::fun! {
    def f() { label 'out { 1 } }
}

fun_runtime::fun! {
    def f(): f64 { 1e999 }
}

fn main() {}
