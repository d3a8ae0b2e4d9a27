// A prover in the style of Boyer and Moore: it rewrites a conjecture by lemmas, then splits cases.
//args: 9000
//out: 387551231
//big
//full
//large
//small: 100 206092811

data Term { Var(name: i64), App(symbol: i64, arguments: List[Term]) }
data Lemma { Lemma(left: Term, right: Term) }

type Bindings = List[(i64, Term)];

// The first symbols to be interned.
const TRUE: i64 = 0;
const FALSE: i64 = 1;
const IF: i64 = 2;

// Pairs of terms: the left is rewritten to the right. A capital is a variable.
const LEMMAS: String = "
    (and A B) (if A (if B true false) false)
    (or A B) (if A true (if B true false))
    (not A) (if A false true)
    (implies A B) (if A (if B true false) true)
    (if (if A B C) D E) (if A (if B D E) (if C D E))
    (if true A B) A
    (if false A B) B
    (plus zero N) N
    (plus (plus L M) N) (plus L (plus M N))
    (times zero N) zero
    (times L (plus M N)) (plus (times L M) (times L N))
    (times (times L M) N) (times L (times M N))
    (difference N N) zero
    (difference (plus L M) (plus L N)) (difference M N)
    (equal N N) true
    (equal (plus L M) (plus L N)) (equal M N)
    (equal (plus M N) zero) (and (equal M zero) (equal N zero))
    (less N zero) false
    (less (plus L M) (plus L N)) (less M N)
    (less (difference M N) M) (and (less zero M) (less zero N))
    (append nil X) X
    (append (append X Y) Z) (append X (append Y Z))
    (reverse (reverse X)) X
    (reverse (append X Y)) (append (reverse Y) (reverse X))
    (length nil) zero
    (length (reverse X)) (length X)
    (length (append X Y)) (plus (length X) (length Y))
    (member N nil) false
    (member N (reverse X)) (member N X)
    (member N (append X Y)) (or (member N X) (member N Y))";

const CONJECTURES: String = "
    (implies (and (implies A B) (and (implies B C) (implies C D))) (implies A D))
    (implies (and (or A B) (and (implies A C) (implies B D))) (or C D))
    (implies (not (and A (or B C))) (or (not A) (and (not B) (not C))))
    (implies (and (implies A B) (implies C D)) (implies (or B D) (or A C)))
    (implies (implies (implies A B) A) (or A (and C D)))";

// What A to F, L to N and X to Z stand for in a conjecture. A leaf is one of the first three.
const PROPOSITIONS: String = "
    p q r (equal M N) (less M N) (member N X) (equal (plus a M) (plus a N)) (less (length X) N)";
const NUMBERS: String = "a b zero (plus M N) (plus M N) (times M N) (difference M N) (length X)";
const LISTS: String = "xs ys nil (append X Y) (append X Y) (reverse X)";

def mix(hash: i64, x: i64): i64 { (hash * 31 + x) % 1000000007 }

def draw(random: Ref[i64], bound: i64): i64 {
    set(random, (get(random) * 48271 + 11) % 2147483647);
    get(random) % bound
}

def any[A](holds: fn(A) -> bool, xs: List[A]): bool {
    xs.case { Nil => false, Cons(x, rest) => holds(x) || any(holds, rest) }
}

def lookup[A](key: i64, entries: List[(i64, A)]): Option[A] {
    entries.case {
        Nil => None,
        Cons((other, value), _) if other == key => Some(value),
        Cons(_, rest) => lookup(key, rest),
    }
}

def to_array[A](filler: A, xs: List[A]): Array[A] {
    let items = array(length(xs), filler);
    let _ = fold(|index, x| { items[index] = x; index + 1 }, 0, xs);
    items
}

// Reading terms.

def intern(symbols: Ref[List[String]], word: String): i64 {
    def search(names, index) {
        names.case {
            Nil => { set(symbols, append(get(symbols), Cons(word, Nil))); index },
            Cons(name, rest) => if name == word { index } else { search(rest, index + 1) },
        }
    }
    search(get(symbols), 0)
}

def read(symbols: Ref[List[String]], text: String): List[Term] {
    let at = ref(0);
    def peek() { if get(at) < len(text) { text[get(at)] } else { b')' } }
    def advance() { set(at, get(at) + 1) }
    def word(start) {
        if peek() >= b'a' { advance(); word(start) } else { intern(symbols, substring(text, start, get(at))) }
    }
    def terms() {
        peek().case {
            b' ' | b'\n' => { advance(); terms() },
            b')' => { advance(); Nil },
            b'(' => { advance(); Cons(App(word(get(at)), terms()), terms()) },
            letter if letter < b'a' => { advance(); Cons(Var(letter), terms()) },
            _ => Cons(App(word(get(at)), Nil), terms()),
        }
    }
    terms()
}

