fun_runtime::fun! { pub def f(n: i64): i64 { n } }

fn main() {
    f(1);
}
