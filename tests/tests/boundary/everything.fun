// Makes every kind of cell, and holds others meanwhile. `everything.rs` calls it.

data Tree { Leaf, Node(left: Tree, name: String, right: Tree) }
data Wide { Wide(a: i64, b: f64, c: String, d: List[i64], e: Tree, f: char, g: Option[i64]) }
data Retry { Retry(to: cns Option[Retry]) }
codata Stream { head: i64, tail: Stream }
exception Found(text: String, rest: List[i64])

extern def echo(text: String, numbers: List[i64]): (String, Array[i64]);

def insert(tree: Tree, new_name: String): Tree {
    tree.case {
        Leaf => Node(Leaf, new_name, Leaf),
        Node(left, name, right) =>
            if new_name < name { Node(insert(left, new_name), name, right) } else { Node(left, name, insert(right, new_name)) },
    }
}
def names(tree: Tree): String { tree.case { Leaf => "", Node(left, name, right) => names(left) + name + names(right) } }
def from(n: i64, step: Ref[i64]): Stream { new { head => n, tail => from(n + get(step), step) } }
def search(xs: List[i64], wanted: i64): i64 {
    xs.case { Nil => 0, Cons(x, rest) => if x == wanted { raise Found(to_string(x), rest) } else { x - search(rest, wanted) } }
}

// The inner cell is shared, and is copied for reuse just when `fork` has been given to the call.
data Fork { Tip(n: i64), Fork(left: Fork, middle: Fork, right: Fork) }
def prune(fork: Fork, depth: i64): Fork {
    fork.case {
        Fork(_, Fork(_, _, kept), _) if depth > 0 => { let other = prune(fork, depth - 1); Fork(other, kept, other) },
        _ => fork,
    }
}
def leftmost(fork: Fork): i64 { fork.case { Tip(n) => n, Fork(left, _, _) => leftmost(left) } }

// Jumps back to a stored label until it has been passed `n` times.
def repeated(n: i64): String {
    let text = ref("");
    let again = label start { Some(Retry(start)) };
    set(text, get(text) + "r");
    again.case { Some(Retry(to)) if len(get(text)) < n => goto to (again), _ => get(text) }
}

pub def plant(words: List[String]): Tree { fold(insert, Leaf, words) }

pub def counting(n: i64): Stream { from(n, ref(n)) }

pub def mix(
    tree: Tree, pairs: Array[(i64, String)], steps: List[fn(i64) -> i64], shout: fn(String) -> Option[String], n: i64,
): (List[String], Array[Option[i64]], Wide, fn(i64) -> i64) {
    let numbers = map(|x| fold(|x, step| step(x), x, steps), range(0, n));
    let grid = array(n, array(0, ""));
    for_range(0, n, |i| grid[i] = array(i + 1, to_string(to_f64(i) / 2.0) + to_string('é')));
    let inner = lazy { reverse(numbers) };
    let outer = lazy { append(force(inner), numbers) };
    let caught = try { to_string(search(force(outer), 2)) } catch { Found(text, rest) => text + to_string(length(rest)) };
    let (index, word) = pairs[1];
    let (echoed, items) = echo(word + caught, numbers);
    let long = fold_range(0, 40, "", |text, _| text + "12345678");
    let texts = Cons(names(insert(tree, echoed)), Cons(grid[1][index], Cons(repeated(n), Cons(substring(long, 3, 5), Nil))));
    let shouted = fold(|texts, text| shout(text).case { Some(text) => Cons(text, texts), None => texts }, Nil, texts);
    let pruned = prune(Fork(Tip(n), Fork(Tip(n), Tip(n), Tip(n)), Tip(n)), n);
    let wide = Wide(length(chars(long)), 0.5, caught, force(inner), tree, 'w', Some(leftmost(pruned)));
    (shouted, array(2, Some(items[n - 1])), wide, |x| x + length(force(outer)))
}
