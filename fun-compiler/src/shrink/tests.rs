//! The shape of the output: what is shared, what is a jump, and what a program does not pay for.

use super::tidy::for_each_subterm;
use crate::ir::{Literal, Primitive, Side, Types};
use crate::kernel::{self, Term, TermKind};
use crate::support::on_large_stack;
use crate::{Input, Mode, NoFiles};

struct Shrunk(kernel::Program);

impl Shrunk {
    fn new(source: &str) -> Self {
        let checked = crate::check(Input::text("test.fun", source), Mode::Command, &mut NoFiles)
            .unwrap_or_else(|rejected| panic!("{rejected}"));
        let program = super::shrink(&checked.program);
        kernel::check(&program).unwrap_or_else(|error| panic!("{error}"));
        Self(program)
    }

    fn definition(&self, name: &str) -> &kernel::Definition {
        let mut definitions = self.0.definitions.iter();
        definitions
            .find(|definition| self.0.tables.titles[definition.id].name == name)
            .expect("it is defined")
    }

    /// How many terms in the definition `name` are `wanted`.
    fn count(&self, name: &str, wanted: impl Fn(&Term) -> bool) -> usize {
        fn walk(term: &mut Term, wanted: &dyn Fn(&Term) -> bool) -> usize {
            let mut count = usize::from(wanted(term));
            for_each_subterm(term, |subterm| count += walk(subterm, wanted));
            count
        }
        walk(&mut self.definition(name).body.clone(), &wanted)
    }

    fn occurrences(&self, name: &str, number: i64) -> usize {
        self.count(
            name,
            |term| matches!(term.kind, TermKind::Literal(Literal::Int(value)) if value == number),
        )
    }

    fn takes_handler(&self, name: &str) -> bool {
        self.definition(name).parameters.iter().any(|&var| self.0.tables.slot(var).side == Side::Consumer)
    }

    /// The names of the local definitions in `name` that did not become join points.
    fn locals(&self, name: &str) -> Vec<String> {
        let names = std::cell::RefCell::new(Vec::new());
        self.count(name, |term| {
            if let TermKind::Local { definitions, .. } = &term.kind {
                names
                    .borrow_mut()
                    .extend(definitions.iter().map(|local| self.0.tables.titles[local.id].name.clone()));
            }
            false
        });
        names.into_inner()
    }
}

fn is_join(term: &Term) -> bool {
    matches!(term.kind, TermKind::Join { .. })
}

fn is_construct(term: &Term) -> bool {
    matches!(term.kind, TermKind::Construct { .. })
}

fn is_label(term: &Term) -> bool {
    matches!(term.kind, TermKind::Label { .. })
}

fn reads_forcing(term: &Term) -> bool {
    matches!(term.kind, TermKind::Primitive { primitive: Primitive::GetForcing, .. })
}

fn list(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn a_flat_match_is_one_case() {
    let shrunk = Shrunk::new("def main(n) { range(0, n).case { Cons(x, _) => x, _ => 0 } }");
    let TermKind::Case { scrutinee, clauses, default: Some(_) } = &shrunk.definition("main").body.kind else {
        panic!("{}", kernel::print(&shrunk.0))
    };
    assert!(matches!(scrutinee.kind, TermKind::Call { .. }));
    let [clause] = &clauses[..] else { panic!("{clauses:?}") };
    assert_eq!(shrunk.0.tables.variables[clause.parameters[0]].name, "x");
    assert!(matches!(clause.body.kind, TermKind::Variable(var) if var == clause.parameters[0]));
}

#[test]
fn no_body_or_guard_is_copied() {
    let shrunk = Shrunk::new(
        "def f(a: Option[i64], b: Option[i64]): i64 {
            (a, b).case {
                (Some(1), Some(1)) => 101,
                (Some(x), _) | (_, Some(x)) if x > 102 => 103,
                (_, Some(2 | 3)) if 104 > 0 => 105,
                (None, None) | (Some(4), _) => 106,
                _ => 107,
            }
        }
        def main() { f(None, None) }",
    );
    for number in 101..=107 {
        assert_eq!(shrunk.occurrences("f", number), 1, "{number}");
    }
}

