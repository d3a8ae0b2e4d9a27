/// A red-black tree from names to numbers. An update shares all but one path with the map before it.
pub data Map { Empty, Node(color: Color, left: Map, key: String, value: i64, right: Map) }

/// No red node has a red child, and every path has the same number of black ones.
pub data Color { Red, Black }

/// The value at `key`.
pub def lookup(map: Map, key: String): Option[i64] {
    map.case {
        Empty => None,
        Node(_, left, k, value, right) =>
            if key < k {
                lookup(left, key)
            } else if key > k {
                lookup(right, key)
            } else {
                Some(value)
            },
    }
}

/// The map in which `key` has `value`.
pub def insert(map: Map, key: String, value: i64): Map {
    def into(map) {
        map.case {
            Empty => Node(Red, Empty, key, value, Empty),
            Node(color, left, k, v, right) if key < k => balance(color, into(left), k, v, right),
            Node(color, left, k, v, right) if key > k => balance(color, left, k, v, into(right)),
            Node(color, left, _, _, right) => Node(color, left, key, value, right),
        }
    }
    into(map).case { Node(_, left, k, v, right) => Node(Black, left, k, v, right), Empty => Empty }
}

/// Every key with its value, in order.
pub def entries(map: Map): List[(String, i64)] {
    def onto(map, rest) {
        map.case { Empty => rest, Node(_, left, k, v, right) => onto(left, Cons((k, v), onto(right, rest))) }
    }
    onto(map, Nil)
}

def balance(color, left, key, value, right) {
    (color, left, key, value, right).case {
        (Black, Node(Red, Node(Red, a, x, u, b), y, v, c), z, w, d)
        | (Black, Node(Red, a, x, u, Node(Red, b, y, v, c)), z, w, d)
        | (Black, a, x, u, Node(Red, Node(Red, b, y, v, c), z, w, d))
        | (Black, a, x, u, Node(Red, b, y, v, Node(Red, c, z, w, d))) =>
            Node(Red, Node(Black, a, x, u, b), y, v, Node(Black, c, z, w, d)),
        _ => Node(color, left, key, value, right),
    }
}
