//! Many values at once.

use super::{ARGUMENT, Generated, each, mix, program, steps};

/// They live across calls.
pub fn live_numbers(n: i64) -> Generated {
    let (lets, uses) = (each(n, |i| format!("let v{i} = steps(a + {i});")), each(n, |i| format!("v{i} +")));
    program("", &format!("{lets} {uses} 0"), (0..n).map(|i| steps(ARGUMENT + i)).sum())
}

/// They live across calls, branches and traps, and each branch that leaves drops the rest.
pub fn live_lists(n: i64) -> Generated {
    let lets = each(n, |i| format!("let v{i} = below(a + {});", i % 3));
    let uses = each(n, |i| format!("v{i}.case {{ Nil => h, Cons(x, _) => let h = h * 31 + 100 * x / a;"));
    let result = (0..n).map(|i| 100 * (ARGUMENT + i % 3 - 1) / ARGUMENT).fold(0, mix);
    program("", &format!("{lets} let h = 0; {uses} h {}", "}".repeat(n as usize)), result)
}

pub fn closures(n: i64) -> Generated {
    fn result(i: i64, x: i64) -> i64 {
        match i {
            0 => x + ARGUMENT,
            _ if x > 0 => result(i - 1, result(i - 1, x - 2)),
            _ => x - i % 2,
        }
    }
    let lets = each(n, |i| {
        format!("let f{} = |x| if x > 0 {{ f{i}(f{i}(x - 2)) }} else {{ x - {} }};", i + 1, (i + 1) % 2)
    });
    program("", &format!("let f0 = |x| x + a; {lets} f{n}(a)"), result(n, ARGUMENT))
}

pub fn literal_of_constants(n: i64) -> Generated {
    literal(n, |i| i.to_string(), |i| i)
}

pub fn literal_of_calls(n: i64) -> Generated {
    literal(n, |i| format!("steps(a + {i})"), |i| steps(ARGUMENT + i))
}

fn literal(n: i64, term: fn(i64) -> String, value: fn(i64) -> i64) -> Generated {
    let list = format!("{} Nil {}", each(n, |i| format!("Cons({},", term(i))), ")".repeat(n as usize));
    program("", &format!("fold(|h, x| h * 31 + x, a, {list})"), (0..n).map(value).fold(ARGUMENT, mix))
}
