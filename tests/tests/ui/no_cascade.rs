// The functions that a faulty block would have defined draw no errors of their own.

mod rules {
    fun_runtime::fun! {
        pub def f(n: i64): i64 { m }
    }
}

use rules::try_f;

fun_runtime::fun! {
    pub def g(n: i64): i64 { n + }
}

fn main() {
    let _: i64 = rules::f(1) + try_f(2).unwrap() + g(3);
}
