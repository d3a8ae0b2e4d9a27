fun_runtime::fun! {
    data Wrap[A] { Wrap(value: A) }
    data Rule { Rule(test: fn(i64) -> bool) }
    extern def log(x: i64);
    pub def f(w: Wrap[i64], r: Rule) { log(1) }
}

fun_runtime::fun! {
    data Both[A] { Both(value: A) }
    pub def g(a: Both[List[i64]], b: Both[Array[i64]]) { () }
}

fn log(_: bool) {}

fn forge(rule: Rule, wrap: &mut Wrap<i64>) {
    wrap.handle = rule.handle;
}

fn main() {
    Wrap::Wrap('c');
    let _ = Rule::Rule(|_| true) == Rule::Rule(|_| true);
}
