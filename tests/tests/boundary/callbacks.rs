//! Fun calls Rust: closures and `extern def`s.

use crate::{kind, leak_free, panic_message, starved};
use fun_runtime::{ErrorKind, Function, Value, set_stack_limit};
use std::cell::{Cell, RefCell};
use std::rc::Rc;

fun_runtime::fun! {
    data Box { Box(f: fn(i64) -> i64), Empty }

    extern def log(x: i64);
    extern def describe(n: i64, x: f64, pair: (bool, String), xs: List[char], b: Box): (String, Option[i64]);
    extern def rust_even(n: i64): bool;
    extern def scaler(by: i64): fn(i64) -> i64;

    pub def count(n: i64) { for_range(0, n, |i| log(i)) }
    pub def described(): (String, Option[i64]) { describe(1, 2.5, (true, "s"), chars("ab"), Box(|x| x + 1)) }
    pub def odd(n: i64): bool { n != 0 && rust_even(n - 1) }
    pub def scaled(by: i64, x: i64): i64 { let f = scaler(by); f(x) }

    pub def total(n: i64, f: fn(i64) -> f64): f64 { fold_range(0, n, 0.0, |sum, i| sum + f(i)) }
    pub def each(words: List[String], f: fn(String) -> (String, i64)): List[(String, i64)] { map(f, words) }
    pub def pipeline(steps: List[Option[fn(char) -> char]], c: char): char {
        fold(|c, step| step.case { Some(f) => f(c), None => c }, c, steps)
    }
    pub def curried(f: fn(bool) -> fn(i64) -> i64): i64 { let g = f(true); g(1) + g(2) }
    pub def with_fun(f: fn(fn(i64) -> i64) -> i64, n: i64): i64 { f(|x| x + n) }
    pub def below(depth: i64, f: fn() -> i64): i64 {
        if depth == 0 { f() } else { let own = to_string(depth); below(depth - 1, f) % 1000003 + len(own) / 9 }
    }
    pub def run(b: Box, x: i64): i64 { b.case { Box(f) => f(x), Empty => x } }
    pub def run_then(b: Box, f: fn()): i64 { let x = run(b, 0); f(); f(); x }
}

thread_local! {
    static LOG: RefCell<Vec<i64>> = const { RefCell::new(Vec::new()) };
}

fn log(x: i64) {
    LOG.with_borrow_mut(|log| log.push(other::negate(x)));
}

#[allow(clippy::needless_pass_by_value)]
fn describe(n: i64, x: f64, pair: (bool, String), xs: Vec<char>, b: Box) -> (String, Option<i64>) {
    (format!("{n} {x} {pair:?} {xs:?}"), Some(run(b, 1)))
}

fn rust_even(n: i64) -> bool {
    n == 0 || odd(n - 1)
}

fn scaler(by: i64) -> impl Fn(i64) -> i64 {
    move |x| x * by
}

mod other {
    fun_runtime::fun! {
        extern def minus(x: i64): i64;
        pub def negate(x: i64): i64 { minus(x) }
    }

    fn minus(x: i64) -> i64 {
        -x
    }
}

/// Runs its closure when it is dropped.
struct OnDrop<F: Fn()>(F);

impl<F: Fn()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}

fn boxed(on_drop: impl Fn() + 'static) -> Box {
    let guard = OnDrop(on_drop);
    Box::Box(move |x| {
        let _ = &guard;
        x
    })
}

#[test]
fn each_program_calls_its_own_externs() {
    leak_free(|| {
        count(3);
        let export = fun_runtime::exports().find(|export| export.name() == "count").unwrap();
        other::negate(0);
        export.call(&[Value::I64(2)]).unwrap();
        assert_eq!(LOG.take(), [0, -1, -2, 0, -1]);
    });
}

#[test]
fn externs_take_and_return_any_value() {
    leak_free(|| {
        assert_eq!(starved(|| try_scaled(2, 3)), 6);
        assert_eq!(described(), ("1 2.5 (true, \"s\") ['a', 'b']".to_owned(), Some(2)));
    });
}

#[test]
fn an_extern_may_be_local_to_a_function() {
    fn double(x: i64) -> i64 {
        2 * x
    }
    fun_runtime::fun! {
        data Pair { Pair(a: i64, b: i64) }
        extern def double(x: i64): i64;
        pub def doubled(x: i64): Pair { Pair(x, double(x)) }
    }
    leak_free(|| assert_eq!(doubled(4), Pair::Pair(4, 8)));
}

