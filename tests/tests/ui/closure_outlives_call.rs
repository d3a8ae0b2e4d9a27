fun_runtime::fun! {
    data Rule { Rule(test: fn(i64) -> bool) }
    pub def keep(test: fn(i64) -> bool): Rule { Rule(test) }
    pub def apply(f: fn(i64) -> i64): i64 { f(1) }
}

fn main() {
    let limit = 3;
    apply(|n| n + limit);
    keep(|n| n > limit);
    Rule::Rule(|n| n < limit);
}