// The lemmas for each symbol, in the order of the text.
def index_lemmas(count: i64, sides: List[Term]): Array[List[Lemma]] {
    sides.case {
        Cons(App(symbol, arguments), Cons(right, rest)) => {
            let lemmas = index_lemmas(count, rest);
            lemmas[symbol] = Cons(Lemma(App(symbol, arguments), right), lemmas[symbol]);
            lemmas
        },
        _ => array(count, Nil),
    }
}

// Rewriting.

def equal(a: Term, b: Term): bool {
    def all(xs, ys) {
        (xs, ys).case {
            (Cons(x, xs), Cons(y, ys)) => equal(x, y) && all(xs, ys),
            (Nil, Nil) => true,
            _ => false,
        }
    }
    (a, b).case {
        (Var(x), Var(y)) => x == y,
        (App(f, xs), App(g, ys)) => f == g && all(xs, ys),
        _ => false,
    }
}

def matches(pattern: Term, term: Term, bindings: Bindings): Option[Bindings] {
    (pattern, term).case {
        (Var(name), _) => lookup(name, bindings).case {
            None => Some(Cons((name, term), bindings)),
            Some(earlier) => if equal(earlier, term) { Some(bindings) } else { None },
        },
        (App(f, patterns), App(g, terms)) if f == g => all_match(patterns, terms, bindings),
        _ => None,
    }
}

def all_match(patterns: List[Term], terms: List[Term], bindings: Bindings): Option[Bindings] {
    (patterns, terms).case {
        (Cons(pattern, patterns), Cons(term, terms)) => matches(pattern, term, bindings).case {
            Some(more) => all_match(patterns, terms, more),
            None => None,
        },
        _ => Some(bindings),
    }
}

def substitute(bindings: Bindings, term: Term): Term {
    term.case {
        Var(name) => lookup(name, bindings).case { Some(value) => value, None => term },
        App(symbol, arguments) => App(symbol, map(|argument| substitute(bindings, argument), arguments)),
    }
}

// From the inside out, until no lemma applies.
def rewrite(lemmas: Array[List[Lemma]], term: Term): Term {
    def first(candidates, term) {
        candidates.case {
            Nil => term,
            Cons(Lemma(left, right), rest) => matches(left, term, Nil).case {
                Some(bindings) => rewrite(lemmas, substitute(bindings, right)),
                None => first(rest, term),
            },
        }
    }
    term.case {
        Var(_) => term,
        App(symbol, arguments) =>
            first(lemmas[symbol], App(symbol, map(|argument| rewrite(lemmas, argument), arguments))),
    }
}

// Splitting cases.

def is_known(term: Term, constant: i64, assumed: List[Term]): bool {
    term.case {
        App(symbol, Nil) if symbol == constant => true,
        _ => any(|other| equal(term, other), assumed),
    }
}

def is_tautology(term: Term, truths: List[Term], falsehoods: List[Term]): bool {
    term.case {
        App(symbol, Cons(test, Cons(yes, Cons(no, Nil)))) if symbol == IF =>
            if is_known(test, TRUE, truths) {
                is_tautology(yes, truths, falsehoods)
            } else if is_known(test, FALSE, falsehoods) {
                is_tautology(no, truths, falsehoods)
            } else {
                is_tautology(yes, Cons(test, truths), falsehoods)
                    && is_tautology(no, truths, Cons(test, falsehoods))
            },
        _ => is_known(term, TRUE, truths),
    }
}

// Conjectures.

def expand(grammar: Array[Array[Term]], random: Ref[i64], depth: i64, term: Term): Term {
    term.case {
        Var(name) => {
            let choices = grammar[(name - b'A') / 10];
            let choice = draw(random, if depth > 0 { len(choices) } else { 3 });
            expand(grammar, random, depth - 1, choices[choice])
        },
        App(symbol, arguments) => App(symbol, map(|part| expand(grammar, random, depth, part), arguments)),
    }
}

def size(term: Term): i64 {
    term.case { Var(_) => 1, App(_, arguments) => fold(|sum, argument| sum + size(argument), 1, arguments) }
}

def run(n: i64): i64 {
    let symbols = ref(Cons("true", Cons("false", Cons("if", Nil))));
    let table = |text| to_array(Var(0), read(symbols, text));
    let conjectures = table(CONJECTURES);
    let grammar = array(3, table(PROPOSITIONS));
    grammar[1] = table(NUMBERS);
    grammar[2] = table(LISTS);
    let sides = read(symbols, LEMMAS);
    let lemmas = index_lemmas(length(get(symbols)), sides);
    let random = ref(n);
    fold_range(0, n, 0, |hash, round| {
        let bindings = map(|name| (name, expand(grammar, random, 3, Var(name))), range(b'A', b'E'));
        let normal = rewrite(lemmas, substitute(bindings, conjectures[round % len(conjectures)]));
        mix(mix(hash, size(normal)), if is_tautology(normal, Nil, Nil) { 1 } else { 0 })
    })
}

def main(n: i64): i64 { println_i64(run(n)); 0 }
