//! Random programs that mix exceptions, labels, lazies, codata, local definitions and patterns do
//! the same in the interpreter of Fun, which knows all of these, as in that of Core, which knows none.

use fun_compiler::interpret::{Failure, Limits, Outcome, Output};
use fun_compiler::support::on_large_stack;
use fun_compiler::{Input, Mode, NoFiles, Options, check, core, mono, pipeline};

const PROGRAMS: u64 = 300;
const FUEL: u64 = 20_000;

const DECLARATIONS: &str = "
    exception A(n: i64)
    exception B
    codata Object { value: i64, next(n: i64): Object }
    data Saved { Nothing, Number(k: cns i64), Thing(k: cns Object) }
    def say(n: i64): i64 { println_i64(n); n }
    def object(n: i64): Object { new { value => n, next(m) => object(m + n) } }
    def leave(n: i64, k: cns i64): i64 { goto k (n) }
    def pass(o: Object, k: cns Object): Object { goto k (o) }
    def spend(fuel: Ref[i64]): bool { set(fuel, get(fuel) - 1); get(fuel) > 0 }
";

/// Forms that any type `$T` has. `$N` is a term of `i64`, `$B` of `bool`, `$O` of `Object`, `$L` of
/// `Lazy[i64]` and `$F` of `fn(i64) -> i64`; `$P` is a pattern. `+X` declares a name for the terms
/// after it, `-X` ends its scope, and `@X` uses it; `j` and `k` are labels, and `g` is a local definition.
const COMMON: &[&str] = &[
    "if $B { $T } else { $T }",
    "{ let n: i64 = $N; +N $T }",
    "{ let o: Object = $O; +O $T }",
    "{ let l: Lazy[i64] = $L; +L $T }",
    "{ let f: fn(i64) -> i64 = $F; +F $T }",
    "{ set(knot, $L); $T }",
    "{ set(thing, $O); $T }",
    "try { $T } catch { B => $T, A(n) if +N $B => $T }",
    "try { $T } catch { A(0 | 1) | B => $T, A(n) => +N $T }",
    "if $B { raise A($N) } else { $T }",
    "if $B { $T } else { raise B }",
    "if $B { goto @j ($N) } else { $T }",
    "if $B { goto @k ($O) } else { $T }",
    "get(saved).case { Number(j) if spend(fuel) => goto j ($N), Thing(k) if spend(fuel) => goto k ($O), _ => $T }",
    "($N % 3, $N % 3, if $B { Some($N % 3) } else { None }).case {
        ($P, $P, Some($P)) | ($P, $P, None) if $B => $T, (1, $P, Some(2)) | (2, 0, _) => $T,
        (n, $P, None) if +N $B => $T, (0, n, _) | (_, _, Some(n)) => $T, -N _ => $T }",
];
const NUMBERS: &[&str] = &[
    "say($N)",
    "($N + $N)",
    "($O).value",
    "force($L)",
    "force($L)",
    "($F)($N)",
    "label j { +j $N }",
    "label j { set(saved, Number(j)); +j $N }",
    "leave($N, @j)",
    "@g($N)",
    "{ def g(n: i64): i64 { +N if spend(fuel) && $B { g($N) } else { $N } } -N +g $N + g($N) }",
    "{ def g(n: i64): i64 { +N +g if spend(fuel) { $N } else { n } } -N if $B { g($N) } else { $N } }",
];
const BOOLS: &[&str] = &["($N < $N)", "($N % 2 == 0)", "($B && $B)", "($B || $B)", "!($B)", "(($B) == ($B))"];
const OBJECTS: &[&str] = &[
    "object($N)",
    "($O).next($N)",
    "new { value => $N, next(n) => +N $O }",
    "label k { +k $O }",
    "label k { set(saved, Thing(k)); +k $O }",
    "pass($O, @k)",
    "force(lazy { $O })",
    "if spend(fuel) { get(thing) } else { $O }",
];
const LAZIES: &[&str] = &["lazy { $N }", "lazy { say($N) }"];
const FUNCTIONS: &[&str] = &["(|n: i64| +N $N)"];

struct Generator {
    state: u64,
    text: String,
    /// The kinds of the names in scope. Each kind has one name, so inner ones shadow outer ones.
    scope: Vec<char>,
    /// One in this many forms is left out of the program, so that some programs lack a feature.
    thinning: u64,
}

