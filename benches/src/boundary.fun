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

// About the least that needs both the stack and the heap: one cell, read by a recursion that stays one.
data Chain { End, Link(value: i64, rest: Chain) }
def chain(n: i64): Chain { if n == 0 { End } else { Link(n, chain(n - 1)) } }
def alternate(c: Chain): i64 { c.case { End => 0, Link(value, rest) => value - alternate(rest) } }

pub def one_cell(sum: i64, i: i64): i64 { sum + i * alternate(chain(1 + (i >> 62))) }

pub def small_tree(sum: i64, i: i64): i64 { sum + tips(grow(1 + (i & 1))) }

extern def add(sum: i64, i: i64): i64;

pub def call_extern(count: i64): i64 { fold_range(0, count, 0, add) }

pub def call_closure(count: i64, step: fn(i64, i64) -> i64): i64 { fold_range(0, count, 0, step) }
