//! Many branches in a row.

use super::{ARGUMENT, Generated, each, mix, program};

pub fn lets_that_die(n: i64) -> Generated {
    let lets = each(n, |i| format!("let x = if x % 3 == 0 {{ x + {i} }} else {{ x * 31 + 1 }};"));
    let result = (0..n).fold(ARGUMENT, |x, i| if x % 3 == 0 { x.wrapping_add(i) } else { mix(x, 1) });
    program("", &format!("let x = a; {lets} x"), result)
}

pub fn lets_that_live(n: i64) -> Generated {
    let lets = each(n, |i| format!("let x{i} = if a < {i} {{ a + {i} }} else {{ a * {i} }};"));
    let result = (0..n).map(|i| if ARGUMENT < i { ARGUMENT + i } else { ARGUMENT * i }).sum();
    program("", &format!("{lets} {} 0", each(n, |i| format!("x{i} +"))), result)
}

pub fn matches_on_results(n: i64) -> Generated {
    let check = "def check(n: i64): Option[i64] { if n % 5 == 0 { None } else { Some(n) } }";
    let lets = each(n, |i| format!("let x = check(x + {i}).case {{ None => {i}, Some(y) => y * 31 + 1 }};"));
    let result = (0..n).fold(ARGUMENT, |x, i| match x.wrapping_add(i) {
        y if y % 5 == 0 => i,
        y => mix(y, 1),
    });
    program(check, &format!("let x = a; {lets} x"), result)
}

pub fn matches_on_one_list(n: i64) -> Generated {
    let clauses = |i| format!("Nil => {i}, Cons(y, Nil) => x + y, Cons(_, Cons(z, _)) => x * 31 + z * {i}");
    let lets = each(n, |i| format!("let x = list.case {{ {} }};", clauses(i)));
    let result = (0..n).fold(ARGUMENT, |x, i| mix(x, (ARGUMENT - 2) * i));
    program("", &format!("let list = below(a); let x = a; {lets} x"), result)
}