impl Generator {
    fn program(seed: u64) -> String {
        let mut generator =
            Self { state: seed, text: DECLARATIONS.to_owned(), scope: Vec::new(), thinning: seed };
        generator.expand(
            "def main(): i64 {
                let (fuel, saved, knot, thing) = (ref(12), ref(Nothing), ref(lazy { 1 }), ref(object(2)));
                say(try { $N } catch { _ => -1 }) + say(try { $N } catch { A(n) => n, B => -2 }) + $N
            }",
            'N',
            5,
        );
        generator.text
    }

    fn expand(&mut self, form: &str, kind: char, depth: usize) {
        let outer = self.scope.clone();
        let mut characters = form.chars().peekable();
        while let Some(character) = characters.next() {
            let marked = characters.next_if(|next| "$+-@".contains(character) && next.is_ascii_alphabetic());
            match (character, marked) {
                ('$', Some('T')) => self.term(kind, depth),
                ('$', Some(kind)) => self.term(kind, depth),
                ('+', Some(name)) => self.scope.push(name),
                ('-', Some(name)) => {
                    let position =
                        self.scope.iter().rposition(|&other| other == name).expect("it is declared");
                    self.scope.remove(position);
                }
                (_, Some(name)) => self.text.push(name),
                (_, None) => self.text.push(character),
            }
        }
        self.scope = outer;
    }

    fn term(&mut self, kind: char, depth: usize) {
        let (forms, leaves): (&[&str], &[&str]) = match kind {
            'N' => (NUMBERS, &["0", "1", "2", "say(3)", "@n", "force(@l)", "force(get(knot))", "@o.value"]),
            'B' => (BOOLS, &["true", "false", "spend(fuel)"]),
            'O' => (OBJECTS, &["object(say(4))", "@o"]),
            'L' => (LAZIES, &["get(knot)", "@l"]),
            'F' => (FUNCTIONS, &["say", "@f", "@g"]),
            _ => (&[], &["0", "1", "_", "0 | 2"]),
        };
        let choices = match self.below(8) {
            _ if depth == 0 || forms.is_empty() => leaves,
            0 => leaves,
            1..=3 => COMMON,
            _ => forms,
        };
        let index = self.below(choices.len());
        let form = choices[index];
        let is_left_out = choices != leaves && mix(self.thinning << 8 | index as u64).is_multiple_of(3);
        let is_in_scope = |name: char| self.scope.iter().any(|kind| kind.eq_ignore_ascii_case(&name));
        if is_left_out || !form.split('@').skip(1).all(|rest| rest.chars().next().is_some_and(is_in_scope)) {
            return self.term(kind, depth);
        }
        self.expand(form, kind, depth.saturating_sub(1));
    }

    fn below(&mut self, limit: usize) -> usize {
        self.state = mix(self.state);
        (self.state % limit as u64) as usize
    }
}

/// One step of SplitMix64.
fn mix(state: u64) -> u64 {
    let mut bits = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

/// What a run prints and how it ends, if it does.
fn observe(fuel: u64, run: impl FnOnce(Output, Limits) -> Outcome) -> Option<String> {
    let mut printed = String::new();
    let mut output = |text: &str| {
        printed.push_str(text);
        true
    };
    match run(&mut output, Limits { fuel: Some(fuel), ..Limits::default() }) {
        Ok(results) => Some(format!("{printed}{results:?}")),
        Err(Failure::Trapped(trapped)) => Some(printed + trapped.trap.words()),
        Err(Failure::OutOfFuel) => None,
        Err(failure) => panic!("{failure}"),
    }
}

#[test]
fn fun_and_core_agree_on_random_programs() {
    on_large_stack(|| {
        let mut options = Options::default();
        options.verify = true;
        let mut compared = 0;
        for seed in 0..PROGRAMS {
            let source = Generator::program(seed);
            let checked = check(Input::text("random.fun", &source), Mode::Command, &mut NoFiles)
                .unwrap_or_else(|rejected| panic!("{source}\n{rejected}"));
            let fun = &checked.program;
            let core = pipeline::to_core(fun, &options);
            let expected = observe(FUEL, |output, limits| mono::interpret(fun, "main", &[], output, limits));
            if expected.is_some() {
                let found =
                    observe(100 * FUEL, |output, limits| core::interpret(&core, "main", &[], output, limits));
                assert_eq!(found, expected, "{source}");
                compared += 1;
            }
        }
        assert!(compared > PROGRAMS * 3 / 4, "only {compared} programs end");
    });
}
