//! Types in unusual places.

use crate::leak_free;

fun_runtime::fun! {
    data Never {}
    data Unit { Unit(nothing: ()), Other }
    data Only { Only }
    codata Hasher { feed(bytes: &[u8], out: &mut [i64]): i64 }
    codata Sink[A] { put(value: A, then: fn(A) -> bool): List[A] }
    data Lazily { Lazily(sink: Sink[char]) }

    pub def none(): Option[Never] { None }
    pub def units(u: Unit, o: Array[Only]): (Unit, Array[Only], Unit) { (u, o, Other) }
    pub def hasher(seed: i64): Hasher { new { feed(bytes, out) => out[0] = seed + bytes[0]; len(bytes) } }
    def sink[A](): Sink[A] { new { put(value, then) => if then(value) { Cons(value, Nil) } else { Nil } } }
    pub def sinks(): (Sink[String], Lazily) { (sink(), Lazily(sink())) }
    pub def compose(fs: Array[fn(f64) -> f64], x: f64): f64 { fold_range(0, len(fs), x, |x, i| { let f = fs[i]; f(x) }) }
    pub def adders(n: i64): List[(i64, fn(i64) -> i64)] { map(|i| (i, |x| x + i), range(0, n)) }
    pub def ask(f: fn(Array[bool], (), Only) -> Array[(f64, ())]): f64 { let (x, _) = f(array(2, true), (), Only)[1]; x }
}

#[test]
fn types_with_little_in_them_cross() {
    leak_free(|| {
        assert_eq!(none(), None);
        assert_eq!(units(Unit::Unit(()), vec![Only::Only]), (Unit::Unit(()), vec![Only::Only], Unit::Other));
        assert_ne!(Unit::Unit(()), Unit::Other);
    });
}

#[test]
fn a_destructor_takes_slices_and_closures() {
    leak_free(|| {
        let mut out = [0];
        assert_eq!((hasher(10).feed(&[5, 6], &mut out), out), (2, [15]));
        let (words, lazily) = sinks();
        assert_eq!(words.put("a".to_owned(), |word| word == "a"), ["a"]);
        let LazilyView::Lazily(letters) = lazily.view();
        assert_eq!(letters.put('a', char::is_uppercase), []);
    });
}

#[test]
fn vectors_hold_functions() {
    leak_free(|| {
        let step = 0.5;
        let steps: Vec<Box<dyn Fn(f64) -> f64>> = vec![Box::new(|x| x + step), Box::new(f64::sqrt)];
        assert_eq!(compose(steps, 8.5).to_string(), "3");
        assert!(adders(3).into_iter().map(|(i, add)| add.call(i * 10)).eq([0, 11, 22]));
        assert_eq!(
            ask(|flags, (), _| flags.iter().map(|&flag| (f64::from(flag), ())).collect()).to_string(),
            "1"
        );
    });
}
