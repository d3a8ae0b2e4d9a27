fun_runtime::fun! {
    pub def returned(xs: &[u8]): &[u8] { xs }
}

fun_runtime::fun! {
    data View { View(xs: &[u8]) }
    pub def in_data(xs: &[u8]): View { View(xs) }
}

fun_runtime::fun! {
    data Slot { Slot(place: Ref[Option[&[u8]]]) }
    pub def in_a_ref(Slot(place): Slot, xs: &[u8]) { set(place, Some(xs)) }
}

fun_runtime::fun! {
    codata Bytes { at(i: i64): i64 }
    pub def in_codata(xs: &[u8]): Bytes { new { at(i) => xs[i] } }
}

fun_runtime::fun! {
    pub def in_a_function(xs: &[u8]): fn(i64) -> i64 { |i| xs[i] }
}

fun_runtime::fun! {
    data Later { Later(first: Lazy[i64]) }
    pub def in_a_lazy(xs: &[u8]): Later { Later(lazy { xs[0] }) }
}

fun_runtime::fun! {
    pub def to_a_closure(xs: &[u8], visit: fn(&[u8])) { visit(xs) }
}

fun_runtime::fun! {
    extern def later(task: fn() -> i64);
    pub def to_an_extern_def(xs: &[u8]) { later(|| xs[0]) }
}

fn main() {}
