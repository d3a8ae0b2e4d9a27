fun_runtime::fun! {
    pub def f[A](x: A): A { x }
}

fun_runtime::fun! {
    pub def f(out: cns i64): i64 { goto out (1) }
}

fun_runtime::fun! {
    pub def f(r: Ref[i64]): i64 { get(r) }
}

fun_runtime::fun! {
    pub def f(): i64 { 1 }
    pub def try_f(): i64 { 2 }
}

fun_runtime::fun! {
    pub def self(): i64 { 1 }
    pub def self_(): i64 { 2 }
}

fn main() {}
