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

fn in_a_body() -> i64 {
    fun_runtime::fun! {
        data Tree[A] { Leaf, Node(value: A) }
        pub def top(tree: Tree[i64]): i64 { true }
        pub def r#type(): i64 { 1 }
    }
    let tree: Tree<i64> = Tree::Node(r#type());
    let TreeView::Node(value) = tree.view() else { return try_top(tree).unwrap() };
    value + top(Tree::Leaf)
}

fn after_a_syntax_error() -> i64 {
    fun_runtime::fun! { def one(): i64 { 1 + } def two(): i64 { 2 } }
    one() + two()
}
