//! Handles to data.

use crate::{kind, leak_free};
use fun_runtime::__private::allocations;
use fun_runtime::{ErrorKind, Function, Value, live_bytes};

fun_runtime::fun! {
    /// An expression.
    data Expr {
        /// A number.
        Num(n: i64),
        Add(l: Expr, r: Expr),
        Zero,
        Div(l: Expr, r: Expr),
        One,
    }
    data Tree[A] { Leaf, Node(left: Tree[A], value: A, right: Tree[A]) }
    data Chain { End, Link(value: i64, rest: Chain) }
    data Rose { Rose(children: List[Rose]) }
    data Color { Red, Green }
    data Record { Record(name: String, size: (f64, char), color: Option[Color], flags: List[bool], unit: ()) }
    data Int { Int(n: i64) }
    data Name { Name(text: String) }
    data Tagged[Tag, A] { Tagged(value: A) }
    data Rule { Rule(name: String, test: fn(i64) -> bool) }
    data Counter { Counter(count: Ref[i64]) }

    pub def eval(e: Expr): i64 {
        e.case { Num(n) => n, Add(l, r) => eval(l) + eval(r), Div(l, r) => eval(l) / eval(r), Zero => 0, One => 1 }
    }
    pub def same(e: Expr): Expr { e }
    def size[A](t: Tree[A]): i64 { t.case { Leaf => 0, Node(l, _, r) => size(l) + 1 + size(r) } }
    pub def sizes(a: Tree[i64], b: Tree[String], c: Tree[(bool, Tree[i64])]): List[i64] {
        Cons(size(a), Cons(size(b), Cons(size(c), Nil)))
    }
    pub def apply_root(t: Tree[fn(i64) -> i64], x: i64): i64 { t.case { Leaf => x, Node(_, f, _) => f(x) } }
    pub def chain(n: i64, last: i64): Chain { fold_range(1, n, Link(last, End), |rest, _| Link(7, rest)) }
    pub def bump(c: Chain): Chain { c.case { End => End, Link(x, rest) => Link(x + 1, bump(rest)) } }
    pub def rose(depth: i64): Rose { fold_range(0, depth, Rose(Nil), |child, _| Rose(Cons(child, Nil))) }
    pub def record(): Record { Record("a\n", (1.0, 'x'), Some(Green), Cons(true, Nil), ()) }
    pub def wrap(n: i64): Int { Int(n) }
    pub def rename(name: Name): Name { name.case { Name(text) => Name(text + "!") } }
    pub def retag(t: Tagged[bool, i64]): Tagged[char, i64] { t.case { Tagged(n) => Tagged(n) } }
    pub def passes(rule: Rule, n: i64): bool { rule.case { Rule(_, test) => test(n) } }
    pub def above(limit: i64): Rule { Rule("above", |n| n > limit) }
    pub def counter(): Counter { Counter(ref(0)) }
    pub def tick(c: Counter): i64 { c.case { Counter(r) => set(r, get(r) + 1); get(r) } }
}

