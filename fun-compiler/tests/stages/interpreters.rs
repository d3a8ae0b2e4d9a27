//! The interpreters: their interface, their limits, and the fine points of evaluation.

use crate::support::{Machine, UNWRITABLE, compile};
use fun_compiler::abi::Trap;
use fun_compiler::interpret::{Failure, Limits, Outcome};

const SMALL: Limits = Limits { stack_bytes: 1 << 18, heap_bytes: 1 << 18, fuel: None };

/// Calls `main` on every machine.
fn each(source: &str, words: &[u64], limits: Limits, test: impl Fn(Machine, &str, Outcome)) {
    let checked = compile(source);
    for machine in Machine::ALL {
        let (printed, outcome) = machine.run(&checked.program, "main", words, limits);
        test(machine, &printed, outcome);
    }
}

fn returns(source: &str, words: &[u64], limits: Limits, result: u64) {
    each(source, words, limits, |machine, _, outcome| assert_eq!(outcome, Ok(vec![result]), "{machine:?}"));
}

fn prints(source: &str, text: &str) {
    each(source, &[], Limits::default(), |machine, printed, outcome| {
        assert_eq!((printed, outcome), (text, Ok(Vec::new())), "{machine:?}");
    });
}

fn traps(source: &str, limits: Limits, trap: impl Fn(Machine) -> Trap) {
    each(source, &[], limits, |machine, _, outcome| {
        assert!(
            matches!(&outcome, Err(Failure::Trapped(trapped)) if trapped.trap == trap(machine)),
            "{machine:?}: {outcome:?}"
        );
    });
}

#[test]
fn arguments_and_results_are_words() {
    let checked = compile(
        "pub def f(p: (f64, (bool, ())), c: char): (char, (), bool, f64) { let (x, (b, _)) = p; (c, (), !b, -x) }",
    );
    let (half, letter) = (0.5_f64.to_bits(), u64::from('é'));
    for machine in Machine::ALL {
        let call = |export, words: &[u64]| machine.run(&checked.program, export, words, Limits::default()).1;
        assert_eq!(call("f", &[half, 0, letter]), Ok(vec![letter, 1, (-0.5_f64).to_bits()]), "{machine:?}");
        assert_eq!(call("g", &[]), Err(Failure::NoSuchExport), "{machine:?}");
        for words in [&[half, 0][..], &[half, 0, letter, 0], &[half, 2, letter]] {
            assert_eq!(call("f", words), Err(Failure::WrongArguments), "{machine:?}");
        }
    }
}

#[test]
fn a_trap_has_its_definition_site_and_status() {
    let checked = compile(
        "def divider(n) { |m| m / n }
         def quit(n) { exit n }
         def main(n: i64): i64 { let f = divider(n); quit(f(84)) }",
    );
    for machine in Machine::ALL {
        for (word, expected) in
            [(0, (Trap::DivisionByZero, "divider", 1, 0)), (2, (Trap::Exit, "quit", 2, 42))]
        {
            let Err(Failure::Trapped(trapped)) =
                machine.run(&checked.program, "main", &[word], Limits::default()).1
            else {
                panic!("{machine:?} does not trap");
            };
            let line = checked.sources.locate(checked.sites[trapped.site.unwrap()]).unwrap().line;
            assert_eq!((trapped.trap, &*trapped.definition, line, trapped.status), expected, "{machine:?}");
        }
    }
}

#[test]
fn output_that_fails_is_a_trap() {
    traps(&format!("def main() {{ print({UNWRITABLE:?}); exit 1 }}"), Limits::default(), |_| Trap::Output);
}

#[test]
fn fuel_ends_a_loop() {
    let source = "def spin(n) { if n == 0 { 7 } else { spin(n - 1) } } def main(n: i64): i64 { spin(n) }";
    let limits = Limits { fuel: Some(10_000), ..Limits::default() };
    returns(source, &[10], limits, 7);
    each(source, &[u64::MAX], limits, |machine, _, outcome| {
        assert_eq!(outcome, Err(Failure::OutOfFuel), "{machine:?}")
    });
}

#[test]
fn tail_calls_and_dead_closures_take_no_space() {
    let source = "
        codata Step { step(n: i64, last: fn() -> i64): i64 }
        def stepper(): Step { new { step(n, last) => if n == 0 { last() } else { around(n - 1, || n) } } }
        def around(n, last) { def go(m) { label k { stepper().step(m, last) } } go(n) }
        def main(n: i64): i64 { around(n, || 0) }";
    returns(source, &[20_000], SMALL, 1);
}

#[test]
fn abandoned_continuations_are_freed() {
    let source = "
        data Peer { Peer(n: i64, k: cns Peer), Done }
        def play(peer: Peer): Peer {
            peer.case {
                Peer(0, _) | Done => Done,
                Peer(n, k) => { let answer = label here { goto k (Peer(n - 1, here)) }; play(answer) },
            }
        }
        def main(n: i64): i64 { let _ = play(label first { play(Peer(n, first)) }); 5 }";
    returns(source, &[20_000], SMALL, 5);
}

