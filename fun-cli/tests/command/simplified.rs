//! `fun emit simplified`: how it reads, and the round trip of what no test program has, which is a library.

use super::{assert_is, with_input};
use fun_compiler::interface::DeclarationKind;
use fun_compiler::{Input, Mode, NoFiles};

const LIBRARY: &str = r#"
data Colour { Red, Green }
data Tree[A] { Leaf, Node(left: Tree[A], value: A, right: Tree[A]) }
data Cell { Cell(content: Ref[i64], twice: Lazy[i64]) }
codata Stream[A] { head: A, tail: Stream[A], jump(k: cns i64): i64 }
data Pair { Pair(letters: Stream[char], step: fn(i64) -> (i64, char)) }
exception Odd(n: i64)
extern def log(entry: (i64, char)): (char, Option[char]);

codata Maker[Handle] { r#new(r#in: Handle): Handle }
data Sorted { Sorted(r#type: i64, rest: Sorted), End }
def sorted(n: i64): Sorted { if n == 0 { End } else { Sorted(n, sorted(n - 1)) } }
pub def r#type(r#if: i64): Maker[i64] { new { r#new(n) => sorted(n).case { Sorted(m, _) => m + r#if, End => 0 } } }

/// Its mirror image.
///
/// The colour stays.
pub def mirror(tree: Tree[i64], colour: Colour): (Tree[i64], Colour) { (flip(tree), colour) }
pub(crate) def mirror_letters(tree: Tree[char]): Tree[char] { flip(tree) }
def flip(tree) { tree.case { Leaf => Leaf, Node(l, x, r) => Node(flip(r), x, flip(l)) } }
#[no_mangle]
pub def next(c: char): char { let (d, _) = log((1, c)); from_code(char_code(d) + 1) }
pub def cell(n: i64): Cell { let r = ref(n); Cell(r, lazy { println("once"); get(r) * 2 }) }
pub def bump(cells: Array[Cell]): i64 {
    fold_range(0, len(cells), 0, |sum, i| cells[i].case { Cell(r, l) => set(r, get(r) + 1); sum + force(l) })
}
pub def from(c: char): Stream[char] { new { head => c, tail => from(next(c)), jump(k) => goto k (0) } }
pub def second(pair: Pair): char { pair.case { Pair(letters, _) => letters.tail.head } }
pub def halve(f: fn(i64) -> i64): fn(i64) -> i64 { |n| if n % 2 == 1 { raise Odd(n) } else { f(n / 2) } }
pub def shout(word: Array[char], p: (i64, ((), bool))): Array[char] { let (n, _) = p; array(n + len(word), '!') }
pub def copy(from: &[u8], to: &mut [u8], rest: List[&mut [u8]], scale: &[f32]): f64 {
    for_range(0, len(from), |i| to[i] = from[i] + first(Cons(from, Nil)) + first(rest));
    scale[0]
}
def first[A](all: List[A]): i64 { all.case { Nil => 0, Cons(_, rest) => 1 + first(rest) } }
"#;

const LOG: &str = "def log(entry: (i64, char)): (char, Option[char]) { let (_, c) = entry; print(to_string(c)); (c, None) }";

const CLIENT: &str = r#"
def main(): i64 {
    let (tree, colour) = mirror(Node(Leaf, 1, Node(Leaf, 2, Leaf)), Green);
    (tree, colour).case { (Node(Node(_, x, _), _, Leaf), Green) => println_i64(x), _ => () };
    mirror_letters(Node(Leaf, 'a', Node(Leaf, 'b', Leaf))).case { Node(Node(_, c, _), _, _) => println(to_string(c)), _ => () };
    let cells = array(2, cell(5));
    println_i64(bump(cells) + bump(cells) + bump(array(0, cell(0))));
    println(to_string(second(Pair(from('x'), |n| (n, 'n')))));
    let marks = shout(array(1, 'a'), (2, ((), true)));
    println(to_string(len(marks)) + to_string(marks[2]) + to_string(len(shout(array(0, 'a'), (0, ((), true))))));
    println_i64(r#type(4).r#new(3));
    let half = halve(|n| n + 100);
    println_i64(half(8));
    half(3)
}"#;

fn simplified(flags: &str, program: &str) -> String {
    let outcome = with_input(&format!("emit simplified {flags} -"), program);
    assert!(outcome.status.success(), "{outcome:?}");
    outcome.out
}

/// All that the macro makes Rust items of.
fn interface(program: &str) -> Vec<String> {
    let checked = fun_compiler::check(Input::text("library.fun", program), Mode::Library, &mut NoFiles);
    let checked = checked.unwrap_or_else(|rejected| panic!("{rejected}"));
    let exports = checked
        .exports
        .iter()
        .map(|it| format!("{:?} {} {} {} {}", it.docs, it.no_mangle, it.visibility, it.name, it.signature()));
    let types = checked.interface.declarations.iter().map(|it| match &it.kind {
        DeclarationKind::Opaque => format!("{} is opaque", it.name),
        kind => format!("{} {:?} {kind:?}", it.name, it.parameters),
    });
    let externs =
        checked.interface.externs.iter().map(|it| format!("{} {:?} {}", it.name, it.parameters, it.result));
    exports.chain(types).chain(externs).collect()
}

#[test]
fn a_library_keeps_its_interface_and_its_meaning() {
    for flags in ["", "-O0"] {
        let text = simplified(flags, LIBRARY);
        assert_eq!(interface(&text), interface(LIBRARY));
        let lines = text.lines().map(|line| if line.starts_with("extern def log") { LOG } else { line });
        let outcome = with_input("run --interpret fun -", &(lines.collect::<Vec<_>>().join("\n") + CLIENT));
        assert_eq!(outcome.out, "2\nb\nonce\n48\nxy\n3!0\n7\n104\n", "{outcome:?}");
        assert!(outcome.err.contains("uncaught exception"), "{outcome:?}");
    }
}

#[test]
fn plain_returns_are_direct_and_slices_are_slices() {
    let program = "def twice(f, x) { f(f(x)) }
        def size(n) { if n < 2 { 1 } else { size(n - 1) * size(n - 2) - size(n / 2) } }
        pub def put(from: &[u8], to: &mut [i32], n: i64): bool {
            let index = twice(|i| i * n, from[0]);
            to[index] = size(n);
            index < len(to)
        }";
    let text = simplified("--skip peel", program);
    for line in [
        "pub def put(from: &[u8], to: &mut [i32], n: i64): bool {",
        "size(n - 1) * size(n - 2) - size(n / 2)",
        "from[0] * n * n",
    ] {
        assert!(text.contains(line), "{line}\n{text}");
    }
    assert!(["twice", "label", "goto"].iter().all(|word| !text.contains(word)), "{text}");
}

#[test]
fn a_slice_in_a_tuple_stays_a_slice() {
    let program = "def pick(n: i64, s: &[u8]): (&[u8], i64) {
            if n < 2 { (s, n) } else { let (a, i) = pick(n - 1, s); (a, i + a[i]) }
        }
        def pairs(n: i64, s: &[u8]): List[(&[u8], i64)] { if n == 0 { Nil } else { Cons((s, n), pairs(n - 1, s)) } }
        pub def read(s: &[u8], n: i64): i64 { fold(|sum, (a, i)| sum + a[i], 0, Cons(pick(n, s), pairs(n, s))) }";
    for flags in ["", "--skip unbox-results"] {
        assert_eq!(interface(&simplified(flags, program)), interface(program));
    }
}

#[test]
fn an_export_gives_way_only_to_a_builtin_that_is_needed() {
    let eager = simplified("", "pub def get(n: i64): i64 { n }");
    assert_eq!(eager, "pub def get(n: i64): i64 { n }\n");
    let lazy = simplified("-O0", "pub def get(n: i64): i64 { force(lazy { n }) }");
    assert_is(
        &with_input("run --interpret fun -", &format!("{lazy} def main(): i64 {{ get_(7) }}")),
        7,
        "",
        "",
    );
}

/// Each `let` of the source becomes two, so in one definition they would be nested too deeply.
#[test]
fn a_long_definition_is_split_to_stay_within_the_limit_on_nesting() {
    let program = format!(
        "def main(n: i64): i64 {{
            def last(a) {{ if a > n {{ last(a - 1) }} else {{ a }} }}
            label out {{ let a = n; {} if a == 0 {{ goto out (1) }} else {{ last(a) }} }}
        }}",
        "let a = { let b = a + 2; let c = b - 1; c };".repeat(13_000)
    );
    let text = simplified("-O0", &program);
    assert!(text.matches("let ").count() > 25_000);
    assert_is(&with_input("run --interpret fun - 9", &text), 9, "", "");
}