/// What `Debug` is compared with.
#[allow(dead_code)]
mod derived {
    #[derive(Debug)]
    pub struct Record(pub &'static str, pub (f64, char), pub Option<super::Color>, pub Vec<bool>, pub ());
}

#[test]
fn data_is_built_viewed_and_passed() {
    leak_free(|| {
        let sum = Expr::Add(Expr::Num(40), Expr::Add(Expr::One, Expr::One));
        assert_eq!(eval(sum.clone()), 42);
        let ExprView::Add(left, right) = sum.view() else { panic!("{sum:?}") };
        assert_eq!(left.view(), ExprView::Num(40));
        assert_eq!(right, Expr::Add(Expr::One, Expr::One));
        assert_ne!(right, Expr::Div(Expr::One, Expr::One));
        assert!(matches!((Expr::Zero.view(), Expr::One.view()), (ExprView::Zero, ExprView::One)));
        assert_eq!(format!("{sum:?}"), "Add(Num(40), Add(One, One))");
        assert_eq!(kind(try_eval(Expr::Div(sum.clone(), Expr::Zero))), Some(ErrorKind::DivisionByZero));
        assert_eq!(eval(sum), 42);
    });
}

#[test]
fn a_lone_integer_of_any_size_crosses() {
    leak_free(|| {
        for n in (56..64).flat_map(|bit| [1_i64 << bit, (1_i64 << bit).wrapping_neg()]).flat_map(|n| [n, !n])
        {
            let number = same(Expr::Num(n));
            assert_eq!((number.view(), eval(number.clone())), (ExprView::Num(n), n));
            assert_eq!(number, Expr::Num(n));
            assert_ne!(number, Expr::Num(n ^ i64::MIN));
        }
    });
}

#[test]
fn cloning_and_passing_copy_nothing() {
    leak_free(|| {
        let sum = Expr::Add(Expr::Num(1), Expr::Num(2));
        let before = (live_bytes(), allocations());
        let copies = [sum.clone(), same(sum.clone())];
        assert_eq!((live_bytes(), allocations()), before);
        drop(sum);
        assert_eq!(copies.map(eval), [3, 3]);
    });
}

#[test]
fn a_value_that_rust_shares_is_not_changed_in_place() {
    leak_free(|| {
        let original = chain(2, 1);
        assert_eq!(format!("{:?}", bump(original.clone())), "Link(8, Link(2, End))");
        assert_eq!(format!("{original:?}"), "Link(7, Link(1, End))");
    });
}

#[test]
fn one_impl_serves_every_instance() {
    leak_free(|| {
        let numbers = Tree::Node(Tree::Node(Tree::Leaf, 1, Tree::Leaf), 2, Tree::Leaf);
        let words = Tree::Node(Tree::Leaf, "a".to_owned(), Tree::Leaf);
        let nested = Tree::Node(Tree::Leaf, (true, numbers.clone()), Tree::Leaf);
        assert!(matches!(words.view(), TreeView::Node(_, word, _) if word == "a"));
        assert_eq!(format!("{nested:?}"), "Node(Leaf, (true, Node(Node(Leaf, 1, Leaf), 2, Leaf)), Leaf)");
        assert_eq!(sizes(numbers, words, nested), [2, 1, 1]);
        assert_eq!(apply_root(Tree::Node(Tree::Leaf, Function::from(|x: i64| x * 2), Tree::Leaf), 21), 42);
        assert_eq!(retag(Tagged::Tagged(3)), Tagged::Tagged(3));
    });
}

#[test]
fn debug_and_equality_are_as_if_derived() {
    leak_free(|| {
        let expected = derived::Record("a\n", (1.0, 'x'), Some(Color::Green), vec![true], ());
        assert_eq!(
            format!("{0:?} {0:#?} {0:5.2?}", record()),
            format!("{expected:?} {expected:#?} {expected:5.2?}")
        );
        let other = |size, flags| Record::Record("a\n", (size, 'x'), Some(Color::Green), flags, ());
        assert_eq!(record(), other(1.0, vec![true]));
        assert_ne!(record(), other(1.0, vec![true, true]));
        assert_ne!(other(f64::NAN, vec![]), other(f64::NAN, vec![]));
    });
}

#[test]
fn data_of_one_field_is_a_handle_too() {
    leak_free(|| {
        assert_eq!([wrap(2).view(), wrap(3).view()], [IntView::Int(2), IntView::Int(3)]);
        assert_eq!(rename(Name::Name("a")).view(), NameView::Name("a!".to_owned()));
        let export = fun_runtime::exports().find(|export| export.name() == "wrap").unwrap();
        assert_eq!(kind(export.call(&[Value::I64(2)])), Some(ErrorKind::SignatureMismatch));
    });
}

#[test]
fn fields_hold_functions() {
    leak_free(|| {
        assert!(passes(Rule::Rule("even", |n| n % 2 == 0), 4));
        let RuleView::Rule(name, test) = above(3).view();
        assert_eq!((&*name, test.call(3), test.call(4)), ("above", false, true));
    });
}

#[test]
fn clones_of_an_opaque_value_share_it() {
    leak_free(|| {
        let (one, other) = (counter(), counter());
        assert_eq!([tick(one.clone()), tick(one), tick(other)], [1, 2, 1]);
    });
}

#[test]
fn a_million_cells_take_no_stack() {
    let test = || {
        let list = chain(1_000_000, 0);
        assert!(list == chain(1_000_000, 0) && list != chain(1_000_000, 1));
        assert!(format!("{list:?}") == "Link(7, ".repeat(999_999) + "Link(0, End" + &")".repeat(1_000_000));
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(move || leak_free(test)).unwrap().join().unwrap();
}

#[test]
fn depth_through_vectors_takes_no_stack() {
    leak_free(|| {
        let deep = rose(10_000);
        assert!(deep == rose(10_000) && deep != rose(10_001));
        assert!(format!("{deep:?}") == "Rose([".repeat(10_001) + &"])".repeat(10_001));
    });
}