#[test]
fn deep_recursion_and_long_chains_are_ordinary() {
    let source = "
        def chain(n) { if n == 0 { || 0 } else { let before = chain(n - 1); || before() + 1 } }
        def main(n: i64): i64 { chain(n)() }";
    returns(source, &[100_000], Limits::default(), 100_000);
}

#[test]
fn runaway_recursion_meets_the_limit() {
    // Without the optimiser, AxCut has its continuations on the heap, as native code does.
    let source = "def down(n, a, b, c) { let r = down(n + 1, a, b, c); print_i64(a + b + c + n); r } def main() { down(0, 1, 2, 3) }";
    traps(source, SMALL, |machine| {
        if machine == Machine::UnoptimisedAxCut { Trap::OutOfMemory } else { Trap::StackOverflow }
    });
}

#[test]
fn runaway_allocation_meets_the_limit() {
    for source in [
        "def grow(xs, n) { if n < 0 { print_i64(length(xs)) } else { grow(Cons(n, xs), n + 1) } } def main() { grow(Nil, 0) }",
        "def grow(s: String) { if len(s) > 0 { grow(s + s) } } def main() { grow(\"ab\") }",
        "def main() { print_i64(array(9223372036854775807, 0)[1]) }",
    ] {
        traps(source, SMALL, |_| Trap::OutOfMemory);
    }
}

#[test]
fn a_long_environment_keeps_every_variable() {
    let bindings: String = (1..=3000).map(|n| format!("let x{n} = x{} + x0;", n - 1)).collect();
    let source = format!("def main(x0: i64): i64 {{ {bindings} x1 + x17 + x1024 + x2999 }}");
    returns(&source, &[1], Limits::default(), 2 + 18 + 1025 + 3000);
}

/// A program, and what the same match prints in Rust.
const GUARDED_ALTERNATIVES: (&str, &str) = (
    "def seen(a, b) { print_i64(a); print_i64(b); print(\" \"); a + b == 6 }
     def main() {
         ((1, 2), (3, 4)).case { ((a, _) | (_, a), (b, _) | (_, b)) if seen(a, b) => print_i64(a * b), _ => () }
     }",
    "13 14 23 24 8",
);

#[test]
fn in_fun_a_guard_runs_for_each_way_to_match() {
    let (source, expected) = GUARDED_ALTERNATIVES;
    assert_eq!(Machine::Fun.run(&compile(source).program, "main", &[], Limits::default()).0, expected);
}

#[test]
fn at_every_stage_a_guard_runs_for_each_way_to_match() {
    prints(GUARDED_ALTERNATIVES.0, GUARDED_ALTERNATIVES.1);
}

#[test]
fn codata_runs_at_each_observation_after_its_arguments() {
    prints(
        "codata Add { add(a: (), b: ()): () }
         def made(name): Add { print(name); new { add(a, b) => print(\".\") } }
         def main() {
             let (x, _) = (made(\"x\"), ());
             let cell = ref(made(\"r\"));
             let delayed = lazy { made(\"l\") };
             made(\"unused\").case { _ => () };
             x.add(print(\"a\"), print(\"b\"));
             x.add((), ());
             get(cell).add((), ());
             force(delayed).add((), ());
             force(delayed).add((), ())
         }",
        "abx.x.r.l.l.",
    );
}

#[test]
fn handlers_at_jumps_and_at_codata() {
    prints(
        "exception E
         codata Get { value: i64 }
         def constant(n): Get { new { value => n } }
         def main() {
             // The value of a jump runs under the jump's handlers, but at codata under the label's.
             print_i64(try { label k { try { goto k (raise E) } catch { E => 1 } } } catch { E => 2 });
             print_i64(try { (label k { try { goto k (raise E) } catch { E => constant(1) } }).value } catch { E => 2 });
             // A `try` at codata ends at the `new`.
             print_i64(try { (try { raise E } catch { E => constant(3) }).value } catch { E => 4 });
             print_i64(try { (try { new { value => raise E } } catch { E => constant(3) }).value } catch { E => 4 });
             // Guards run outside their `try`.
             print_i64(try { try { raise E } catch { E if raise E => 5, _ => 5 } } catch { E => 6 })
         }",
        "12346",
    );
}

#[test]
fn a_lazy_that_is_entered_again_runs_and_keeps_its_first_result() {
    let source = |again: &str| {
        format!(
            "data Saved {{ Nothing, Saved(k: cns i64) }}
             def main() {{
                 let (saved, knot) = (ref(Nothing), ref(lazy {{ 0 }}));
                 set(knot, lazy {{ let n = label k {{ set(saved, Saved(k)); 1 }}; if n == 2 {{ {again} }}; n }});
                 print_i64(force(get(knot)));
                 get(saved).case {{ Saved(k) => {{ set(saved, Nothing); goto k (2) }}, Nothing => () }}
             }}"
        )
    };
    prints(&source("print(\" again \")"), "1 again 1");
    traps(&source("print_i64(force(get(knot)))"), Limits::default(), |_| Trap::LazyCycle);
}
