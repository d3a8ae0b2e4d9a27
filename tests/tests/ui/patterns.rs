fun_runtime::fun! {
    def f(xs: List[i64]): i64 { xs.case { Nil => 0 } }
}

fun_runtime::fun! {
    def f(xs: List[Option[i64]]): i64 { xs.case { Nil => 0, Cons(Some(n), _) => n } }
}

fun_runtime::fun! {
    def f(n: i64): i64 { n.case { _ => 0, 1 => 1 } }
}

fun_runtime::fun! {
    def f(n: i64): i64 { n.case { m if m > 0 => 1 } }
}

fun_runtime::fun! {
    def f(xs: List[i64]): i64 { xs.case { Nil => 0, Cons(x) => x } }
}

fun_runtime::fun! {
    def f(p: (i64, i64)): i64 { p.case { (x, 0) | (0, y) => 1, _ => 0 } }
}

fun_runtime::fun! {
    codata Pair { first: i64, second: i64 }
    def f(): Pair { new { first => 1 } }
}

fn main() {}
