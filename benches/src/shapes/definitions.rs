//! Many definitions, and many constructors.

use super::{ARGUMENT, Generated, each, mix, program};

pub fn chain(n: i64) -> Generated {
    let chain = each(n, |i| format!("def f{}(x: i64): i64 {{ f{i}(x * 31 + {i}) + 1 }}", i + 1));
    let result = (0..n).rev().fold(ARGUMENT, mix).wrapping_add(n);
    program(&format!("def f0(x: i64): i64 {{ x }} {chain}"), &format!("f{n}(a)"), result)
}

pub fn generic_tree(n: i64) -> Generated {
    fn result(i: i64, n: i64, x: i64) -> i64 {
        if 2 * i + 2 < n { mix(result(2 * i + 1, n, x + 1), result(2 * i + 2, n, x * 2)) } else { x * x + i }
    }
    let tree = each(n, |i| match (2 * i + 1, 2 * i + 2) {
        (left, right) if right < n => {
            format!("def f{i}(t, x) {{ f{left}(t, x + 1) * 31 + f{right}(t, x * 2) }}")
        }
        _ => format!("def f{i}(t, x) {{ t.case {{ Nil => 0, Cons(_, _) => x * x + {i} }} }}"),
    });
    program(&tree, "f0(below(a), a)", result(0, n, ARGUMENT))
}

/// One recursive group, which the run goes round several times.
pub fn ring(n: i64) -> Generated {
    let ring =
        each(n, |i| format!("def f{i}(x) {{ if x <= 0 {{ {i} }} else {{ f{}(x - 1) }} }}", (i + 1) % n));
    program(&ring, &format!("f0(a * {})", n - 1), ARGUMENT * (n - 1) % n)
}

pub fn constructors_in_a_cycle(n: i64) -> Generated {
    let declarations = format!(
        "data T {{ {} }}
        def next(t: T): T {{ t.case {{ {} }} }}
        def code(t: T): i64 {{ t.case {{ {} }} }}
        def turn(n, t) {{ if n == 0 {{ code(t) }} else {{ turn(n - 1, next(t)) }} }}",
        each(n, |i| format!("K{i}(x: i64),")),
        each(n, |i| format!("K{i}(x) => K{}(x * 31 + {i}),", (i + 1) % n)),
        each(n, |i| format!("K{i}(x) => x ^ {i},")),
    );
    let turns = ARGUMENT * (n - 1);
    let result = (0..turns).map(|turn| turn % n).fold(ARGUMENT, mix) ^ (turns % n);
    program(&declarations, &format!("turn(a * {}, K0(a))", n - 1), result)
}

/// A recursive type, matched two levels deep and compared in pairs.
pub fn constructors_nested(n: i64) -> Generated {
    let declarations = format!(
        "data T {{ End, {} }}
        def make(n: i64): T {{ n.case {{ {} _ => End }} }}
        def sum(t: T): i64 {{ t.case {{ End => 0, {} }} }}
        def equal(s: T, t: T): bool {{ (s, t).case {{ (End, End) => true, {} _ => false }} }}",
        each(n, |i| format!("K{i}(x: i64, rest: T),")),
        each(n, |i| format!("{i} => K{i}(n, make(n + 1)),")),
        each(n, |i| format!("K{i}(x, K{}(y, t)) => x * y + sum(t), K{i}(x, t) => x + sum(t),", (i + 1) % n)),
        each(n, |i| format!("(K{i}(x, s), K{i}(y, t)) => x == y && equal(s, t),")),
    );
    let body = "if equal(make(a), make(a)) && !equal(make(a), make(0)) { sum(make(a)) } else { -1 }";
    let numbers: Vec<i64> = (ARGUMENT..n).collect();
    program(&declarations, body, numbers.chunks(2).map(|pair| pair.iter().product::<i64>()).sum())
}