#[test]
fn a_matched_tuple_is_not_built() {
    let shrunk = Shrunk::new(
        "def main(m, n) { let (a, (b, c)) = (m, (n, 1)); (a, b).case { (0, x) | (x, 0) => x, _ => c } }",
    );
    assert_eq!(shrunk.count("main", is_construct), 0);
}

#[test]
fn matches_grow_in_proportion_to_their_patterns() {
    // Each is exponential as a plain decision tree.
    const WIDTH: usize = 40;
    let subject = list(WIDTH, ", ", |column| format!("n % {}", column + 2));
    let alternatives = format!("({}) => 1", list(WIDTH, ", ", |_| "0 | 1".to_owned()));
    let pairs = list(WIDTH / 2, ", ", |row| {
        let columns =
            list(WIDTH, ", ", |column| if column % (WIDTH / 2) == row { "1" } else { "_" }.to_owned());
        format!("({columns}) => 1")
    });
    let overlapping = format!("({}) if n > 0 => 1", list(WIDTH, ", ", |_| "0 | _".to_owned()));
    for arms in [alternatives, pairs, overlapping] {
        let source = format!("def main(n) {{ ({subject}).case {{ {arms}, _ => 0 }} }}");
        let size = Shrunk::new(&source).count("main", |_| true);
        assert!(size < 20 * source.len(), "{size} terms for {} bytes", source.len());
    }
}

#[test]
fn many_literals_are_bisected() {
    fn tests_on_longest_path(term: &Term) -> usize {
        match &term.kind {
            TermKind::If { then, otherwise, .. } => {
                1 + tests_on_longest_path(then).max(tests_on_longest_path(otherwise))
            }
            TermKind::Join { body, .. } => tests_on_longest_path(body),
            _ => 0,
        }
    }
    let arms = list(1024, ", ", |index| format!("{} => {index}", 3 * index));
    let shrunk = Shrunk::new(&format!("def main(n) {{ n.case {{ {arms}, _ => -1 }} }}"));
    assert!((10..=12).contains(&tests_on_longest_path(&shrunk.definition("main").body)));
}

#[test]
fn a_condition_makes_no_bool() {
    let shrunk = Shrunk::new(
        "def main(a, b) {
            if a < b && !(a == 0 || range(a, b).case { Nil => true, _ => let c = a + b; c > 3 }) { 101 } else { 102 }
        }",
    );
    assert_eq!(shrunk.count("main", |term| term.ty == Types::BOOL), 0);
    assert_eq!((shrunk.occurrences("main", 101), shrunk.occurrences("main", 102)), (1, 1));
    assert_eq!(Shrunk::new("def main(a) { if a < 0 { 1 } else { 2 } }").count("main", is_join), 0);
}

#[test]
fn local_definitions_with_one_continuation_are_join_points() {
    let go = "def go(i) { if i < n { go(i + 1) } else { i } }";
    for (rest, expected) in [
        ("go(0)", &[][..]),
        ("1 + go(0)", &[]),
        ("1 + if n > 5 { go(0) } else { go(1) }", &[]),
        ("fold_range(0, n, 0, |_, i| go(i))", &[]),
        ("def rows(i) { if i < n { rows(i + go(i)) } else { i } } rows(0)", &[]),
        (
            "def a(i) { if i < n { b(i + 1) } else { go(i) } } def b(i) { if i < 9 { a(i) } else { go(0) } } a(0)",
            &[],
        ),
        ("def deep(i) { if i < n { go(i) + deep(i + 1) } else { 0 } } deep(0)", &["deep"]),
        ("go(0) + go(1)", &["go"]),
        ("def out(k: cns i64): i64 { goto k (go(0)) } label k { out(k) }", &["out"]),
    ] {
        let shrunk = Shrunk::new(&format!("def main(n: i64): i64 {{ {go} {rest} }}"));
        assert_eq!(shrunk.locals("main"), expected, "{rest}");
    }
}

