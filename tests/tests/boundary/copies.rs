//! Strings, slices, options, vectors and plain enums.

use crate::{kind, leak_free, starved};
use fun_runtime::{ErrorKind, Value};
use std::collections::HashSet;

fun_runtime::fun! {
    /// A suit.
    data Suit { Clubs, Hearts, Self }

    pub def greet(name: String): String { "hello, " + name }
    pub def literal(): String { "é" }
    pub def sum_bytes(bytes: &[u8]): i64 { fold_range(0, len(bytes), 0, |sum, i| sum + bytes[i]) }
    pub def at(xs: &[i32], ys: &[u32], zs: &[u64], i: i64): (i64, i64, i64) { (xs[i], ys[i], zs[i]) }
    pub def scale(from: &[f32], to: &mut [f64], by: f64) { for_range(0, len(from), |i| to[i] = from[i] * by) }
    pub def narrow(bytes: &mut [u8], singles: &mut [f32], n: i64, x: f64) { bytes[0] = n; singles[0] = x }
    pub def first_length(slices: List[Option[&[i64]]]): i64 { slices.case { Cons(Some(s), _) => len(s), _ => -1 } }

    pub def halve(n: Option[i64]): Option[f64] { n.case { Some(n) if n % 2 == 0 => Some(to_f64(n / 2)), _ => None } }
    pub def same_options(x: Option[Option[()]]): Option[Option[()]] { x }
    pub def backwards(xs: List[i64]): List[i64] { reverse(xs) }
    pub def letters(words: List[String]): List[(String, List[char])] { map(|word| (word, chars(word)), words) }
    pub def next(suit: Suit): Suit { suit.case { Clubs => Hearts, Hearts => Self, Self => Clubs } }

    def flip[A](a: Array[A]): Array[A] {
        for_range(0, len(a) / 2, |i| { let x = a[i]; a[i] = a[len(a) - 1 - i]; a[len(a) - 1 - i] = x });
        a
    }
    pub def flip_plain(a: Array[f64], b: Array[bool], c: Array[Suit], d: Array[()], e: Array[char]):
        (Array[f64], Array[bool], Array[Suit], Array[()], Array[char]) {
        (flip(a), flip(b), flip(c), flip(d), flip(e))
    }
    pub def flip_nested(a: Array[(String, Option[Array[List[i64]]])]): Array[(String, Option[Array[List[i64]]])] { flip(a) }
    pub def shared(n: i64): Array[String] { array(n, to_string(n)) }
    pub def divide(name: String, xs: List[String], n: i64): String { name + to_string(length(xs) / n) }

    #[no_mangle]
    pub def boundary_test_successor(c: char): i64 { char_code(c) + 1 }
}

#[test]
fn strings_are_copied() {
    leak_free(|| {
        assert_eq!(greet("wörld"), "hello, wörld");
        assert_eq!(greet(""), "hello, ");
        assert_eq!([literal(), literal()], ["é", "é"]);
    });
}

#[test]
fn slices_are_read_and_written_in_place() {
    leak_free(|| {
        assert_eq!(sum_bytes(&[255, 1, 2]), 258);
        assert_eq!(sum_bytes(&[]), 0);
        assert_eq!(at(&[-1], &[u32::MAX], &[u64::MAX], 0), (-1, 4_294_967_295, -1));
        assert_eq!(kind(try_at(&[1, 2], &[1], &[1, 2], 1)), Some(ErrorKind::IndexOutOfBounds));
        let mut doubles = [0.0; 3];
        scale(&[1.5, -2.0], &mut doubles, 2.0);
        assert_eq!(Vec::from(doubles), [3.0, -4.0, 0.0]);
        let (mut bytes, mut singles) = ([0, 9], vec![0.0, 9.0]);
        narrow(&mut bytes, &mut singles, 258, 0.1);
        assert_eq!((bytes, singles), ([2, 9], vec![0.1, 9.0]));
        assert_eq!(first_length(vec![Some(&[1, 2, 3]), None]), 3);
    });
}

#[test]
fn options_and_lists_nest() {
    leak_free(|| {
        assert_eq!([Some(6), Some(7), None].map(halve), [Some(3.0), None, None]);
        let options = [None, Some(None), Some(Some(()))];
        assert_eq!(options.map(same_options), options);
        assert_eq!(backwards(vec![]), []);
        assert!(backwards((0..1000).collect()).into_iter().eq((0..1000).rev()));
        assert_eq!(letters(vec!["ab", ""]), [("ab".to_owned(), vec!['a', 'b']), (String::new(), vec![])]);
    });
}

#[test]
fn data_without_fields_is_a_plain_enum() {
    let all = [Suit::Clubs, Suit::Hearts, Suit::Self_];
    assert_eq!(all.map(next), [Suit::Hearts, Suit::Self_, Suit::Clubs]);
    assert_eq!(HashSet::from(all).len(), 3);
    assert_eq!(format!("{:?}", all[1]), "Hearts");
}

#[test]
fn arrays_hold_every_kind_of_element() {
    leak_free(|| {
        assert_eq!(
            flip_plain(
                vec![1.0, 2.5],
                vec![true, false, false],
                vec![Suit::Clubs, Suit::Self_],
                vec![(); 9],
                vec![]
            ),
            (vec![2.5, 1.0], vec![false, false, true], vec![Suit::Self_, Suit::Clubs], vec![(); 9], vec![]),
        );
        assert_eq!(shared(3), ["3", "3", "3"]);
    });
}

#[test]
fn a_conversion_that_runs_out_of_memory_leaks_nothing() {
    leak_free(|| {
        let flipped = starved(|| try_flip_nested(vec![("a", Some(vec![vec![1, 2], vec![]])), ("b", None)]));
        assert_eq!(flipped, [("b".to_owned(), None), ("a".to_owned(), Some(vec![vec![1, 2], vec![]]))]);
        assert_eq!(starved(|| try_divide("n", vec!["a", "b"], 1)), "n2");
    });
}

#[test]
fn a_trap_releases_the_arguments() {
    leak_free(|| assert_eq!(kind(try_divide("n", vec!["a", "b"], 0)), Some(ErrorKind::DivisionByZero)));
}

#[test]
fn every_export_is_listed_and_only_scalars_are_called_dynamically() {
    let find = |name| {
        fun_runtime::exports()
            .find(|export| (export.module_path(), export.name()) == (module_path!(), name))
            .unwrap()
    };
    assert_eq!(find("letters").signature().to_string(), "fn(Vec<String>) -> Vec<(String, Vec<char>)>");
    assert_eq!(find("scale").signature().parameters().len(), 3);
    assert_eq!(kind(find("literal").call(&[])), Some(ErrorKind::SignatureMismatch));
    assert_eq!(kind(find("greet").call(&[Value::I64(8)])), Some(ErrorKind::SignatureMismatch));
    assert_eq!(find("boundary_test_successor").call(&['a'.into()]), Ok(Value::I64(98)));
}
