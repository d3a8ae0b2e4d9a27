fun_runtime::fun! {
    def f(count: i64): i64 { cuont }
    def g(): i64 { absent(1) }
    def h(x: Lsit[i64]): i64 { 0 }
    def i() { Conz(1, Nil) }
    def j(s) { s.haed }
    def k(): i64 { goto nowhere (1) }
}

fun_runtime::fun! {
    def f(): i64 { 1 }
    def f(): i64 { 2 }
}

fun_runtime::fun! {
    data A { X }
    data A { Y }
}

fun_runtime::fun! {
    data A { X }
    data B { X }
}

fun_runtime::fun! {
    def f(x: i64, x: i64): i64 { x }
}

fun_runtime::fun! {
    def f(): i64 { label a { a + 1 } }
}

fun_runtime::fun! {
    def f(x: i64): i64 { goto x (1) }
}

fun_runtime::fun! {
    use "src/absent.fun";
}

fn main() {}