#[test]
fn closures_borrow_during_the_call() {
    leak_free(|| {
        let weights = [0.5, 1.0, 2.0];
        assert_eq!(total(3, |i| weights[usize::try_from(i).unwrap()]).to_string(), "3.5");
        let suffix = String::from("!");
        let shouted = starved(|| try_each(vec!["a", "b"], |word| (word + &suffix, 1)));
        assert_eq!(shouted, [("a!".to_owned(), 1), ("b!".to_owned(), 1)]);
        let last = Cell::new('a');
        let swap = |c| last.replace(c);
        assert_eq!((pipeline(vec![Some(swap), None, Some(swap)], 'b'), last.get()), ('b', 'a'));
    });
}

#[test]
fn closures_take_and_return_functions() {
    leak_free(|| {
        assert_eq!(curried(|flag| move |x| x * 10 + i64::from(flag)), 32);
        assert_eq!(with_fun(|f: Function<fn(i64) -> i64>| f.call(1) * f.call(2), 10), 132);
    });
}

#[test]
fn callbacks_nest_a_thousand_deep() {
    fn nest(levels: i64) -> i64 {
        if levels == 0 { 0 } else { below(3, || nest(levels - 1) + 1) }
    }
    leak_free(|| {
        assert_eq!(nest(1000), 1000);
        assert!(odd(2001));
    });
}

#[test]
fn callbacks_run_on_the_threads_own_stack() {
    let address = |local: &u8| std::ptr::from_ref(local).addr();
    let (outside, inside) = (std::hint::black_box(0), Cell::new(0));
    below(100_000, || {
        let local = std::hint::black_box(0);
        inside.set(address(&local));
        0
    });
    assert!((1..16 << 10).contains(&(address(&outside) - inside.get())));
}

#[test]
fn a_trap_in_a_nested_call_leaves_the_outer_one_running() {
    leak_free(|| {
        set_stack_limit(1 << 20);
        let overflows = || i64::from(kind(try_below(1 << 40, || 0)) == Some(ErrorKind::StackOverflow));
        assert_eq!(below(100, overflows), 1);
        let resized = || {
            set_stack_limit(64 << 20);
            below(200_000, || 5)
        };
        assert_eq!(below(100, resized) + below(200_000, || 1), 6);
    });
}

#[test]
fn a_call_that_cannot_start_takes_no_argument() {
    /// Nests calls until Fun's stack is full.
    fn fill(argument: &Box) -> i64 {
        let deeper = || {
            try_run(argument.clone(), 0)
                .map_or_else(|error| i64::from(error.definition().is_none()), |_| fill(argument))
        };
        try_below(0, deeper).unwrap_or_else(|error| i64::from(error.definition().is_none()))
    }
    leak_free(|| {
        set_stack_limit(1);
        assert_eq!(fill(&Box::Box(|x| x)), 1);
    });
}

#[test]
fn a_panic_releases_funs_values_and_goes_on_in_the_caller() {
    leak_free(|| {
        let inner = || below(10, || panic!("from the callback"));
        assert_eq!(panic_message(|| try_below(10, inner)), "from the callback");
        assert_eq!(below(10, || i64::from(panic_message(inner) == "from the callback")), 1);
    });
}

#[test]
fn a_closure_is_dropped_once_fun_lets_go_of_it() {
    leak_free(|| {
        let drops = Rc::new(Cell::new(0));
        let counting = || {
            let drops = drops.clone();
            boxed(move || drops.set(drops.get() + run(Box::Box(|x| x + 1), 0)))
        };
        let kept = counting();
        assert_eq!((run(kept.clone(), 5), drops.get()), (5, 0));
        drop(kept);
        assert_eq!((drops.get(), run(counting(), 5), drops.get()), (1, 5, 2));
        let seen = Cell::new(0);
        run_then(counting(), || seen.set(drops.get()));
        assert_eq!(seen.get(), 3);
    });
}

#[test]
fn a_closures_destructor_may_panic() {
    leak_free(|| {
        let explosive = || boxed(|| panic!("from the destructor"));
        assert_eq!(panic_message(|| drop(explosive())), "from the destructor");
        assert_eq!(panic_message(|| run(explosive(), 1)), "from the destructor");
        assert_eq!(panic_message(|| run_then(explosive(), || ())), "from the destructor");
    });
}

#[test]
fn a_chain_of_closures_and_handles_is_dropped_without_recursion() {
    leak_free(|| drop((0..20_000).fold(Box::Empty, |rest, _| Box::Box(move |x| run(rest.clone(), x)))));
}
