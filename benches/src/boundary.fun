// The Fun side of `boundary.rs`.

pub def count_lines(text: &[u8]): i64 {
    fold_range(0, len(text), 0, |count, i| if text[i] == b'\n' { count + 1 } else { count })
}

pub def dot(left: &[f64], right: &[f64]): f64 {
    fold_range(0, len(left), 0.0, |sum, i| sum + left[i] * right[i])
}

pub def histogram(text: &[u8], counts: &mut [u32]) {
    for_range(0, len(text), |i| let byte = text[i]; counts[byte] = counts[byte] + 1)
}

pub def leaf(sum: i64, i: i64): i64 { sum + i }

data Tree { Tip, Fork(left: Tree, right: Tree) }
def grow(depth: i64): Tree { if depth == 0 { Tip } else { Fork(grow(depth - 1), grow(depth - 1)) } }
def tips(tree: Tree): i64 { tree.case { Tip => 1, Fork(left, right) => tips(left) + tips(right) } }

// The least that uses both the stack and the heap: it makes one cell, and calls a recursive definition once.
data Chain { Last(value: i64), Link(value: i64, rest: Chain) }
def alternate(c: Chain): i64 { c.case { Last(value) => value, Link(value, rest) => value - alternate(rest) } }

pub def one_cell(sum: i64, i: i64): i64 { sum + alternate(if i < 0 { Link(0, Last(i)) } else { Last(i) }) }

pub def small_tree(sum: i64, i: i64): i64 { sum + tips(grow(1 + (i & 1))) }

extern def add(sum: i64, i: i64): i64;

pub def call_extern(count: i64): i64 { fold_range(0, count, 0, add) }

pub def call_closure(count: i64, step: fn(i64, i64) -> i64): i64 { fold_range(0, count, 0, step) }
