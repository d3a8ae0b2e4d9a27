// A constructor whose one field is a small integer or an enumeration is no cell, so only the forks are.
//args: 10
//out: -341842
//allocations: 1023

data Colour { Red, Green }
data Tree { Number(n: i64), Doubled(n: i64), Painted(colour: Colour), Fork(left: Tree, right: Tree) }

def leaf(i: i64): Tree {
    (i % 3).case {
        0 => Number(i - 500),
        1 => Doubled(-i),
        _ => Painted(if i % 2 == 0 { Red } else { Green })
    }
}
def grow(depth: i64, i: i64): Tree {
    if depth == 0 { leaf(i) } else { Fork(grow(depth - 1, 2 * i), grow(depth - 1, 2 * i + 1)) }
}
def total(tree: Tree): i64 {
    tree.case {
        Number(n) => n,
        Doubled(n) => 2 * n,
        Painted(Red) => 7,
        Painted(Green) => 9,
        Fork(left, right) => total(left) + total(right),
    }
}
def main(depth: i64): i64 {
    println_i64(total(grow(depth, 0)));
    0
}
