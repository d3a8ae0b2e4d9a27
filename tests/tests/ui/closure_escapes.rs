// Each closure has a type of its own, so each error has a cause of its own.
fun_runtime::fun! {
    data Slot { Slot(place: Ref[fn() -> bool]) }
    codata Letter { letter: char }
    data Later { Later(value: Lazy[f64]) }

    pub def in_a_function(f: fn() -> i64): fn(i64) -> i64 { |n| n + f() }
    pub def in_a_ref(Slot(place): Slot, f: fn() -> bool) { set(place, f) }
    pub def in_codata(f: fn() -> char): Letter { new { letter => f() } }
    pub def in_a_lazy(f: fn() -> f64): Later { Later(lazy { f() }) }
    pub def to_a_callback(f: fn() -> (), callback: fn(fn(char))) { callback(|_| f()) }
}

fn function(n: &i64) {
    in_a_function(move || *n);
}

fn reference(slot: Slot, b: &bool) {
    in_a_ref(slot, move || *b);
}

fn codata(c: &char) {
    in_codata(move || *c);
}

fn lazy(x: &f64) {
    in_a_lazy(move || *x);
}

fn callback(unit: &()) {
    to_a_callback(move || *unit, drop);
}

fn main() {}
