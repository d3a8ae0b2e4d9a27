//! Programs that are too long to keep as files. They go past what one instruction of a target can reach or
//! hold. Rust's own arithmetic gives their expected output.

use crate::program::Program;
use std::fmt::Write;

pub fn all() -> Vec<Program> {
    let programs = [
        ("long_routine", long_routine()),
        ("large_frame", large_frame(1)),
        ("large_frame_trap", large_frame(0)),
        ("wide_constructor", wide_constructor()),
        ("immediates", immediates()),
        ("float_conditions", float_conditions()),
    ];
    programs.into_iter().map(|(name, source)| Program::generated(name, source)).collect()
}

const LIST: &str = "
    data Numbers { End, More(first: i64, rest: Numbers) }
    def sum(xs: Numbers): i64 { xs.case { End => 0, More(x, rest) => x - sum(rest) } }";

fn joined(count: i64, separator: &str, item: impl FnMut(i64) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn mix(hash: i64, value: i64) -> i64 {
    hash.wrapping_mul(31).wrapping_add(value)
}

/// A loop, a call, an allocation and a trap, each with the whole body between it and where it goes.
fn long_routine() -> String {
    const ROWS: i64 = 384;
    const COLUMNS: i64 = 40;
    let constant = |number: i64| (number + 1).wrapping_mul(0x1e37_79b9_7f4a_7c15) & i64::MAX >> 2 | 1 << 60;
    let terms = |row: i64| (0..COLUMNS).map(move |column| constant(row * COLUMNS + column));
    let body = joined(ROWS, "\n", |row| {
        let steps: String = terms(row).map(|term| format!(" ^ {}) % {term} * {term}", !term << 1)).collect();
        format!("let x = {}x{steps};", "(".repeat(COLUMNS as usize))
    });
    let mut source = String::new();
    let mut x = 1i64;
    for _ in 0..2 {
        x = (0..ROWS).flat_map(terms).fold(x, |x, term| ((x ^ !term << 1) % term).wrapping_mul(term));
        writeln!(source, "//out: {x}").unwrap();
    }
    source
        + &format!(
            "//args: 2\n//trap: division by zero\n//routine: 1048576\n{LIST}
            def turn(n: i64, x: i64, xs: Numbers): i64 {{
                let xs = More(sum(xs), if x == 0 {{ End }} else {{ xs }});
                let xs = More(100 / n, xs);
                if n > 9 {{ 0 }} else {{ {body} println_i64(x); turn(n - 1, x, xs) }}
            }}
            def main(n: i64): i64 {{ turn(n, 1, End) }}"
        )
}

/// Integers, floats and cells fill every register and a frame, across a call that may trap.
fn large_frame(divisor: i64) -> String {
    const VALUES: i64 = 220;
    let bindings =
        joined(VALUES, "\n", |i| format!("let a{i} = n * {i} + 1; let b{i} = to_f64(a{i}) * 0.5;"));
    // The cells come all at once, as those that wait through many calls would be parked.
    let (names, fields) =
        (joined(VALUES, ", ", |i| format!("c{i}")), joined(VALUES, ", ", |i| format!("c{i}: Numbers")));
    let cells = joined(VALUES, ", ", |i| format!("single(n * {i} + 1, n)"));
    let uses = joined(VALUES, "\n", |i| format!("let h = h * 31 + (a{i} + to_i64(b{i}) + sum(c{i}));"));
    let values = (1..=3).flat_map(|n| (0..VALUES).map(move |i| n * i + 1));
    let expected = match divisor {
        0 => "//trap: division by zero".to_owned(),
        _ => format!("//out: {}", values.fold(7 / divisor, |hash, a| mix(hash, a + a / 2 + a))),
    };
    format!(
        "//args: 3 {divisor}\n{expected}\n//frame: 4096\n{LIST}
        def single(a: i64, n: i64): Numbers {{ if n == 0 {{ More(a, End) }} else {{ single(a, n - 1) }} }}
        data Cells {{ Cells({fields}) }}
        def cells(n: i64): Cells {{ Cells({cells}) }}
        def crowd(n: i64, divisor: i64): i64 {{
            let Cells({names}) = cells(n);
            {bindings}
            let h = if n == 1 {{ 7 / divisor }} else {{ crowd(n - 1, divisor) }};
            {uses}
            h
        }}
        def main(n: i64, divisor: i64): i64 {{ println_i64(crowd(n, divisor)); 0 }}"
    )
}

/// Two cells with 600 fields each, which are read while shared and while unique.
fn wide_constructor() -> String {
    const FIELDS: i64 = 600;
    let each = |plain: &dyn Fn(i64) -> String, counted: &dyn Fn(i64) -> String, separator| {
        joined(FIELDS - 1, separator, |i| if i % 10 == 0 { counted(i) } else { plain(i) })
    };
    let fields = each(&|i| format!("f{i}: i64"), &|i| format!("f{i}: Numbers"), ", ");
    let values = each(&|i| format!("n * {i}"), &|i| format!("More(n * {i}, End)"), ", ");
    let names = joined(FIELDS - 1, ", ", |i| format!("f{i}"));
    let uses =
        each(&|i| format!("let h = h * 31 + f{i};"), &|i| format!("let h = h * 31 + sum(f{i});"), "\n");
    let hash = |seed| (1..=2).flat_map(|n| (0..FIELDS - 1).map(move |i| n * i)).fold(seed, mix);
    format!(
        "//args: 2\n//out: {}\n//out: {}\n{LIST}
        data Wide {{ Last, Row({fields}, next: Wide) }}
        def rows(n: i64): Wide {{ if n == 0 {{ Last }} else {{ Row({values}, rows(n - 1)) }} }}
        def hash(wide: Wide, seed: i64): i64 {{
            wide.case {{ Last => seed, Row({names}, next) => let h = hash(next, seed); {uses} h }}
        }}
        def main(n: i64): i64 {{
            let wide = rows(n);
            println_i64(hash(wide, 1));
            println_i64(hash(wide, 2));
            0
        }}",
        hash(1),
        hash(2),
    )
}

/// Each operator and comparison with constants at the edges of the targets' encodings.
fn immediates() -> String {
    type Operator = (&'static str, fn(i64, i64) -> i64);
    const OPERATORS: &[Operator] = &[
        ("x + K", i64::wrapping_add),
        ("x - K", i64::wrapping_sub),
        ("x * K", i64::wrapping_mul),
        ("x / K", i64::wrapping_div),
        ("x % K", i64::wrapping_rem),
        ("K / (x | 1)", |x, k| k.wrapping_div(x | 1)),
        ("K % (x | 1)", |x, k| k.wrapping_rem(x | 1)),
        ("x & K", |x, k| x & k),
        ("x | K", |x, k| x | k),
        ("x ^ K", |x, k| x ^ k),
        ("x << K", |x, k| x << (k & 63)),
        ("x >> K", |x, k| x >> (k & 63)),
        ("ushr(K, x)", |x, k| (k as u64 >> (x & 63)) as i64),
        ("if x < K { 1 } else { x }", |x, k| if x < k { 1 } else { x }),
        ("if x <= K { x } else { 2 }", |x, k| if x <= k { x } else { 2 }),
        ("if x != K { 3 } else { x }", |x, k| if x != k { 3 } else { x }),
        ("if x & K == 0 { 4 } else { x }", |x, k| if x & k == 0 { 4 } else { x }),
    ];
    let small = [1, 3, 63, 2047, 2048, 2049, 4095, 4096, 4097, 0xff_f000, 1 << 24, 1 << 31, 0xffff_ffff];
    let large = [0x5555_5555_5555_5555, 0x1234_5678_9abc_def1, 0x1234_0000_5678, i64::MAX, i64::MIN];
    let constants: Vec<i64> =
        small.into_iter().flat_map(|k| [k, -k]).chain(large).chain([!large[2]]).collect();
    let inputs = [&constants[..], &[0]].concat();

    let (mut source, mut calls) = (String::new(), String::new());
    for (index, &k) in constants.iter().enumerate() {
        let results = inputs.iter().flat_map(|&x| OPERATORS.iter().map(move |(_, operator)| operator(x, k)));
        let steps = OPERATORS.iter().map(|(term, _)| term.replace('K', &format!("({k})")));
        let steps: String = steps.map(|term| format!("let h = h * 31 + ({term}); ")).collect();
        let clauses = format!("End => h, More(x, rest) => {steps} with{index}(rest, h)");
        writeln!(source, "//out: {}", results.fold(0, mix)).unwrap();
        writeln!(source, "def with{index}(xs: Numbers, h: i64): i64 {{ xs.case {{ {clauses} }} }}").unwrap();
        write!(calls, "println_i64(with{index}(xs, 0)); ").unwrap();
    }
    let list = inputs.iter().rfold("End".to_owned(), |rest, x| format!("More(zero + ({x}), {rest})"));
    format!("{source}//args: 0\n{LIST}\ndef main(zero: i64): i64 {{ let xs = {list}; {calls} 0 }}")
}

/// Each comparison, taken and not taken, and the conversion, on NaN, infinities and numbers out of range.
fn float_conditions() -> String {
    type Test = (&'static str, fn(&f64, &f64) -> bool);
    const TESTS: [Test; 6] =
        [("==", f64::eq), ("!=", f64::ne), ("<", f64::lt), ("<=", f64::le), (">", f64::gt), (">=", f64::ge)];
    let values = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 0.0, -2.5, 1e30, -1e30];
    let mut source = String::new();
    for (x, y) in values.iter().flat_map(|x| values.iter().map(move |y| (x, y))) {
        writeln!(source, "//out: {}", *x as i64).unwrap();
        for (number, (_, test)) in (1..).zip(TESTS) {
            writeln!(source, "//out: {}", if test(x, y) { number } else { -number }).unwrap();
        }
    }
    let tests = (1..).zip(TESTS).map(|(number, (test, _))| {
        format!("if x {test} y {{ println_i64({number}) }}; if !(x {test} y) {{ println_i64(-{number}) }};\n")
    });
    let tests: String = tests.collect();
    format!(
        "{source}//args: 0
        def value(i: i64, zero: f64): f64 {{
            i.case {{ 0 => zero / zero, 1 => 1.0 / zero, 2 => -1.0 / zero, 3 => zero, 4 => -2.5, 5 => 1e30, _ => -1e30 }}
        }}
        def pairs(i: i64, zero: f64): i64 {{
            if i == 49 {{ 0 }} else {{
                let x = value(i / 7, zero);
                let y = value(i % 7, zero);
                println_i64(to_i64(x));
                {tests}
                pairs(i + 1, zero)
            }}
        }}
        def main(zero: i64): i64 {{ pairs(0, to_f64(zero)) }}"
    )
}