#[test]
fn only_code_that_can_raise_takes_a_handler() {
    let shrunk = Shrunk::new(
        "exception A exception B exception Fatal
        def pure(n: i64): i64 { n + 1 }
        def raises(n: i64): i64 { if n == 0 { raise A } else { n } }
        def calls(n: i64): i64 { pure(raises(n)) }
        def catches(n: i64): i64 { try { calls(n) } catch { A => 0 } }
        def misses(n: i64): i64 { try { calls(n) } catch { B => 0, A if n > 0 => 1 } }
        def needless(n: i64): i64 { try { pure(n) } catch { A => 0 } }
        def fatal(n: i64): i64 { raise Fatal }
        def makes(n: i64): fn() -> i64 { || raises(n) }
        def applies(f: fn() -> i64): i64 { f() }
        def other_type(f: fn(i64) -> i64): i64 { f(0) }
        def main(n) { catches(n) + misses(n) + needless(n) + fatal(n) + applies(makes(n)) + other_type(pure) }",
    );
    for name in ["raises", "calls", "misses", "applies", "main"] {
        assert!(shrunk.takes_handler(name), "{name}");
    }
    for name in ["pure", "catches", "needless", "fatal", "makes", "other_type"] {
        assert!(!shrunk.takes_handler(name), "{name}");
    }
    assert_eq!(shrunk.count("needless", is_label), 0);
}

#[test]
fn lazies_are_tracked_only_if_a_jump_can_cross_one() {
    let reads = |body: &str| {
        let source = format!(
            "exception E
            def leave(k: cns i64): i64 {{ goto k (1) }}
            def main(): i64 {{ label k {{ force(lazy {{ {body} }}) + try {{ leave(k) }} catch {{ E => 0 }} }} }}"
        );
        Shrunk::new(&source).count("main", reads_forcing)
    };
    assert_eq!(reads("1"), 0);
    assert_eq!(reads("raise E"), 0);
    assert_eq!(reads("label inside { goto inside (1) }"), 0);
    assert_eq!(reads("leave(k)"), 1);
}

#[test]
fn an_entry_takes_and_delivers_scalars() {
    let shrunk = Shrunk::new(
        "pub def f(p: (i64, (bool, ())), c: char): ((), (f64, bool), char) { let (_, (b, _)) = p; ((), (0.5, b), c) }",
    );
    let [entry] = &shrunk.0.entries[..] else { panic!("{:?}", shrunk.0.entries) };
    let parameters = shrunk.definition("f_entry").parameters.iter().map(|&var| shrunk.0.tables.slot(var).ty);
    assert_eq!(parameters.collect::<Vec<_>>(), [Types::INT, Types::BOOL, Types::INT]);
    assert_eq!(entry.results, [Types::FLOAT, Types::BOOL, Types::INT]);
}

#[test]
fn long_programs_stay_in_proportion() {
    const LENGTH: usize = 10_000;
    let guards = list(LENGTH, ", ", |index| format!("x if x == {index} => 1"));
    let branches = list(LENGTH, " else ", |index| format!("if n == {index} || n < 0 {{ 1 }}"));
    let locals = list(LENGTH, " ", |index| format!("def f{index}(i: i64): i64 {{ f{}(i + 1) }}", index + 1));
    for body in [
        format!("n.case {{ {guards}, _ => 0 }}"),
        format!("{branches} else {{ 0 }}"),
        format!("{locals} def f{LENGTH}(i: i64): i64 {{ i }} f0(n)"),
    ] {
        let source = format!("def main(n: i64): i64 {{ {body} }}");
        let size = on_large_stack(|| Shrunk::new(&source).count("main", |_| true));
        assert!((LENGTH..20 * LENGTH).contains(&size), "{size}");
    }
}
